"""What every stage's wrapper shares: finding its Java class, keyword arguments, and saving."""

from __future__ import annotations

import copy
import inspect
import json
import os
import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, TypeVar, Union, cast

from pyspark.ml.common import _py2java
from pyspark.ml.linalg import DenseVector, Vector
from pyspark.ml.param import Param, Params
from pyspark.ml.util import JavaMLReadable, JavaMLReader, JavaMLWritable
from pyspark.ml.wrapper import JavaEstimator, JavaModel, JavaParams
from pyspark.sql import DataFrame

from lowdim import _connect
from lowdim._jvm import java_class, uses_connect
from lowdim._params import Field, Fields, Getter, integer

if TYPE_CHECKING:
    from typing_extensions import Self

M = TypeVar("M", bound="Model")
VectorLike = Union[Vector, Iterable[float]]


def as_vector(row: VectorLike) -> Vector:
    if getattr(row, "ndim", 1) != 1:
        raise ValueError("This takes one row, not a matrix. For many rows, use transform.")
    return row if isinstance(row, Vector) else DenseVector(list(row))


class Seeded(Fields):
    seed: Field[int] = integer("seed of every random choice", 1)

    getSeed = Getter[int]()


class Stage(JavaParams, Fields, JavaMLReadable[Any], JavaMLWritable):
    """A wrapper has the module and name of its Java class, which is how PySpark pairs them."""

    @classmethod
    def _java_name(cls) -> str:
        """Checks that the class can be reached. A user's subclass shares its parent's twin."""
        public = next(it for it in cls.__mro__ if it.__module__.startswith("lowdim."))
        name = f"{public.__module__}.{public.__name__}"
        if not uses_connect():
            java_class(name)
        return name

    def _make_java_param_pair(self, param: Param[Any], value: Any) -> Any:
        """PySpark's own would pickle a Param that holds a stage."""
        if hasattr(value, "_to_java"):
            twin: Any = self._java_obj
            return twin.getParam(param.name).w(value._to_java())
        return super()._make_java_param_pair(param, value)

    def _ask(self, method: str, *arguments: Any) -> Any:
        """Calls a method of the Java stage, which first gets the Params that Python has."""
        if uses_connect():
            return _connect.value(cast(Any, self), method, *arguments)
        self._to_java()
        return self._call_java(method, *arguments)

    def _ask_table(self, method: str, *arguments: Any) -> DataFrame:
        if uses_connect():
            return _connect.table(cast(Any, self), method, *arguments)
        table: DataFrame = self._ask(method, *arguments)
        return table

    @classmethod
    def read(cls) -> JavaMLReader[Self]:
        """Returns an MLReader instance for this class."""
        cls._java_name()
        return super().read()

    @classmethod
    def load(cls, path: str) -> Self:
        """Reads an instance from a path, whether Python or Java saved it."""
        return cls.read().load(path)


class Configured(Stage):
    """A stage that users construct, with a keyword for each Param."""

    def __init__(self, **params: Any) -> None:
        super().__init__()
        self._java_obj = self._new_java_obj(self._java_name(), self.uid)
        self.setParams(**params)

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if not cls.__module__.startswith("lowdim.") or not cls.__doc__:
            return
        keyword = inspect.Parameter.KEYWORD_ONLY
        cls.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
            [
                inspect.Parameter(it.name, keyword, default=it.default, annotation=it.type_name)
                for it in cls._fields()
            ]
        )
        entries = [
            f"{it.name} : {it.type_name}, "
            + ("optional" if it.default is None else f"default {it.default!r}")
            + f"\n    {it.doc}"
            for it in cls._fields()
        ]
        summary, heading, examples = inspect.cleandoc(cls.__doc__).partition("\n\nExamples\n")
        cls.__doc__ = (
            "\n".join([summary, "", "Parameters", "-" * 10, *entries]) + heading + examples
        )

    def setParams(self, **params: Any) -> Self:
        """Sets Params by keyword. A value of None leaves its Param as it is."""
        for name in params:
            if not self.hasParam(name):
                known = ", ".join(it.name for it in self.params)
                raise TypeError(f"{type(self).__name__} has no Param '{name}'. It has {known}.")
        return self._set(**{name: value for name, value in params.items() if value is not None})


class Model(Stage, JavaModel):
    """A fitted stage."""

    def release(self) -> None:
        """Frees the model's broadcasts and cached rows now instead of when it is garbage.

        Neither the model, its copies, nor DataFrames made by them may be used afterwards.
        """
        self._ask("release")

    def _ask_vector(self, method: str, *arguments: Any) -> Vector:
        vector: Vector = self._ask(method, *arguments)
        return vector

    def _ask_bytes(self, method: str, row: Vector) -> bytes:
        """PySpark's own call takes any bytes that Java returns for a pickle."""
        if uses_connect():
            return bytes(self._ask(method, row))
        twin = self._to_java()
        # A client of Spark Connect alone has no SparkContext to import.
        from pyspark import SparkContext

        return bytes(getattr(twin, method)(_py2java(SparkContext.getOrCreate(), row)))


class Exportable(Model):
    def export(self, path: str | os.PathLike[str], overwrite: bool = False) -> None:
        """Writes one ``.npz`` file, which :func:`lowdim.local.load` opens without Spark.

        The path is on Spark's file system, as for ``save``. With ``overwrite`` a file there is
        replaced.
        """
        self._ask("export", os.fspath(path), bool(overwrite))


class Estimator(Configured, JavaEstimator[M]):
    """The estimator ``X`` fits to the ``XModel`` of its module."""

    def copy(self, extra: dict[Param[Any], Any] | None = None) -> Self:
        """Creates a copy with some extra Params, which may be those of a stage that it holds."""
        that = super().copy(extra)
        that._paramMap.update({param: it.copy(extra) for param, it in that._held().items()})
        return that

    def _held(self) -> dict[Param[Any], Params]:
        return {param: it for param, it in self._paramMap.items() if isinstance(it, Params)}

    def _create_model(self, java_model: Any) -> M:
        module, _, name = self._java_name().rpartition(".")
        model: M = getattr(sys.modules[module], name + "Model")(java_model)
        return model

    def _fit(self, dataset: DataFrame) -> M:
        if uses_connect():
            return self._fit_on_server(dataset)
        model = super()._fit(dataset)
        # A fit resolves some Params, such as the method "auto".
        model._transfer_params_from_java()
        return model

    def _fit_on_server(self, dataset: DataFrame) -> M:
        """PySpark sends every Param that is set, and fails on one that holds a stage."""
        held = {param.name: it for param, it in self._held().items()}
        plain = copy.copy(self)
        plain._paramMap = {
            param: it for param, it in self._paramMap.items() if param.name not in held
        }
        model: M = JavaEstimator._fit(
            plain, _connect.with_stages(dataset, held) if held else dataset
        )
        model._setDefault(**held)
        return model._set(**json.loads(model._ask("@params")))
