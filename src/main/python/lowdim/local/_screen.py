"""Rules out most codes for a single query, so that only a few need their exact estimates."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from lowdim.local._file import Array
from lowdim.local._levels import Levels, products

_SLACK = 1e-9
# Scoring more of the codes exactly takes longer than a closer screen does.
_SCORED_SHARE = 0.04


class Estimates(NamedTuple):
    """One query's distance estimates for one coder's codes: each is base - scale * dot product."""

    bases: Array
    scales: Array
    levels: Levels
    weights: Array

    def exactly(self, places: Array) -> Array:
        dots = products(self.weights[None], self.levels.rows[places])[0]
        return np.asarray(self.bases[places] - self.scales[places] * dots)

    def roughly(self) -> Iterator[tuple[Array, Array]]:
        """The estimates and how far each may be off: quickly, and then closely."""
        for dots, error in self.levels.roughly(self.weights):
            yield self.bases - self.scales * dots, self.scales * error + _SLACK * np.abs(self.bases)


def screen(
    parts: Sequence[Estimates], unknown: Array, k: int, shown: tuple[float, float]
) -> tuple[Array, Array]:
    """The places, in all the parts together, and estimates of codes that include the k nearest.

    The codes that are marked ``unknown`` are always among them. An estimate outside the range
    ``shown`` counts as equal to that end of it.
    """
    starts = np.cumsum([0, *(len(it.bases) for it in parts)])

    def exactly(places: Array) -> Array:
        runs = np.split(places, np.searchsorted(places, starts[1:-1]))
        return np.concatenate([it.exactly(run - at) for it, run, at in zip(parts, runs, starts)])

    for by_part in zip(*(it.roughly() for it in parts)):
        rough, doubts = map(np.concatenate, zip(*by_part))
        rough[unknown] = np.inf
        likely = np.flatnonzero(rough <= np.partition(rough, k - 1)[k - 1])
        limit = np.inf if unknown[likely].any() else max(exactly(likely).max(), shown[0])
        limit = np.inf if limit >= shown[1] else limit + _SLACK * abs(limit)
        left = np.flatnonzero((rough - doubts <= limit) | unknown)
        if len(left) <= _SCORED_SHARE * len(rough):
            break
    return left, exactly(left)
