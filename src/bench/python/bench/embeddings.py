"""The job that several cases share: embeddings in Parquet files, projected by ``gaussian``."""

from __future__ import annotations

import io
from contextlib import redirect_stdout
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq
from pyspark.sql import DataFrame, SparkSession

from bench.spark import write
from bench.trial import Array, Trial, require
from lowdim import job
from lowdim.feature import RandomProjection

FILES, ROWS, D, K = 6, 240_000, 1024, 192
FLAGS = ["--method", "gaussian", "--k", str(K), "--output-type", "float"]
ARROW_UDF = "`mapInArrow` with NumPy"


def make(trial: Trial) -> Path:
    rows = np.random.default_rng(1).standard_normal((ROWS, D), dtype=np.float32)
    return write(rows, trial.folder / "embeddings", FILES)


def stage() -> RandomProjection:
    return RandomProjection(method="gaussian", k=K, inputCol="embedding", outputType="array<float>")


def matrix(spark: SparkSession) -> Array:
    """The peers multiply by the matrix that lowdim draws, so that one check serves all."""
    model = stage().setNumFeatures(D).fit(spark.createDataFrame([], "embedding array<float>"))
    return np.array([model.project(unit).toArray() for unit in np.eye(D)], dtype=np.float32)


def project(source: Path | str, output: Path | str, *flags: str) -> None:
    with redirect_stdout(io.StringIO()):
        job.run("project", "--input", source, "--output", output, *FLAGS, *flags)


def save(rows: DataFrame, folder: Path) -> None:
    rows.write.option("parquet.enable.dictionary", "false").parquet(str(folder))


def check(source: Path, output: Path, weights: Array) -> None:
    table = pq.read_table(output).sort_by("id")
    require(np.array_equal(table["id"], np.arange(ROWS)), f"{output.name} has other rows")
    first = pq.read_table(source / "0.parquet")["embedding"].to_numpy()[::37]
    expected = np.stack(first).astype(float) @ weights
    images = np.stack(table["projected"].to_numpy()[::37][: len(first)])
    # Outputs are about 2.3 in size, and 1,024 roundings of 2^-24 add up to well under 1e-4 of it.
    require(np.allclose(images, expected, rtol=0, atol=2e-4), f"{output.name} has other values")
