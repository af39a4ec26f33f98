"""Usage: connect_client.py URL FOLDER

What docs/python.md says of Spark Connect. It has a process of its own, since PySpark cannot mix
classic and Connect sessions.
"""

import contextlib
import gc
import io
import sys

import numpy as np
import pytest
from pyspark.errors import IllegalArgumentException
from pyspark.ml import PipelineModel
from pyspark.ml.feature import PCA
from pyspark.ml.linalg import Vectors
from pyspark.ml.tuning import CrossValidator, ParamGridBuilder
from pyspark.sql import SparkSession
from pyspark.sql.functions import col

import lowdim
from lowdim import job
from lowdim.bounds import Bound, Regularity
from lowdim.classification import KNNClassifierModel
from lowdim.evaluation import CompressionSelector, DistortionEvaluator
from lowdim.feature import RandomProjection, RandomQuantizer, RandomSubspace
from lowdim.neighbors import Deduplicator, NearestNeighbors
from support.stages import LINEAR_METHODS, WIDTH, clouds, digests, every_stage, fit_each


def stages_fit_save_and_tune(rows, folder):
    models = fit_each(every_stage()[len(LINEAR_METHODS) - 1 :], rows).stages
    *plain, shortlist, _, ensemble = models
    fitted = PipelineModel(plain)
    fitted.save(f"{folder}/pipeline")
    assert digests(PipelineModel.load(f"{folder}/pipeline"), rows) == digests(fitted, rows)
    (knn,) = (it for it in plain if isinstance(it, KNNClassifierModel))
    assert knn.transform(rows).where("prediction = label").count() == rows.count()
    assert shortlist.getProjection().getBits() == 1
    assert "RandomQuantizer" in repr(shortlist)
    assert ensemble.transform(rows).where("prediction = label").count() > rows.count() / 2
    with pytest.raises(RuntimeError, match="cannot hand over the projections"):
        _ = ensemble.projections

    projection = RandomProjection()
    tuned = CrossValidator(
        estimator=projection,
        estimatorParamMaps=ParamGridBuilder().addGrid(projection.k, [2, 32]).build(),
        evaluator=DistortionEvaluator(),
        numFolds=2,
        seed=1,
    ).fit(rows)
    assert (tuned.bestModel.getK(), tuned.bestModel.getMethod()) == (32, "gaussian")
    return {type(it).__name__: it for it in reversed(plain)}


def models_answer_their_other_methods(rows, matrix, models):
    summary = models["CompressionEvaluationModel"].summary().collect()
    assert [(it.features, it.accuracy) for it in summary] == [("original", 1), ("compressed", 1)]
    assert models["CompressionEvaluationModel"].evaluate(rows).first().testRows == len(matrix)

    found = models["NearestNeighborsModel"].selfJoin().where("rank = 1").orderBy("query").collect()
    apart = np.linalg.norm(matrix[:, None] - matrix, axis=2) + 1e9 * np.eye(len(matrix))
    assert [it.neighbor for it in found] == list(apart.argmin(axis=1))
    joined = models["NearestNeighborsModel"].join(rows.where("id = 5")).collect()
    assert [it.neighbor for it in joined] == [5, apart[5].argmin()]

    subspace = RandomSubspace(k=4, rescale=False).fit(rows)
    kept = subspace.selectedFeatures
    assert subspace.selectedNames == [f"features_{j}" for j in kept]
    assert list(subspace.project(matrix[0])) == list(matrix[0, kept])
    assert list(subspace.project(Vectors.sparse(WIDTH, {kept[1]: 2}))) == [0, 2, 0, 0]
    with pytest.raises(IllegalArgumentException, match="has NaN at index 0"):
        subspace.project(matrix[0] * np.nan)
    assert models["RandomizedPCAModel"].pc.toArray().shape == (WIDTH, 9)
    assert models["LinearSVMModel"].classes == [0, 1, 2]

    dedup = Deduplicator(radius=1e-6)
    against = dedup.transformAgainst(rows.where("id < 5"), rows.where("id > 2").drop("label"))
    assert against.columns == [*rows.columns, "group", "keep", "reference"]
    assert [it.reference for it in against.orderBy("id").collect()] == [None, None, None, 3, 4]
    assert "3 stay and 2 go" in dedup.searchSummary()
    assert dedup.measuredRecall() == 1


def a_result_is_searched_once_and_freed(spark, rows):
    def kept_results():
        return {it.name for it in spark.catalog.listTables(pattern="lowdim_result_*")}

    rows.createOrReplaceTempView("source")
    result = Deduplicator(radius=1e-6).transform(spark.table("source")).select("id", "keep")
    # A second search would read these rows.
    rows.limit(1).createOrReplaceTempView("source")
    for other in range(40):
        assert spark.range(other).select("id").columns == ["id"]
    assert result.where("keep").count() == rows.count()

    search = NearestNeighbors(targetRecall=0.9).fit(rows)
    before = kept_results()
    del result
    gc.collect()
    assert search.transform(rows).count() == rows.count()
    assert before - kept_results()


