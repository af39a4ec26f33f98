"""The direct path of project against the ordinary one and NumPy, on files that PyArrow wrote."""

import datetime
import decimal
import sys

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from lowdim import job
from lowdim.feature import RandomProjectionModel
from support import LAUNCHER, QUICK_JVM, python_env, python_with_spark, run

ROWS, D, K = 700, 24, 5
FIT = ("--features", "v", "--method", "gaussian", "--k", K, "--on-invalid", "skip")
ORDINARY = ("--read-option", "mergeSchema=false")
LAYOUTS = {
    "defaults": {},
    "plain": {"use_dictionary": False, "compression": "none"},
    "second version": {"data_page_version": "2.0", "compression": "zstd"},
    "dictionary given up": {"dictionary_pagesize_limit": 400, "compression": "gzip"},
    "split bytes": {
        "use_dictionary": False,
        "use_byte_stream_split": ["v.list.element"],
        "data_page_version": "2.0",
        "write_page_checksum": True,
    },
    "old list names": {"use_compliant_nested_type": False, "compression": "lz4"},
}


def table(bits, rows=ROWS):
    """Its valid rows have an id that 7 does not divide."""
    random = np.random.default_rng(bits)
    values = random.normal(size=(rows, D)).astype(f"float{bits}")
    faults = [None, [], values[0, :-1], np.append(values[0, 1:], np.nan).astype(values.dtype)]
    lists = [row if i % 7 else faults[i // 7 % 4] for i, row in enumerate(values)]
    ids = np.arange(rows)
    start = datetime.datetime(2020, 1, 1)
    return values, pa.table(
        {
            "id": ids,
            "v": pa.array(lists, pa.large_list(pa.from_numpy_dtype(values.dtype))),
            "text": [None if i % 3 else "é" * (i % 11) for i in ids],
            "nothing": pa.nulls(rows),
            "kind": pa.array([f"k{i % 4}" for i in ids]).dictionary_encode(),
            "unsigned": pa.array(2**64 - 1 - ids.astype(np.uint64)),
            "price": [decimal.Decimal(int(i)) / 100 for i in ids],
            "moment": [start + datetime.timedelta(microseconds=987_654_321 * int(i)) for i in ids],
            "nanoseconds": pa.array(ids * 1_000_000_007, pa.timestamp("ns")),
            "day": [datetime.date(1500 + i, 3, 1) for i in ids],
            "nested": [{"tags": ["a", None][: i % 3], "score": i / 3} for i in ids],
        }
    )


def write(rows, folder, **layout):
    folder.mkdir()
    small = {"row_group_size": 160, "data_page_size": 900, "write_batch_size": 50}
    for file, first in enumerate(range(0, len(rows), 400)):
        pq.write_table(rows.slice(first, 400), folder / f"{file}.parquet", **small, **layout)


def by_pyarrow(folder):
    return pq.read_table(folder).to_pylist()


def is_direct(folder):
    """Only the direct path keeps a column's Parquet type, and Spark has no unsigned one."""
    return pq.read_table(folder).schema.field("unsigned").type == pa.uint64()


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(("bits", "output"), [(16, "float"), (32, "float"), (64, "vector")])
def test_both_paths_give_the_product_and_the_kept_columns(spark, tmp_path, bits, output, layout):
    values, rows = table(bits)
    write(rows, tmp_path / "in", **LAYOUTS[layout])
    command = ("project", "--input", tmp_path / "in", *FIT, "--output-type", output)
    direct, ordinary = tmp_path / "direct", tmp_path / "ordinary"

    job.run(*command, "--output", direct, "--save-model", tmp_path / "model")
    job.run(*command, "--output", ordinary, *ORDINARY)

    assert is_direct(direct) and not is_direct(ordinary)
    assert by_pyarrow(direct) == by_pyarrow(ordinary)
    first, second = (spark.read.parquet(str(it)).sort("id") for it in (direct, ordinary))
    assert first.schema == second.schema
    assert first.collect() == second.collect()

    valid = np.arange(ROWS) % 7 > 0
    written = pq.read_table(direct)
    kept = ["v", "nanoseconds"]
    assert written.drop(["projected", "nanoseconds"]).to_pylist() == (
        rows.filter(valid).drop(kept).to_pylist()
    )
    model = RandomProjectionModel.load(str(tmp_path / "model"))
    matrix = np.array([model.project(unit).toArray() for unit in np.eye(D)])
    images = [it if output == "float" else it["values"] for it in written["projected"].to_pylist()]
    # 24 roundings of 2^-24, on terms of about 1.
    assert np.allclose(images, values[valid] @ matrix, rtol=0, atol=1e-5)


@pytest.mark.parametrize("version", ["3.5.0", "4.0.0", "newest"])
def test_each_sparks_parquet_library_serves(spark, tmp_path, version):
    write(table(32)[1], tmp_path / "in", **LAYOUTS["second version"])
    command = ("project", "--input", tmp_path / "in", *FIT)
    job.run(*command, "--output", tmp_path / "ordinary", *ORDINARY)

    python = sys.executable if version == "newest" else python_with_spark(version)
    flags = ("--master", "local[2]", "--conf", f"spark.driver.extraJavaOptions={QUICK_JVM}")
    run(LAUNCHER, *command, "--output", "direct", *flags, cwd=tmp_path, env=python_env(python))

    assert is_direct(tmp_path / "direct")
    assert by_pyarrow(tmp_path / "direct") == by_pyarrow(tmp_path / "ordinary")
