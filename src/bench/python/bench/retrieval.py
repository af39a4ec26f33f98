"""Searches among XLM-RoBERTa's token embeddings, by cosine. Both sides start from memory."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

import faiss
import numpy as np
from huggingface_hub import hf_hub_download
from pyspark.sql import DataFrame, SparkSession
from safetensors import safe_open

from bench.spark import session, write
from bench.table import Line
from bench.trial import Array, Trial, require
from lowdim.feature import RandomQuantizer
from lowdim.neighbors import Deduplicator, NearestNeighbors

_ROWS, _QUERIES, _K, _RADIUS, _TARGET, _KEYS = 50_000, 10_000, 10, 0.15, 0.95, 1000
_BLOCK, _JUDGED = 2000, 1000
_TRIANGLE = "NumPy on blocks of the upper triangle"


def tokens() -> Array:
    """Scaled to length 1."""
    file = hf_hub_download("FacebookAI/xlm-roberta-base", "model.safetensors")
    with safe_open(file, "np") as weights:
        rows = weights.get_tensor("roberta.embeddings.word_embeddings.weight")
    return np.asarray(rows / np.linalg.norm(rows, axis=1, keepdims=True))


def _table(
    trial: Trial, spark: SparkSession, name: str, rows: Array, **columns: Array
) -> DataFrame:
    files = write(rows, trial.folder / name, 4, **columns)
    table = spark.read.parquet(str(files)).withColumnRenamed("embedding", "features").cache()
    table.count()
    return table


def _search(**params: Any) -> NearestNeighbors:
    return NearestNeighbors(numNeighbors=_K, metric="cosine", **params)


def _self_join(table: DataFrame, **params: Any) -> Any:
    model = _search(**params).fit(table)
    pairs = model.selfJoin().toArrow()
    model.release()
    return pairs


def _ids(pairs: Any) -> Array:
    return np.asarray(pairs.sort_by("query")["neighbor"].to_numpy().reshape(-1, _K))


def _recall(found: Array, queries: Array, rows: Array, own: bool) -> float:
    """Of evenly spaced queries. The margin is for the rounding of single precision."""
    judged = np.linspace(0, len(queries) - 1, _JUDGED, dtype=int)
    scores = queries[judged] @ rows.T
    if own:
        scores[np.arange(_JUDGED), judged] = -np.inf
    least = np.partition(scores, -_K)[:, -_K, None]
    return float((np.take_along_axis(scores, found[judged], 1) >= least - 1e-6).mean())


def _tiles(rows: Array) -> Iterator[tuple[int, int, Array]]:
    """The diagonal comes first, so that each row soon has some neighbours to beat."""
    room = np.empty((_BLOCK, _BLOCK), np.float32)
    for gap in range(0, len(rows), _BLOCK):
        for i in range(0, len(rows) - gap, _BLOCK):
            j = i + gap
            yield i, j, np.matmul(rows[i : i + _BLOCK], rows[j : j + _BLOCK].T, out=room)


def _numpy_join(rows: Array) -> Array:
    """Off the diagonal, only the scores above a row's tenth on the diagonal are looked at."""
    least, parts = np.empty(len(rows), np.float32), []
    for i, j, scores in _tiles(rows):
        if i == j:
            np.fill_diagonal(scores, -np.inf)
            least[i : i + _BLOCK] = np.partition(scores, -_K)[:, -_K]
        a, b = np.divmod(np.flatnonzero(scores >= least[i : i + _BLOCK, None]), _BLOCK)
        parts.append((a + i, b + j, scores[a, b]))
        if i != j:
            a, b = np.divmod(np.flatnonzero(scores >= least[j : j + _BLOCK]), _BLOCK)
            parts.append((b + j, a + i, scores[a, b]))
    queries, neighbors, values = map(np.concatenate, zip(*parts))
    order = np.argsort(4.0 * queries - values)
    starts = np.searchsorted(queries[order], np.arange(len(rows)))
    return np.asarray(neighbors[order[starts[:, None] + np.arange(_K)]])


def _numpy_dedup(rows: Array) -> set[int]:
    pairs = []
    for i, j, scores in _tiles(rows):
        a, b = np.divmod(np.flatnonzero(scores >= 1 - _RADIUS), _BLOCK)
        pairs += [(later, first) for first, later in zip(a + i, b + j) if first < later]
    gone: set[int] = set()
    for later, first in sorted(pairs):
        if first not in gone:
            gone.add(int(later))
    return gone


def _hnsw(rows: Array) -> Array:
    index = faiss.index_factory(rows.shape[1], "HNSW16", faiss.METRIC_INNER_PRODUCT)
    index.add(rows)
    index.hnsw.efSearch = 128
    return np.asarray(index.search(rows, _K + 1)[1][:, 1:])


