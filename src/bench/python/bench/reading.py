"""Embeddings as a CSV file, read into vectors."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.csv

from bench.table import Line
from bench.trial import Trial, require

_ROWS, _D = 30_000, 384


def csv(trial: Trial) -> Iterator[Line]:
    cells = np.random.default_rng(1).standard_normal((_D, _ROWS), dtype=np.float32) / 20
    table = pa.table({f"e{j}": column for j, column in enumerate(cells)})
    pyarrow.csv.write_csv(table, trial.folder / "train.csv")
    record = trial.spark()
    for side in "lowdim", "spark":
        # The shortest text of a float is within half its last place, or 2^-24 of it.
        same = np.isclose(record[f"{side} sum"], np.abs(cells).sum(dtype=float), rtol=2**-24)
        require(same, f"{side} read other values")
    case = f"CSV to vectors, {_ROWS:,} x {_D} floats"
    yield Line(case, "Spark's reader and `VectorAssembler`", record["lowdim"], record["spark"])
