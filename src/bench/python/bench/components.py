"""Fitting principal components. NumPy judges the variance that each side captures."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from sklearn.decomposition import PCA

from bench.spark import cached, session
from bench.table import Line
from bench.trial import Array, Trial, require
from lowdim.feature import RandomizedPCA, RandomizedPCAModel

_ROWS, _WIDTH, _K = 20_000, 3072, 256


def fit(trial: Trial) -> Iterator[Line]:
    random = np.random.default_rng(1)
    # As in photographs, the i-th variance is about 1/i, and no component is a single feature.
    turn = np.linalg.qr(random.normal(size=(_WIDTH, _WIDTH)))[0]
    rows = random.normal(size=(_ROWS, _WIDTH)) / np.sqrt(np.arange(1, _WIDTH + 1)) @ turn + 0.1
    rows = rows.astype(np.float32)
    covariance = np.cov(rows, rowvar=False)
    best = np.linalg.eigvalsh(covariance)[-_K:].sum()

    def captured(components: Array) -> float:
        basis = np.linalg.qr(components.T.astype(np.float64))[0]
        return float(np.trace(basis.T @ covariance @ basis) / best)

    def fewest(components: Callable[[int], Array]) -> int:
        iterations = next((n for n in range(8) if captured(components(n)) >= 0.99), None)
        require(iterations is not None, "no number of iterations captures 99% of the variance")
        return iterations or 0

    def peer(iterations: int | str) -> Array:
        stage = PCA(_K, svd_solver="randomized", iterated_power=iterations, random_state=1)
        return np.asarray(stage.fit(rows).components_)

    with session(trial) as spark:
        table = cached(trial, spark, rows)

        def ours(iterations: int | None) -> RandomizedPCAModel:
            stage = RandomizedPCA(k=_K)
            return (stage if iterations is None else stage.setNumIterations(iterations)).fit(table)

        case = f"`RandomizedPCA`, {_ROWS:,} x {_WIDTH} to {_K}"
        tuned = fewest(lambda n: ours(n).pc.toArray().T), fewest(peer)
        set_ups: list[tuple[str, int | None, int | str]] = [
            (f"{tuned[0]} iterations against {tuned[1]}", *tuned),
            ("the defaults", None, "auto"),
        ]
        for words, own, other in set_ups:
            shares = captured(ours(own).pc.toArray().T), captured(peer(other))
            require(min(shares) >= 0.99, f"the components capture {shares} of the exact variance")
            seconds = trial.race({"ours": partial(ours, own), "peer": partial(peer, other)})
            note = f"{words}; {shares[0]:.1%} of the exact variance against {shares[1]:.1%}"
            yield Line(
                case, "scikit-learn `PCA`, randomized", seconds["ours"], seconds["peer"], note
            )
