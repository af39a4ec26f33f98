"""Run on two executors, which fetch a shuffle's blocks in a different order each time."""

import csv
from pathlib import Path

import numpy as np
from pyspark.sql import SparkSession

from lowdim.feature import LandmarkKernelMap, LandmarkKernelMapModel, RandomProjection
from lowdim.job import run

ROWS = 6000
VIEWS = {
    "dealt": lambda rows: rows.repartition(7),
    "grouped": lambda rows: rows.groupBy("id").agg({"v": "first"}).toDF("id", "v"),
    "distinct": lambda rows: rows.union(rows).dropDuplicates(["id"]),
}
OUTPUTS = ("o.npy", "o.libsvm", "o.csv", "o.parquet", "o.orc", "o.jsonl", "table:o")


def kept_ids(output):
    with open(f"{output}.kept.csv") as kept:
        return [int(row["id"]) for row in csv.DictReader(kept)]


def read(spark, output):
    """The ids and the projected rows of an output, read without lowdim."""
    if output.endswith(".npy"):
        return kept_ids(output), np.load(output)
    if output.endswith(".libsvm"):
        lines = (line.split()[1:] for line in Path(output).read_text().splitlines())
        return kept_ids(output), np.array([[float(it[2:]) for it in line] for line in lines])
    if output.endswith(".csv"):
        table = np.loadtxt(output, delimiter=",", skiprows=1)
        return table[:, 0].astype(int), table[:, 1:]
    if output.startswith("table:"):
        rows = spark.table(output[6:]).collect()
    else:
        rows = spark.read.load(output, output[2:].replace("jsonl", "json")).collect()
    return [row.id for row in rows], np.array([row.projected for row in rows])


def check_outputs(spark):
    rows = spark.range(ROWS, numPartitions=8).selectExpr("id", "array(id + 1D, sin(id), 3D) v")
    stage = RandomProjection(method="gaussian", k=2, inputCol="v", outputType="array<double>")
    expected = np.array([row.projected for row in stage.fit(rows).transform(rows).collect()])
    for number, (name, view) in enumerate(VIEWS.items()):
        view(rows).createOrReplaceTempView(name)
        # The formats with a second file get every view, and the others one each.
        for output in (*OUTPUTS[:2], *OUTPUTS[2 + number :: len(VIEWS)]):
            flags = ("--method", "gaussian", "--k", 2, "--param", "outputType=array<double>")
            run("project", "--input", f"table:{name}", "--output", output, "--overwrite", *flags)
            ids, values = read(spark, output)
            assert sorted(ids) == list(range(ROWS)), (name, output)
            assert np.array_equal(values, expected[ids]), (name, output)


def check_positions(spark):
    """Rows come in twins, so positions name the same rows only if twins point at each other."""
    twins = spark.range(ROWS, numPartitions=8).selectExpr("array(id DIV 2 * 9D, id % 2) v")
    twins.repartition(7).createOrReplaceTempView("twins")
    run("neighbors", "--input", "table:twins", "--top", 1, "--output", "pairs.csv")
    pairs = np.loadtxt("pairs.csv", delimiter=",", skiprows=1)
    twin = dict(pairs[:, :2].astype(int))
    assert sorted(twin) == list(range(ROWS))
    assert all(twin[other] == row for row, other in twin.items())
    assert np.all(pairs[:, 3] == 1)


def check_large_model(spark):
    """Its state takes over 8 MB, and this session lets a task carry 2."""
    rows = spark.range(1100).selectExpr("transform(sequence(1, 8), j -> sin(id * j)) features")
    model = LandmarkKernelMap(k=1024).fit(rows)
    model.save("landmarks")
    row = rows.first().features
    assert LandmarkKernelMapModel.load("landmarks").project(row) == model.project(row)


if __name__ == "__main__":
    session = SparkSession.builder.getOrCreate()
    for check in (check_outputs, check_positions, check_large_model):
        check(session)
    print("checked")
