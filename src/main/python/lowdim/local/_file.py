"""Reads and checks the arrays that src/main/FORMATS.md specifies."""

from __future__ import annotations

import io
import os
import zipfile
import zlib
from dataclasses import dataclass
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Arrays = dict[str, Array]

_VERSION = 2
_VERSION_NAME = "lowdimExport"
_EXPORT = "Write one with `lowdim export --model DIR --output FILE.npz`, or with model.export."


@dataclass(frozen=True)
class Step:
    kind: str
    inputs: int
    outputs: int
    arrays: Arrays

    def __getitem__(self, name: str) -> Array:
        return self.arrays[name]


def steps(arrays: Arrays, name: str, inputs: int) -> list[Step]:
    """The list of that name, for rows of that width."""
    found = []
    for index, kind in enumerate(arrays[name].tolist()):
        own = under(arrays, f"{name}.{index}.")
        found.append(Step(kind, inputs, int(own["outputs"]), own))
        inputs = found[-1].outputs
    return found


def under(arrays: Arrays, prefix: str) -> Arrays:
    return {name[len(prefix) :]: it for name, it in arrays.items() if name.startswith(prefix)}


def read(file: str | os.PathLike[str] | IO[bytes]) -> Arrays:
    if not isinstance(file, (str, os.PathLike)):
        if not hasattr(file, "read"):
            raise TypeError(
                f"load takes a path or an open binary file, and no {type(file).__name__}. Put the"
                " bytes of a model into io.BytesIO."
            )
        return _read(io.BytesIO(file.read()), "The file")
    if os.path.isdir(file):
        raise ValueError(f"{file} is a folder, and an exported model is one file. {_EXPORT}")
    with open(file, "rb") as content:
        return _read(content, os.fspath(file))


def _read(content: IO[bytes], name: str) -> Arrays:
    start = content.read(64)
    marked = _VERSION_NAME.encode() in start
    arrays: Arrays = {}
    try:
        with zipfile.ZipFile(content) as archive:
            if f"{_VERSION_NAME}.npy" in archive.namelist():
                marked = True
                version = int(_array(archive, f"{_VERSION_NAME}.npy"))
                if version > _VERSION:
                    raise _NewerError(
                        f"{name} has the export format {version}, and this lowdim reads formats up"
                        f" to {_VERSION}. Upgrade lowdim."
                    )
                arrays = {it.removesuffix(".npy"): _array(archive, it) for it in archive.namelist()}
    except (_NewerError, MemoryError):
        raise
    except Exception as fault:  # Zip, deflate and .npy each have errors of their own.
        if marked:
            raise _damaged(name, str(fault) or type(fault).__name__) from fault
    if not marked:
        raise ValueError(f"{name} is no model that lowdim exported. {_EXPORT}")
    stated = arrays.pop("checksum", None)
    if stated is None or stated.tolist() != sum(_digest(*it) for it in arrays.items()):
        raise _damaged(name, "its arrays do not match their checksum")
    return arrays


class _NewerError(ValueError):
    pass


def _array(archive: zipfile.ZipFile, name: str) -> Array:
    with archive.open(name) as content:
        values: Array = np.lib.format.read_array(content, allow_pickle=False)
    values.flags.writeable = False
    return values


def _digest(name: str, values: Array) -> int:
    return zlib.crc32(values.ravel().view(np.uint8).data, zlib.crc32(name.encode()))


def _damaged(name: str, how: str) -> ValueError:
    return ValueError(f"{name} is damaged: {how}. Copy it again, or export the model again.")
