"""Neighbour search on Fashion-MNIST. Every answer is judged by NumPy in double precision."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import faiss
import numpy as np

from bench import fashion
from bench.table import Line
from bench.trial import Array, Trial, require

_JUDGED_QUERIES = 2000
_FLAT = "faiss `IndexFlatL2`"
_EXACT = "Exact 1-NN, 10,000 queries in 60,000 x 128"


class Problem:
    """Rows and queries that both sides get, and the distance to each true k-th neighbour."""

    def __init__(self, trial: Trial, rows: Array, queries: Array, k: int) -> None:
        self.trial, self.rows, self.queries, self.k = trial, rows, queries, k
        trial.share("train", rows)
        trial.share("test", queries)
        norms = (rows**2).sum(1)
        self._farthest = np.concatenate(
            [
                np.partition(norms - 2 * block @ rows.T, k - 1)[:, k - 1] + (block**2).sum(1)
                for block in np.array_split(queries[:_JUDGED_QUERIES], 10)
            ]
        )

    def recall(self, ids: Sequence[Sequence[int]]) -> float:
        """Of the first queries. The margin is for the rounding of the formula above."""
        hits = sum(
            int((((self.rows[sorted(set(found))] - query) ** 2).sum(1) <= limit + 1e-9).sum())
            for found, query, limit in zip(ids, self.queries, self._farthest, strict=False)
        )
        return hits / (min(len(ids), _JUDGED_QUERIES) * self.k)

    def require_exact(self, ids: Sequence[Sequence[int]]) -> None:
        require(len(ids) == len(self.queries) and self.recall(ids) == 1, "lowdim's exact search")

    def by_faiss(self, index: Any, count: int) -> tuple[list[float], float]:
        """The seconds of a search, scaled up from that many queries, and its recall."""
        rows, queries = self.rows.astype(np.float32), self.queries[:count].astype(np.float32)
        index.train(rows)
        index.add(rows)
        found = []
        seconds = self.trial.time(lambda: found.append(index.search(queries, self.k)[1]))
        ids = found[-1].tolist()
        return self.scaled(seconds, ids), self.recall(ids)

    def by_flat_index(self, count: int) -> list[float]:
        seconds, recall = self.by_faiss(faiss.IndexFlatL2(self.rows.shape[1]), count)
        # Single precision may swap two neighbours at nearly the same distance.
        require(recall > 0.999, f"IndexFlatL2 has a recall of {recall}")
        return seconds

    def scaled(self, seconds: list[float], ids: Sequence[Sequence[int]]) -> list[float]:
        """From the time of a few queries to that of all."""
        return [time * len(self.queries) / len(ids) for time in seconds]


def _projected(trial: Trial) -> Problem:
    return Problem(trial, fashion.projected("train"), fashion.projected("t10k"), k=1)


def exact(trial: Trial) -> Iterator[Line]:
    problem = _projected(trial)
    record = trial.spark()
    problem.require_exact(record["exact ids"])
    peer = problem.by_flat_index(len(problem.queries))
    yield Line(_EXACT, _FLAT, record["exact"], peer, 0.6, 1.2)
    note = "lowdim also caches and broadcasts the rows; the peer only searches"
    yield Line("The same with `fit`", _FLAT, record["with fit"], peer, note=note)


def nearest_by(trial: Trial) -> Iterator[Line]:
    problem = _projected(trial)
    record = trial.spark()
    problem.require_exact(record["exact ids"])
    ids = record["nearest-by ids"]
    require(problem.recall(ids) == 1, "NEAREST BY missed a neighbour")
    peer = problem.scaled(record["nearest-by"], ids)
    note = f"peer: one round of {len(ids)} queries, scaled up"
    yield Line(_EXACT, "Spark `NEAREST BY`", record["exact"], peer, 200, 1000, note)


def shortlist(trial: Trial) -> Iterator[Line]:
    problem = Problem(trial, fashion.pixels("train") / 255, fashion.pixels("t10k") / 255, k=10)
    record = trial.spark()
    problem.require_exact(record["exact ids"])
    ours, recall = record["shortlist"], problem.recall(record["shortlist ids"])
    require(recall >= 0.98, f"the shortlist has a recall of {recall}")

    case = "Shortlist 10-NN, 10,000 queries in 60,000 x 784"
    note = f"recall {recall:.3f}, which it reports as {record['reported recall']:.3f}"
    yield Line(case, "lowdim's exact search", ours, record["exact"], 2, note=note)
    scaled = f"{_JUDGED_QUERIES:,} queries, scaled up"
    peer = problem.by_flat_index(_JUDGED_QUERIES)
    yield Line("The same", _FLAT, ours, peer, note=f"peer: exact, {scaled}")

    rotated = faiss.IndexPreTransform(faiss.RandomRotationMatrix(784, 128), faiss.IndexFlatL2(128))
    refined = faiss.IndexRefineFlat(rotated)
    refined.k_factor = 7.5
    peer, recall = problem.by_faiss(refined, _JUDGED_QUERIES)
    note = f"peer: the same method, recall {recall:.3f}, {scaled}"
    yield Line("The same", "faiss `IndexRefineFlat`", ours, peer, note=note)

    ids = record["lsh ids"]
    note = f"peer: recall {problem.recall(ids):.3f}, one round of {len(ids)} queries, scaled up"
    peer = problem.scaled(record["lsh"], ids)
    yield Line("The same", "`BucketedRandomProjectionLSH`", ours, peer, note=note)

    for side, case, least, must, goal in [
        ("pca", "`RandomizedPCA` to 64, 75 candidates", 0.98, 2, None),
        ("codes", "1-bit codes, 30 candidates", 0.95, 3, 8),
    ]:
        recall = problem.recall(record[f"{side} ids"])
        require(recall >= least, f"the shortlist by {case} has a recall of {recall}")
        yield Line(
            f"Shortlist by {case}",
            "lowdim's exact search",
            record[side],
            record["exact"],
            must,
            goal,
            f"recall {recall:.3f}",
        )
