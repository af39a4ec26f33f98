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


def main(folder, name=None):
    spark = SparkSession.builder.getOrCreate()
    rows = clouds(spark)
    models = {it.name: PipelineModel.load(str(it)) for it in Path(folder).iterdir()}
    if name:
        models[name] = fit_each(every_stage(), rows)
        models[name].save(f"{folder}/{name}")
        require_functions(spark, rows, f"{folder}-sql-{name}")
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
