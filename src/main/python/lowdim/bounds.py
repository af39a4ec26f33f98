"""How many outputs a projection needs, for a tolerance and a confidence.

The bounds are computed in Spark's JVM, so a SparkSession must be running.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from lowdim import _connect
from lowdim._jvm import java_class, uses_connect

__all__ = ["Bound", "Regularity"]


class Bound:
    """A Johnson-Lindenstrauss bound, which links the number of outputs k to a tolerance epsilon.

    With probability at least 1 - delta over the seed, every *squared* distance among the rows
    changes by a factor within 1 ± epsilon. A bound covers the worst pair of any data, so it asks
    for many more outputs than it takes to keep most pairs, or a classifier's accuracy.

    Examples
    --------
    >>> Bound.classic().k(rows=1_000_000, epsilon=0.5)
    663
    """

    DEFAULT_DELTA = 0.05

    def __init__(self, factory: str, *arguments: float) -> None:
        """Use the static methods, such as :meth:`gaussian`, instead."""
        self._factory, self._arguments = factory, arguments
        self._name = str(self._ask("name"))

    def _ask(self, method: str, *arguments: float) -> Any:
        if uses_connect():
            return _connect.helper("bound", self._factory, self._arguments, method, arguments)
        bound = getattr(java_class("lowdim.bounds.Bound"), self._factory)(*self._arguments)
        return getattr(bound, method)(*arguments)

    @staticmethod
    def classic() -> Bound:
        """As in scikit-learn. It states no confidence, and ignores delta."""
        return Bound("classic")

    @staticmethod
    def gaussian() -> Bound:
        """For ``gaussian``: the exact chi-square tails, summed over all pairs."""
        return Bound("gaussian")

    @staticmethod
    def orthonormal(dimensions: int) -> Bound:
        """For ``orthonormal`` on that many features: the exact beta tails."""
        return Bound("orthonormal", int(dimensions))

    @staticmethod
    def subgaussian() -> Bound:
        """For ``rademacher`` and ``achlioptas``."""
        return Bound("subgaussian")

    @staticmethod
    def dotProduct() -> Bound:
        """Epsilon is the additive error of dot products with one vector, for lengths up to 1."""
        return Bound("dotProduct")

    @staticmethod
    def hoeffding(regularity: float) -> Bound:
        """For ``subspace``, given :meth:`Regularity.ofDifferences`."""
        return Bound("hoeffding", float(regularity))

    @staticmethod
    def serfling(regularity: float, dimensions: int) -> Bound:
        """:meth:`hoeffding`, lowered because no feature is drawn twice."""
        return Bound("serfling", float(regularity), int(dimensions))

    @staticmethod
    def subspaceDotProduct(regularity: float, dimensions: int) -> Bound:
        """For dot products under ``subspace``, given :meth:`Regularity.ofPoints`."""
        return Bound("subspaceDotProduct", float(regularity), int(dimensions))

    @staticmethod
    def hingeRisk(margin: float) -> Bound:
        """Epsilon is what ``gaussian`` may add to a linear classifier's hinge risk at a margin."""
        return Bound("hingeRisk", float(margin))

    def name(self) -> str:
        """The name of the method that made this bound."""
        return self._name

    def k(self, rows: int, epsilon: float, delta: float = DEFAULT_DELTA) -> int:
        """The smallest k that is enough. It may exceed the number of features."""
        return int(self._ask("k", int(rows), float(epsilon), float(delta)))

    def epsilon(self, rows: int, k: int, delta: float = DEFAULT_DELTA) -> float:
        """The smallest epsilon that k outputs buy, or infinity when they buy none below 1."""
        return float(self._ask("epsilon", int(rows), int(k), float(delta)))

    def __repr__(self) -> str:
        return self.name()


class Regularity:
    """Computes the regularity c, which the bounds for random subspaces take as an argument.

    It ranges from 1, when all d features have the same magnitude, to d, when only one is not zero.
    """

    @staticmethod
    def ofPoints(rows: Iterable[Iterable[float]]) -> float:
        """The largest c among the rows, which bounds how their lengths change."""
        return _regularity("ofPoints", rows)

    @staticmethod
    def ofDifferences(rows: Iterable[Iterable[float]]) -> float:
        """The largest c among the differences of all pairs, which bounds how distances change."""
        return _regularity("ofDifferences", rows)


def _regularity(method: str, rows: Iterable[Iterable[float]]) -> float:
    if uses_connect():
        matrix = [np.fromiter(row, dtype=float) for row in rows]
        return float(_connect.helper("regularity", method, [matrix]))
    return float(getattr(java_class("lowdim.bounds.Regularity"), method)(_java_rows(rows)))


def _java_rows(rows: Iterable[Iterable[float]]) -> Any:
    """Sends each row as bytes, because Py4J makes a round trip for each element of an array."""
    from pyspark import SparkContext

    gateway: Any = SparkContext._gateway
    arrays = [np.fromiter(row, dtype=">f8") for row in rows]
    matrix = gateway.new_array(gateway.jvm.double, len(arrays), 0)
    for index, values in enumerate(arrays):
        row = gateway.new_array(gateway.jvm.double, len(values))
        gateway.jvm.java.nio.ByteBuffer.wrap(values.tobytes()).asDoubleBuffer().get(row)
        matrix[index] = row
    return matrix
