"""The default ``evaluate`` of a small table, beside the same fits and scores by scikit-learn."""

from __future__ import annotations

import io
import json
from collections.abc import Iterator
from contextlib import redirect_stdout
from functools import partial
from typing import Any

import numpy as np
from joblib import Parallel, delayed
from sklearn.cluster import KMeans
from sklearn.decomposition import PCA
from sklearn.metrics import f1_score
from sklearn.neighbors import NearestNeighbors
from sklearn.random_projection import GaussianRandomProjection, SparseRandomProjection
from sklearn.svm import LinearSVC

from bench.spark import session, write
from bench.table import Line
from bench.trial import CORES, Array, Trial, fastest, require
from lowdim import job

_ROWS, _FEATURES, _CLASSES = 1560, 617, 26
_TRAIN = _ROWS * 4 // 5
# As in lowdim's search for the penalty.
_FIRST_PENALTY, _TUNED_CLASSES, _PARTS = 64, 6, 4


def default(trial: Trial) -> Iterator[Line]:
    rows, labels = _letters()
    folder = write(rows, trial.folder / "rows", 1, label=labels)
    with session(trial):

        def ours() -> list[dict[str, Any]]:
            with redirect_stdout(io.StringIO()):
                job.run("evaluate", "--input", folder, "--report", trial.folder / "ours")
            found = json.loads((trial.folder / "ours/results.json").read_text())
            return list(found["results"])

        results = ours()

        def peer(dual: bool) -> list[dict[str, float]]:
            truth = _neighbours(rows)
            # Unlike a search, the peer knows all sizes beforehand, and scores one on each core.
            work = (delayed(_scores)(rows, labels, truth, it, dual) for it in results)
            return list(Parallel(CORES, batch_size=1)(work))

        best: Any = fastest(partial(peer, True), partial(peer, False))
        for own, other in zip(results, best()):
            # The splits and the draws differ, and 312 rows have a standard error of up to 3 points.
            gap = own["svmAccuracy"] - other["svm"]
            require(abs(gap) < 0.12, f"the SVMs of {own['method']} differ by {gap}")
        seconds = trial.race({"ours": ours, "peer": best})
    yield Line(
        f"The default `evaluate`, {_ROWS:,} x {_FEATURES}, {_CLASSES} classes",
        "The same fits and scores by scikit-learn",
        seconds["ours"],
        seconds["peer"],
        f"{len(results) - 1} compressions",
    )


def _letters() -> tuple[Array, Array]:
    """Bounded, correlated features with the shape of the Isolet data."""
    random = np.random.default_rng(1)
    basis = np.linalg.qr(random.normal(size=(_FEATURES, _FEATURES)))[0]
    spread = np.arange(1, _FEATURES + 1) ** -0.6
    labels = np.arange(_ROWS) % _CLASSES
    means = 0.85 * random.normal(size=(_CLASSES, _FEATURES)) * (np.arange(_FEATURES) < 80)
    return np.tanh(
        3 * (spread * (means[labels] + random.normal(size=(_ROWS, _FEATURES)))) @ basis
    ), labels


def _compress(rows: Array, result: dict[str, Any]) -> Array:
    method, k, train = result["method"], result["k"], rows[:_TRAIN]
    random = np.random.default_rng(1)
    if method == "none":
        return rows
    if method == "subspace":
        return rows[:, random.choice(_FEATURES, k, replace=False)]
    if method == "stratified":
        strata = KMeans(max(1, k // 2), n_init=1, random_state=1).fit_predict(
            (train - train.mean(0)).T
        )
        evenly = np.linspace(0, _FEATURES - 1, k).astype(int)
        return rows[:, np.argsort(strata)[evenly]]
    if method == "quantize":
        # scikit-learn has no codes. Like lowdim's, these round the components of a row less its
        # centroid, and are decoded.
        cells = KMeans(_TRAIN // 24, n_init=1, max_iter=6, random_state=1).fit(train)
        centroids = cells.cluster_centers_[cells.predict(rows)]
        components = PCA(4 * (result["bytes"] - 6), random_state=1).fit((rows - centroids)[:_TRAIN])
        step = np.sqrt(components.explained_variance_[-1]) * 2
        rounded = step * np.round(components.transform(rows - centroids) / step)
        return np.asarray(centroids + components.inverse_transform(rounded))
    stage = {
        "gaussian": GaussianRandomProjection(k, random_state=1),
        "sparse-sign": SparseRandomProjection(k, density=min(1, 8 / k), random_state=1),
        "randomized-pca": PCA(k, random_state=1),
    }[method]
    return np.asarray(stage.fit(train).transform(rows))


def _neighbours(rows: Array) -> Array:
    search = NearestNeighbors(n_neighbors=10, algorithm="brute").fit(rows[:_TRAIN])
    return np.asarray(search.kneighbors(rows[_TRAIN:], return_distance=False))


def _scores(
    original: Array, labels: Array, truth: Array, result: dict[str, Any], dual: bool
) -> dict[str, float]:
    rows = _compress(original, result)
    rows = rows - rows[:_TRAIN].mean(0)
    found = _neighbours(rows)
    predicted = {"knn": labels[found[:, 0]], "svm": _svm(rows, labels, result["svmRegParam"], dual)}
    first, second = (_TRAIN + np.arange(10 * len(found)) * step % len(found) for step in (1, 7))
    distances = [np.linalg.norm(it[first] - it[second], axis=1) for it in (rows, original)]
    return {
        **{name: float(np.mean(it == labels[_TRAIN:])) for name, it in predicted.items()},
        **{
            f"{name}F1": f1_score(labels[_TRAIN:], it, average="macro")
            for name, it in predicted.items()
        },
        "recall": float(np.mean((found[:, :, None] == truth[:, None, :]).any(2))),
        "ratio": float(np.median(distances[0] / (distances[1] + 1e-300))),
    }


def _svm(rows: Array, labels: Array, penalty: float, dual: bool) -> Array:
    """The search goes down to the penalty that lowdim chose, and not the step beyond it."""
    train, known = rows[:_TRAIN], labels[:_TRAIN]
    stage = partial(LinearSVC, dual=dual, tol=0.1 if dual else 0.01, random_state=1)
    part = np.arange(_TRAIN) * _PARTS // _TRAIN
    strength = _FIRST_PENALTY * train.var(0).sum()
    while strength > penalty * _TRAIN / 2:
        for held in range(_PARTS):
            for label in range(_TUNED_CLASSES):
                model = stage(C=1 / strength).fit(train[part != held], known[part != held] == label)
                model.decision_function(train[part == held])
        strength /= 4
    return np.asarray(stage(C=1 / (penalty * _TRAIN)).fit(train, known).predict(rows[_TRAIN:]))
