"""Self-joins with a target recall, from Parquet files to Parquet files."""

from __future__ import annotations

import io
from collections.abc import Callable, Iterator
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path
from typing import Any

import faiss
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from bench import fashion
from bench.spark import session, write
from bench.table import Line
from bench.trial import Array, Trial, require
from lowdim import job

_K, _TARGET, _JUDGED = 10, 0.95, 2000
_PEER = "PCA64,IVF256,Flat,RFlat"


def fashion_mnist(trial: Trial) -> Iterator[Line]:
    rows = np.concatenate([fashion.pixels("train"), fashion.pixels("t10k")])
    source = write(rows, trial.folder / "rows", 4)
    with session(trial) as spark:
        sides = {
            "ours": partial(_ours, source, trial.folder / "ours"),
            "faiss": partial(_by_faiss, source, trial.folder / "faiss"),
        }
        shuffled = _shuffled(spark, sides["ours"]) / len(rows)
        seconds = trial.race(sides)
    ours, peer = (_recall(rows, trial.folder / name) for name in sides)
    note = f"recall {ours:.3f} against {peer:.3f}; shuffles {shuffled:,.0f} bytes a row"
    case = "`neighbors --recall 0.95`, self-join of Fashion-MNIST"
    yield Line(case, f"faiss `{_PEER}`", seconds["ours"], seconds["faiss"], note)


def growth(trial: Trial) -> Iterator[Line]:
    """The peer is the same join of ten times the rows, so the speed is the growth in time."""
    seconds, notes = [], []
    with session(trial) as spark:
        for count in 50_000, 500_000:
            rows, name = _clustered(count), f"pairs-{count}"
            side = partial(_ours, write(rows, trial.folder / str(count), 4), trial.folder / name)
            shuffled = _shuffled(spark, side) / count
            seconds.append(trial.race({name: side})[name])
            recall = _recall(rows, trial.folder / name)
            notes.append(f"recall {recall:.3f}, {shuffled:,.0f} bytes shuffled a row")
    case = "Self-join of 50,000 x 128 in clusters"
    yield Line(case, "The same of 500,000", seconds[0], seconds[1], note=" against ".join(notes))


def _clustered(count: int) -> Array:
    """A thousand Gaussian clusters, half as wide as their centres are spread."""
    random = np.random.default_rng(1)
    centres = random.standard_normal((1000, 128), dtype=np.float32)
    noise = random.standard_normal((count, 128), dtype=np.float32)
    return np.asarray(centres[random.integers(len(centres), size=count)] + noise / 2)


def _ours(source: Path, output: Path) -> None:
    flags = ["--id", "id", "--top", str(_K), "--recall", str(_TARGET)]
    with redirect_stdout(io.StringIO()):
        job.run("neighbors", "--input", source, "--output", output, *flags)


def _by_faiss(source: Path, output: Path) -> None:
    """With probes and candidates that were tuned beforehand, which lowdim does within its time."""
    table = pq.read_table(source)
    ids = table["id"].to_numpy()
    rows = np.asarray(table["embedding"].combine_chunks().flatten()).reshape(len(ids), -1)
    index = faiss.index_factory(rows.shape[1], _PEER)
    index.train(rows)
    index.add(rows)
    index.k_factor = faiss.extract_index_ivf(index).nprobe = 6
    squares, found = (it[:, 1:].ravel() for it in index.search(rows, _K + 1))
    output.mkdir()
    pairs = {"query": ids.repeat(_K), "neighbor": ids[found], "distance": np.sqrt(squares)}
    pq.write_table(pa.table(pairs), output / "pairs.parquet")


def _shuffled(spark: Any, work: Callable[[], object]) -> int:
    """The bytes that the work writes to shuffles, after compression."""
    context = spark.sparkContext._jsc.sc()

    def so_far() -> int:
        context.listenerBus().waitUntilEmpty()
        return int(context.statusStore().executorSummary("driver").totalShuffleWrite())

    before = so_far()
    work()
    return so_far() - before


def _recall(rows: Array, output: Path) -> float:
    """Of evenly spaced queries, by distances in double precision."""
    pairs = pq.read_table(output).sort_by("query")
    require(np.array_equal(pairs["query"], np.arange(len(rows)).repeat(_K)), f"{output}'s queries")
    found = pairs["neighbor"].to_numpy().reshape(-1, _K)
    exact = rows.astype(np.float64)
    norms = (exact**2).sum(1)
    hits = 0
    for queries in np.array_split(np.linspace(0, len(rows) - 1, _JUDGED, dtype=int), 40):
        squares = norms - 2 * exact[queries] @ exact.T
        squares[np.arange(len(queries)), queries] = np.inf
        farthest = np.partition(squares, _K - 1)[:, _K - 1 : _K]
        hits += int((np.take_along_axis(squares, found[queries], 1) <= farthest + 1e-9).sum())
    recall = hits / (_JUDGED * _K)
    require(recall >= _TARGET, f"{output.name} has a recall of {recall}")
    return recall
