"""Nearest-neighbour joins, similarity graphs and the removal of near-duplicates."""

from __future__ import annotations

from typing import Any

from pyspark.ml.wrapper import JavaTransformer
from pyspark.sql import DataFrame

from lowdim import _connect
from lowdim._jvm import uses_connect
from lowdim._params import AnyEstimator, Field, Getter, Setter, boolean, number, text, texts
from lowdim._search import DistanceParams, MeasuredSearch, SearchParams
from lowdim._stage import Configured, Estimator, Model, Seeded

__all__ = ["Deduplicator", "NearestNeighbors", "NearestNeighborsModel"]


class _WithinParams(DistanceParams):
    withinCol: Field[str] = text(
        "column whose value two rows must share to be compared; empty to leave it out", ""
    )

    getWithinCol, setWithinCol = Getter[str](), Setter[str]()


class _NearestNeighborsParams(Seeded, SearchParams, _WithinParams):
    inputCol: Field[str] = text("column of ML vectors or of numeric arrays", "features")
    idCol: Field[str] = text("column of numbers or text that names each row", "id")
    queryIdCol: Field[str] = text("column that names each query, if that is not idCol")
    queryCols: Field[list[str]] = texts("columns of the queries that a join shows")
    neighborCols: Field[list[str]] = texts("columns of the fitted rows that a join shows")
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
    setQueryIdCol = Setter[str]()
    setQueryCols, setNeighborCols = Setter[list[str]](), Setter[list[str]]()

    def getQueryIdCol(self) -> str:
        """Gets :py:attr:`queryIdCol`, or else ``idCol``."""
        return self.getOrDefault(self.queryIdCol if self.isDefined(self.queryIdCol) else self.idCol)

    def getQueryCols(self) -> list[str]:
        """Gets :py:attr:`queryCols`, or else none."""
        return self.getOrDefault(self.queryCols) if self.isDefined(self.queryCols) else []

    def getNeighborCols(self) -> list[str]:
        """Gets :py:attr:`neighborCols`, or else none."""
        return self.getOrDefault(self.neighborCols) if self.isDefined(self.neighborCols) else []

    def getOuterRadius(self) -> float:
        """Gets :py:attr:`outerRadius`, or else ``radius``."""
        if self.isDefined(self.outerRadius):
            return self.getOrDefault(self.outerRadius)
        return self.getRadius()


class NearestNeighborsModel(Model, MeasuredSearch, _NearestNeighborsParams):
    """Model fitted by :class:`NearestNeighbors`. It holds the rows, and saves them.

    Each join has the columns ``query``, ``neighbor``, ``rank`` (from 1) and ``distance``.
    ``transform`` adds each row's neighbours as an array.
    """

    @property
    def numFeatures(self) -> int:
        """The width of the rows that the model takes."""
        return int(self._ask("numFeatures"))

    def join(self, queries: DataFrame, originals: DataFrame | None = None) -> DataFrame:
        """The ``numNeighbors`` nearest fitted rows of each query.

        If those are stored codes, ``originals`` may give the rows that were encoded. They then
        rank the ``numCandidates`` nearest codes of each query by their true distances.
        """
        return self._ask_table("join", queries, *([] if originals is None else [originals]))

    def selfJoin(self, originals: DataFrame | None = None) -> DataFrame:
        """The ``numNeighbors`` nearest other rows of each fitted row, as for :meth:`join`."""
        return self._ask_table("selfJoin", *([] if originals is None else [originals]))

    def radiusJoin(self, queries: DataFrame) -> DataFrame:
        """The fitted rows within ``radius`` of each query."""
        return self._ask_table("radiusJoin", queries)

    def graph(self) -> DataFrame:
        """The pairs of fitted rows within ``radius`` of each other."""
        return self._ask_table("graph")

    def recall(self, queries: DataFrame) -> float:
        """The share of the true neighbours that :meth:`join` finds, on a sample of the queries."""
        return float(self._ask("recall", queries))

    def selfRecall(self) -> float:
        """The same as :meth:`recall`, for :meth:`selfJoin`."""
        return float(self._ask("selfRecall"))


