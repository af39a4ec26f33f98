"""Quantizes rotated rows: each coordinate by itself, or all together along a trellis."""

from __future__ import annotations

import numpy as np

from lowdim.local._file import Array, Arrays, steps, under
from lowdim.local._rows import dense, squared_lengths
from lowdim.local._steps import Steps

# For each history of four branches, with the latest lowest, the level mod 4.
_SUBSETS = np.array([2 * ((h ^ h >> 1 ^ h >> 3) & 1) + (h >> 2 & 1) for h in range(16)])
_EARLIER_STATES = np.arange(16) >> 1
_PARTS = 64
_BEYOND = 64
_UNREACHED = 1 << 60


class Coder:
    def __init__(self, arrays: Arrays, prefix: str, inputs: int, trellis: bool) -> None:
        self.rotation = Steps(steps(arrays, f"{prefix}rotation", inputs))
        self._arrays = under(arrays, prefix)
        self._trellis = trellis
        widths, gains = self._arrays["widths"], self._arrays["gains"]
        self._middles = (2.0 ** (widths + trellis) - 1) / 2
        # For each stored bit, its coordinate and its place in that coordinate's number.
        self._coordinates = np.repeat(np.arange(len(widths)), widths)
        self._firsts = np.cumsum(widths) - widths
        places = np.arange(len(self._coordinates)) - self._firsts[self._coordinates]
        self._places = places.astype(np.uint8)
        self.bytes = (len(places) + 7) // 8
        # The same for the bits that `open` gives.
        lowest = np.arange(len(widths) * trellis)
        self._open_coordinates = np.concatenate([self._coordinates, lowest])
        self._open_gains = np.concatenate(
            [gains[self._coordinates] * 2.0 ** (places + trellis), gains[lowest]]
        )

    def rotate(self, rows: Array) -> Array:
        return dense(self.rotation(rows)).astype(np.float64, copy=False)

    def round(self, r: Array) -> tuple[Array, Array]:
        """The bytes to store of each row's coordinates, and the y that they stand for."""
        sizes = r * self._arrays["perDeviation"]
        variances = squared_lengths(sizes) / r.shape[1]
        used = self._arrays["used"]
        if len(used) < r.shape[1]:
            variances = np.maximum(variances, squared_lengths(sizes[:, used]) / len(used))
        per_rms = np.where(variances > 0, 1 / np.sqrt(variances), 0)
        positions = r * self._arrays["perStep"] * per_rms[:, None] + self._middles
        if self._trellis:
            near = np.clip(positions, -_BEYOND, 2 * self._middles + _BEYOND)
            stored, levels = _viterbi(near, self._arrays["widths"])
        else:
            stored = levels = np.clip(positions + 0.5, 0, 2 * self._middles).astype(np.uint8)
        bits = stored.take(self._coordinates, axis=1) >> self._places & 1
        y = (levels - self._middles) * self._arrays["gains"]
        return np.packbits(bits, axis=1, bitorder="little"), y

    def open(self, stored: Array) -> Array:
        """The bits of the levels. With a trellis, the lowest bits of all levels come last."""
        if not self._trellis:
            return stored
        bits = np.unpackbits(stored, axis=1, count=len(self._places), bitorder="little").T.copy()
        branches = np.pad(bits[self._firsts], ((3, 0), (0, 0)))
        bits[self._firsts] = branches[3:] ^ branches[2:-1] ^ branches[:-3]
        return np.packbits(np.vstack([bits, branches[1:-2]]).T.copy(), axis=1, bitorder="little")

    def bit_weights(self, q: Array) -> Array:
        """For each open bit, w such that y.q is the sum of w (bit - 1/2). Zeros fill the bytes."""
        weights = q[:, self._open_coordinates] * self._open_gains
        return np.pad(weights, ((0, 0), (0, -weights.shape[1] % 8)))


def _viterbi(positions: Array, widths: Array) -> tuple[Array, Array]:
    """The symbols and the levels of each row's best path through the trellis."""
    # By the coordinate, the subset and the row.
    parts = np.floor(positions.T * _PARTS + 0.5).astype(np.int32, order="C")[:, None]
    subsets = np.arange(4, dtype=np.int32)[:, None]
    highest = ((1 << widths - 1) - 1)[:, None, None]
    quarters = np.clip((parts + (2 - subsets) * _PARTS) // (4 * _PARTS), 0, highest)
    errors = (parts - (4 * quarters + subsets) * _PARTS) ** 2
    histories = _best_path(errors[:, :, 0]) if len(positions) == 1 else _best_paths(errors)
    subset = _SUBSETS[histories]
    quarter = np.take_along_axis(quarters, subset[:, None], axis=1)[:, 0]
    return (2 * quarter + (histories & 1)).T.astype(np.uint8), (4 * quarter + subset).T


def _best_paths(errors: Array) -> Array:
    """For each coordinate and row, the history on the path with the least sum of errors."""
    coordinates, _, count = errors.shape
    least = np.full((8, count), _UNREACHED)
    least[0] = 0
    choices = np.empty((coordinates, 8, count), np.uint8)
    for error, choice in zip(errors, choices):
        sums = least[_EARLIER_STATES] + error[_SUBSETS]
        np.less(sums[8:], sums[:8], out=choice)
        least = np.minimum(sums[:8], sums[8:])
    states, rows = least.argmin(axis=0), np.arange(count)
    histories = np.empty((coordinates, count), np.intp)
    for history, choice in zip(histories[::-1], choices[::-1] << 3):
        np.bitwise_or(states, choice[states, rows], out=history)
        states = history >> 1
    return histories


def _best_path(errors: Array) -> Array:
    """The same for a lone row, for which NumPy's calls would cost several times as much."""
    least, taken = [0] + 7 * [_UNREACHED], []
    for a, b, c, d in errors.tolist():
        e0, e1, e2, e3, e4, e5, e6, e7 = least
        first = e0 + a, e0 + c, e1 + c, e1 + a, e2 + b, e2 + d, e3 + d, e3 + b
        second = e4 + c, e4 + a, e5 + a, e5 + c, e6 + d, e6 + b, e7 + b, e7 + d
        least = [one if one <= other else other for one, other in zip(first, second)]
        taken.append((first, least))
    state, histories = least.index(min(least)), []
    for first, least in reversed(taken):
        histories.append(state + 8 * (least[state] < first[state]))
        state = histories[-1] >> 1
    return np.array(histories[::-1])[:, None]
