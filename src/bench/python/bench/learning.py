"""Kernel maps and the SVM, on Fashion-MNIST."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from sklearn.kernel_approximation import Nystroem, RBFSampler
from sklearn.metrics.pairwise import rbf_kernel
from sklearn.svm import LinearSVC

from bench import fashion
from bench.table import Line
from bench.trial import Array, Trial, require


def kernel_maps(trial: Trial) -> Iterator[Line]:
    rows = fashion.pixels("train")[:30_000] / 255
    trial.share("train", rows)
    record = trial.spark()
    k, gamma = record["k"], 1 / (2 * record["sigma"] ** 2)

    def kernel_error(features: Array) -> float:
        exact = rbf_kernel(rows[: len(features)], gamma=gamma)
        error = float(np.sqrt(np.mean((features @ features.T - exact) ** 2)))
        # A Fourier estimate has a deviation of at most 1/sqrt(k), and landmarks do better.
        require(error < 2 / np.sqrt(k), f"the kernel is off by {error}")
        return error

    for method, stage in ("fourier", RBFSampler), ("landmark", Nystroem):
        peer = stage(gamma=gamma, n_components=k, random_state=1).fit(rows)
        ours = np.array(record[f"{method} output"])
        errors = kernel_error(ours), kernel_error(peer.transform(rows[: len(ours)]))
        yield Line(
            f"`{method}`, cached, 784 to {k}, `blocks`",
            f"scikit-learn `{stage.__name__}`",
            record[method],
            trial.time_transform(peer.transform, rows),
            must=1,
            note=f"{len(rows):,} rows; rms kernel error {errors[0]:.3f} against {errors[1]:.3f}",
        )


def svm(trial: Trial) -> Iterator[Line]:
    train = fashion.projected("train"), fashion.labels("train")
    test = fashion.projected("t10k"), fashion.labels("t10k")
    trial.share("train", *train)
    trial.share("test", *test)
    record = trial.spark()
    ours, theirs = record["svm accuracy"], record["one-vs-rest accuracy"]
    reference = LinearSVC(dual=False).fit(*train).score(*test)
    require(ours >= reference - 0.003, f"the accuracy is {ours}, and LIBLINEAR's {reference}")
    # MLlib has the plain hinge loss, which does about a point worse on these rows.
    require(theirs >= reference - 0.03, f"OneVsRest has an accuracy of {theirs}")
    yield Line(
        "10-class SVM, fit, 60,000 x 128",
        "`OneVsRest(LinearSVC)`",
        record["svm"],
        record["one-vs-rest"],
        must=15,
        goal=50,
        note=f"accuracy {ours:.2%} against {theirs:.2%}, LIBLINEAR {reference:.2%};"
        " peer: one round",
    )
