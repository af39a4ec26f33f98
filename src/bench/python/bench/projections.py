"""The linear maps on Spark. The JVM checks its own answers."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_matrix
from sklearn.random_projection import SparseRandomProjection

from bench.table import Line
from bench.trial import Trial, on_all_cores, require

_OUTPUTS = {784: 128, 3072: 256, 32768: 512}
_PCA = "`PCAModel.transform`"
# The ending of a side's name, and the words for it.
_SETUPS = {"": "", " blocks": ", `blocks`", " single": ", `blocks`, floats"}


def gaussian(trial: Trial) -> Iterator[Line]:
    record = trial.spark()
    for d in _OUTPUTS:
        for side, words in _SETUPS.items():
            ours, note = record[f"gaussian {d}{side}"], f"{record[f'rows {d}']:,} rows"
            yield Line(_cached("gaussian", d) + words, _PCA, ours, record[f"pca {d}"], note)


def fast_maps(trial: Trial) -> Iterator[Line]:
    """These are other algorithms than the peer's, so they must keep lengths as well as it does."""
    record = trial.spark()
    for method in "hadamard", "sparse-sign":
        ours, theirs = record[f"{method} error"], record["gaussian error"]
        # An error from 1,000 rows is itself off by about 2%.
        require(ours < 1.1 * theirs, f"{method} changes lengths by {ours}, and the peer {theirs}")
        note = f"{record['rows 3072']:,} rows; lengths change by {ours:.1%} against {theirs:.1%}"
        yield Line(_cached(method, 3072), _PCA, record[f"{method} 3072"], record["pca 3072"], note)


def subspace(trial: Trial) -> Iterator[Line]:
    record = trial.spark()
    for d in 784, 3072:
        ours, peer = record[f"subspace {d}"], record[f"slicer {d}"]
        note = f"{record[f'rows {d}']:,} rows"
        yield Line(_cached("subspace", d), "`VectorSlicer`", ours, peer, note)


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
        trial.time(on_all_cores(peer.transform, rows)),
        note=f"{count:,} rows, by `{record['method']}`",
    )


def _cached(method: str, d: int) -> str:
    return f"`{method}`, cached, {d} to {_OUTPUTS[d]}"
