"""Reads and writes the header of a code, in each version that src/main/FORMATS.md specifies."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lowdim.local._file import Array

LARGEST = 1e30
LARGEST_RATIO = 4.0
_EXPONENT_BITS = 7
_BIAS = 64
_DOUBLE_BIAS = 1023
_DOUBLE_FRACTION = 52


class Headers(NamedTuple):
    """The fields of the headers, each as an array with an entry for each code.

    A slot is the centroid's index times the number of coders, plus the coder's index.
    """

    slots: Array
    directionless: Array
    squares: Array
    scales: Array


class HeaderLayout:
    def __init__(self, version: int, model: int, length: int, slots: int) -> None:
        self.length = length
        self._version, self._slots = version, slots
        self._tag = [model & 0xFF, model >> 8 & 0xFF]
        self._tag_places = [0, 4 if version == 1 else 1]
        self._slot_bits = slots.bit_length()
        shared = 8 * (length - 2) - self._slot_bits - _EXPONENT_BITS
        self._ratio_bits = shared // 2 + 1
        self._ratio_step = LARGEST_RATIO / 2**self._ratio_bits
        fraction_bits = shared - self._ratio_bits
        self._cut = _DOUBLE_FRACTION - fraction_bits
        self._offset = _DOUBLE_BIAS - _BIAS << fraction_bits

    def write(self, headers: Headers) -> Array:
        if self._version == 1:
            squares = np.where(headers.directionless, -headers.squares, headers.squares)
            numbers = np.column_stack([squares, headers.scales]).astype("<f4").view("<u4")
            written: Array = (numbers + np.uint32(0x80)).astype("<u4", copy=False).view(np.uint8)
        else:
            lengths = np.sqrt(headers.squares)
            small = (lengths.view(np.int64) + (1 << self._cut - 1) >> self._cut) - self._offset
            ratios = np.where(lengths > 0, headers.scales / lengths / self._ratio_step + 0.5, 0)
            fields = np.maximum(small, 0) << self._ratio_bits
            fields |= np.minimum(ratios, 2**self._ratio_bits - 1).astype(np.int64)
            fields <<= self._slot_bits
            fields |= np.where(headers.directionless, self._slots, headers.slots)
            written = fields.astype(">i8")[:, None].view(np.uint8)[:, -self.length :]
        written[:, self._tag_places] = self._tag
        return written

    def read(self, codes: Array, remedy: str) -> Headers:
        """Refuses what is no code of this model."""
        own = (codes[:, self._tag_places] == self._tag).all(axis=1)
        padded = np.zeros((len(codes), 8), np.uint8)
        if self._version == 1:
            padded[:] = codes[:, :8]
            padded[:, ::4] = 0
            squares, scales = padded.view("<f4").T.astype(np.float64, order="C")
            slots, directionless = np.zeros(len(codes), np.int64), np.signbit(squares)
        else:
            padded[:, 2 - self.length :] = codes[:, 2 : self.length]
            fields = padded.view(">i8")[:, 0].astype(np.int64)
            slots = fields & (1 << self._slot_bits) - 1
            directionless = slots == self._slots
            slots[directionless] = 0
            small = fields >> self._slot_bits + self._ratio_bits
            lengths = np.where(small > 0, (small + self._offset << self._cut).view(np.float64), 0)
            ratios = fields >> self._slot_bits & (1 << self._ratio_bits) - 1
            squares, scales = lengths * lengths, ratios * self._ratio_step * lengths
        whole = (np.abs(squares) <= 2 * LARGEST) & (scales >= 0) & (scales <= 2 * LARGEST)
        whole &= slots < self._slots
        for right, fault in ((own, "is no code of this model"), (whole, "is damaged")):
            if not right.all():
                raise ValueError(f"Code {right.argmin()} {fault}. {remedy}")
        return Headers(slots, directionless, np.abs(squares), scales)
