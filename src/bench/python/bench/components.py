"""Fitting principal components. NumPy judges the variance that each side captures."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from sklearn.decomposition import PCA

from bench.table import Line
from bench.trial import Array, Trial, require

_ROWS, _WIDTH, _K = 20_000, 3072, 256


def fit(trial: Trial) -> Iterator[Line]:
    random = np.random.default_rng(1)
    # As in photographs, the i-th variance is about 1/i, and no component is a single feature.
    turn = np.linalg.qr(random.normal(size=(_WIDTH, _WIDTH)))[0]
    rows = random.normal(size=(_ROWS, _WIDTH)) / np.sqrt(np.arange(1, _WIDTH + 1)) @ turn + 0.1
    rows = rows.astype(np.float32)
    trial.share("train", rows)
    covariance = np.cov(rows, rowvar=False)
    best = np.linalg.eigvalsh(covariance)[-_K:].sum()

    def captured(components: Array) -> float:
        basis = np.linalg.qr(components.T.astype(np.float64))[0]
        return float(np.trace(basis.T @ covariance @ basis) / best)

    def peer(iterations: int | str) -> PCA:
        return PCA(_K, svd_solver="randomized", iterated_power=iterations, random_state=1).fit(rows)

    record = trial.spark()
    ours = captured(np.reshape(record["components"], (_K, _WIDTH)))
    require(ours >= 0.99, f"RandomizedPCA captures {ours} of the exact variance")
    case, name = f"`RandomizedPCA`, {_ROWS:,} x {_WIDTH} to {_K}", "scikit-learn `PCA`, randomized"
    theirs = captured(peer("auto").components_)
    note = f"of the exact variance, {ours:.1%} against {theirs:.1%}"
    yield Line(case, name, record["fit"], trial.time(lambda: peer("auto")), 0.7, 1.5, note)
    fewest = next(n for n in range(8) if captured(peer(n).components_) >= 0.99)
    note = f"peer: {fewest} iterations, the fewest that capture 99%"
    yield Line("The same", name, record["fit"], trial.time(lambda: peer(fewest)), note=note)
