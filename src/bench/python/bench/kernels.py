"""The matrix product on one thread: JMH beside OpenBLAS and Spark's BLAS."""

from __future__ import annotations

import json
from collections.abc import Iterator
from statistics import median

import numpy as np
from threadpoolctl import threadpool_limits

from bench.table import Line
from bench.trial import Trial, require

# Enough rows that OpenBLAS, which packs the matrix in every call, loses little by that.
_ROWS = 1920
# The sides take turns, so that a slow spell of the machine does not decide the ratio.
_TURNS = 3
_SHAPES = [(784, 128), (3072, 256)]


def simd(trial: Trial) -> Iterator[Line]:
    for d, k in _SHAPES:
        for kind, dtype in ("double", "float64"), ("float", "float32"):
            ours, peer = [], []
            for _ in range(_TURNS):
                ours += _jmh(trial, d, k, kind, simd=True)
                peer += _numpy(trial, d, k, dtype)
            case = f"SIMD multiply, {kind}, {d} to {k}"
            yield Line(case, "OpenBLAS", ours, peer, _rates(d, k, ours, peer))


def plain(trial: Trial) -> Iterator[Line]:
    for d, k in _SHAPES:
        ours = _jmh(trial, d, k, "double", simd=False)
        peer = min((_jmh(trial, d, k, f"dgemm-{t}", simd=False) for t in "NT"), key=median)
        case = f"Plain multiply, {d} to {k}"
        yield Line(case, "Spark's plain Java dgemm", ours, peer, _rates(d, k, ours, peer))


def _jmh(trial: Trial, d: int, k: int, kind: str, simd: bool) -> list[float]:
    file = trial.folder / "jmh.json"
    trial.jvm.run(
        "org.openjdk.jmh.Main",
        *("-p", f"shape={_ROWS}x{d}x{k}", "-p", f"kind={kind}"),
        *("-p", f"ops={'SIMD' if simd else 'plain'}"),
        *("-i", str(trial.rounds), "-foe", "true", "-rf", "json", "-rff", str(file)),
        simd=simd,
    )
    seconds: list[float] = json.loads(file.read_text())[0]["primaryMetric"]["rawData"][0]
    return seconds


def _numpy(trial: Trial, d: int, k: int, dtype: str) -> list[float]:
    random = np.random.default_rng(1)
    rows, weights = random.random((_ROWS, d)).astype(dtype), random.random((d, k)).astype(dtype)
    sums = np.empty((_ROWS, k), dtype)
    repeats = max(1, round(2e10 / (2 * _ROWS * d * k)))
    with threadpool_limits(1):
        seconds = trial.time(lambda: np.matmul(rows, weights, out=sums), repeats)
    # A sum of d positive products is off by at most d roundings. This einsum uses no BLAS.
    expected = np.einsum("rj,jt->rt", rows[::37].astype(float), weights.astype(float))
    require(np.allclose(sums[::37], expected, rtol=d * np.finfo(dtype).eps, atol=0), "OpenBLAS")
    return seconds


def _rates(d: int, k: int, ours: list[float], peer: list[float]) -> str:
    work = 2 * _ROWS * d * k / 1e9
    return f"{work / median(ours):.0f} against {work / median(peer):.0f} GFLOP/s"
