"""The YARN example in cluster deploy mode, on files in HDFS."""

import sys

import numpy as np
import pytest

from support import LAUNCHER, QUICK_JVM, ROOT, SMALL_SPARK, conf_flags, python_env, run, spark_home
from support.hadoop import hadoop

PROJECT = ("project", "--k", "8")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Holds in.csv, which fills three blocks of HDFS, and bad.csv."""
    folder = tmp_path_factory.mktemp("yarn")
    rows = np.random.default_rng(1).normal(size=(1000, 100))
    np.savetxt(folder / "in.csv", rows, delimiter=",")
    (folder / "bad.csv").write_text("x,y\n" + "1.5,2.5\n" * 5 + "1.5,oops\n")
    return folder


@pytest.fixture(scope="module")
def cluster(folder):
    with hadoop(folder) as (env, shell):
        shell("-put", folder / "in.csv", folder / "bad.csv", "/")
        yield env, shell


def on_yarn(env, *arguments, code=0):
    conf = {
        **SMALL_SPARK,
        "spark.submit.deployMode": "cluster",
        "spark.driver.host": "127.0.0.1",
        "spark.yarn.appMasterEnv.SPARK_LOCAL_IP": "127.0.0.1",
        "spark.executorEnv.SPARK_LOCAL_IP": "127.0.0.1",
        "spark.yarn.jars": f"local:{spark_home(sys.executable)}/jars/*",
        "spark.executor.instances": "1",
        "spark.executor.cores": "2",
        "spark.executor.memory": "1g",
        "spark.driver.extraJavaOptions": QUICK_JVM,
        "spark.executor.extraJavaOptions": QUICK_JVM,
    }
    script = ROOT / "submit/clusters/yarn.sh"
    return run(script, *arguments, *conf_flags(conf), env={**python_env(), **env}, code=code)


def test_an_output_is_replaced_by_the_bytes_of_the_embedded_run(cluster, folder):
    env, shell = cluster
    run(LAUNCHER, *PROJECT, "--input", "in.csv", "--output", "out.csv", cwd=folder)
    expected = (folder / "out.csv").read_text()
    assert len(expected.splitlines()) == 1 + 1000

    (folder / "earlier.csv").write_text("p0\n1\n")
    shell("-put", folder / "earlier.csv", "/out.csv")
    on_yarn(env, *PROJECT, "--input", "/in.csv", "--output", "/out.csv", "--overwrite")
    assert shell("-cat", "/out.csv") == expected


def test_the_submitter_learns_why_the_job_failed(cluster):
    job = ("project", "--k", "1", "--input", "/bad.csv", "--output", "/none")
    errors = on_yarn(cluster[0], *job, code=1).stderr
    assert "bad.csv, line 7: column 'y' holds 'oops'" in errors