class NearestNeighbors(Estimator[NearestNeighborsModel], _NearestNeighborsParams):
    """Finds the nearest rows of a table, or all within a radius.

    The search is exact unless there is a ``targetRecall``, which scales to large tables, or a
    ``projection``. With a fitted ``quantizer`` it searches that model's stored codes. With a
    ``withinCol``, a query is compared only with the rows that have its value in that column.

    Examples
    --------
    >>> search = NearestNeighbors(numNeighbors=10, targetRecall=0.95)
    >>> search.fit(rows).join(queries).show()
    """

    setProjection, setQuantizer = Setter[AnyEstimator](), Setter[Model]()


class Deduplicator(Configured, MeasuredSearch, JavaTransformer, Seeded, _WithinParams):
    """Marks as duplicates the rows that lie within ``radius`` of a row that it keeps.

    There is nothing to fit. ``transform`` adds ``group``, the id of the kept row, and ``keep``.
    Among duplicates, the row with the greatest ``preferCol`` stays, and else the smallest id.

    Examples
    --------
    >>> dedup = Deduplicator(radius=0.05, metric="cosine", targetRecall=0.95)
    >>> dedup.transform(rows).where("keep").show()
    """

    radius: Field[float] = number("distance up to which two rows are duplicates")
    inputCol: Field[str] = text("column of ML vectors or of numeric arrays", "features")
    idCol: Field[str] = text("column of numbers or text that names each row", "id")
    preferCol: Field[str] = text("column whose greatest value stays among duplicates")
    chain: Field[bool] = boolean("whether duplicates of duplicates join a group too", False)
    groupCol: Field[str] = text(
        "new column with the id of the row that stands for the group", "group"
    )
    keepCol: Field[str] = text("new column that says whether to keep the row", "keep")
    referenceCol: Field[str] = text(
        "new column with the id of the group's nearest reference row", "reference"
    )
    onlyKept: Field[bool] = boolean(
        "whether to give only the rows to keep, and add no column", False
    )

    getRadius, setRadius = Getter[float](), Setter[float]()
    getInputCol, setInputCol = Getter[str](), Setter[str]()
    getIdCol, setIdCol = Getter[str](), Setter[str]()
    getPreferCol, setPreferCol = Getter[str](), Setter[str]()
    getChain, setChain = Getter[bool](), Setter[bool]()
    getGroupCol, setGroupCol = Getter[str](), Setter[str]()
    getKeepCol, setKeepCol = Getter[str](), Setter[str]()
    getReferenceCol, setReferenceCol = Getter[str](), Setter[str]()
    getOnlyKept, setOnlyKept = Getter[bool](), Setter[bool]()
    setSeed = Setter[int]()

    def transformAgainst(self, rows: DataFrame, reference: DataFrame) -> DataFrame:
        """As ``transform``, but a row also goes if it is within the radius of a reference row.

        The further column ``reference`` has the id of the nearest such row, or null.
        """
        if uses_connect():
            return self._search_on_server("transformAgainst", rows, reference)
        return self._ask_table("transformAgainst", rows, reference)

    def _transform(self, dataset: DataFrame) -> DataFrame:
        if uses_connect():
            return self._search_on_server("transform", dataset)
        return super()._transform(dataset)

    def _search_on_server(self, method: str, *tables: DataFrame) -> DataFrame:
        """The server makes a new Deduplicator for each request, so the client keeps the report."""
        reports = ["searchSummary", "measuredRecall"]
        result, self._reports = _connect.reported(self, method, tables, reports)
        return result

    def _ask(self, method: str, *arguments: Any) -> Any:
        reports = getattr(self, "_reports", {})
        return reports[method] if method in reports else super()._ask(method, *arguments)
