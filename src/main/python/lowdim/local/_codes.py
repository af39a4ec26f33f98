"""Makes and scores codes, as src/main/FORMATS.md specifies them."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from lowdim.local._coder import Coder
from lowdim.local._file import Array, Arrays, steps
from lowdim.local._headers import LARGEST, LARGEST_RATIO, HeaderLayout, Headers
from lowdim.local._rows import Rows, dense, largest, squared_lengths
from lowdim.local._steps import Steps

_DROPPED_SHARE = 0.1
_BITS_OF_BYTE = np.unpackbits(np.arange(256, dtype=np.uint8)[None], axis=0, bitorder="little") - 0.5
# The bits of the codes that are scored at once stay in the cache.
_BITS_AT_ONCE = 1 << 19
_REMEDY = "Use the model that made these codes, or make them again with this one."


class _Part(NamedTuple):
    """The codes of one coder, with the terms of their estimates that no query changes."""

    coder: Coder
    rows: Array
    centroids: Array
    levels: Array
    lengths: Array
    scales: Array


class OpenCodes(NamedTuple):
    codes: Array
    directionless: Array
    parts: list[_Part]


class Quantizer:
    def __init__(self, arrays: Arrays, inputs: int) -> None:
        self.intake = Steps(steps(arrays, "codes.intake", inputs))
        features = self.intake.steps[-1].outputs
        self._cosine = bool(arrays["codes.cosine"])
        self._unit = float(arrays["codes.unit"])
        self._version = 2 if "codes.centroids" in arrays else 1
        self._centroids = arrays.get("codes.centroids", np.zeros((1, features))).astype(np.float64)
        self._centroid_squares = squared_lengths(self._centroids)
        self._most_loss = arrays.get("codes.mostLoss")
        prefixes = ["codes."] if self._most_loss is None else ["codes.", "codes.plain."]
        self.coders = [Coder(arrays, it, features, len(prefixes) > 1) for it in prefixes]
        self._header = HeaderLayout(
            self._version,
            int(arrays["codes.id"]),
            int(arrays.get("codes.headerBytes", 8)),
            len(self._centroids) * len(self.coders),
        )
        self.bytes = self._header.length + self.coders[-1].bytes
        self._latest: OpenCodes | None = None

    def centre(self, rows: Rows) -> Array:
        """Each row centred, and last its squared length, negated without a direction."""
        centred = dense(self.intake(rows))
        squares = squared_lengths(centred)
        squares[squares > LARGEST] = np.nan
        if self._cosine:
            squares[largest(rows) == 0] *= -1
        return np.column_stack([centred, squares])

    def encode(self, centred: Array) -> Array:
        homes = self._to_centroids(centred).argmin(axis=1)
        residuals = centred[:, :-1] - self._centroids[homes]
        squares = squared_lengths(residuals)
        codes = np.zeros((len(homes), self.bytes), np.uint8)
        slots, scales = homes * len(self.coders), np.zeros(len(homes))
        left = np.arange(len(homes))
        for number, coder in enumerate(self.coders):
            r, square = coder.rotate(residuals[left]), squares[left]
            stored, y = coder.round(r)
            codes[left, self._header.length : self._header.length + coder.bytes] = stored
            along, kept = np.einsum("ij,ij->i", y, r), squared_lengths(r)
            dropped = 0 if self._version == 1 else _DROPPED_SHARE * (square - kept)
            scales[left] = np.where(along > 0, (kept + dropped) / along, 0)
            slots[left] += number
            if self._most_loss is not None:
                loses = square - along * along / squared_lengths(y) > self._most_loss * square
                left = left[loses | (scales[left] > LARGEST_RATIO * np.sqrt(square))]
            if not len(left):
                break
        headers = Headers(slots, np.signbit(centred[:, -1]), squares, scales)
        codes[:, : self._header.length] = self._header.write(headers)
        return codes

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

    def open(self, codes: Array) -> OpenCodes:
        """Checks and unpacks what :meth:`read` gave, unless it is what came last."""
        latest = self._latest
        if latest is not None and np.array_equal(latest.codes, codes):
            return latest
        codes = codes.copy()
        headers = self._header.read(codes, _REMEDY)
        centroids, numbers = np.divmod(headers.slots, len(self.coders))
        parts = []
        for number in np.unique(numbers):
            coder, rows = self.coders[number], np.flatnonzero(numbers == number)
            rows = rows[np.argsort(centroids[rows], kind="stable")]
            stored = codes[rows, self._header.length : self._header.length + coder.bytes]
            blocks = np.array_split(stored, 1 + 8 * stored.size // _BITS_AT_ONCE)
            levels = np.vstack([coder.open(it) for it in blocks])
            dots = np.zeros(len(rows))
            homes, firsts = np.unique(centroids[rows], return_index=True)
            for home, run in zip(homes, map(slice, firsts, [*firsts[1:], None])):
                if home > 0:
                    dots[run] = _dots(self._centroid_weights[number][home, None], levels[run])
            scales = 2 * headers.scales[rows]
            lengths = headers.squares[rows] + scales * dots
            parts.append(_Part(coder, rows, centroids[rows], levels, lengths, scales))
        self._latest = opened = OpenCodes(codes, headers.directionless, parts)
        return opened

    def distances(self, queries: Array, codes: OpenCodes, length: int) -> Iterator[Array]:
        """From the queries that :meth:`centre` gave, for that many of them at a time."""
        rotated = [part.coder.rotate(queries[:, :-1]) for part in codes.parts]
        for start in range(0, max(1, len(queries)), length):
            some = slice(start, start + length)
            yield self._distances(queries[some], [it[some] for it in rotated], codes)

    def _distances(self, queries: Array, rotated: list[Array], codes: OpenCodes) -> Array:
        found = np.empty((len(queries), len(codes.codes)))
        to_centroids = self._to_centroids(queries)
        for part, coordinates in zip(codes.parts, rotated):
            squares = _dots(part.coder.bit_weights(coordinates), part.levels)
            squares *= -part.scales
            squares += part.lengths
            squares += to_centroids[:, part.centroids]
            found[:, part.rows] = squares
        np.maximum(found, 0, out=found)
        if not self._cosine:
            lengths: Array = np.sqrt(found, out=found) * self._unit
            return lengths
        found = np.minimum(found * (self._unit * self._unit / 2), 2, out=found)
        found[:, codes.directionless] = 1
        found[np.signbit(queries[:, -1])] = ~codes.directionless
        return found

    @cached_property
    def _centroid_weights(self) -> list[Array]:
        return [coder.bit_weights(coder.rotate(self._centroids)) for coder in self.coders]

    def _to_centroids(self, centred: Array) -> Array:
        squares: Array = np.abs(centred[:, -1:]) + self._centroid_squares
        squares -= 2 * (centred[:, :-1] @ self._centroids.T)
        return squares

    def _require_length(self, index: int, length: int) -> None:
        if length != self.bytes:
            raise ValueError(
                f"Code {index} has {length:,} bytes, but the codes of this model have"
                f" {self.bytes:,}. {_REMEDY}"
            )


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
