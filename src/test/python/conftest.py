import contextlib
import os
import sys
from unittest import mock

import pytest

import lowdim
from support import QUICK_JVM, ROOT, SMALL_SPARK

os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"
os.environ["LOWDIM_CACHE"] = "off"
os.environ["MLFLOW_DISABLE_TELEMETRY"] = "true"
os.environ.pop("SPARK_HOME", None)


@pytest.fixture(scope="session")
def spark_folder(tmp_path_factory):
    """The working directory of the shared session's JVM."""
    return tmp_path_factory.mktemp("spark")


@pytest.fixture(scope="session")
def java_options():
    return QUICK_JVM


@pytest.fixture(scope="session")
def spark(spark_folder, java_options):
    """A session that gets the jar in the way that the manual recommends."""
    from pyspark.sql import SparkSession

    builder = (
        SparkSession.builder.master("local[2]")
        .config(map=SMALL_SPARK)
        .config("spark.jars", lowdim.jar_path())
        .config("spark.executorEnv.PYTHONPATH", ROOT / "src/main/python")  # As if installed.
        .config("spark.driver.memory", "2g")
        .config("spark.driver.extraJavaOptions", java_options)
    )
    with contextlib.chdir(spark_folder), mock.patch.dict(os.environ, PYSPARK_PYTHON=sys.executable):
        session = builder.getOrCreate()
    yield session
    session.stop()
