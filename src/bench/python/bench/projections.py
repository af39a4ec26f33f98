"""The linear maps on Spark. The JVM checks its own answers."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_matrix
from sklearn.random_projection import SparseRandomProjection

from bench.table import Line
from bench.trial import Trial, require

_OUTPUTS = {784: 128, 3072: 256, 32768: 512}
_PCA = "`PCAModel.transform`"
# The ending of a side's name, the words for it, and the ratios to reach.
_SETUPS = [
    ("", "", 1, 1.5),
    (" blocks", ", `blocks`", 2, 2.5),
    (" single", ", `blocks`, floats", 3, 5),
]


def gaussian(trial: Trial) -> Iterator[Line]:
    record = trial.spark()
    for d in 784, 3072:
        for side, words, must, goal in _SETUPS:
            ours, note = record[f"gaussian {d}{side}"], f"{record[f'rows {d}']:,} rows"
            case = _cached("gaussian", d) + words
            yield Line(case, _PCA, ours, record[f"pca {d}"], must, goal, note)


def wide(trial: Trial) -> Iterator[Line]:
    record, d = trial.spark(), 32768
    for side, words, _, _ in _SETUPS:
        ours, note = record[f"gaussian {d}{side}"], f"{record[f'rows {d}']:,} rows"
        yield Line(_cached("gaussian", d) + words, _PCA, ours, record[f"pca {d}"], note=note)


def fast_maps(trial: Trial) -> Iterator[Line]:
    record = trial.spark()
    for method in "hadamard", "sparse-sign":
        case, note = _cached(method, 3072), f"{record['rows 3072']:,} rows"
        yield Line(case, _PCA, record[f"{method} 3072"], record["pca 3072"], 5, 12, note)


def subspace(trial: Trial) -> Iterator[Line]:
    record = trial.spark()
    for d in 784, 3072:
        ours, peer = record[f"subspace {d}"], record[f"slicer {d}"]
        note = f"{record[f'rows {d}']:,} rows"
        yield Line(_cached("subspace", d), "`VectorSlicer`", ours, peer, 1, 2, note)


def sparse(trial: Trial) -> Iterator[Line]:
    count, non_zeros, d, k = 200_000, 100, 2**20, 256
    random = np.random.default_rng(1)
    # Sorted draws plus their rank are strictly ascending.
    draws = random.integers(d - non_zeros, size=(count, non_zeros))
    indices = np.sort(draws) + np.arange(non_zeros)
    values = random.normal(size=indices.shape)
    trial.share("sparse", np.hstack([indices, values]))
    record = trial.spark()

    starts = np.arange(count + 1) * non_zeros
    rows = csr_matrix((values.ravel(), indices.ravel(), starts), shape=(count, d))
    peer = SparseRandomProjection(k, density=8 / k, dense_output=True, random_state=1).fit(rows)
    # Otherwise every call would convert the matrix to this layout.
    peer.components_ = peer.components_.tocsc()
    # The rule of Checks.keepsLength.
    ratios = (peer.transform(rows[:1000]) ** 2).sum(1) / (values[:1000] ** 2).sum(1)
    require(abs(ratios.mean() - 1) < 0.1, "SparseRandomProjection does not keep lengths")
    yield Line(
        "Sparse rows, 100 non-zeros, 2^20 to 256, by `auto`",
        "scikit-learn `SparseRandomProjection`",
        record["project"],
        trial.time_transform(peer.transform, rows),
        must=2,
        goal=5,
        note=f"{count:,} rows, by `{record['method']}`",
    )


def fit(trial: Trial) -> Iterator[Line]:
    record = trial.spark()
    finished = record["finished"]
    yield Line(
        "Fit and transform `gaussian`, 20,000 x 3072 to 256, `blocks`",
        "MLlib `PCA`",
        record["gaussian"],
        record["pca"],
        must=30,
        goal=100,
        note="peer: one round" if finished else "peer: stopped unfinished, so not checked",
        peer_finished=finished,
    )


def _cached(method: str, d: int) -> str:
    return f"`{method}`, cached, {d} to {_OUTPUTS[d]}"
