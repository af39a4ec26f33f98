"""The public names of the Python package, and how each can be called."""

from __future__ import annotations

import importlib
import inspect
import pkgutil
from collections.abc import Iterator
from typing import Any

from pyspark.ml import Estimator, Model, Transformer
from pyspark.ml.evaluation import Evaluator

import lowdim
from compatibility.facts import REQUIRES

# The rest of what a stage inherits from PySpark changes with PySpark's version.
_INHERITED = {"copy", "evaluate", "fit", "load", "read", "save", "transform", "write"}
# Notebooks call this one.
_PUBLIC_ANYWAY = {"_repr_html_"}


def exports() -> Iterator[tuple[str, Any]]:
    """What each public module lists in ``__all__``, or else defines without an underscore."""
    found = [it.name for it in pkgutil.iter_modules(lowdim.__path__) if it.name[0] != "_"]
    for module in [lowdim, *(importlib.import_module(f"lowdim.{it}") for it in found)]:
        for name, value in inspect.getmembers(module):
            if hasattr(module, "__all__"):
                is_public = name in module.__all__
            else:
                is_public = name[0] != "_" and inspect.getmodule(value) is module
            if is_public:
                yield f"{module.__name__}.{name}", value


def observe() -> Iterator[str]:
    for name, value in exports():
        yield from _describe(name, value)
        if inspect.isclass(value):
            yield from _members(name, value)


def _members(name: str, cls: type) -> Iterator[str]:
    for base in (Estimator, Transformer, Model, Evaluator):
        if issubclass(cls, base):
            yield f"{name} is a PySpark {base.__name__}"
    own = {it for base in cls.__mro__ if base.__module__.startswith("lowdim") for it in vars(base)}
    for member in (own | _INHERITED) & set(dir(cls)):
        if member[0] != "_" or member in _PUBLIC_ANYWAY:
            needs_self = inspect.isfunction(inspect.getattr_static(cls, member))
            yield from _describe(f"{name}.{member}", getattr(cls, member), needs_self)


def _describe(name: str, value: Any, needs_self: bool = False) -> Iterator[str]:
    if not callable(value):
        yield f"{name} = {value!r}" if isinstance(value, (str, int, float)) else name
        return
    call = f"{name}()"
    yield call
    if not needs_self:
        yield f"{call} is static"
    for position, it in enumerate(list(inspect.signature(value).parameters.values())[needs_self:]):
        if it.kind in (it.VAR_POSITIONAL, it.VAR_KEYWORD):
            yield f"{call} takes any {it.kind.description} arguments"
            continue
        if it.kind != it.KEYWORD_ONLY:
            yield f"{call} takes {it.name} at position {position}"
        if it.kind != it.POSITIONAL_ONLY:
            yield f"{call} takes the keyword {it.name}"
        if it.default is it.empty:
            yield f"{call}{REQUIRES}{it.name}"
        elif it.default is not None:
            yield f"{call} has the default {it.name}={it.default!r}"
