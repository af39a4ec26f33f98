"""What the stages that search for neighbours share."""

from __future__ import annotations

from pyspark.ml import Model

from lowdim._params import (
    AnyEstimator,
    Field,
    Fields,
    Getter,
    Setter,
    estimator,
    integer,
    model,
    text,
)


class SearchParams(Fields):
    numNeighbors: Field[int] = integer("number of nearest neighbours", 5)
    metric: Field[str] = text("distance between rows; one of euclidean, cosine", "euclidean")
    broadcastLimit: Field[int] = integer("megabytes up to which the fitted rows are broadcast", 128)
    projection: Field[AnyEstimator] = estimator("projection in which candidates are found")
    numCandidates: Field[int] = integer("candidates to rank for each query, with a projection")
    quantizer: Field[Model] = model("fitted quantizer whose stored codes are searched")
    codesCol: Field[str] = text("column of codes to fit on, with a quantizer", "projected")

    getNumNeighbors, setNumNeighbors = Getter[int](), Setter[int]()
    getBroadcastLimit, setBroadcastLimit = Getter[int](), Setter[int]()
    getMetric, setMetric = Getter[str](), Setter[str]()
    getCodesCol, setCodesCol = Getter[str](), Setter[str]()
    getProjection, getQuantizer = Getter[AnyEstimator](), Getter[Model]()
    setNumCandidates = Setter[int]()

    def getNumCandidates(self) -> int:
        """Gets :py:attr:`numCandidates`, or else 10 times ``numNeighbors`` and at least 100."""
        if self.isDefined(self.numCandidates):
            return self.getOrDefault(self.numCandidates)
        return max(100, 10 * self.getNumNeighbors())
