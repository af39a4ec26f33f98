"""Declares a Param once, for its default, its constructor keyword and its documentation."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from pyspark.ml import Estimator, Model
from pyspark.ml.param import Param, Params, TypeConverters
from pyspark.ml.wrapper import JavaParams

T = TypeVar("T")
S = TypeVar("S")
AnyEstimator = Estimator[Any]

if TYPE_CHECKING:
    from typing_extensions import dataclass_transform
else:

    def dataclass_transform(**_: Any) -> Any:
        return lambda cls: cls


class Field(Param[T]):
    """A Param that takes its name from the class attribute that holds it."""

    def __init__(
        self, doc: str, default: T | None, type_name: str, convert: Callable[[Any], T]
    ) -> None:
        super().__init__(Params._dummy(), "", doc, convert)
        self.default = default
        self.type_name = type_name

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    if TYPE_CHECKING:
        # This tells type checkers that the constructor's keyword takes a T.
        def __set__(self, stage: object, value: T) -> None: ...


def text(doc: str, default: str | None = None) -> Field[str]:
    return Field(doc, default, "str", TypeConverters.toString)


def integer(doc: str, default: int | None = None) -> Field[int]:
    return Field(doc, default, "int", TypeConverters.toInt)


def number(doc: str, default: float | None = None) -> Field[float]:
    return Field(doc, default, "float", TypeConverters.toFloat)


def boolean(doc: str, default: bool) -> Field[bool]:
    return Field(doc, default, "bool", TypeConverters.toBoolean)


def integers(doc: str) -> Field[list[int]]:
    return Field(doc, None, "list[int]", TypeConverters.toListInt)


def texts(doc: str, default: list[str] | None = None) -> Field[list[str]]:
    return Field(doc, default, "list[str]", TypeConverters.toListString)


def estimator(doc: str) -> Field[AnyEstimator]:
    return Field(doc, None, "Estimator", _to_estimator)


def fitted(doc: str) -> Field[Model]:
    return Field(doc, None, "Model", _to_model)


def _to_estimator(value: Any) -> AnyEstimator:
    stage: AnyEstimator = _to_stage(value, Estimator, "an Estimator")
    return stage


def _to_model(value: Any) -> Model:
    stage: Model = _to_stage(value, Model, "a fitted Model")
    return stage


def _to_stage(value: Any, kind: type, wanted: str) -> Any:
    # A fit or a load hands over the Java object.
    stage = JavaParams._from_java(value) if hasattr(value, "_get_object_id") else value
    if not (isinstance(stage, kind) and hasattr(stage, "_to_java")):
        raise TypeError(f"Give {wanted} with a Java twin, not a {type(stage).__name__}.")
    return stage


@dataclass_transform(kw_only_default=True, eq_default=False)
class Fields(Params):
    """Params that are declared as :class:`Field`. Type checkers derive constructors from them."""

    def __init__(self) -> None:
        super().__init__()
        self._setDefault(**{it.name: it.default for it in self._fields() if it.default is not None})

    @classmethod
    def _fields(cls) -> list[Field[Any]]:
        """Those of the most general class come first."""
        members = (item for base in reversed(cls.__mro__) for item in vars(base).items())
        return list({name: it for name, it in members if isinstance(it, Field)}.values())


class Getter(Generic[T]):
    """Becomes the method ``getName`` of the Param ``name``."""

    def __set_name__(self, owner: type, method: str) -> None:
        name = _param_name(method)

        def get(self: Params) -> Any:
            if not self.isDefined(name):
                raise KeyError(f"{name} is not set, and has no default.")
            return self.getOrDefault(name)

        _install(owner, method, get, f"Gets the value of :py:attr:`{name}` or its default value.")

    if TYPE_CHECKING:

        def __get__(self, stage: object, owner: type) -> Callable[[], T]: ...


class Setter(Generic[T]):
    """Becomes the chained method ``setName`` of the Param ``name``."""

    def __set_name__(self, owner: type, method: str) -> None:
        name = _param_name(method)

        def put(self: Params, value: Any) -> Any:
            return self._set(**{name: value})

        _install(owner, method, put, f"Sets the value of :py:attr:`{name}`.")

    if TYPE_CHECKING:

        def __get__(self, stage: S, owner: type) -> Callable[[T], S]: ...


def _param_name(method: str) -> str:
    return method[3].lower() + method[4:]


def _install(owner: type, name: str, method: Callable[..., Any], doc: str) -> None:
    method.__name__ = name
    method.__qualname__ = f"{owner.__qualname__}.{name}"
    method.__doc__ = doc
    setattr(owner, name, method)
