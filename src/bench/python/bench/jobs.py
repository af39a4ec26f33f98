"""Whole jobs: embeddings from Parquet files to Parquet files, beside the usual scripts."""

from __future__ import annotations

import io
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path

import faiss
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

import lowdim.local
import lowdim.sql
from bench import embeddings, scripts
from bench.chart import WHOLE_JOB
from bench.embeddings import ARROW_UDF, FLAGS, ROWS, D, K, check, save
from bench.jvm import ROOT
from bench.spark import session
from bench.table import Line
from bench.trial import CORES, Array, Trial, require
from lowdim import job

_JOBS_BEFORE_ARCHIVE = 5
_PYARROW = "PyArrow and NumPy"


def stage(trial: Trial) -> Iterator[Line]:
    folder, source = trial.folder, embeddings.make(trial)
    with session(trial) as spark:
        matrix = embeddings.matrix(spark)

        def transform(name: str, blocks: bool) -> None:
            rows = spark.read.parquet(str(source))
            model = embeddings.stage().fit(rows).setBlocks(blocks)
            save(model.transform(rows).drop("embedding"), folder / name)

        rows = spark.read.parquet(str(source))
        embeddings.stage().fit(rows).export(folder / "model.npz")
        lowdim.sql.register(spark)
        by_seed = f"lowdim_project(embedding, 'gaussian', {K}, 1) AS projected"
        by_file = lowdim.local.load(folder / "model.npz").udf()("embedding").alias("projected")
        sliced = rows.selectExpr("id", f"slice(embedding, 1, {K})")
        seconds = trial.race(
            {
                "stage": partial(transform, "stage", False),
                "udf": partial(save, scripts.with_map_in_arrow(rows, matrix), folder / "udf"),
                "blocks": partial(transform, "blocks", True),
                "sql": partial(save, rows.selectExpr("id", by_seed), folder / "sql"),
                "export": partial(save, rows.select("id", by_file), folder / "export"),
                "alone": partial(save, sliced, folder / "alone"),
            }
        )
    for name in seconds.keys() - {"alone"}:
        check(source, folder / name, matrix)
    for name, way in [
        ("stage", "the stage"),
        ("blocks", "the stage, `blocks`"),
        ("sql", "`lowdim_project`"),
        ("export", "`udf()` of the export"),
    ]:
        yield Line(WHOLE_JOB + way, ARROW_UDF, seconds[name], seconds["udf"])
    floor = "Spark alone, which cuts each row short"
    yield Line("The stage", floor, seconds["stage"], seconds["alone"])


def warm(trial: Trial) -> Iterator[Line]:
    folder, source = trial.folder, embeddings.make(trial)
    with session(trial) as spark:
        matrix = embeddings.matrix(spark)
        rows = scripts.with_map_in_arrow(spark.read.parquet(str(source)), matrix)
        seconds = trial.race(
            {
                "direct": partial(embeddings.project, source, folder / "direct"),
                "pyarrow": partial(scripts.with_pyarrow, source, folder / "pyarrow", matrix, CORES),
                "udf": partial(save, rows, folder / "udf"),
            }
        )
    for name in seconds:
        check(source, folder / name, matrix)
    for name, peer in ("udf", ARROW_UDF), ("pyarrow", _PYARROW):
        yield Line(f"{WHOLE_JOB}`project`, files to files", peer, seconds["direct"], seconds[name])


def codes(trial: Trial) -> Iterator[Line]:
    folder, source = trial.folder, embeddings.make(trial)

    def command() -> None:
        with redirect_stdout(io.StringIO()):
            flags = ["--bits", "4", "--save-model", str(folder / "model"), "--overwrite"]
            job.run("project", "--input", source, "--output", folder / "ours", *flags)

    def script() -> None:
        """The rotation is drawn and the centre learnt from one batch, as part of the job."""
        files = sorted(source.iterdir())
        index = faiss.index_factory(D, "RR,RaBitQ4")
        index.train(_vectors(next(pq.ParquetFile(files[0]).iter_batches(1000))))
        kind = pa.binary(index.sa_code_size())
        schema = pa.schema({"id": pa.int64(), "projected": kind})
        (folder / "faiss").mkdir()

        def encode(file: Path) -> None:
            faiss.omp_set_num_threads(1)
            reader = pq.ParquetFile(file, memory_map=True, pre_buffer=False)
            with pq.ParquetWriter(
                folder / "faiss" / file.name, schema, use_dictionary=False
            ) as out:
                for batch in reader.iter_batches(scripts.BATCH_ROWS, use_threads=False):
                    packed = pa.py_buffer(index.sa_encode(_vectors(batch)))
                    column = pa.Array.from_buffers(kind, len(batch), [None, packed])
                    out.write_batch(pa.record_batch([batch["id"], column], schema))

        with ThreadPoolExecutor(CORES) as pool:
            list(pool.map(encode, files))

    with session(trial):
        seconds = trial.race({"ours": command, "faiss": script})
    for name in seconds:
        table = pq.read_table(folder / name)
        require(np.array_equal(np.sort(table["id"]), np.arange(ROWS)), f"the ids of {name}")
        require(len(pc.unique(table["projected"])) == ROWS, f"the codes of {name} repeat")
    case = "`project --bits 4`, with the fit"
    yield Line(case, "PyArrow and faiss `RR,RaBitQ4`", seconds["ours"], seconds["faiss"])


def _vectors(batch: pa.RecordBatch) -> Array:
    return np.asarray(batch["embedding"].flatten()).reshape(-1, D)


def cold(trial: Trial) -> Iterator[Line]:
    folder, source = trial.folder, embeddings.make(trial)
    with session(trial) as spark:
        matrix = embeddings.matrix(spark)
    np.save(folder / "matrix.npy", matrix)
    ours = [ROOT / "submit/lowdim", "project", "--input", source]
    script = [scripts.__file__, source, folder / "script", folder / "matrix.npy", str(CORES)]
    start = partial(subprocess.run, check=True, capture_output=True)

    def command(name: str, cache: str) -> None:
        words = [*map(str, ours), "--output", str(folder / name), "--overwrite", *FLAGS]
        start(words, env={**os.environ, "LOWDIM_CACHE": cache})

    sides: dict[str, Callable[[], object]] = {
        "first": partial(command, "first", "off"),
        "later": partial(command, "later", str(folder / "cache")),
        "script": lambda: start([sys.executable, "-P", *map(str, script)]),
    }
    for _ in range(_JOBS_BEFORE_ARCHIVE):
        sides["later"]()
    seconds = trial.race(sides)
    require(
        any(it.stat().st_size for it in folder.glob("cache/*/*.jsa")), "no class archive was built"
    )
    for name in seconds:
        check(source, folder / name, matrix)
    case = "`lowdim project` from a cold start"
    yield Line(case, _PYARROW, seconds["first"], seconds["script"], note="new processes")
    yield Line("The same with the class archive", _PYARROW, seconds["later"], seconds["script"])
