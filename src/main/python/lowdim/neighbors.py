"""Nearest-neighbour joins and similarity graphs."""

from __future__ import annotations

from pyspark.sql import DataFrame

from lowdim._params import AnyEstimator, Field, Getter, Setter, number, text
from lowdim._search import SearchParams
from lowdim._stage import Estimator, Model, Seeded

__all__ = ["NearestNeighbors", "NearestNeighborsModel"]


class _NearestNeighborsParams(Seeded, SearchParams):
    inputCol: Field[str] = text("column of ML vectors or of numeric arrays", "features")
    idCol: Field[str] = text("column of numbers or text that names each row", "id")
    outputCol: Field[str] = text("column of neighbours that transform adds", "neighbors")
    radius: Field[float] = number("distance up to which a pair is an edge")
    outerRadius: Field[float] = number("distance beyond which no pair is an edge")
    delta: Field[float] = number("probability that the graph breaks either radius", 0.05)

    getInputCol, setInputCol = Getter[str](), Setter[str]()
    getIdCol, setIdCol = Getter[str](), Setter[str]()
    getOutputCol, setOutputCol = Getter[str](), Setter[str]()
    getRadius, setRadius = Getter[float](), Setter[float]()
    getDelta, setDelta = Getter[float](), Setter[float]()
    setSeed, setOuterRadius = Setter[int](), Setter[float]()

    def getOuterRadius(self) -> float:
        """Gets :py:attr:`outerRadius`, or else ``radius``."""
        if self.isDefined(self.outerRadius):
            return self.getOrDefault(self.outerRadius)
        return self.getRadius()


class NearestNeighborsModel(Model, _NearestNeighborsParams):
    """Model fitted by :class:`NearestNeighbors`. It holds the rows, and saves them.

    Each join has the columns ``query``, ``neighbor``, ``rank`` (from 1) and ``distance``.
    ``transform`` adds each row's neighbours as an array.
    """

    @property
    def numFeatures(self) -> int:
        """The width of the rows that the model takes."""
        return int(self._ask("numFeatures"))

    def join(self, queries: DataFrame) -> DataFrame:
        """The ``numNeighbors`` nearest fitted rows of each query."""
        return self._ask_table("join", queries)

    def selfJoin(self) -> DataFrame:
        """The ``numNeighbors`` nearest other rows of each fitted row."""
        return self._ask_table("selfJoin")

    def radiusJoin(self, queries: DataFrame) -> DataFrame:
        """The fitted rows within ``radius`` of each query."""
        return self._ask_table("radiusJoin", queries)

    def graph(self) -> DataFrame:
        """The pairs of fitted rows within ``radius`` of each other."""
        return self._ask_table("graph")

    def recall(self, queries: DataFrame) -> float:
        """The share of the true neighbours that :meth:`join` finds through the projection."""
        return float(self._ask("recall", queries))

    def selfRecall(self) -> float:
        """The same as :meth:`recall`, for :meth:`selfJoin`."""
        return float(self._ask("selfRecall"))


class NearestNeighbors(Estimator[NearestNeighborsModel], _NearestNeighborsParams):
    """Finds the nearest rows of a table, or all within a radius: exactly, or through a projection.

    With a fitted ``quantizer`` it searches that model's stored codes, and needs no rows.

    Examples
    --------
    >>> search = NearestNeighbors(numNeighbors=10, projection=RandomProjection(k=64))
    >>> search.fit(rows).join(queries).show()
    """

    setProjection, setQuantizer = Setter[AnyEstimator](), Setter[Model]()