def codes_are_made_searched_and_exported(spark, rows, matrix, folder):
    quantizer = RandomQuantizer(bits=8, projection=PCA(k=30)).fit(rows)
    assert quantizer.bytesPerRow == 38
    codes = quantizer.transform(rows)
    search = NearestNeighbors(quantizer=quantizer, numNeighbors=1).fit(codes.drop("features"))
    assert search.join(rows).where("query = neighbor").count() == len(matrix)
    assert search.join(rows, rows).where("distance = 0").count() == len(matrix)

    quantizer.save(f"{folder}/quantizer")
    quantizer.export(f"{folder}/quantizer.npz")
    job.run("export", "--model", f"{folder}/quantizer", "--output", f"{folder}/again.npz")
    local = lowdim.local.load(f"{folder}/again.npz")
    assert local.transform(matrix[0]).tobytes() == quantizer.encode(matrix[0])

    lowdim.sql.register(spark)
    first = codes.withColumn(
        "python", lowdim.local.load(f"{folder}/quantizer.npz").udf()(col("features"))
    ).selectExpr(
        "projected = python AS python",
        f"projected = lowdim_encode(features, '{folder}/quantizer') AS sql",
        f"lowdim_distance(features, projected, '{folder}/quantizer') AS distance",
        "lowdim_project(features, 'fjlt', 9, 1) AS seeded",
        f"lowdim_transform(features, '{folder}/fjlt') AS saved",
    )
    floats = RandomProjection(method="fjlt", k=9, outputType="array<float>").fit(rows)
    floats.save(f"{folder}/fjlt")
    row = first.first()
    assert row.python and row.sql
    assert "lowdim_project.apply" in first._explain_string(), "the lists are boxed"
    assert row.distance == quantizer.estimateDistance(matrix[0], quantizer.encode(matrix[0]))
    assert row.seeded == row.saved == floats.transform(rows).first().projected


def a_selector_reports_and_hands_over_its_winner(spark):
    rows = clouds(spark, 400)
    selector = CompressionSelector(labelCol="label", methods=["quantize"], bits=[2])
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        model = selector.setClassifiers(["knn"]).setDecodedCol("decoded").fit(rows)
    assert "Scored quantize, 2 bits" in printed.getvalue()
    assert (model.verdict, model.summary().count()) == ("use", 2)
    assert "Verdict: use quantize" in model.report.html
    best = model.bestModel
    assert (best.getBits(), best.bytesPerRow) == (2, 17)
    codes = model.transform(rows)
    assert codes.first() == best.transform(rows).first()
    knn = model.scoredClassifier("knn").fit(codes)
    assert knn.predict(rows.where("label = 2").first().features) == 2


def a_udf_too_large_to_send_is_refused(spark, folder):
    wide = spark.range(1).selectExpr("array_repeat(1D, 17000) AS features")
    RandomProjection(method="gaussian", k=1000).fit(wide).export(f"{folder}/large.npz")
    with pytest.raises(ValueError, match=r"136 MB.*mapInArrow"):
        lowdim.local.load(f"{folder}/large.npz").udf()


def bounds_and_the_job_run_on_the_server(rows, folder):
    assert Bound.classic().k(rows=1_000_000, epsilon=0.5) == 663
    assert Bound.orthonormal(100).k(10, 0.5) < Bound.gaussian().k(10, 0.5)
    assert Regularity.ofPoints([[0, 3, 0, 0]]) == 4
    rows.createOrReplaceTempView("clouds")
    job.run("project", "--input=table:clouds", "--label=label", "--k=2", f"--output={folder}/small")
    assert rows.sparkSession.read.parquet(f"{folder}/small").count() == rows.count()
    with pytest.raises(IllegalArgumentException, match="already exists"):
        job.run("project", "--input=table:clouds", "--k=2", f"--output={folder}/small")


def main(url, folder):
    spark = SparkSession.builder.remote(url).getOrCreate()
    rows = clouds(spark)
    matrix = np.array([it.features for it in rows.orderBy("id").collect()])
    models_answer_their_other_methods(rows, matrix, stages_fit_save_and_tune(rows, folder))
    codes_are_made_searched_and_exported(spark, rows, matrix, folder)
    a_result_is_searched_once_and_freed(spark, rows)
    a_selector_reports_and_hands_over_its_winner(spark)
    a_udf_too_large_to_send_is_refused(spark, folder)
    bounds_and_the_job_run_on_the_server(rows, folder)


if __name__ == "__main__":
    main(*sys.argv[1:])
