"""The stages through a Spark Connect server on loopback."""

import sys

import lowdim
from support import QUICK_JVM, ROOT, connect_server, python_env, run

ON_REMOTE_FILES = """
import sys
from pyspark.sql import SparkSession
from lowdim.classification import KNNClassifier
from lowdim.feature import RandomProjection

spark = SparkSession.builder.remote(sys.argv[1]).getOrCreate()
# The server then holds no model in memory, and loads each from its own disk when it is used.
spark.conf.set("spark.connect.session.connectML.mlCache.memoryControl.maxInMemorySize", 1)
rows = spark.range(20).selectExpr("id % 2 AS label", "array(id % 2 * 9D, sin(id)) AS features")
for name, stage in {"projection": RandomProjection(k=1), "knn": KNNClassifier()}.items():
    model = stage.fit(rows)
    result = model.transform(rows).collect()
    model.save(f"/models/{name}")
    assert type(model).load(f"/models/{name}").transform(rows).collect() == result
assert [row.prediction for row in result] == [row.label for row in result]
# PySpark hangs if it must tell the server of a model while Python shuts down.
del model
spark.stop()
"""


def test_client_fits_transforms_tunes_and_saves(tmp_path):
    with connect_server(tmp_path, [lowdim.jar_path()]) as url:
        client = ROOT / "src/test/python/support/connect_client.py"
        run(sys.executable, client, url, tmp_path, env=python_env())


def test_models_work_on_a_cluster_whose_file_system_is_not_local(tmp_path):
    (tmp_path / "remote").mkdir()
    settings = {
        "spark.master": "local-cluster[1,2,1024]",
        "spark.hadoop.fs.defaultFS": "viewfs://test/",
        "spark.hadoop.fs.viewfs.mounttable.test.link./models": (tmp_path / "remote").as_uri(),
        "spark.driver.host": "127.0.0.1",
        "spark.executor.extraJavaOptions": QUICK_JVM,
    }
    with connect_server(tmp_path, [lowdim.jar_path()], settings) as url:
        run(sys.executable, "-c", ON_REMOTE_FILES, url, env=python_env())
    assert (tmp_path / "remote/knn/rows").is_dir()
