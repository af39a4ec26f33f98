"""The products of queries with the levels of codes, which stay packed."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from lowdim.local._file import Array

_BITS_OF_BYTE = np.unpackbits(np.arange(256, dtype=np.uint8)[None], axis=0, bitorder="little") - 0.5
# The bits of the codes that are scored at once stay in the cache.
BITS_AT_ONCE = 1 << 19
# The sum of so many bytes fits 16 bits.
_SUMMED_COLUMNS = 256


class Levels:
    """The bits of some codes, in a row for each."""

    def __init__(self, rows: Array) -> None:
        self.rows = rows

    @cached_property
    def _columns(self) -> list[bytearray]:
        """Of even length, so that each can be read as pairs of bytes."""
        return [bytearray(it.tobytes() + bytes(len(it) % 2)) for it in self.rows.T]

    def roughly(self, weights: Array) -> tuple[Array, float]:
        """One query's :func:`products`, and how far each may be off.

        Each byte's table is rounded to bytes, so that ``translate`` can do the look-ups, at four
        times the speed of NumPy's. Tables of about one size share a step, and add up as integers.
        """
        tables = weights.reshape(-1, 8) @ _BITS_OF_BYTE
        halves = tables.max(axis=1)
        sums, error = np.zeros(len(self._columns[0])), 0.0
        left = np.argsort(-halves)[: np.count_nonzero(halves)]
        while len(left):
            count = min(_SUMMED_COLUMNS, int(np.count_nonzero(2 * halves[left] >= halves[left[0]])))
            group, left = left[:count], left[count:]
            step = halves[group[0]] / 127
            rounded = (np.rint(tables[group] / step) + 127).astype(np.uint8)
            # Both bytes of a pair are added at once. The upper ones alone then give the carries.
            both, upper, shifted = np.zeros((3, len(sums) // 2), "<u2")
            for column, table in zip(group, rounded):
                pairs = np.frombuffer(self._columns[column].translate(table.data), "<u2")
                both += pairs
                upper += np.right_shift(pairs, 8, out=shifted)
            sums[::2] += step * (both - (upper << 8) - 127.0 * count)
            sums[1::2] += step * (upper - 127.0 * count)
            error += step * count / 2
        return sums[: len(self.rows)], error * (1 + 1e-6)


def products(weights: Array, levels: Array) -> Array:
    """For each query and code, the sum of weight x (bit - 1/2)."""
    dots = np.zeros((len(weights), len(levels)))
    length = max(1, BITS_AT_ONCE // weights.shape[1])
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
