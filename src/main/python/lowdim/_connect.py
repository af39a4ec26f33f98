"""Reaches Java through Spark Connect, whose server offers a stage only fit and transform.

Any other call travels in the metadata of an extra column, which Java's ``RemoteCall`` reads.
"""

from __future__ import annotations

import base64
import importlib
import json
import uuid
import weakref
from collections.abc import Callable
from functools import reduce
from typing import Any

from pyspark.ml.linalg import DenseVector, SparseVector
from pyspark.ml.wrapper import JavaEstimator, JavaModel, JavaTransformer
from pyspark.sql import DataFrame, SparkSession, functions

_MARK = "__lowdim_call__"

# The results that a session's server still keeps, although no DataFrame refers to them.
_unused: weakref.WeakKeyDictionary[SparkSession, list[str]] = weakref.WeakKeyDictionary()


def value(stage: JavaTransformer, method: str, *arguments: Any) -> Any:
    """What a method gives that returns no table."""
    return _send(stage, method, arguments).collect()[0][0]


def table(stage: JavaTransformer, method: str, *arguments: Any, **more: Any) -> DataFrame:
    """The server runs the method now, as a classic session does, and keeps its result."""
    tables = (it.sparkSession for it in arguments if isinstance(it, DataFrame))
    unused = _unused.setdefault(next(tables, None) or SparkSession.active(), [])
    name, forget = uuid.uuid4().hex, [unused.pop() for _ in tuple(unused)]
    result = _send(stage, method, arguments, keep=name, forget=forget, **more)
    # Every DataFrame that is made from the result holds its plan.
    weakref.finalize(result._plan, unused.append, name)
    _ = result.schema
    return result


def reported(
    stage: JavaTransformer, method: str, tables: tuple[DataFrame, ...], then: list[str]
) -> tuple[DataFrame, dict[str, str]]:
    """The method's table, and as text what the methods in ``then`` give afterwards."""
    result = table(stage, method, *tables, then=then)
    return result.drop(_MARK), result.schema[_MARK].metadata


def helper(method: str, *arguments: Any) -> Any:
    """Calls a method of the Java class ``Helper``."""
    return bound_helper(method)(*arguments)


def bound_helper(method: str) -> Callable[..., Any]:
    """The same as a function, which reaches this thread's session from any thread."""
    rows = SparkSession.active().range(0)
    return lambda *arguments: _ask(rows, {"method": method, "tables": 0, "arguments": arguments})


def on_session(spark: SparkSession, method: str) -> Any:
    """Calls a method of ``Helper`` whose one argument is a table of that session."""
    return _ask(spark.range(0), {"method": method, "tables": 1, "arguments": []})


def _ask(rows: DataFrame, request: dict[str, Any]) -> Any:
    carrier: Any = JavaTransformer
    marked = _marked(rows, request)
    return carrier("lowdim.internal.job.connect.Helper")._transform(marked).collect()[0][0]


def held_model(stage: JavaTransformer, method: str) -> JavaModel:
    """The model that a method gives."""
    described = json.loads(value(stage, method))
    module, _, name = described["class"].replace("org.apache.spark", "pyspark").rpartition(".")
    kind = getattr(importlib.import_module(module), name)

    class Borrower(JavaEstimator[JavaModel]):
        def _create_model(self, java_model: Any) -> JavaModel:
            model: JavaModel = kind(java_model)
            return model

    borrower: Any = Borrower("lowdim.internal.ml.connect.Borrower")
    borrower.uid = described["lent"]
    model: JavaModel = borrower.fit(SparkSession.active().range(0))
    return model._set(**described["params"])


def with_stages(rows: DataFrame, held: dict[str, Any]) -> DataFrame:
    """The rows, marked so that the estimator that gets them first sets these Params."""
    return _marked(rows, {name: _described(stage) for name, stage in held.items()})


def _described(given: Any) -> Any:
    if isinstance(given, JavaModel):
        return {"lent": json.loads(value(given, "@lend"))["lent"]}
    if not hasattr(given, "_java_obj"):
        return given
    params = {param.name: _described(it) for param, it in given._paramMap.items()}
    return {"class": given._java_obj, "params": params}


def _send(
    stage: JavaTransformer, method: str, arguments: tuple[Any, ...], **more: Any
) -> DataFrame:
    tables = [it for it in arguments if isinstance(it, DataFrame)]
    request = {"method": method, "tables": len(tables), "arguments": arguments[len(tables) :]}
    if len(tables) > 1:
        parts = [
            it.select(functions.lit(i).alias(_MARK), functions.struct("*").alias(f"table{i}"))
            for i, it in enumerate(tables)
        ]
        rows = reduce(lambda a, b: a.unionByName(b, allowMissingColumns=True), parts)
        marked = rows.withMetadata(_MARK, _metadata(request | more))
    else:
        marked = _marked(tables[0] if tables else SparkSession.active().range(0), request | more)
    return JavaTransformer._transform(stage, marked)


def _marked(rows: DataFrame, request: dict[str, Any]) -> DataFrame:
    return rows.select("*", functions.lit(0).alias(_MARK, metadata=_metadata(request)))


def _metadata(request: dict[str, Any]) -> dict[str, str]:
    return {"request": json.dumps(request, default=_plain)}


def _plain(given: Any) -> Any:
    if isinstance(given, SparseVector):
        return {"size": given.size, "indices": given.indices, "values": given.values}
    if isinstance(given, DenseVector):
        return {"values": given.toArray()}
    if isinstance(given, (bytes, bytearray)):
        return base64.b64encode(given).decode()
    if hasattr(given, "tolist"):
        return given.tolist()
    raise TypeError(f"Spark Connect cannot send a {type(given).__name__} as an argument.")
