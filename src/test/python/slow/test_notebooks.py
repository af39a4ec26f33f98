"""Runs each notebook from top to bottom on its own data, and two also on a named table."""

import mlflow
import numpy as np
import pytest
from pyspark.ml import PipelineModel
from scipy.spatial.distance import cdist, pdist
from sklearn.datasets import load_digits

from support import ROOT, connect_server, delta, python_env, run
from support.databricks import run_notebook

DIGITS = load_digits().data

ON_DEDICATED_COMPUTE = """
import os
import numpy as np
from pyspark.sql import SparkSession
from scipy.spatial.distance import cdist
from sklearn.datasets import load_digits
from support.databricks import run_notebook

spark = SparkSession.builder.getOrCreate()
widgets = {"codes": "codes", "volume": os.path.abspath("volume")}
first = run_notebook("embeddings", spark, **widgets)
assert spark.table("codes").count() == 1500

digits = load_digits().data[:1700]
items = spark.createDataFrame(enumerate(digits.tolist()), "id long, pixels array<float>")
items.write.format("delta").saveAsTable("items")
second = run_notebook("embeddings", spark, table="items", features="pixels", **widgets)
assert second.selected.verdict == "use"
assert second.quantizer.id == first.quantizer.id
assert sorted(spark.table("codes").toPandas()["id"]) == list(range(1700))

nearest = np.argsort(cdist(digits[:5], digits, "cosine"))[:, :10]
found = second.shown[-1]["neighbor"].to_numpy().reshape(5, 10)
assert np.mean([np.isin(a, b) for a, b in zip(found, nearest)]) >= 0.95
"""

ON_SERVERLESS_COMPUTE = """
import os
import sys
from pyspark.sql import SparkSession
from sklearn.datasets import load_digits
from support.databricks import run_notebook

spark = SparkSession.builder.remote(sys.argv[1]).getOrCreate()
# A workspace has one catalog for all its compute.
spark.sql(f"CREATE TABLE codes USING delta LOCATION '{os.path.abspath('spark-warehouse/codes')}'")
notebook = run_notebook("serverless", spark, codes="codes", volume="volume")

codes = notebook.codes.sort_values("id")
assert list(codes["id"]) == list(range(1797))
expected = notebook.quantizer.transform(load_digits().data)
assert [bytes(it) for it in codes["projected"]] == [bytes(it) for it in expected]
assert 1796 in notebook.shown[-1]["id"].to_list()
spark.stop()
"""


@pytest.fixture
def tracking(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MLFLOW_TRACKING_URI", f"sqlite:///{tmp_path}/mlflow.db")


def test_every_notebook_is_run_here():
    names = {it.stem for it in ROOT.glob("notebooks/*.py")}
    assert names == {"quick_start", "near_duplicates", "embeddings", "serverless"}


def test_quick_start_chooses_saves_and_logs_a_pipeline(spark, tmp_path, tracking):
    notebook = run_notebook("quick_start", spark, volume=tmp_path)
    _, report, summary, confusion = notebook.shown
    assert notebook.selected.reason.splitlines()[0] in report
    assert set(summary["method"]) == {"none", "gaussian", "subspace", "stratified"}

    right = confusion[confusion["class_index"] == confusion["prediction"]]
    assert right["count"].sum() / confusion["count"].sum() == pytest.approx(notebook.accuracy)
    assert notebook.accuracy > 0.9
    logged = mlflow.last_active_run().data
    assert logged.metrics == {"accuracy": notebook.accuracy}
    saved = PipelineModel.load(str(tmp_path / "pipeline")).transform(notebook.test)
    assert len(saved.first().projected) == int(logged.params["k"]) < 64


def test_quick_start_takes_a_table_with_text_labels(spark, tmp_path, tracking):
    spark.range(600).selectExpr(
        "if(id % 2 = 0, 'even', 'odd') AS kind",
        "transform(sequence(1, 16), j -> float(id % 2 * 9 + hash(id, j) / 2e9)) AS signal",
    ).createOrReplaceTempView("waves")
    widgets = {"table": "waves", "features": "signal", "label": "kind", "volume": tmp_path}
    notebook = run_notebook("quick_start", spark, **widgets)
    assert notebook.accuracy == 1
    assert set(notebook.shown[-1]["kind"]) == {"even", "odd"}


def test_near_duplicates_keeps_rows_that_lie_apart_and_cover_the_rest(spark, tmp_path):
    run_notebook("near_duplicates", spark, volume=tmp_path)
    kept = DIGITS[spark.read.parquet(str(tmp_path / "deduplicated")).toPandas()["id"]]
    assert len(kept) < len(DIGITS)
    assert pdist(kept, "cosine").min() > 0.02
    assert np.all(cdist(DIGITS, kept, "cosine").min(axis=1) <= 0.02)


def test_codes_grow_in_delta_and_then_through_connect_without_the_jar(tmp_path):
    jars, python = delta.jars(tmp_path), delta.python()
    delta.submit(ON_DEDICATED_COMPUTE, jars, tmp_path)
    with connect_server(tmp_path, jars, delta.SETTINGS, python) as url:
        run(python, "-c", ON_SERVERLESS_COMPUTE, url, cwd=tmp_path, env=python_env(python))
