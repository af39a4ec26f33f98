"""Runs each command on small files in the working directory, and describes what it writes."""

from __future__ import annotations

import contextlib
import io
import json
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from pyspark.sql import SparkSession

from compatibility import columns
from lowdim import job, sql

_ROWS, _WIDTH = 400, 16
_JSON_TYPES = {bool: "a boolean", int: "a number", float: "a number", str: "text"}


def observe(spark: SparkSession) -> Iterator[str]:
    _write_inputs()
    yield from _evaluate()
    yield from _plan()
    yield from _project(spark)
    yield from _neighbors(spark)
    yield from _dedup(spark)
    yield from _codes(spark)


def _write_inputs() -> None:
    """The two classes lie far apart, so that evaluate has something to recommend."""
    labels = np.arange(_ROWS) % 2
    values = np.random.RandomState(1).randint(0, 9, (_ROWS, _WIDTH)) + 200 * labels[:, None]
    header = ",".join(["id", "label", *(f"x{j}" for j in range(_WIDTH))])
    table = np.column_stack([np.arange(_ROWS), labels, values])
    np.savetxt("rows.csv", table, fmt="%d", delimiter=",", header=header, comments="")
    Path("flawed.csv").write_text(Path("rows.csv").read_text() + "1,2\n")
    Path("rows.libsvm").write_text("0 1:1 3:2\n1 2:1 4:5\n")
    Path("images.idx").write_bytes(struct.pack(">4i", 0x803, 2, 2, 2) + bytes(range(8)))
    # Two rows that one metric finds near and the other far.
    Path("points.csv").write_text("id,x,y\na,1,0\nb,9,0\nc,1,1\n")


def _evaluate() -> Iterator[str]:
    _run("evaluate --input rows.csv --report plain")
    results = _load("plain/results.json")
    yield from _fields("evaluate results.json", results)
    yield from _header("evaluate results.csv", "plain/results.csv")
    yield from (f"evaluate writes {it.name}" for it in Path("plain").glob("[!.]*"))
    yield f"evaluate writes formatVersion {results['formatVersion']}"
    yield f"evaluate by default asks {results['neighbors']} neighbour"
    held_out = results["data"]["testRows"] / _ROWS
    yield f"evaluate by default holds out about {held_out:.1f} of the rows"
    yield from (f"Report has {it}" for it in vars(job.Report("plain")) if it[0] != "_")
    for it in results["results"]:
        yield f"evaluate by default tries {it['method']} at k={it['k']} with seed {it['seed']}"
    _run(
        "evaluate --input rows.csv --test rows.csv --features x0,x1 --methods gaussian --k 1"
        " --classifiers knn --target-accuracy 0.9 --ensemble 2 --report search"
    )
    yield from _fields("evaluate --target-accuracy results.json", _load("search/results.json"))
    _run("evaluate --input rows.csv --classifiers none --target-recall 0.5 --report recall")
    yield from _fields("evaluate --target-recall results.json", _load("recall/results.json"))


def _plan() -> Iterator[str]:
    for source in ("--rows 1000 --dimensions 5000 --regularity 2", "--input rows.csv"):
        printed = _run(f"plan --epsilon 0.9 --json {source}")
        plan = json.loads(printed[printed.index("{") :])
        yield from _fields(f"plan {source.split()[0]} JSON", plan)
        yield f"plan by default takes delta {plan['delta']}"


def _project(spark: SparkSession) -> Iterator[str]:
    runs = {
        "csv": "--input flawed.csv --on-invalid skip --output out.parquet",
        "parquet": "--input out.parquet --output out.csv",
        "libsvm": "--input rows.libsvm --output out.npy",
        "idx": "--input images.idx --output out.libsvm",
    }
    for source, flags in runs.items():
        _run(f"project --k 2 --save-model {source} {flags}")
        yield from _fields(f"project from {source} layout.json", _load(f"{source}/layout.json"))
    yield from columns.of_type("project Parquet", spark.read.parquet("out.parquet").schema)
    yield from _header("project CSV", "out.csv")
    yield from _header("project rejected.csv", "out.parquet.rejected.csv")
    yield from _header("project kept.csv", "out.npy.kept.csv")
    yield f"project .npy is {np.load('out.npy').dtype}"
    yield f"project LIBSVM starts at {Path('out.libsvm').read_text().split()[1].split(':')[0]}"
    for line in _run("info --model csv").splitlines():
        if line.startswith(("class ", "method ", "seed ")):
            yield f"project by default fits {' '.join(line.split())}"


def _neighbors(spark: SparkSession) -> Iterator[str]:
    _run("neighbors --input points.csv --top 1 --output near.parquet")
    near = spark.read.parquet("near.parquet")
    yield from columns.of_type("neighbors Parquet", near.schema)
    yield from (f"neighbors by default pairs {it[0]} with {it[1]}" for it in near.collect())
    _run("neighbors --input points.csv --queries points.csv --id id --radius 2 --output near.csv")
    yield from _header("neighbors --radius CSV", "near.csv")


def _dedup(spark: SparkSession) -> Iterator[str]:
    for name, flags in ("dedup", ""), ("dedup --reference", "--reference points.csv"):
        _run(f"dedup --input points.csv --id id --radius 1 {flags} --output groups --overwrite")
        yield from columns.of_type(f"{name} Parquet", spark.read.parquet("groups").schema)


def _codes(spark: SparkSession) -> Iterator[str]:
    """Also the SQL functions, which need saved models."""
    _run("project --input rows.csv --bits 4 --output codes --save-model quantizer")
    yield from columns.of_type("project --bits Parquet", spark.read.parquet("codes").schema)
    sql.register(spark)
    row = f"array_repeat(1.0D, {_WIDTH})"
    calls = spark.sql(
        f"SELECT lowdim_project({row}, 'gaussian', 2, 1) AS lowdim_project,"
        f" lowdim_transform({row}, 'csv') AS lowdim_transform,"
        f" lowdim_encode({row}, 'quantizer') AS lowdim_encode,"
        f" lowdim_distance({row}, projected, 'quantizer') AS lowdim_distance FROM parquet.codes"
    )
    for it in calls.schema:
        yield from columns.of_type(f"{it.name}()", it.dataType)


def _run(command: str) -> str:
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        job.run(*command.split())
    return printed.getvalue()


def _load(path: str) -> Any:
    return json.loads(Path(path).read_text("utf-8"))


def _header(name: str, path: str) -> Iterator[str]:
    for position, column in enumerate(Path(path).read_text("utf-8").splitlines()[0].split(",")):
        yield f"{name} has {column} at position {position}"


def _fields(name: str, value: Any) -> Iterator[str]:
    """A field that is null here must stay, and may get a value."""
    if isinstance(value, dict):
        for key, it in value.items():
            yield f"{name} has {key}"
            yield from _fields(f"{name}.{key}", it)
    elif isinstance(value, list):
        for it in value:
            yield from _fields(f"{name}[]", it)
    elif value is not None:
        yield f"{name} is {_JSON_TYPES[type(value)]}"
