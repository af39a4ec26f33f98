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
from huggingface_hub import hf_hub_download
from safetensors import safe_open
from sklearn.decomposition import PCA
from sklearn.preprocessing import normalize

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
        index = faiss.index_factory(784, "OPQ112,PQ112np")
        # More rounds would give the peer better codes, and no faster ones.
        faiss.downcast_VectorTransform(index.chain.at(0)).niter = 1
        index.train(rows[:10_000])
        model = RandomQuantizer(bytes=112).fit(table)
        require(model.bytesPerRow == index.sa_code_size(), "the length of the codes")
        codes = model.transform(table).select("projected")
        seconds = trial.race({"ours": partial(drain, codes), "peer": partial(add, index)})
        case = "Making codes of 112 bytes, 60,000 x 784"
        yield Line(case, "faiss `OPQ112,PQ112`", seconds["ours"], seconds["peer"])


def recall(trial: Trial) -> Iterator[Recall]:
    """Every side learns, encodes the rows and answers the queries from its codes alone."""
    with session(trial) as spark:
        for data, rows, sizes in _data():
            problem = Problem(trial, spark, rows[_QUERIES:], rows[:_QUERIES])
            for bits in sizes:
                for found in _compare(data, problem, bits):
                    print(found, file=sys.stderr)
                    yield found


def _data() -> Iterator[tuple[str, Array, tuple[int, ...]]]:
    """Each name, its queries followed by its rows, and the bits for each feature to try."""
    random = np.random.default_rng(1)
    images = np.vstack([fashion.pixels("t10k")[:_QUERIES], fashion.pixels("train")])
    yield "Fashion-MNIST", images, (1, 2)
    file = Path(os.environ.get("LOWDIM_DATA", ""), "minilm.parquet")
    if file.exists():
        texts = random.permutation(np.stack(pq.read_table(file)["embedding"].to_numpy()))
        yield "MiniLM", texts, (1, 2, 4)
        offsets = 10 * normalize(random.normal(size=(8, texts.shape[1])))
        yield "MiniLM in 8 groups", texts + random.choice(offsets, len(texts)), (1, 2)
    else:
        print("LOWDIM_DATA has no minilm.parquet, so its rows are left out.", file=sys.stderr)
    yield "GPT-2", gpt2(), (1, 2)


def gpt2() -> Array:
    """Its token embeddings, scaled to length 1 and in random order."""
    with safe_open(hf_hub_download("openai-community/gpt2", "model.safetensors"), "numpy") as model:
        return np.random.default_rng(1).permutation(normalize(model.get_tensor("wte.weight")))


def _compare(data: str, problem: Problem, bits: int) -> Iterator[Recall]:
    count, width = problem.rows.shape
    size = width * bits // 8 + 8
    stages = {"bytes": RandomQuantizer(bytes=size), "bits": RandomQuantizer(bits=bits)}
    for name, stage in stages.items():
        quantizer = stage.fit(problem.table)
        search = NearestNeighbors(numNeighbors=K, quantizer=quantizer)
        ids = problem.with_fit(search, quantizer.transform(problem.table))
        yield Recall(data, size, f"lowdim, `{name}`", problem.recall(ids))
    # As many centroids as lowdim has at most, or as faiss will train.
    lists = min(256, count // 39)
    peers = {
        "faiss RaBitQ": faiss.index_factory(width, _rabitq(bits)),
        "faiss IVF RaBitQ": faiss.index_factory(width, _rabitq(bits).replace(",", f",IVF{lists},")),
        "faiss IVF PQ": _product(width, size, lists, rotated=False),
        "faiss IVF OPQ": _product(width, size, lists, rotated=True),
        "PCA as floats": _Components(size // 4),
    }
    for name, index in peers.items():
        index.train(problem.rows[:_TRAINING_ROWS])
        index.add(problem.rows)
        if "IVF" in name:
            faiss.extract_index_ivf(index).nprobe = lists
        yield Recall(data, size, name, problem.recall(problem.by_index(index)))


def _product(width: int, size: int, lists: int, rotated: bool) -> Any:
    """One byte for each of ``size`` equal parts. Zeros, spread evenly, fill the parts up."""
    padded = -(-width // size) * size
    if rotated:
        first = faiss.OPQMatrix(width, size, padded)
        first.niter = _OPQ_ROUNDS
    else:
        first = faiss.RemapDimensionsTransform(width, padded, True)
    inner = faiss.IndexIVFPQ(faiss.IndexFlatL2(padded), padded, lists, size, 8)
    return faiss.IndexPreTransform(first, inner)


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
