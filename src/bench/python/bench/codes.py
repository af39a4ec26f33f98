"""Codes beside faiss's quantizers: how fast they are made, and which neighbours they keep."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import faiss
import numpy as np
import pyarrow.parquet as pq
from sklearn.decomposition import PCA

from bench import fashion
from bench.searches import K, Problem
from bench.spark import cached, drain, session
from bench.table import Line, Recall
from bench.trial import Array, Trial, require
from lowdim.feature import RandomQuantizer
from lowdim.neighbors import NearestNeighbors

_QUERIES = 1000
# About as many as lowdim learns its budget from.
_TRAINING_ROWS = 21_000
_OPQ_ROUNDS = 25


def _rabitq(bits: int) -> str:
    return f"RR,RaBitQ{bits if bits > 1 else ''}"


def encode(trial: Trial) -> Iterator[Line]:
    rows = fashion.pixels("train")

    def add(index: Any) -> None:
        index.reset()
        index.add(rows)

    with session(trial) as spark:
        table = cached(trial, spark, rows)
        for bits, factory in (1, _rabitq(1)), (4, _rabitq(4)), (4, "RR,SQ4"):
            codes = RandomQuantizer(bits=bits).fit(table).transform(table).select("projected")
            (total,) = codes.selectExpr("sum(length(projected))").collect()[0]
            require(total == len(rows) * (98 * bits + 8), "the length of the codes")
            index = faiss.index_factory(784, factory)
            index.train(rows)
            seconds = trial.race({"ours": partial(drain, codes), "peer": partial(add, index)})
            case = f"Making {bits}-bit codes, 60,000 x 784"
            yield Line(case, f"faiss `{factory}`", seconds["ours"], seconds["peer"])


def recall(trial: Trial) -> Iterator[Recall]:
    """Every side learns, encodes the rows and answers the queries from its codes alone."""
    with session(trial) as spark:
        images = fashion.pixels("train"), fashion.pixels("t10k")[:_QUERIES]
        yield from _compare("Fashion-MNIST", Problem(trial, spark, *images))
        file = Path(os.environ.get("LOWDIM_DATA", ""), "minilm.parquet")
        if not file.exists():
            print("LOWDIM_DATA has no minilm.parquet, so its rows are left out.", file=sys.stderr)
            return
        texts = np.stack(pq.read_table(file)["embedding"].to_numpy())
        texts = np.random.default_rng(1).permutation(texts)
        yield from _compare("MiniLM", Problem(trial, spark, texts[_QUERIES:], texts[:_QUERIES]))


def _compare(data: str, problem: Problem) -> Iterator[Recall]:
    width = problem.rows.shape[1]
    for bits in 1, 2, 4:
        size = width * bits // 8 + 8
        stages = {"bytes": RandomQuantizer(bytes=size), "bits": RandomQuantizer(bits=bits)}
        for name, stage in stages.items():
            quantizer = stage.fit(problem.table)
            search = NearestNeighbors(numNeighbors=K, quantizer=quantizer)
            ids = problem.with_fit(search, quantizer.transform(problem.table))
            yield Recall(data, size, f"lowdim, `{name}`", problem.recall(ids))
        halves = min(width, 2 * size)
        peers = {
            "faiss RaBitQ": faiss.index_factory(width, _rabitq(bits)),
            "faiss PQ": _product(width, size, rotated=False),
            "faiss OPQ": _product(width, size, rotated=True),
            "faiss PCA and SQ4": faiss.index_factory(width, f"PCAR{halves},SQ4"),
            "PCA as floats": _Components(size // 4),
        }
        for name, index in peers.items():
            index.train(problem.rows[:_TRAINING_ROWS])
            index.add(problem.rows)
            yield Recall(data, size, name, problem.recall(problem.by_index(index)))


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
