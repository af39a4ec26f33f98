"""A seeded map that is one new class and one line of the table works everywhere.

The method exists only here, in a copy of the checkout.
"""

import json
import shutil
import sys

import numpy as np
import pytest

from support import QUICK_JVM, ROOT, python_env, run

CLASS = """package lowdim.internal.core.maps;

import java.util.Arrays;
import lowdim.internal.core.random.Draws;

/** Entries that are uniform within plus or minus sqrt(3/k). */
public final class UniformEntries extends DenseEntries {
  private static final long serialVersionUID = 1L;

  private UniformEntries(Shape shape) {
    super(shape);
  }

  public static RowMap of(Shape shape) {
    return new UniformEntries(shape).toMap();
  }

  @Override
  void fill(Draws draws, double[] column) {
    Arrays.setAll(column, t -> (2 * draws.nextDouble() - 1) * Math.sqrt(3.0 / column.length));
  }
}
"""
LINE = 'seeded("uniform", lowdim.internal.core.maps.UniformEntries::of),\n'
WIDTH, K = 200, 12

FROM_PYTHON = f"""
import json, lowdim
from pyspark.sql import SparkSession
from lowdim.feature import RandomProjection, RandomProjectionModel

builder = SparkSession.builder.master("local").config("spark.ui.enabled", False)
rows = builder.config("spark.jars", lowdim.jar_path()).getOrCreate().range(1)
rows = rows.selectExpr("array_repeat(1, {WIDTH}) AS features")
models = RandomProjection(method="uniform", k={K}).fit(rows), RandomProjectionModel.load("model")
print(json.dumps([list(it.transform(rows).first().projected) for it in models]))
"""


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    """Built, with the contract tests passed for the new method."""
    copy = tmp_path_factory.mktemp("extended") / "lowdim"
    shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns("target", ".git", ".venv"))
    internal = copy / "src/main/java/lowdim/internal/core"
    (internal / "maps/UniformEntries.java").write_text(CLASS)
    table = internal / "methods/Methods.java"
    before, line, after = table.read_text().partition('seeded("sparse-gaussian"')
    table.write_text(before + LINE + line + after)
    run(
        *(
            "mvn",
            "--batch-mode",
            "package",
            "-Dtest=ProjectionContractTest,SavedModelsTest#aModel*",
        ),
        *("-Dlowdim.method=uniform", "-Dlowdim.addModels=true"),
        cwd=copy,
    )
    return copy


def command(checkout, folder, *words):
    """Runs the copy's own launcher."""
    env = {"PYTHONPATH": str(checkout / "src/main/python"), "JAVA_TOOL_OPTIONS": QUICK_JVM}
    return run(sys.executable, checkout / "submit/lowdim", *words, cwd=folder, env=env).stdout


def test_the_contract_tests_cover_it(checkout):
    (report,) = (checkout / "target/surefire-reports").glob("TEST-*ProjectionContractTest.xml")
    assert 'name="squaredLengthIsUnbiased' in report.read_text()
    assert (checkout / "src/test/resources/models/format-1/uniform/output.json").is_file()


def test_plan_measures_it(checkout, tmp_path):
    np.save(tmp_path / "rows.npy", np.random.default_rng(1).normal(size=(60, WIDTH)))
    printed = command(checkout, tmp_path, "plan", "--input=rows.npy", "--epsilon=0.5", "--json")
    methods = {it["method"]: it for it in json.loads(printed)["methods"]}
    assert not methods["uniform"]["guaranteed"]
    assert 1 < methods["uniform"]["measuredK"] < WIDTH


def test_the_job_and_python_draw_its_matrix(checkout, tmp_path):
    np.save(tmp_path / "rows.npy", np.eye(WIDTH))
    flags = ("--input=rows.npy", "--output=matrix.npy", "--save-model=model", f"--k={K}")
    assert "by uniform" in command(checkout, tmp_path, "project", "--method=uniform", *flags)
    matrix = np.load(tmp_path / "matrix.npy")
    # All 2,400 entries stay below 0.99 of the limit with a probability of 3e-11.
    assert 0.99 < np.abs(matrix).max() / np.sqrt(3 / K) <= 1

    env = {**python_env(), "PYTHONPATH": str(checkout / "src/main/python")}
    printed = run(sys.executable, "-c", FROM_PYTHON, cwd=tmp_path, env=env).stdout
    fitted, loaded = json.loads(printed)
    assert fitted == loaded == pytest.approx(matrix.sum(axis=0), abs=1e-12)
