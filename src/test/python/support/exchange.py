"""Usage: spark-submit exchange.py FOLDER [NAME]

Applies each pipeline that was saved in FOLDER. With NAME, it first fits and saves one of its own.
Prints the digests of each pipeline's output, and what they ran on, as JSON.
"""

import json
import sys
from pathlib import Path

from pyspark.ml import PipelineModel
from pyspark.sql import SparkSession

import lowdim.sql
from lowdim.feature import RandomProjection
from support.stages import clouds, digests, every_stage, fit_each


def require_functions(spark, rows, folder):
    """The SQL functions give the stage's bits, from a seed and from a saved model."""
    model = RandomProjection(method="fjlt", k=9, outputType="array<float>").fit(rows)
    model.save(folder)
    lowdim.sql.register(spark)
    same = model.transform(rows).where(
        "projected = lowdim_project(features, 'fjlt', 9, 1)"
        f" AND projected = lowdim_transform(features, '{folder}')"
    )
    assert same.count() == rows.count()


def require_unboxed_lists(spark, folder):
    """Lists of few values, which Parquet keeps in a dictionary, arrive as they were written."""
    lists = "transform(sequence(1, 8), j -> float(id * j % 5)) AS features"
    rows = spark.range(30, numPartitions=1).selectExpr("id", lists)
    rows.write.parquet(folder)
    assert spark._jvm.lowdim.internal.ml.udf.ArrayUdf.route(spark._jsparkSession) == "unboxed"
    for blocks in False, True:
        model = RandomProjection(method="gaussian", k=3, outputType="array<double>").fit(rows)
        for row in model.setBlocks(blocks).transform(spark.read.parquet(folder)).collect():
            assert row.features == [row.id * j % 5 for j in range(1, 9)]
            assert row.projected == list(model.project(row.features))


def main(folder, name=None):
    spark = SparkSession.builder.getOrCreate()
    rows = clouds(spark)
    models = {it.name: PipelineModel.load(str(it)) for it in Path(folder).iterdir()}
    if name:
        models[name] = fit_each(every_stage(), rows)
        models[name].save(f"{folder}/{name}")
        require_functions(spark, rows, f"{folder}-sql-{name}")
        require_unboxed_lists(spark, f"{folder}-lists-{name}")
    choice = spark._jvm.lowdim.internal.core.compute.OpsChoice.ACTIVE
    result = {
        "spark": spark.version,
        "java": spark._jvm.System.getProperty("java.specification.version"),
        "simd": choice.advice() == "",
        "digests": {name: digests(model, rows) for name, model in models.items()},
    }
    print(json.dumps(result))
    spark.stop()


if __name__ == "__main__":
    main(*sys.argv[1:])