def _raced(trial: Trial, sides: dict[str, Any]) -> tuple[dict[str, list[float]], dict[str, Any]]:
    """The seconds of each side, and its last answer."""
    answers: dict[str, Any] = {}

    def run(name: str) -> None:
        answers[name] = sides[name]()

    return trial.race({name: partial(run, name) for name in sides}), answers


def joins(trial: Trial) -> Iterator[Line]:
    rows = tokens()[:_ROWS]
    # By Zipf's law, so the largest key has an eighth of the rows.
    shares = 1 / np.arange(1, _KEYS + 1)
    keys = np.random.default_rng(1).choice(_KEYS, _ROWS, p=shares / shares.sum())
    with session(trial) as spark:
        table = _table(trial, spark, "rows", rows, tenant=keys)

        def dedup(**params: Any) -> set[int]:
            marked = Deduplicator(radius=_RADIUS, metric="cosine", **params).transform(table)
            return {it.id for it in marked.where("NOT keep").select("id").collect()}

        seconds, answers = _raced(
            trial,
            {
                "exact": partial(_self_join, table),
                "numpy": partial(_numpy_join, rows),
                "recall": partial(_self_join, table, targetRecall=_TARGET),
                "hnsw": partial(_hnsw, rows),
                "within": partial(_self_join, table, withinCol="tenant"),
                "dedup": dedup,
                "dedup-recall": partial(dedup, targetRecall=_TARGET),
                "numpy-dedup": partial(_numpy_dedup, rows),
            },
        )
    found = [_ids(answers["exact"]), answers["numpy"], _ids(answers["recall"]), answers["hnsw"]]
    exact, peer, ours, hnsw = (_recall(it, rows, rows, True) for it in found)
    require(exact == peer == 1 and ours >= _TARGET, f"the recalls are {exact}, {peer} and {ours}")
    gone = answers["numpy-dedup"]
    require(len(answers["dedup"] ^ gone) <= 2, "other rows go than the loop drops")
    require(len(answers["dedup-recall"] & gone) >= _TARGET * len(gone), "too few rows go")
    largest, pairs = np.flatnonzero(keys == 0), answers["within"]
    same = keys[pairs["query"].to_numpy()] == keys[pairs["neighbor"].to_numpy()]
    inside = np.searchsorted(largest, _ids(pairs.filter(keys[pairs["query"].to_numpy()] == 0)))
    require(same.all() and _recall(inside, rows[largest], rows[largest], True) == 1, "the keys")

    yield Line("Exact self-join", _TRIANGLE, seconds["exact"], seconds["numpy"])
    note = f"recall {ours:.3f} against {hnsw:.3f}"
    yield Line(
        "The same at recall 0.95", "faiss `HNSW16`", seconds["recall"], seconds["hnsw"], note
    )
    case = f"The exact self-join within {_KEYS:,} keys"
    yield Line(case, "That of all rows", seconds["within"], seconds["exact"])
    yield Line("`Deduplicator`", _TRIANGLE, seconds["dedup"], seconds["numpy-dedup"])
    yield Line(
        "The same at recall 0.95", "The same", seconds["dedup-recall"], seconds["numpy-dedup"]
    )


def stored(trial: Trial) -> Iterator[Line]:
    """Both indexes are built beforehand. lowdim's time includes its tuning."""
    everything = tokens()
    order = np.random.default_rng(1).permutation(len(everything))
    queries, rows = everything[order[:_QUERIES]], everything[np.sort(order[_QUERIES:])]
    index = faiss.index_factory(rows.shape[1], "IVF256,RaBitQfs,RFlat")
    index.train(rows)
    index.add(rows)

    def by_faiss(probes: int, factor: int) -> Array:
        faiss.extract_index_ivf(index).nprobe, index.k_factor = probes, factor
        return np.asarray(index.search(queries, _K)[1])

    settings = ((probes, factor) for probes in (12, 14, 16, 20, 24, 32) for factor in (6, 10))
    best = next(it for it in settings if _recall(by_faiss(*it), queries, rows, False) >= _TARGET)
    with session(trial) as spark:
        table, asked = _table(trial, spark, "rows", rows), _table(trial, spark, "queries", queries)
        quantizer = RandomQuantizer(bits=1, metric="cosine").fit(table)
        codes = quantizer.transform(table).select("id", "projected")
        model = _search(quantizer=quantizer, targetRecall=_TARGET).fit(codes)
        sides = {
            "ours": lambda: _ids(model.join(asked, table).toArrow()),
            "faiss": partial(by_faiss, *best),
        }
        seconds, answers = _raced(trial, sides)
        summary = model.searchSummary()
    ours, peer = (_recall(it, queries, rows, False) for it in answers.values())
    require(ours >= _TARGET, f"the recall is {ours}")
    case = f"{_QUERIES:,} queries in {len(rows):,} stored codes, re-ranked"
    note = f"recall {ours:.3f} against {peer:.3f} with {best[0]} probes. {summary}"
    yield Line(case, "faiss `IVF256,RaBitQfs,RFlat`", seconds["ours"], seconds["faiss"], note)
