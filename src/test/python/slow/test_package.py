"""The wheel and the jars that users install."""

import csv
import shutil
import sys
import zipfile
from pathlib import Path

import pyspark
import pytest

import lowdim
from support import QUICK_JVM, ROOT, run
from support.wheels import install


def test_wheel_runs_the_job_outside_the_checkout(tmp_path):
    run(sys.executable, "-m", "pip", "wheel", "--wheel-dir", tmp_path, ROOT)
    command = install(tmp_path / "venv", next(tmp_path.glob("lowdim-*.whl"))) / "lowdim"
    without_spark = run(
        command, "info", env={"PATH": str(Path(shutil.which("java")).parent)}, code=2
    )
    assert "pip install pyspark" in without_spark.stderr

    (tmp_path / "in.csv").write_text("a,b,c\n1,2,3\n4,5,6\n")
    run(
        *(command, "project", "--input", "in.csv", "--output", "out.csv", "--k", "2"),
        f"--conf=spark.driver.extraJavaOptions={QUICK_JVM}",
        cwd=tmp_path,
        env={"SPARK_HOME": pyspark.__path__[0]},
    )
    with (tmp_path / "out.csv").open() as output:
        header, *rows = csv.reader(output)
    assert (header, len(rows)) == (["p0", "p1"], 2)


@pytest.mark.parametrize("scala", ["2.12", "2.13"])
def test_jar_bundles_no_spark_or_hadoop(scala):
    with zipfile.ZipFile(lowdim.jar_path(scala)) as jar:
        assert {name.split("/")[0] for name in jar.namelist()} == {"lowdim", "META-INF"}
