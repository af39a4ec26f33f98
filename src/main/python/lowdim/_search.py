"""What the stages that search for neighbours share."""

from __future__ import annotations

from lowdim._params import Field, Fields, Getter, Setter, integer, text


class SearchParams(Fields):
    numNeighbors: Field[int] = integer("number of nearest neighbours", 5)
    metric: Field[str] = text("distance between rows; one of euclidean, cosine", "euclidean")
    broadcastLimit: Field[int] = integer("megabytes up to which the fitted rows are broadcast", 128)

    getNumNeighbors, setNumNeighbors = Getter[int](), Setter[int]()
    getBroadcastLimit, setBroadcastLimit = Getter[int](), Setter[int]()
    getMetric, setMetric = Getter[str](), Setter[str]()
