"""Turns what a caller has into checked rows, dense or sparse."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, Union

import numpy as np

from lowdim.local._file import Array


@dataclass(frozen=True)
class Sparse:
    """Row r has the entries from ``starts[r]`` to ``starts[r + 1]``, and no index twice."""

    starts: Array
    indices: Array
    values: Array
    width: int

    @staticmethod
    def of(rows: Array) -> Sparse:
        owners, indices = np.nonzero(rows)
        starts = np.searchsorted(owners, np.arange(len(rows) + 1))
        return Sparse(starts, indices, rows[owners, indices], rows.shape[1])

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, rows: slice) -> Sparse:
        starts = self.starts[rows.start : rows.stop + 1]
        entries = slice(starts[0], starts[-1])
        return Sparse(starts - starts[0], self.indices[entries], self.values[entries], self.width)

    def owners(self) -> Array:
        """The row of each entry."""
        return np.repeat(np.arange(len(self)), np.diff(self.starts))

    def divided(self, by_row: Array) -> Sparse:
        return replace(self, values=self.values / by_row[self.owners()])


Rows = Union[Array, Sparse]


def dense(rows: Rows) -> Array:
    """In double precision. It may be the caller's own array, which must not be changed."""
    if not isinstance(rows, Sparse):
        return rows.astype(np.float64, copy=False)
    full = np.zeros((len(rows), rows.width))
    full[rows.owners(), rows.indices] = rows.values
    return full


def squared_lengths(rows: Rows) -> Array:
    if isinstance(rows, Sparse):
        return np.bincount(rows.owners(), rows.values**2, len(rows))
    values = dense(rows)
    squares: Array = np.einsum("ij,ij->i", values, values)
    return squares


def largest(rows: Rows) -> Array:
    """The largest magnitude in each row."""
    sizes = np.zeros(len(rows))
    if isinstance(rows, Sparse):
        np.maximum.at(sizes, rows.owners(), np.abs(rows.values))
        return sizes
    return np.abs(dense(rows)).max(axis=1, out=sizes)


def read(given: Any, width: int, names: list[str]) -> tuple[Rows, bool]:
    """The rows, and whether they were given as one row alone."""
    if hasattr(given, "tocsr"):
        rows: Rows = _of_scipy(given)
        alone = given.ndim == 1
    elif hasattr(given, "toArray"):
        rows, alone = _of_cells([given]), True
    elif hasattr(given, "null_count") and hasattr(given, "to_pylist"):
        rows, alone = _of_array(_of_arrow(given))
    else:
        rows, alone = _of_array(_by_name(given, names))
    found = rows.width if isinstance(rows, Sparse) else rows.shape[1]
    if found != width:
        raise ValueError(
            f"{'The row has' if alone else 'The rows have'} {found:,} features, but this model"
            f" takes {width:,}. Give rows like those that it was fitted on."
        )
    if not np.isfinite(rows.values if isinstance(rows, Sparse) else rows).all():
        faulty = rows if isinstance(rows, Sparse) else Sparse.of(rows)
        at = np.flatnonzero(~np.isfinite(faulty.values))[0]
        raise ValueError(
            f"Row {faulty.owners()[at]} has NaN, infinity or a missing value at index"
            f" {faulty.indices[at]}. Mend such rows, or filter them out first."
        )
    return rows, alone


def taken(given: Any, positions: Array) -> Any:
    """Some rows of a table that :func:`read` takes. No other row is read."""
    if hasattr(given, "tocsr"):
        return given.tocsr()[positions]
    if isinstance(given, np.ndarray):
        return given[positions]
    return given.take(positions) if hasattr(given, "take") else [given[it] for it in positions]


def _of_arrow(given: Any) -> Any:
    """A column of lists of one length is a matrix already. Anything else stays as it is."""
    cells = given.combine_chunks() if hasattr(given, "chunks") else given
    if not hasattr(cells, "value_lengths") or cells.null_count or len(cells) == 0:
        return given
    lengths, values = np.asarray(cells.value_lengths()), np.asarray(cells.flatten())
    return values.reshape(len(cells), lengths[0]) if (lengths == lengths[0]).all() else given


def _of_scipy(given: Any) -> Sparse:
    rows = (given.reshape(1, -1) if given.ndim == 1 else given).tocsr()
    if not rows.has_canonical_format:
        rows = rows.copy()
        rows.sum_duplicates()
    values = _numbers(rows.data).astype(np.float64, copy=False)
    return Sparse(rows.indptr, rows.indices, values, rows.shape[1])


def _by_name(given: Any, names: list[str]) -> Any:
    """Takes the features of a pandas table or row by the names that the model knows."""
    axes = getattr(given, "axes", None)
    if axes is None:
        return given
    if given.ndim == 2 and given.shape[1] == 1 and given.dtypes.iloc[0].kind == "O":
        return given.iloc[:, 0]
    labels = list(axes[-1])
    if not names or not any(isinstance(it, str) for it in labels):
        return given
    if missing := sorted(set(names) - set(labels)):
        raise ValueError(
            f"The model was fitted on the column '{missing[0]}', which these rows lack. Name the"
            " columns alike, or give an array that has the features in their order."
        )
    return given[names]


def _of_array(given: Any) -> tuple[Rows, bool]:
    if isinstance(given, (list, tuple)) and given and not np.isscalar(given[0]):
        return _of_cells(given), False
    if hasattr(type(given), "filled"):
        given = given.astype(float).filled(np.nan)  # NumPy would show what a mask hides.
    values = np.asarray(given)
    if values.dtype == object and values.ndim == 1 and not all(map(np.isscalar, values)):
        return _of_cells(values), False
    if values.ndim not in (1, 2):
        raise ValueError(
            f"Give one row or a matrix of rows, and not a {type(given).__name__} of shape"
            f" {values.shape}. Flatten each image or other row first."
        )
    return np.atleast_2d(_numbers(values)), values.ndim == 1


def _of_cells(cells: Any) -> Rows:
    """Of lists, arrays or Spark's vectors, one for each row."""
    for r, cell in enumerate(cells):
        if not hasattr(cell, "__len__"):
            raise ValueError(f"Row {r} is {cell!r}. Give a list of numbers for every row.")
        if len(cell) != len(cells[0]):
            raise ValueError(
                f"Row {r} has {len(cell):,} features, and row 0 has {len(cells[0]):,}. Give rows of"
                " one length."
            )
    if not any(hasattr(it, "indices") for it in cells):
        rows = _numbers(np.array([it.toArray() if hasattr(it, "toArray") else it for it in cells]))
        if rows.ndim != 2:
            raise ValueError(f"Each row has the shape {rows.shape[1:]}. Flatten the rows first.")
        return rows
    parts = [it if hasattr(it, "indices") else Sparse.of(dense(_of_cells([it]))) for it in cells]
    return Sparse(
        np.cumsum([0, *(len(it.indices) for it in parts)]),
        np.concatenate([it.indices for it in parts]),
        np.concatenate([it.values for it in parts]),
        len(cells[0]),
    )


def _numbers(values: Array) -> Array:
    if values.dtype.kind in "biuf":
        return values
    fault = f"their type is {values.dtype}"
    if values.dtype == object:
        try:
            return values.astype(np.float64)
        except (TypeError, ValueError) as cause:
            fault = str(cause)
    raise ValueError(f"The rows must hold real numbers, but {fault}. Convert them first.")
