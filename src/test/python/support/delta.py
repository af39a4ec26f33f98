"""Spark with Delta Lake, whose releases each fit one line of Spark."""

from functools import cache

import lowdim
from support import fetch_jar, python_env, python_with_spark, run, spark_submit

VERSION = "4.0.0"
SETTINGS = {
    "spark.sql.extensions": "io.delta.sql.DeltaSparkSessionExtension",
    "spark.sql.catalog.spark_catalog": "org.apache.spark.sql.delta.catalog.DeltaCatalog",
    "spark.databricks.delta.snapshotPartitions": "1",
}


@cache
def python():
    """With what the notebooks need. .ci/run installs the same beforehand."""
    return python_with_spark(VERSION, "pyspark[connect]", "scikit-learn")


def jars(folder):
    names = "delta-spark_2.13", "delta-storage"
    return [str(fetch_jar(f"io.delta:{name}:{VERSION}", folder)) for name in names]


def submit(program, delta_jars, folder):
    """Runs a Python program with lowdim's jar, in that folder."""
    (folder / "program.py").write_text(program)
    all_jars = ",".join([lowdim.jar_path("2.13"), *delta_jars])
    arguments = "--master", "local[2]", "--jars", all_jars, "program.py"
    command = spark_submit(python(), *arguments, conf=SETTINGS)
    run(*command, cwd=folder, env=python_env(python()))
