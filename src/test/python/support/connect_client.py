"""Usage: connect_client.py URL FOLDER

What docs/python.md says of Spark Connect. It has a process of its own, since PySpark cannot mix
classic and Connect sessions.
"""

import sys

import pytest
from pyspark.ml import PipelineModel
from pyspark.ml.tuning import CrossValidator, ParamGridBuilder
from pyspark.sql import SparkSession

from lowdim.bounds import Bound
from lowdim.classification import KNNClassifierModel
from lowdim.evaluation import DistortionEvaluator
from lowdim.feature import RandomProjection
from support.stages import LINEAR_METHODS, clouds, digests, every_stage, fit_each


def main(url, folder):
    spark = SparkSession.builder.remote(url).getOrCreate()
    rows = clouds(spark)

    *stages, _, _, ensemble = every_stage()
    fitted = fit_each(stages[len(LINEAR_METHODS) - 1 :], rows)
    fitted.save(f"{folder}/pipeline")
    assert digests(PipelineModel.load(f"{folder}/pipeline"), rows) == digests(fitted, rows)
    (knn,) = (it for it in fitted.stages if isinstance(it, KNNClassifierModel))
    assert knn.transform(rows).where("prediction = label").count() == rows.count()

    projection = RandomProjection()
    tuned = CrossValidator(
        estimator=projection,
        estimatorParamMaps=ParamGridBuilder().addGrid(projection.k, [2, 32]).build(),
        evaluator=DistortionEvaluator(),
        numFolds=2,
        seed=1,
    ).fit(rows)
    assert tuned.bestModel.getK() == 32

    with pytest.raises(RuntimeError, match="Spark Connect lets no library add model methods"):
        tuned.bestModel.project(rows.first().features)
    with pytest.raises(RuntimeError, match="Spark Connect cannot reach"):
        Bound.gaussian()
    with pytest.raises(
        RuntimeError, match="cannot send a stage as the Param projection and classifier"
    ):
        ensemble.fit(rows)


if __name__ == "__main__":
    main(*sys.argv[1:])
