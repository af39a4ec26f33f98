"""lowdim's SQL functions, which run in Java and need no SparkContext."""

from __future__ import annotations

from pyspark.errors import PySparkException
from pyspark.sql import SparkSession
from pyspark.sql.types import ArrayType, BinaryType, DataType, DoubleType, FloatType

from lowdim import _connect
from lowdim._jvm import java_class

__all__ = ["register"]

_FLOATS = ArrayType(FloatType(), containsNull=False)
_RESULTS: dict[str, DataType] = {
    "Project": _FLOATS,
    "Transform": _FLOATS,
    "Encode": BinaryType(),
    "Distance": DoubleType(),
}


def register(spark: SparkSession) -> None:
    """Adds these functions to a classic session or to one of Spark Connect, which has the jar.

    - ``lowdim_project(vector, method, k, seed)`` projects from a seed, to ``array<float>``.
    - ``lowdim_transform(vector, model)`` applies the projection that is saved in a folder.
    - ``lowdim_encode(vector, model)`` gives the code of a saved quantizer.
    - ``lowdim_distance(query, code, model)`` estimates the distance to an encoded row.

    Examples
    --------
    >>> lowdim.sql.register(spark)
    >>> spark.sql("SELECT lowdim_project(embedding, 'gaussian', 128, 7) FROM items")
    """
    if hasattr(spark, "_jsparkSession"):
        java_class("lowdim.sql.Functions").register(spark._jsparkSession)
        return
    try:
        _connect.on_session(spark, "registerFunctions")
    except PySparkException:
        # A server that takes no ML stages from a library still takes plain UDFs.
        for name, result in _RESULTS.items():
            spark.udf.registerJavaFunction(f"lowdim_{name.lower()}", f"lowdim.sql.{name}", result)
