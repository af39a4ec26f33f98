"""Kernel maps and the SVM, on Fashion-MNIST."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np
from joblib import parallel_config
from pyspark.ml.classification import LogisticRegression
from sklearn.kernel_approximation import Nystroem, RBFSampler
from sklearn.metrics.pairwise import rbf_kernel
from sklearn.multiclass import OneVsRestClassifier
from sklearn.svm import LinearSVC

from bench import fashion
from bench.spark import cached, drain, session
from bench.table import Line
from bench.trial import CORES, Array, Trial, fastest, on_all_cores, require
from lowdim.classification import LinearSVM
from lowdim.feature import LandmarkKernelMap, RandomFourierFeatures

_K, _SIGMA, _DRAWS = 1024, 10.0, 20
_TOLERANCES = (10, 1, 0.3, 0.1, 0.03, 0.01, 0.003, 0.001)
_ITERATIONS = (3, 4, 5, 6, 8, 10, 12, 15, 20, 25, 30, 40, 50, 70, 100)


def kernel_maps(trial: Trial) -> Iterator[Line]:
    rows, gamma = fashion.pixels("train")[:30_000], 1 / (2 * _SIGMA**2)
    exact = rbf_kernel(rows[:100].astype(float), gamma=gamma)

    def error(draws: Iterable[Array]) -> float:
        rms = float(np.sqrt(np.mean([(it @ it.T - exact) ** 2 for it in draws])))
        # A Fourier estimate has a deviation of at most 1/sqrt(k), and landmarks do better.
        require(rms < 2 / np.sqrt(_K), f"the kernel is off by {rms}")
        return rms

    with session(trial) as spark:
        table = cached(trial, spark, rows)
        first = cached(trial, spark, rows[:100])
        # Given floats, scikit-learn computes in floats.
        in_floats = partial(RandomFourierFeatures, singlePrecision=True)
        ways: list[tuple[str, Any, Any]] = [
            ("`fourier`", RandomFourierFeatures, RBFSampler),
            ("`fourier` with `singlePrecision`", in_floats, RBFSampler),
            ("`landmark`", LandmarkKernelMap, Nystroem),
        ]
        for method, own, other in ways:
            stage = own(k=_K, sigma=_SIGMA, blocks=True, outputType="array<float>")
            models = [stage.setSeed(seed).fit(table) for seed in range(_DRAWS)]
            peers = [
                other(gamma=gamma, n_components=_K, random_state=seed).fit(rows)
                for seed in range(_DRAWS)
            ]
            outputs = (it.transform(first).orderBy("id").toArrow()["projected"] for it in models)
            ours = error(np.stack(it.to_numpy()) for it in outputs)
            theirs = error(it.transform(rows[:100]) for it in peers)
            seconds = trial.race(
                {
                    "ours": partial(drain, models[0].transform(table).select("projected")),
                    "peer": on_all_cores(peers[0].transform, rows),
                }
            )
            yield Line(
                f"{method}, cached, 784 to {_K}, `blocks`, floats",
                f"scikit-learn `{other.__name__}`",
                seconds["ours"],
                seconds["peer"],
                f"{len(rows):,} rows; kernel error {ours:.3f} against {theirs:.3f}",
            )


def svm(trial: Trial) -> Iterator[Line]:
    """Each side stops as early as it can, within 0.3 points of a converged SVM's accuracy."""
    rows, labels = fashion.projected("train").astype(float), fashion.labels("train").astype(float)
    test = fashion.projected("t10k").astype(float), fashion.labels("t10k").astype(float)
    penalty = 1e-4

    def liblinear(dual: bool, tol: float) -> Any:
        stage = LinearSVC(dual=dual, tol=tol, C=1 / (len(rows) * penalty), random_state=1)
        with parallel_config("threading"):
            return OneVsRestClassifier(stage, n_jobs=CORES).fit(rows, labels)

    least = liblinear(False, 1e-4).score(*test) - 0.003
    with session(trial) as spark:
        train = cached(trial, spark, rows, label=labels)
        held_out = cached(trial, spark, test[0], label=test[1])

        def accuracy(model: Any) -> float:
            if hasattr(model, "score"):
                return float(model.score(*test))
            return float(
                model.transform(held_out).where("prediction = label").count() / len(test[0])
            )

        def loosest(fit: Callable[[Any], Any], settings: Iterable[float]) -> Callable[[], Any]:
            enough = next((it for it in settings if accuracy(fit(it)) >= least), None)
            require(enough is not None, f"no setting reaches an accuracy of {least}")
            return partial(fit, enough)

        sides: dict[str, Callable[[], Any]] = {
            "ours": loosest(
                lambda most: LinearSVM(maxIter=most, regParam=penalty).fit(train), _ITERATIONS
            ),
            "converged": partial(LinearSVM(regParam=penalty).fit, train),
            "LIBLINEAR": fastest(
                *(loosest(partial(liblinear, dual), _TOLERANCES) for dual in (True, False))
            ),
            "MLlib `LogisticRegression`": loosest(
                lambda most: LogisticRegression(maxIter=most, regParam=penalty).fit(train),
                _ITERATIONS,
            ),
        }
        seconds = trial.race(sides)
        reached = {name: accuracy(side()) for name, side in sides.items()}
    case = "`LinearSVM`, 10 classes, 60,000 x 128"
    for ours, name in ("ours", case), ("converged", f"{case}, to proved convergence"):
        for peer in list(sides)[2:]:
            note = f"accuracy {reached[ours]:.2%} against {reached[peer]:.2%}"
            yield Line(name, peer, seconds[ours], seconds[peer], note)
