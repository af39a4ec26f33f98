"""A Spark session for the cases whose sides take turns from Python, and its inputs."""

from __future__ import annotations

import os
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from pyspark.ml.functions import array_to_vector
from pyspark.sql import DataFrame, SparkSession

from bench import scripts
from bench.jvm import BENCH, ROOT
from bench.trial import CORES, Array, Trial


@contextmanager
def session(trial: Trial, settings: Mapping[str, str] | None = None) -> Iterator[SparkSession]:
    """All sides get the settings of the lowdim job."""
    os.environ["PYSPARK_PYTHON"] = sys.executable
    log = f"-Dlog4j2.configurationFile={BENCH / 'log4j2.properties'}"
    options = ["-Xms6g", "-XX:+AlwaysPreTouch", "-XX:+UseParallelGC", log, *trial.jvm.options]
    builder = (
        SparkSession.Builder()
        .master("local[*]")
        .config("spark.driver.host", "127.0.0.1")
        .config("spark.ui.enabled", "false")
        .config("spark.sql.warehouse.dir", str(trial.folder / "warehouse"))
        .config("spark.driver.memory", "6g")
        .config("spark.driver.extraClassPath", str(trial.jvm.jar))
        .config("spark.driver.extraJavaOptions", " ".join(options))
        .config("spark.sql.execution.arrow.maxRecordsPerBatch", scripts.BATCH_ROWS)
        # Over TCP on loopback, the large batches of mapInArrow can stall for good.
        .config("spark.python.unix.domain.socket.enabled", "true")
    )
    for line in (ROOT / "conf/spark-defaults.conf").read_text().splitlines():
        if line.startswith("spark."):
            name, value = line.split()
            builder = builder.config(name, value)
    with builder.config(map=dict(settings or {})).getOrCreate() as spark:
        yield spark


def write(rows: Array, folder: Path, files: int, **columns: Array) -> Path:
    """``id``, ``embedding`` and more columns, as PyArrow writes them when it is given no option."""
    folder.mkdir(exist_ok=True)
    for file, ids in enumerate(np.array_split(np.arange(len(rows)), files)):
        lists = pa.FixedSizeListArray.from_arrays(rows[ids].ravel(), rows.shape[1])
        more = {name: values[ids] for name, values in columns.items()}
        pq.write_table(
            pa.table({"id": ids, "embedding": lists, **more}), folder / f"{file}.parquet"
        )
    return folder


def cached(trial: Trial, spark: SparkSession, rows: Array, **columns: Array) -> DataFrame:
    """In memory as the ML vectors ``features``, with one partition for each core."""
    folder = write(rows, Path(tempfile.mkdtemp(dir=trial.folder)), CORES, **columns)
    table = spark.read.parquet(str(folder)).repartitionByRange(CORES, "id")
    table = table.withColumn("features", array_to_vector(table.embedding)).drop("embedding").cache()
    table.count()
    return table


def drain(rows: DataFrame) -> None:
    """Computes every cell, and writes none."""
    rows.write.format("noop").mode("overwrite").save()
