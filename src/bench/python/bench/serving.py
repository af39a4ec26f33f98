"""An exported model in NumPy, on one thread, as a request of a service meets it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse
from pyspark.ml.linalg import Vectors
from sklearn.random_projection import SparseRandomProjection
from threadpoolctl import threadpool_limits

import lowdim.local
from bench import codes
from bench.spark import cached, session
from bench.table import Line
from bench.trial import Array, Trial, require
from lowdim.feature import RandomizedPCA, RandomProjection, RandomQuantizer

_D, _K, _WIDE, _STORED = 384, 128, 1 << 20, 100_000
_CALLS, _TOKENS, _QUERIES = 500, 50_000, 50


def local(trial: Trial) -> Iterator[Line]:
    random = np.random.default_rng(1)
    rows = (random.normal(size=(_STORED, _D)) / np.arange(1, _D + 1) ** 0.5).astype(np.float32)
    words = np.sort(random.choice(_WIDE, 100, replace=False))
    text = scipy.sparse.csr_array((np.ones(100), words, [0, 100]), (1, _WIDE))
    floats: dict[str, Any] = {"k": _K, "outputType": "array<float>"}

    def exported(model: Any, row: Any) -> lowdim.local.LocalModel:
        model.export(trial.folder / "model.npz", overwrite=True)
        loaded = lowdim.local.load(trial.folder / "model.npz")
        if hasattr(model, "encode"):
            same = np.mean(loaded.transform(row) == list(model.encode(row))) > 0.98
        else:
            same = np.allclose(loaded.transform(row), model.project(row), rtol=0, atol=1e-5)
        require(same, f"the export of {model} differs from Java")
        return loaded

    with session(trial) as spark:
        stages: dict[str, Any] = {
            "`gaussian`": RandomProjection(method="gaussian", **floats),
            "`hadamard`": RandomProjection(method="hadamard", **floats),
            "`randomized-pca`": RandomizedPCA(**floats),
            "a code of 4 `bits`": RandomQuantizer(bits=4),
            "a code of 104 `bytes`": RandomQuantizer(bytes=104),
        }
        table = spark.createDataFrame([(it,) for it in rows[:2000].tolist()], ["features"]).cache()
        models = {name: exported(it.fit(table), rows[0]) for name, it in stages.items()}
        stage = RandomProjection(k=256, numFeatures=_WIDE)
        tokens = codes.gpt2()[:_TOKENS]
        stored = cached(trial, spark, tokens)
        quantizers = {
            n: exported(RandomQuantizer(bytes=n).fit(stored), tokens[0]) for n in (104, 256)
        }
        wide = exported(stage.fit(table), Vectors.sparse(_WIDE, words, np.ones(100)))

    matrix = models["`gaussian`"].transform(np.eye(_D))
    product = "NumPy's product with a matrix"
    with threadpool_limits(1):
        bare = trial.time(partial(np.matmul, rows[0], matrix), _CALLS)
        for name, model in models.items():
            seconds = trial.time(partial(model.transform, rows[0]), _CALLS)
            yield Line(f"One row of {_D} floats, {name}", product, seconds, bare)
        yield Line(
            f"{_STORED:,} such rows, `gaussian` to {_K}",
            product,
            trial.time(partial(models["`gaussian`"].transform, rows)),
            trial.time(partial(np.matmul, rows, matrix)),
        )

        peer = SparseRandomProjection(256, density=8 / 256, dense_output=True, random_state=1)
        peer.fit(text)
        peer.components_ = peer.components_.tocsc()
        yield Line(
            "One row of 100 non-zeros, 2^20 to 256",
            "scikit-learn `SparseRandomProjection`",
            trial.time(partial(wide.transform, text), _CALLS),
            trial.time(partial(peer.transform, text), _CALLS),
        )

        for size, quantizer in quantizers.items():
            yield _lone_queries(trial, quantizer, tokens, size)


def _lone_queries(trial: Trial, quantizer: lowdim.local.LocalModel, rows: Array, size: int) -> Line:
    """The rows have length 1, so the peer needs only their products."""
    stored, queries = quantizer.transform(rows), rows[:: len(rows) // _QUERIES]
    sides: dict[str, Callable[[], list[Any]]] = {
        "ours": lambda: [quantizer.search(it, stored, 10)[0] for it in queries],
        "numpy": lambda: [np.argpartition(rows @ it, -10)[-10:] for it in queries],
    }
    hits = [len(set(a) & set(b)) for a, b in zip(sides["ours"](), sides["numpy"]())]
    require(np.mean(hits) >= 6, "the codes miss the true neighbours")
    ours, peer = ([it / len(queries) for it in rounds] for rounds in trial.race(sides).values())
    return Line(
        f"One query in {len(rows):,} codes of {size} bytes", "NumPy on the floats", ours, peer
    )
