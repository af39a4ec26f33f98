"""Neighbour search on Fashion-MNIST. Every answer is judged by NumPy in double precision."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import faiss
import numpy as np
from pyspark.ml.functions import vector_to_array
from pyspark.sql import DataFrame, SparkSession

from bench import fashion
from bench.spark import cached, session
from bench.table import Line
from bench.trial import Array, Trial, require
from lowdim.feature import RandomizedPCA, RandomProjection, RandomQuantizer
from lowdim.neighbors import NearestNeighbors

K, _JUDGED, _TARGET = 10, 2000, 0.95
_CANDIDATES = (12, 15, 20, 25, 30, 40, 50, 60, 80, 100)


class Problem:
    """Rows and queries that both sides get, and the distance to each true tenth neighbour."""

    def __init__(self, trial: Trial, spark: SparkSession, rows: Array, queries: Array) -> None:
        self.rows, self.queries = rows.astype(np.float32), queries.astype(np.float32)
        self.table, self.asked = (cached(trial, spark, it) for it in (self.rows, self.queries))
        self.size = f"{len(queries):,} queries in {len(rows):,} x {rows.shape[1]}"
        exact = self.rows.astype(float)
        norms = (exact**2).sum(1)
        self._farthest = np.concatenate(
            [
                np.partition(norms - 2 * block @ exact.T, K - 1)[:, K - 1] + (block**2).sum(1)
                for block in np.array_split(self.queries[:_JUDGED].astype(float), 10)
            ]
        )

    def recall(self, ids: Array) -> float:
        """Of the first queries. The margin is for the rounding of the formula above."""
        require(ids.shape == (len(self.queries), K), f"the answers have the shape {ids.shape}")
        hits = 0
        for found, query, limit in zip(ids, self.queries.astype(float), self._farthest):
            hits += int((((self.rows[np.unique(found)] - query) ** 2).sum(1) <= limit + 1e-9).sum())
        return hits / (len(self._farthest) * K)

    def by_model(self, model: Any) -> Array:
        return _ids(model.join(self.asked))

    def with_fit(self, search: NearestNeighbors, table: DataFrame | None = None) -> Array:
        model = search.fit(self.table if table is None else table)
        ids = self.by_model(model)
        model.release()
        return ids

    def by_index(self, index: Any) -> Array:
        return np.asarray(index.search(self.queries, K)[1])

    def tuned(self, search: Callable[[int], Array]) -> tuple[Callable[[], Array], str]:
        """The search with the fewest candidates that reach the target, and those in words."""
        for candidates in _CANDIDATES:
            if (recall := self.recall(search(candidates))) >= _TARGET:
                return partial(search, candidates), f"{recall:.3f} with {candidates} candidates"
        raise AssertionError(f"Wrong answer: a shortlist has a recall of {recall}")


def _ids(pairs: DataFrame) -> Array:
    """A row of neighbours for each query."""
    table = pairs.select("query", "neighbor").toArrow().sort_by("query")
    return np.asarray(table["neighbor"]).reshape(-1, K)


def exact(trial: Trial) -> Iterator[Line]:
    def by_faiss(problem: Problem) -> Array:
        index = faiss.IndexFlatL2(problem.rows.shape[1])
        index.add(problem.rows)
        return problem.by_index(index)

    with session(trial) as spark:
        for rows in fashion.projected, fashion.pixels:
            problem = Problem(trial, spark, rows("train"), rows("t10k"))
            ours = partial(problem.with_fit, NearestNeighbors(numNeighbors=K))
            peer = partial(by_faiss, problem)
            require(problem.recall(ours()) == 1, "lowdim's exact search")
            # Single precision may swap two neighbours at nearly the same distance.
            require(problem.recall(peer()) > 0.999, "IndexFlatL2")
            seconds = trial.race({"ours": ours, "peer": peer})
            yield Line(f"Exact, {problem.size}", "faiss `IndexFlatL2`", *_both(seconds))


def nearest_by(trial: Trial) -> Iterator[Line]:
    """Small enough for Spark's own search to run every round in full."""
    with session(trial) as spark:
        rows, queries = fashion.projected("train")[:10_000], fashion.projected("t10k")[:200]
        problem = Problem(trial, spark, rows, queries)
        for name, table in ("rows", problem.table), ("queries", problem.asked):
            floats = vector_to_array(table.features, "float32").alias("v")
            table.select("id", floats).cache().createOrReplaceTempView(name)
        query = (
            "SELECT q.id AS query, r.id AS neighbor FROM queries q JOIN rows r"
            f" EXACT NEAREST {K} BY DISTANCE vector_l2_distance(q.v, r.v)"
        )
        sides: dict[str, Callable[[], Array]] = {
            "ours": partial(problem.with_fit, NearestNeighbors(numNeighbors=K)),
            "peer": lambda: _ids(spark.sql(query)),
        }
        require(all(problem.recall(it()) > 0.999 for it in sides.values()), "an exact search")
        yield Line(f"Exact, {problem.size}", "Spark's `NEAREST BY`", *_both(trial.race(sides)))


def _both(seconds: dict[str, list[float]]) -> tuple[list[float], list[float]]:
    return seconds["ours"], seconds["peer"]


def shortlist(trial: Trial) -> Iterator[Line]:
    """Each side is fitted beforehand, and gets the fewest candidates that reach one recall."""
    with session(trial) as spark:
        problem = Problem(trial, spark, fashion.pixels("train"), fashion.pixels("t10k"))
        # The rows take 380 MB, and faiss holds them in memory too.
        stage = NearestNeighbors(numNeighbors=K, broadcastLimit=512)
        whole = stage.fit(problem.table)

        def ours(model: Any, candidates: int) -> Array:
            return problem.by_model(model.setNumCandidates(candidates))

        def theirs(index: Any, candidates: int) -> Array:
            index.k_factor = candidates / K
            return problem.by_index(index)

        ways: list[tuple[str, Any, str]] = [
            ("1-bit codes", RandomQuantizer(bits=1), "RR,RaBitQfs,RFlat"),
            ("`randomized-pca` to 64", RandomizedPCA(k=64), "PCA64,Flat,RFlat"),
            (
                "`orthonormal` to 128",
                RandomProjection(method="orthonormal", k=128),
                "RR128,Flat,RFlat",
            ),
        ]
        for words, projection, factory in ways:
            model = stage.copy().setProjection(projection).fit(problem.table)
            index = faiss.index_factory(problem.rows.shape[1], factory)
            index.train(problem.rows)
            index.add(problem.rows)
            search, found = problem.tuned(partial(ours, model))
            peer, peer_found = problem.tuned(partial(theirs, index))
            seconds = trial.race(
                {"ours": search, "peer": peer, "exact": partial(problem.by_model, whole)}
            )
            model.release()
            case = f"Shortlist by {words}"
            yield Line(
                case, "lowdim's exact search", seconds["ours"], seconds["exact"], f"recall {found}"
            )
            yield Line(case, f"faiss `{factory}`", *_both(seconds), f"peer: recall {peer_found}")
