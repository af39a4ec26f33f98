"""The scripts that one would write instead of lowdim. Run as a program, it is the PyArrow one."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

if TYPE_CHECKING:
    from pyspark.sql import DataFrame

BATCH_ROWS = 1024


def projected(batch: pa.RecordBatch, matrix: NDArray[Any]) -> pa.RecordBatch:
    d, k = matrix.shape
    images = batch["embedding"].flatten().to_numpy().reshape(-1, d) @ matrix
    starts = np.arange(len(images) + 1, dtype=np.int32) * k
    lists = pa.ListArray.from_arrays(starts, images.ravel())
    return pa.record_batch({"id": batch["id"], "projected": lists})


def with_pyarrow(source: Path, target: Path, matrix: NDArray[Any], cores: int) -> None:
    """A file on each core, in batches that stay in the cache."""
    schema = pa.schema({"id": pa.int64(), "projected": pa.list_(pa.float32())})

    def project(file: Path) -> None:
        reader = pq.ParquetFile(file, memory_map=True, pre_buffer=False)
        with pq.ParquetWriter(target / file.name, schema, use_dictionary=False) as writer:
            for batch in reader.iter_batches(BATCH_ROWS, use_threads=False):
                writer.write_batch(projected(batch, matrix))

    target.mkdir()
    with ThreadPoolExecutor(cores) as pool, threadpool_limits(1):
        list(pool.map(project, sorted(source.iterdir())))


def with_map_in_arrow(rows: DataFrame, matrix: NDArray[Any]) -> DataFrame:
    def project(batches: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        with threadpool_limits(1):
            for batch in batches:
                yield projected(batch, matrix)

    return rows.mapInArrow(project, "id long, projected array<float>")


if __name__ == "__main__":
    with_pyarrow(Path(sys.argv[1]), Path(sys.argv[2]), np.load(sys.argv[3]), int(sys.argv[4]))
