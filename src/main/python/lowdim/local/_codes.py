"""Makes and scores codes, in the layout of src/main/FORMATS.md."""

from __future__ import annotations

from typing import Any

import numpy as np

from lowdim.local._file import Array, Arrays, steps, under
from lowdim.local._rows import Rows, dense, largest, squared_lengths
from lowdim.local._steps import Steps

_HEADER = 8
_LARGEST = 1e30
_BITS_OF_BYTE = np.unpackbits(np.arange(256, dtype=np.uint8)[None], axis=0, bitorder="little") - 0.5
# The bits of the codes that are scored at once stay in the cache.
_BITS_AT_ONCE = 1 << 19
_REMEDY = "Use the model that made these codes, or make them again with this one."


class Quantizer:
    def __init__(self, arrays: Arrays, inputs: int) -> None:
        self.intake = Steps(steps(arrays, "codes.intake", inputs))
        self.rotation = Steps(steps(arrays, "codes.rotation", self.intake.steps[-1].outputs))
        self._arrays = under(arrays, "codes.")
        self._tag = int(self._arrays["id"]) & 0xFFFF
        self._cosine = bool(self._arrays["cosine"])
        widths = self._arrays["widths"]
        self._middles = (2.0**widths - 1) / 2
        # For each bit of a code, its coordinate and its place in that coordinate's level.
        self._coordinates = np.repeat(np.arange(len(widths)), widths)
        firsts = (np.cumsum(widths) - widths)[self._coordinates]
        self._places = (np.arange(len(firsts)) - firsts).astype(np.uint8)
        self._bit_gains = self._arrays["gains"][self._coordinates] * 2.0**self._places
        self.bytes = _HEADER + (len(firsts) + 7) // 8

    def rotate(self, rows: Rows) -> Array:
        """Each row's coordinates, and last its squared length, negated without a direction."""
        centred = self.intake(rows)
        squares = squared_lengths(centred)
        squares[squares > _LARGEST] = np.nan
        if self._cosine:
            squares[largest(rows) == 0] *= -1
        return np.column_stack([dense(self.rotation(centred)), squares])

    def encode(self, rotated: Array) -> Array:
        r, squares = rotated[:, :-1], rotated[:, -1]
        sizes = r * self._arrays["perDeviation"]
        variances = squared_lengths(sizes) / r.shape[1]
        used = self._arrays["used"]
        if len(used) < r.shape[1]:
            variances = np.maximum(variances, squared_lengths(sizes[:, used]) / len(used))
        per_rms = np.where(variances > 0, 1 / np.sqrt(variances), 0)
        unrounded = r * self._arrays["perStep"] * per_rms[:, None] + self._middles + 0.5
        levels = np.minimum(np.maximum(unrounded, 0), 2 * self._middles).astype(np.uint8)
        along = np.einsum("ij,ij->i", (levels - self._middles) * self._arrays["gains"], r)
        scales = np.where(along > 0, squared_lengths(r) / along, 0)
        numbers = np.column_stack([squares, scales]).astype("<f4").view("<u4")
        header = (numbers + np.uint32(0x80)).astype("<u4", copy=False).view(np.uint8)
        header[:, 0], header[:, 4] = self._tag & 0xFF, self._tag >> 8
        bits = levels.take(self._coordinates, axis=1) >> self._places & 1
        return np.concatenate([header, np.packbits(bits, axis=1, bitorder="little")], axis=1)

    def read(self, given: Any) -> tuple[Array, bool]:
        """The codes as a matrix of bytes, and whether they were given as one code alone."""
        if isinstance(given, (bytes, bytearray)):
            given = np.frombuffer(given, np.uint8)
        if _holds_bytes(given) and given.ndim in (1, 2):
            codes, alone = np.atleast_2d(given), given.ndim == 1
            self._require_length(0, codes.shape[1])
        else:
            cells = given.to_pylist() if hasattr(given, "to_pylist") else list(given)
            for r, cell in enumerate(cells):
                if not isinstance(cell, (bytes, bytearray)) and not _holds_bytes(cell):
                    what = (
                        f"row of {cell.dtype}"
                        if isinstance(cell, np.ndarray)
                        else type(cell).__name__
                    )
                    raise ValueError(
                        f"Code {r} is a {what}. Give a matrix of uint8, or bytes for each row."
                    )
                self._require_length(r, len(cell))
            codes, alone = np.frombuffer(b"".join(cells), np.uint8).reshape(-1, self.bytes), False
        return codes, alone

    def distances(self, queries: Array, codes: Array) -> Array:
        """From rotated queries to the codes that :meth:`read` gave."""
        squares, scales = self._numbers(codes)
        weights = np.zeros((len(queries), 8 * (self.bytes - _HEADER)))
        weights[:, : len(self._bit_gains)] = queries[:, self._coordinates] * self._bit_gains
        found = _dots(weights, codes[:, _HEADER:])
        found *= -2 * scales
        found += np.abs(squares)
        found += np.abs(queries[:, -1:])
        unit = float(self._arrays["unit"])
        np.maximum(found, 0, out=found)
        if not self._cosine:
            lengths: Array = np.sqrt(found, out=found) * unit
            return lengths
        found = np.minimum(found * (unit * unit / 2), 2, out=found)
        no_direction = np.signbit(squares)
        found[:, no_direction] = 1
        found[np.signbit(queries[:, -1])] = ~no_direction
        return found

    def _require_length(self, index: int, length: int) -> None:
        if length != self.bytes:
            raise ValueError(
                f"Code {index} has {length:,} bytes, but the codes of this model have"
                f" {self.bytes:,}. {_REMEDY}"
            )

    def _numbers(self, codes: Array) -> tuple[Array, Array]:
        """Refuses what is no code of this model."""
        header = np.array(codes[:, :_HEADER], order="C")
        own = (header[:, 0] == self._tag & 0xFF) & (header[:, 4] == self._tag >> 8)
        header[:, ::4] = 0
        squares, scales = header.view("<f4").T.astype(np.float64, order="C")
        whole = (np.abs(squares) <= 2 * _LARGEST) & (scales >= 0) & (scales <= 2 * _LARGEST)
        for right, fault in ((own, "is no code of this model"), (whole, "is damaged")):
            if not right.all():
                raise ValueError(f"Code {right.argmin()} {fault}. {_REMEDY}")
        return squares, scales


def _holds_bytes(given: Any) -> bool:
    return isinstance(given, np.ndarray) and given.dtype == np.uint8


def _dots(weights: Array, levels: Array) -> Array:
    """For each query and code, the sum of weight x (bit - 1/2)."""
    dots = np.zeros((len(weights), len(levels)))
    length = max(1, _BITS_AT_ONCE // weights.shape[1])
    if len(weights) == 1 and len(levels) > 256:
        # A table for each byte spares a lone query the unpacking.
        tables = weights.reshape(-1, 8) @ _BITS_OF_BYTE
        for start in range(0, len(levels), 16 * length):
            part = slice(start, start + 16 * length)
            sums = dots[0, part]
            for table, column in zip(tables, levels[part].T):
                sums += table.take(column, mode="wrap")
        return dots
    for start in range(0, len(levels), length):
        bits = np.unpackbits(levels[start : start + length], axis=1, bitorder="little")
        dots[:, start : start + length] = weights @ bits.astype(np.float64).T
    dots -= weights.sum(axis=1, keepdims=True) / 2
    return dots
