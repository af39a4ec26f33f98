"""What the stages that search for neighbours share."""

from __future__ import annotations

from typing import Any, cast

from pyspark.ml import Model
from pyspark.sql import DataFrame

from lowdim._jvm import uses_connect
from lowdim._params import (
    AnyEstimator,
    Field,
    Fields,
    Getter,
    Setter,
    estimator,
    fitted,
    integer,
    number,
    text,
)
from lowdim._stage import Stage


class DistanceParams(Fields):
    metric: Field[str] = text("distance between rows; one of euclidean, cosine, dot", "euclidean")
    broadcastLimit: Field[int] = integer("megabytes up to which the fitted rows are broadcast", 128)
    targetRecall: Field[float] = number("share of the true neighbours that a search must find")

    getBroadcastLimit, setBroadcastLimit = Getter[int](), Setter[int]()
    getMetric, setMetric = Getter[str](), Setter[str]()
    setTargetRecall = Setter[float]()

    def getTargetRecall(self) -> float:
        """Gets :py:attr:`targetRecall`, or else 1."""
        return self.getOrDefault(self.targetRecall) if self.isDefined(self.targetRecall) else 1.0


class MeasuredSearch(Stage):
    def searchSummary(self) -> str:
        """What the latest search chose and measured, in a few lines of text."""
        return str(self._ask("searchSummary"))

    def measuredRecall(self) -> float:
        """The recall of the latest search with a ``targetRecall``, on queries not tuned on.

        It is 1 if the search was exact, and NaN if they had too few rows within the radius.
        """
        return float(self._ask("measuredRecall"))

    def _transform(self, dataset: DataFrame) -> DataFrame:
        """A ``targetRecall`` is tuned when the search is planned, so the server keeps that plan."""
        if uses_connect() and self.isDefined("targetRecall"):
            return self._ask_table("transform", dataset)
        return cast(DataFrame, cast(Any, super())._transform(dataset))


class SearchParams(DistanceParams):
    numNeighbors: Field[int] = integer("number of nearest neighbours", 5)
    projection: Field[AnyEstimator] = estimator("projection in which candidates are found")
    numCandidates: Field[int] = integer("candidates to re-rank for each query")
    quantizer: Field[Model] = fitted("fitted quantizer whose stored codes are searched")
    codesCol: Field[str] = text("column of codes to fit on, with a quantizer", "projected")

    getNumNeighbors, setNumNeighbors = Getter[int](), Setter[int]()
    getCodesCol, setCodesCol = Getter[str](), Setter[str]()
    getProjection, getQuantizer = Getter[AnyEstimator](), Getter[Model]()
    setNumCandidates = Setter[int]()

    def getNumCandidates(self) -> int:
        """Gets :py:attr:`numCandidates`, or else 10 times ``numNeighbors`` and at least 100."""
        if self.isDefined(self.numCandidates):
            return self.getOrDefault(self.numCandidates)
        return max(100, 10 * self.getNumNeighbors())
