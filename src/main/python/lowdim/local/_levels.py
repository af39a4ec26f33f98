"""Dot products of queries with the quantized coordinates (levels) of codes, which stay packed."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from lowdim.local._file import Array

_BITS_OF_BYTE = np.unpackbits(np.arange(256, dtype=np.uint8)[None], axis=0, bitorder="little") - 0.5
# The bits of the codes that are scored at once stay in the cache.
BITS_AT_ONCE = 1 << 19
# Of a query's weight, in the bytes that quick products read.
_QUICK_SHARE = 0.955
# It covers the rounding of a bound.
_ROOM = 1 + 1e-6
# A table has so many steps on each side of 0, so the sum of two entries fits a byte.
_STEPS = 63
# The sum of so many entries fits 16 bits.
_SUMMED_COLUMNS = 512
# Up to so many codes, a call for each column costs more than its look-ups.
FEW_CODES = 2000


class Levels:
    """The packed bits of some codes, as a matrix with a row for each code."""

    def __init__(self, rows: Array) -> None:
        self.rows = rows

    @cached_property
    def _columns(self) -> list[bytearray]:
        """Of even length, so that each can be read as pairs of bytes."""
        return [bytearray(it.tobytes() + bytes(len(it) % 2)) for it in self.rows.T]

    def roughly(self, weights: Array) -> Iterator[tuple[Array, float]]:
        """One query's :func:`products` and how far each may be off: quickly, and then closely.

        The quick ones leave out the bytes that weigh least.
        """
        if len(self.rows) <= FEW_CODES:
            yield from 2 * [(products(weights[None], self.rows)[0], 0.0)]
            return
        tables = weights.reshape(-1, 8) @ _BITS_OF_BYTE
        halves = tables.max(axis=1)
        columns = np.argsort(-halves)[: np.count_nonzero(halves)]
        shares = np.cumsum(halves[columns])
        cut = np.searchsorted(shares, _QUICK_SHARE * halves.sum(), "right")
        sums, error = self._rounded(tables, columns[:cut])
        yield sums, error + halves[columns[cut:]].sum() * _ROOM
        more, further = self._rounded(tables, columns[cut:])
        yield sums + more, error + further

    def _rounded(self, tables: Array, left: Array) -> tuple[Array, float]:
        """The sums over some columns, of which the heaviest comes first, and their error.

        Each byte's table is rounded to bytes, so that ``translate`` can do the look-ups, at four
        times the speed of NumPy's. Tables of about one size share a step, and add up as integers.
        """
        halves = tables.max(axis=1)
        sums, error = np.zeros((2, len(self._columns[0]) // 2)), 0.0
        while len(left):
            count = min(_SUMMED_COLUMNS, int(np.count_nonzero(2 * halves[left] >= halves[left[0]])))
            group, left = left[:count], left[count:]
            step = halves[group[0]] / _STEPS
            rounded = (np.rint(tables[group] / step) + _STEPS).astype(np.uint8)
            found = (
                np.frombuffer(self._columns[column].translate(table.data), "<u2")
                for column, table in zip(group.tolist(), rounded)
            )
            # Both bytes of a pair are added at once. The upper ones alone then give the carries.
            both, upper = totals = np.zeros(sums.shape, "<u2")
            for pairs in found:
                pairs += next(found, 0)
                both += pairs
                pairs >>= 8
                upper += pairs
            both -= upper << 8
            sums += step * (totals - float(_STEPS * count))
            error += step * count / 2
        return sums.T.ravel()[: len(self.rows)], error * _ROOM


def products(weights: Array, levels: Array) -> Array:
    """For each query and code, the sum of weight x (bit - 1/2)."""
    dots = np.zeros((len(weights), len(levels)))
    length = max(1, BITS_AT_ONCE // weights.shape[1])
    if len(weights) == 1:
        # A table for each byte spares a lone query the unpacking.
        tables = (weights.reshape(-1, 8) @ _BITS_OF_BYTE).ravel()
        firsts = np.arange(0, len(tables), 256)
        for start in range(0, len(levels), length):
            part = slice(start, start + length)
            dots[0, part] = tables.take(levels[part] + firsts, mode="wrap").sum(axis=1)
        return dots
    for start in range(0, len(levels), length):
        bits = np.unpackbits(levels[start : start + length], axis=1, bitorder="little")
        dots[:, start : start + length] = weights @ bits.astype(np.float64).T
    dots -= weights.sum(axis=1, keepdims=True) / 2
    return dots
