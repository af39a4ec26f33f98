"""Files that NumPy, pandas and PyArrow wrote, and archives that would not fit a small heap."""

import gzip
import zipfile

import numpy as np
import pandas as pd
import pytest
from pyspark.errors import IllegalArgumentException

import lowdim
from support import LAUNCHER, ROOT, python_env, python_with_spark, run, spark_submit
from support.read_all import copy_features

# Sixty-fourths are exact both in 16 bits and in the ten decimals that pandas writes to JSON.
ROWS = (np.random.default_rng(1).integers(-200, 200, (7, 5)) / 64).astype("float16")
SIDE = {"score": range(7), "tokens": range(10, 17)}


def parquet(path, frame, **options):
    pd.DataFrame(frame).rename(columns=str).to_parquet(path, **options)


WRITERS = {
    "a.npz": lambda path: np.savez_compressed(path, X=np.asfortranarray(ROWS), y=np.arange(7)),
    "sparse.npz": lambda path: np.savez(
        path, data=ROWS.ravel(), indices=[*range(5)] * 7, indptr=range(0, 36, 5), shape=ROWS.shape
    ),
    "nested.parquet": lambda path: parquet(
        path, {**SIDE, "doc": [[{"n": 1, "e": row}] for row in ROWS.tolist()]}
    ),
    "text.orc": lambda path: pd.DataFrame({**SIDE, "e": map(str, ROWS.tolist())}).to_orc(path),
    "index.parquet": lambda path: parquet(
        path, pd.DataFrame(ROWS.astype(float), index=pd.Index(np.arange(7) / 3, name="depth"))
    ),
    "a.json": lambda path: pd.DataFrame({**SIDE, "e": ROWS.tolist()}).to_json(
        path, orient="records", indent=2
    ),
}


def test_what_other_tools_write_gives_its_matrix_on_the_oldest_spark_under_kryo(tmp_path):
    for name, write in WRITERS.items():
        write(tmp_path / name)
    python, script = python_with_spark("3.5.0"), ROOT / "src/test/python/support/read_all.py"
    options = ("--master", "local[2]", "--jars", lowdim.jar_path("2.12"))
    kryo = {"spark.serializer": "org.apache.spark.serializer.KryoSerializer"}

    command = spark_submit(python, *options, script, 5, *WRITERS, conf=kryo)
    run(*command, cwd=tmp_path, env=python_env(python))

    for name in WRITERS:
        assert np.array_equal(np.load(tmp_path / f"{name}.out.npy"), ROWS), name


@pytest.mark.parametrize(
    ("frame", "codec", "advice"),
    [({"e": ROWS.tolist()}, "brotli", "Brotli.*zstd"), (ROWS, "snappy", "16-bit.*float32")],
)
def test_parquet_that_spark_cannot_read_is_refused_by_name(spark, tmp_path, frame, codec, advice):
    parquet(tmp_path / "a.parquet", frame, compression=codec)

    with pytest.raises(IllegalArgumentException, match=advice):
        copy_features(tmp_path / "a.parquet", 5)


def one_long_row_in_an_archive(path):
    header = {"descr": "<f8", "fortran_order": False, "shape": (1, 80 << 20)}
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("X.npy", "w") as array,
    ):
        np.lib.format.write_array_header_1_0(array, header)
        array.writelines([bytes(8 << 20)] * 80)


def one_long_row_of_json(path):
    path.write_bytes(gzip.compress(b"[[") + gzip.compress(b"1.5," * (1 << 20)) * 200)


@pytest.mark.parametrize("write", [one_long_row_in_an_archive, one_long_row_of_json])
def test_what_would_unpack_beyond_the_heap_is_refused(tmp_path, write):
    write(tmp_path / "in")
    command = ("project", "--input", "in", "--k", 2, "--output", "out", "--driver-memory", "512m")

    assert "4,194,304" in run(LAUNCHER, *command, cwd=tmp_path, code=2).stderr
