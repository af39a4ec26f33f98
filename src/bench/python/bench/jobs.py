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
from pyspark.sql import DataFrame, SparkSession

import lowdim.local
import lowdim.sql
from bench import scripts
from bench.chart import WHOLE_JOB
from bench.jvm import ROOT
from bench.spark import session, write
from bench.table import Line
from bench.trial import CORES, Array, Trial, require
from lowdim import job
from lowdim.feature import RandomProjection

_FILES, _ROWS, _D, _K = 6, 240_000, 1024, 192
_FLAGS = ["--method", "gaussian", "--k", str(_K), "--output-type", "float"]
_JOBS_BEFORE_ARCHIVE = 5
_PYARROW, _ARROW_UDF = "PyArrow and NumPy", "`mapInArrow` with NumPy"


def warm(trial: Trial) -> Iterator[Line]:
    folder, source = trial.folder, _embeddings(trial)
    with session(trial) as spark:
        stage = RandomProjection(
            method="gaussian", k=_K, inputCol="embedding", outputType="array<float>"
        )
        matrix = _matrix(spark, stage)
        spark.catalog.createTable("embeddings", str(source), "parquet")

        def command(name: str, rows: str) -> None:
            with redirect_stdout(io.StringIO()):
                job.run("project", "--input", rows, "--output", folder / name, *_FLAGS)

        def transform(name: str, blocks: bool) -> None:
            rows = spark.read.parquet(str(source))
            model = stage.fit(rows).setBlocks(blocks)
            _write(model.transform(rows).drop("embedding"), folder / name)

        rows = spark.read.parquet(str(source))
        stage.fit(rows).export(folder / "model.npz")
        lowdim.sql.register(spark)
        by_seed = f"lowdim_project(embedding, 'gaussian', {_K}, 1) AS projected"
        by_file = lowdim.local.load(folder / "model.npz").udf()("embedding").alias("projected")
        seconds = trial.race(
            {
                "direct": partial(command, "direct", str(source)),
                "pyarrow": partial(scripts.with_pyarrow, source, folder / "pyarrow", matrix, CORES),
                "table": partial(command, "table", "table:embeddings"),
                "udf": partial(_write, scripts.with_map_in_arrow(rows, matrix), folder / "udf"),
                "stage": partial(transform, "stage", False),
                "blocks": partial(transform, "blocks", True),
                "sql": partial(_write, rows.selectExpr("id", by_seed), folder / "sql"),
                "export": partial(_write, rows.select("id", by_file), folder / "export"),
            }
        )
    for name in seconds:
        _check(source, folder / name, matrix)
    yield Line(f"{WHOLE_JOB}`project`", _PYARROW, seconds["direct"], seconds["pyarrow"])
    for name, way in [
        ("direct", "`project`"),
        ("table", "`project`, from a table"),
        ("stage", "the stage"),
        ("blocks", "the stage, `blocks`"),
        ("sql", "`lowdim_project`"),
        ("export", "`udf()` of the export"),
    ]:
        yield Line(WHOLE_JOB + way, _ARROW_UDF, seconds[name], seconds["udf"])


def codes(trial: Trial) -> Iterator[Line]:
    folder, source = trial.folder, _embeddings(trial)

    def command() -> None:
        with redirect_stdout(io.StringIO()):
            flags = ["--bits", "4", "--save-model", str(folder / "model"), "--overwrite"]
            job.run("project", "--input", source, "--output", folder / "ours", *flags)

    def script() -> None:
        """The rotation is drawn and the centre learnt from one batch, as part of the job."""
        files = sorted(source.iterdir())
        index = faiss.index_factory(_D, "RR,RaBitQ4")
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
        require(np.array_equal(np.sort(table["id"]), np.arange(_ROWS)), f"the ids of {name}")
        require(len(pc.unique(table["projected"])) == _ROWS, f"the codes of {name} repeat")
    case = "`project --bits 4`, with the fit"
    yield Line(case, "PyArrow and faiss `RR,RaBitQ4`", seconds["ours"], seconds["faiss"])


def _vectors(batch: pa.RecordBatch) -> Array:
    return np.asarray(batch["embedding"].flatten()).reshape(-1, _D)


def cold(trial: Trial) -> Iterator[Line]:
    folder, source = trial.folder, _embeddings(trial)
    with session(trial) as spark:
        matrix = _matrix(spark, RandomProjection(method="gaussian", k=_K, inputCol="embedding"))
    np.save(folder / "matrix.npy", matrix)
    ours = [ROOT / "submit/lowdim", "project", "--input", source]
    script = [scripts.__file__, source, folder / "script", folder / "matrix.npy", str(CORES)]
    start = partial(subprocess.run, check=True, capture_output=True)

    def command(name: str, cache: str) -> None:
        words = [*map(str, ours), "--output", str(folder / name), "--overwrite", *_FLAGS]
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
        _check(source, folder / name, matrix)
    case = "`lowdim project` from a cold start"
    yield Line(case, _PYARROW, seconds["first"], seconds["script"], note="new processes")
    yield Line("The same with the class archive", _PYARROW, seconds["later"], seconds["script"])


def _embeddings(trial: Trial) -> Path:
    rows = np.random.default_rng(1).standard_normal((_ROWS, _D), dtype=np.float32)
    return write(rows, trial.folder / "embeddings", _FILES)


def _matrix(spark: SparkSession, stage: RandomProjection) -> Array:
    """The peers multiply by the matrix that lowdim draws, so that one check serves all."""
    model = stage.copy().setNumFeatures(_D).fit(spark.createDataFrame([], "embedding array<float>"))
    return np.array([model.project(unit).toArray() for unit in np.eye(_D)], dtype=np.float32)


def _write(rows: DataFrame, folder: Path) -> None:
    rows.write.option("parquet.enable.dictionary", "false").parquet(str(folder))


def _check(source: Path, output: Path, matrix: Array) -> None:
    table = pq.read_table(output).sort_by("id")
    require(np.array_equal(table["id"], np.arange(_ROWS)), f"{output.name} has other rows")
    first = pq.read_table(source / "0.parquet")["embedding"].to_numpy()[::37]
    expected = np.stack(first).astype(float) @ matrix
    images = np.stack(table["projected"].to_numpy()[::37][: len(first)])
    # Outputs are about 2.3 in size, and 1,024 roundings of 2^-24 add up to well under 1e-4 of it.
    require(np.allclose(images, expected, rtol=0, atol=2e-4), f"{output.name} has other values")
