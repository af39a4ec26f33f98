"""Makes and scores codes, as src/main/FORMATS.md specifies them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from lowdim.local._coder import Coder
from lowdim.local._file import Array, Arrays, steps
from lowdim.local._headers import LARGEST, LARGEST_RATIO, HeaderLayout, Headers
from lowdim.local._levels import BITS_AT_ONCE, FEW_CODES, Levels, products
from lowdim.local._rows import Rows, dense, largest, squared_lengths
from lowdim.local._screen import Estimates, screen
from lowdim.local._steps import Steps

_DROPPED_SHARE = 0.1
_DISTANCES_AT_ONCE = 1 << 23
_REMEDY = "Use the model that made these codes, or make them again with this one."


class _Part(NamedTuple):
    """The codes of one coder, with the terms of their estimates that no query changes."""

    coder: Coder
    rows: Array
    centroids: Array
    levels: Levels
    lengths: Array
    scales: Array


class OpenCodes(NamedTuple):
    content: bytearray
    directionless: Array
    parts: list[_Part]


class Quantizer:
    def __init__(self, arrays: Arrays, inputs: int) -> None:
        self.intake = Steps(steps(arrays, "codes.intake", inputs))
        features = self.intake.steps[-1].outputs
        self._cosine = bool(arrays["codes.cosine"])
        # Only a model for the metric dot has it, and its queries are not centred.
        self._mean = arrays.get("codes.dotMean")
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

    def query(self, rows: Rows) -> Array:
        """As :meth:`centre`, but under dot the mean is not taken off."""
        if self._mean is None:
            return self.centre(rows)
        whole = dense(self._uncentred(rows)) / self._unit
        squares = squared_lengths(whole)
        return np.column_stack([whole, np.where(squares > LARGEST, np.nan, squares)])

    @cached_property
    def _uncentred(self) -> Callable[[Rows], Rows]:
        front = self.intake.steps[:-2]
        return Steps(front) if front else lambda rows: rows

    def true_distances(self, query: Array, rows: Array) -> Array:
        """From one row to others, under the model's metric."""
        if self._mean is not None:
            negated: Array = 0.0 - rows @ query
            return negated
        if not self._cosine:
            return np.sqrt(squared_lengths(rows - query))
        both = np.vstack([query, rows])
        sizes = largest(both)
        both = both / np.where(sizes > 0, sizes, 1)[:, None]
        both /= np.maximum(np.sqrt(squared_lengths(both)), 1)[:, None]
        return np.where(
            np.minimum(sizes[0], sizes[1:]) > 0, squared_lengths(both[1:] - both[0]) / 2, 1
        )

    def encode(self, centred: Array) -> Array:
        homes = self._squares_to_centroids(centred).argmin(axis=1)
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
        # Comparing a bytearray is one memcmp.
        if latest is not None and latest.content == np.ascontiguousarray(codes).ravel().data:
            return latest
        headers = self._header.read(codes, _REMEDY)
        centroids, numbers = np.divmod(headers.slots, len(self.coders))
        parts = []
        for number in np.unique(numbers):
            coder, rows = self.coders[number], np.flatnonzero(numbers == number)
            rows = rows[np.argsort(centroids[rows], kind="stable")]
            stored = codes[rows, self._header.length : self._header.length + coder.bytes]
            blocks = np.array_split(stored, 1 + 8 * stored.size // BITS_AT_ONCE)
            levels = np.vstack([coder.open(it) for it in blocks])
            dots = np.zeros(len(rows))
            homes, firsts = np.unique(centroids[rows], return_index=True)
            for home, run in zip(homes, map(slice, firsts, [*firsts[1:], None])):
                if home > 0 and self._mean is None:
                    dots[run] = products(self._centroid_weights[number][home, None], levels[run])
            scales = 2 * headers.scales[rows]
            lengths = headers.squares[rows] + scales * dots if self._mean is None else dots
            parts.append(_Part(coder, rows, centroids[rows], Levels(levels), lengths, scales))
        self._latest = opened = OpenCodes(bytearray(codes.tobytes()), headers.directionless, parts)
        return opened

    def distances(self, queries: Array, codes: OpenCodes, length: int) -> Iterator[Array]:
        """From the queries that :meth:`query` gave, for that many of them at a time."""
        rotated = [part.coder.rotate(queries[:, :-1]) for part in codes.parts]
        for start in range(0, max(1, len(queries)), length):
            some = slice(start, start + length)
            yield self._distances(queries[some], [it[some] for it in rotated], codes)

    def nearest(self, queries: Array, codes: OpenCodes, k: int) -> Iterator[tuple[Array, Array]]:
        """For each query, the positions of its k nearest codes, and their distances."""
        count = len(codes.directionless)
        if len(queries) == 1 and count > FEW_CODES and not np.signbit(queries[0, -1]):
            positions, found = self._screened(queries, codes, k)
            near = smallest(found, k)
            yield positions[near], found[near]
            return
        for block in self.distances(queries, codes, max(1, _DISTANCES_AT_ONCE // max(1, count))):
            for found in block:
                near = smallest(found, k)
                yield near, found[near]

    def _screened(self, query: Array, codes: OpenCodes, k: int) -> tuple[Array, Array]:
        """The positions, ascending, and distances of the codes that rough products leave in."""
        to_centroids = self._to_centroids(query)[0]
        parts = [
            Estimates(
                it.lengths + to_centroids[it.centroids],
                it.scales,
                it.levels,
                it.coder.bit_weights(it.coder.rotate(query[:, :-1]))[0],
            )
            for it in codes.parts
        ]
        rows = np.concatenate([it.rows for it in codes.parts])
        # Estimates below 0 are all given as 0, and those of a cosine end at 2.
        shown = 0 if self._mean is None else -np.inf, 4 / self._unit**2 if self._cosine else np.inf
        left, squares = screen(parts, codes.directionless[rows], k, shown)
        order = np.argsort(rows[left])
        positions = rows[left[order]]
        found = self._finished(squares[None, order], query, codes.directionless[positions])
        return positions, found[0]

    def _distances(self, queries: Array, rotated: list[Array], codes: OpenCodes) -> Array:
        found = np.empty((len(queries), len(codes.directionless)))
        to_centroids = self._to_centroids(queries)
        for part, coordinates in zip(codes.parts, rotated):
            squares = products(part.coder.bit_weights(coordinates), part.levels.rows)
            squares *= -part.scales
            squares += part.lengths
            squares += to_centroids[:, part.centroids]
            found[:, part.rows] = squares
        return self._finished(found, queries, codes.directionless)

    def _finished(self, found: Array, queries: Array, directionless: Array) -> Array:
        """Turns estimates into distances, in place."""
        if self._mean is not None:
            found *= self._unit * self._unit / 2
            return found
        np.maximum(found, 0, out=found)
        if not self._cosine:
            lengths: Array = np.sqrt(found, out=found) * self._unit
            return lengths
        found = np.minimum(found * (self._unit * self._unit / 2), 2, out=found)
        found[:, directionless] = 1
        found[np.signbit(queries[:, -1])] = ~directionless
        return found

    @cached_property
    def _centroid_weights(self) -> list[Array]:
        return [coder.bit_weights(coder.rotate(self._centroids)) for coder in self.coders]

    def _to_centroids(self, queries: Array) -> Array:
        if self._mean is None:
            return self._squares_to_centroids(queries)
        scores: Array = queries[:, :-1] @ self._centroids.T
        scores += queries[:, :-1] @ self._mean[:, None] / self._unit
        return -2 * scores

    def _squares_to_centroids(self, centred: Array) -> Array:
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


def smallest(values: Array, k: int) -> Array:
    """The positions of the k smallest, in their order. Of equal ones, the first come first."""
    near = np.flatnonzero(values <= np.partition(values, k - 1)[k - 1])
    chosen: Array = near[np.argsort(values[near], kind="stable")[:k]]
    return chosen
