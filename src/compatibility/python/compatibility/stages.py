"""Each stage's Params as Java has them, and the tables that its model gives."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from typing import Any

from pyspark.ml import Estimator
from pyspark.ml.evaluation import Evaluator
from pyspark.sql import DataFrame, SparkSession

from compatibility import columns, python_api
from lowdim.classification import KNNClassifier
from lowdim.feature import RandomProjection
from lowdim.neighbors import Deduplicator

_WIDTH = 36
# Shapes on both sides of each point at which the method "auto" changes its choice.
_AUTO_SHAPES = [(1024, 256), (1024, 257), (16384, 32), (16385, 32), (512, 513)]


def _settings() -> dict[str, dict[str, Any]]:
    """What each estimator needs to be fitted. A stage joins when it is released."""
    return {
        "CompressionEvaluation": {},
        "KNNClassifier": {},
        "LandmarkKernelMap": {"k": 2},
        "LinearSVM": {},
        "NearestNeighbors": {"radius": 1.0},
        "NonlinearRandomProjection": {"k": 2},
        "ProjectionEnsembleClassifier": {
            "projection": RandomProjection(k=2),
            "classifier": KNNClassifier(),
            "numMembers": 1,
        },
        "RandomConvolution": {"imageShape": [6, 6]},
        "RandomFourierFeatures": {"k": 2},
        "RandomProjection": {"k": 2},
        "RandomQuantizer": {"bits": 4},
        "RandomSubspace": {"k": 2},
        "RandomizedPCA": {"k": 2},
        "StratifiedRandomSubspace": {"k": 2},
        "SupervisedPCA": {"k": 1},
        "SupervisedRandomProjection": {"k": 2},
    }


def observe(spark: SparkSession) -> Iterator[str]:
    features = f"transform(sequence(1, {_WIDTH}), j -> sin(id * j) + id % 2) as features"
    rows = spark.range(40).selectExpr("id", "double(id % 2) as label", features).cache()
    settings = _settings()
    for path, cls in python_api.exports():
        if isinstance(cls, type) and issubclass(cls, (Estimator, Evaluator)):
            yield from _params(cls.__name__, getattr(spark._jvm, path)())
            if cls.__name__ in settings:
                yield from _fitted(cls(**settings[cls.__name__]), rows)
    yield from _deduplicator(rows)
    for kind in ("array<double>", "array<float>"):
        output = RandomProjection(k=2, outputType=kind).fit(rows).transform(rows)
        yield from columns.of_type(f"outputType {kind}", output.schema["projected"].dataType)
    for d, k in _AUTO_SHAPES:
        model = RandomProjection(k=k, numFeatures=d).fit(rows.limit(0))
        yield f"RandomProjection from {d} to {k} features is {model.getMethod()}"


def _deduplicator(rows: DataFrame) -> Iterator[str]:
    yield from _params("Deduplicator", Deduplicator()._java_obj)
    stage = Deduplicator(radius=1.0)
    yield from columns.of_type("Deduplicator.transform()", stage.transform(rows).schema)
    against = stage.transformAgainst(rows, rows)
    yield from columns.of_type("Deduplicator.transformAgainst()", against.schema)


def _params(name: str, stage: Any) -> Iterator[str]:
    for param in stage.params():
        path = f"{name}.{param.name()}"
        yield path
        if stage.hasDefault(param):
            default = json.dumps(stage.getDefault(param).get(), default=list)
            yield f"{path} has the default {default}"
        # A Param that takes one of some words names them at the end of its description.
        if choices := re.search(r"one (?:or more )?of ([^;]+)$", param.doc()):
            yield from (f"{path} takes {it}" for it in choices[1].split(", "))


def _fitted(stage: Any, rows: DataFrame) -> Iterator[str]:
    name = type(stage).__name__
    if name == "CompressionEvaluation":
        rows = rows.withColumn("projected", rows.features)
    model = stage.fit(rows)
    yield from _params(f"{name}Model", model._java_obj)
    output = model.transform(rows)
    calls = {
        "join": [rows],
        "selfJoin": [],
        "radiusJoin": [rows],
        "graph": [],
        "summary": [],
        "evaluate": [rows],
        "inverseTransform": [output, "inverse"],
        "sparseInverseTransform": [output, "inverse", 1],
    }
    yield from columns.of_type(f"{name}Model.transform()", output.schema)
    for method, arguments in calls.items():
        if hasattr(model, method):
            table = getattr(model, method)(*arguments)
            yield from columns.of_type(f"{name}Model.{method}()", table.schema)
    if hasattr(model, "release"):
        model.release()
