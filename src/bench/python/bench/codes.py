"""Codes beside faiss's quantizers: how fast they are made, and which neighbours they keep."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import faiss
import numpy as np
import pyarrow.parquet as pq
from sklearn.decomposition import PCA

from bench import fashion
from bench.searches import Problem
from bench.table import Line
from bench.trial import Array, Trial, require

_QUERIES = 1000
_BITS = (1, 2, 4)
# About as many as lowdim learns its budget from.
_TRAINING_ROWS = 21_000
_OPQ_ROUNDS = 25


def _rabitq(width: int, bits: int) -> Any:
    return faiss.index_factory(width, f"RR,RaBitQ{bits if bits > 1 else ''}")


def encode(trial: Trial) -> Iterator[Line]:
    rows = (fashion.pixels("train") / 255).astype(np.float32)
    trial.share("train", rows)
    record = trial.spark()
    for bits in (1, 4):
        require(record[f"{bits} bytes"] == len(rows) * (98 * bits + 8), "the length of the codes")
        index = _rabitq(784, bits)
        index.train(rows)

        def add(index: Any = index) -> None:
            index.reset()
            index.add(rows)

        case = f"Making {bits}-bit codes, 60,000 x 784"
        yield Line(case, "faiss `RR,RaBitQ`, `add`", record[f"{bits}"], trial.time(add), 1, 3)


def recall(trial: Trial) -> Iterator[Line]:
    """Every side learns, encodes the rows and answers the queries from its codes alone, once."""
    images = fashion.pixels("train") / 255, fashion.pixels("t10k")[:_QUERIES] / 255
    yield from _compare(trial, "Fashion-MNIST", *images)
    file = Path(os.environ.get("LOWDIM_DATA", ""), "minilm.parquet")
    if not file.exists():
        print("LOWDIM_DATA has no minilm.parquet, so its rows are left out.", file=sys.stderr)
        return
    texts = np.stack(pq.read_table(file)["embedding"].to_numpy()).astype(np.float64)
    texts = np.random.default_rng(1).permutation(texts)
    yield from _compare(trial, "MiniLM", texts[_QUERIES:], texts[:_QUERIES])


def _compare(trial: Trial, name: str, rows: Array, queries: Array) -> Iterator[Line]:
    problem = Problem(trial, rows, queries, k=10)
    record = trial.spark()
    width = rows.shape[1]
    for bits in _BITS:
        size = width * bits // 8 + 8
        rabitq = _rabitq(width, bits)
        peers = [
            ("bits", f"faiss `RR,RaBitQ`, {rabitq.sa_code_size()} bytes", rabitq),
            ("bytes", "faiss PQ", _product(width, size, rotated=False)),
            ("bytes", "faiss OPQ", _product(width, size, rotated=True)),
            ("bytes", f"scikit-learn `PCA` to {size // 4} floats", _Components(size // 4)),
        ]
        for mode, peer, index in peers:
            side = f"{mode} {bits}"
            seconds, theirs = _run(index, problem)
            note = f"recall@10 {problem.recall(record[side + ' ids']):.3f} against {theirs:.3f}"
            yield Line(
                f"{name}, {size} bytes, by `{mode}`", peer, record[side], [seconds], note=note
            )


def _run(index: Any, problem: Problem) -> tuple[float, float]:
    rows, queries = problem.rows.astype(np.float32), problem.queries.astype(np.float32)
    start = time.perf_counter()
    index.train(rows[:_TRAINING_ROWS])
    index.add(rows)
    ids = index.search(queries, problem.k)[1]
    return time.perf_counter() - start, problem.recall(ids.tolist())


def _product(width: int, size: int, rotated: bool) -> Any:
    """One byte for each of ``size`` equal parts. Zeros, spread evenly, fill the parts up."""
    padded = -(-width // size) * size
    if rotated:
        first = faiss.OPQMatrix(width, size, padded)
        first.niter = _OPQ_ROUNDS
    else:
        first = faiss.RemapDimensionsTransform(width, padded, True)
    return faiss.IndexPreTransform(first, faiss.IndexPQ(padded, size, 8))


class _Components:
    """Principal components as floats, behind the methods of a faiss index."""

    def __init__(self, count: int) -> None:
        self._pca, self._flat = PCA(count, random_state=1), faiss.IndexFlatL2(count)

    def train(self, rows: Array) -> None:
        self._pca.fit(rows)

    def add(self, rows: Array) -> None:
        self._flat.add(self._pca.transform(rows))

    def search(self, queries: Array, k: int) -> Any:
        return self._flat.search(self._pca.transform(queries), k)
