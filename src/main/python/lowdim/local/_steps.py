"""Applies the steps of an exported model, such as a matrix product or ReLU, in NumPy."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lowdim.local._file import Array, Step
from lowdim.local._matrices import SeededSigns, SparseMatrix, dense_product, hadamard_factors
from lowdim.local._rows import Rows, Sparse, dense, largest, squared_lengths

Function = Callable[[Rows], Any]

_KEEP_SPARSE = ("select", "unit")
_TAKE_SPARSE = ("matrix", "float-matrix", "sparse-matrix", "seeded-signs")
# These could turn an overflow into a plausible number.
_HIDE_OVERFLOW = ("select", "gather", "sparse-matrix", "relu", "sign", "max", "convolution")


class Steps:
    """A list of steps as one function. A row that overflows comes out not finite."""

    def __init__(self, steps: list[Step]) -> None:
        self.steps = steps
        self._functions: list[Function] = []
        for index, step in enumerate(steps):
            if step.kind == "rbf":
                function = _rbf(step, self._functions.pop())
            elif step.kind in _KINDS:
                function = _KINDS[step.kind](step)
            else:
                raise ValueError(
                    f"The exported model has the step '{step.kind}', which this lowdim does not"
                    " know. Upgrade lowdim."
                )
            hides = index > 0 and step.kind in _HIDE_OVERFLOW
            self._functions.append(_guarded(function) if hides else function)

    def __call__(self, rows: Rows) -> Rows:
        for function in self._functions:
            rows = function(rows)
        return rows


def widest(steps: list[Step], sparse: bool) -> int:
    """The most values that one row takes on its way through the steps."""
    widths = [1]
    for step in steps:
        if not (sparse and step.kind in _KEEP_SPARSE):
            widths.append(step.outputs)
            if not (sparse and step.kind in _TAKE_SPARSE):
                widths.append(step.inputs)
            if step.kind == "convolution":
                widths.append(step.inputs * max(step["weights"].shape))
            sparse = False
        elif step is steps[-1]:
            widths.append(step.outputs)
    return max(widths)


def _guarded(function: Function) -> Function:
    def apply(rows: Rows) -> Rows:
        images: Rows = function(rows)
        if isinstance(rows, Sparse) or np.isfinite(rows).all():
            return images
        return np.where(np.isfinite(rows).all(axis=1, keepdims=True), dense(images), np.nan)

    return apply


def _select(step: Step) -> Function:
    features = step["features"].astype(np.intp)

    def apply(rows: Rows) -> Rows:
        if not isinstance(rows, Sparse):
            return rows.take(features, axis=1)
        places = np.searchsorted(features, rows.indices)
        kept = np.flatnonzero(features.take(places, mode="clip") == rows.indices)
        starts = np.searchsorted(kept, rows.starts)
        return Sparse(starts, places[kept], rows.values[kept], step.outputs)

    return apply


def _gather(step: Step) -> Function:
    features = step["features"].astype(np.intp)
    return lambda rows: dense(rows).take(features, axis=1) * step["factors"]


def _hadamard(step: Step) -> Function:
    start, size = int(step["start"]), int(step["size"])
    stop = start + size * int(step["blocks"])

    def apply(rows: Rows) -> Array:
        values = dense(rows)
        part = values[:, start:stop]
        for matrix, stride in hadamard_factors(size):
            if stride == 1:
                part = part.reshape(-1, len(matrix)) @ matrix
            else:
                part = matrix @ part.reshape(-1, len(matrix), stride)
        part = part.reshape(len(values), stop - start)
        if stop - start == step.inputs:
            return part
        return np.concatenate([values[:, :start], part, values[:, stop:]], axis=1)

    return apply


def _cos(rows: Rows) -> Array:
    turns = dense(rows)
    cosines: Array = np.cos(2 * np.pi * (turns - np.rint(turns)))
    return cosines


def _rbf(step: Step, product: Function) -> Function:
    def apply(rows: Rows) -> Array:
        halves = (squared_lengths(rows)[:, None] + step["squaredLengths"]) / 2
        kernel: Array = np.exp(np.minimum(0, (product(rows) - halves) / step["sigma"] ** 2))
        return kernel

    return apply


def _convolution(step: Step) -> Function:
    height, width, channels = step["image"].tolist()
    size, pool, weights = int(step["size"]), int(step["pool"]), step["weights"]

    def apply(rows: Rows) -> Array:
        images = dense(rows).reshape(-1, height, width, channels)
        patches = sliding_window_view(images, (size, size, channels), axis=(1, 2, 3))
        responses = (patches.reshape(-1, len(weights)) @ weights).reshape(*patches.shape[:3], -1)
        for axis in (1, 2):
            starts = np.arange(0, responses.shape[axis], pool)
            responses = np.maximum.reduceat(responses, starts, axis=axis)
        pooled: Array = np.maximum(0, responses).reshape(-1, step.outputs)
        return pooled

    return apply


def _unit(rows: Rows) -> Rows:
    def over(values: Rows, sizes: Array) -> Rows:
        divisors = np.where(sizes > 0, sizes, 1)
        return (
            values.divided(divisors) if isinstance(values, Sparse) else values / divisors[:, None]
        )

    # Scaled first, so that no square overflows or vanishes.
    scaled = over(rows, largest(rows))
    return over(scaled, np.sqrt(squared_lengths(scaled)))


_KINDS: dict[str, Callable[[Step], Function]] = {
    "matrix": lambda step: dense_product(step["weights"].astype(np.float64, copy=False)),
    "float-matrix": lambda step: dense_product(step["weights"]),
    "sparse-matrix": SparseMatrix,
    "seeded-signs": SeededSigns,
    "select": _select,
    "gather": _gather,
    "multiply": lambda step: lambda rows: dense(rows) * step["values"],
    "subtract": lambda step: lambda rows: dense(rows) - step["values"],
    "hadamard": _hadamard,
    "relu": lambda step: lambda rows: np.maximum(0, dense(rows)),
    "sign": lambda step: lambda rows: np.where(dense(rows) < 0, -1.0, 1.0),
    "max": lambda step: lambda rows: dense(rows).reshape(len(rows), -1, step.outputs).max(axis=1),
    "cos": lambda step: _cos,
    "power": lambda step: lambda rows: dense(rows) ** int(step["degree"]),
    "convolution": _convolution,
    "unit": lambda step: _unit,
    "float": lambda step: lambda rows: dense(rows).astype(np.float32),
}
