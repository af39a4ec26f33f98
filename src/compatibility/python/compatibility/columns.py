"""The facts of a table: each column's name, place and type."""

from __future__ import annotations

from collections.abc import Iterator

from pyspark.sql.types import ArrayType, DataType, StructType


def of_type(name: str, kind: DataType) -> Iterator[str]:
    """A struct's fields are facts of their own, so that one can be added at its end."""
    if isinstance(kind, StructType):
        for position, field in enumerate(kind):
            yield f"{name} has {field.name} at position {position}"
            yield from of_type(f"{name}.{field.name}", field.dataType)
    elif isinstance(kind, ArrayType):
        yield from of_type(f"{name}[]", kind.elementType)
    else:
        yield f"{name} is {kind.simpleString()}"
