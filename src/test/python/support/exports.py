"""The saved models of every method, their exports, and Java's output as the oracle."""

import json

import numpy as np
from pyspark.ml.linalg import Vectors

import lowdim
from lowdim import feature
from support import ROOT

SAVED = ROOT / "src/test/resources/models/format-1"
PINNED = ROOT / "src/test/resources/exports/format-1"
# From either of those to the models or files that make codes of version 2.
CODES_2 = "../codes-2/"
WIDE = 1 << 20
# What docs/serving.md states, as shares of the largest output of a row.
IN_DOUBLES, IN_FLOATS = 1e-9, 1e-5


def _class_of(folder):
    (metadata,) = folder.glob("metadata/part-00000*")
    return json.loads(metadata.read_text())["class"]


# SavedModelsTest fails for a method that has no model here.
NAMES = sorted(it.name for it in SAVED.iterdir() if _class_of(it).startswith("lowdim.feature."))
NAMES += sorted(CODES_2 + it.name for it in (SAVED / CODES_2).glob("quantize*"))


def pinned(name):
    """The file that an earlier release exported for a model of that name, if one is kept."""
    file = PINNED / f"{name}.npz"
    return [lowdim.local.load(file)] if file.exists() else []


def saved(name):
    return getattr(feature, _class_of(SAVED / name).rpartition(".")[2]).load(str(SAVED / name))


def exported(model, folder):
    model.export(folder / "model.npz", overwrite=True)
    return lowdim.local.load(folder / "model.npz")


def sample(width, count=5):
    """Floats, so that every precision gets the same rows. One is sparse, and one all zeros."""
    rows = np.random.default_rng(width).normal(3, 12, (count, width)).astype(np.float32)
    rows[-2, np.arange(width) % 7 > 0] = 0
    rows[-1] = 0
    return rows.astype(np.float64)


def wide_rows(width=WIDE, count=6):
    """Spark's sparse vectors, which share some features and reach the last one."""
    random = np.random.default_rng(1)
    pool = np.append(random.choice(width - 1, 59, replace=False), width - 1)
    indices = [np.unique([*random.choice(pool, 25), width - 1]) for _ in range(count)]
    return [Vectors.sparse(width, it, random.integers(1, 9, len(it))) for it in indices]


def table(spark, vectors):
    return spark.createDataFrame([(it,) for it in vectors], ["features"])


def in_java(model, rows):
    if isinstance(model, feature.RandomQuantizerModel):
        return np.array([list(model.encode(it)) for it in rows], np.uint8)
    return np.array([model.project(it).toArray() for it in rows])


def assert_near(found, expected, tolerance=IN_DOUBLES):
    assert found.shape == expected.shape
    scale = np.abs(expected).max(axis=-1, keepdims=True)
    assert (np.abs(found - expected) <= tolerance * scale).all(), np.abs(found - expected).max()


def assert_same(found, expected, name=""):
    if expected.dtype == np.uint8:
        np.testing.assert_array_equal(found, expected, strict=True)
    else:
        single = found.dtype == np.float32 or name.endswith("single-precision")
        assert_near(found, expected, IN_FLOATS if single else IN_DOUBLES)


# Maps that take another form than at the 36 features of the saved models: their width, and the
# most kilobytes that their export may take.
LARGER = {
    "wide-sparse-sign": (
        WIDE,
        4,
        lambda: feature.RandomProjection(k=100, nonZeros=7, seed=-(2**40)),
    ),
    "wide-very-sparse": (
        WIDE,
        600,
        lambda: feature.RandomProjection(k=64, method="very-sparse", density=5e-4),
    ),
    "wide-landmarks": (WIDE, 8, lambda: feature.LandmarkKernelMap(k=4)),
    "wide-pca": (WIDE, 8, lambda: feature.RandomizedPCA(k=3, outputType="array<float>")),
    "wide-subspace": (WIDE, 400, lambda: feature.RandomSubspace(k=90_000)),
    "wide-codes": (
        WIDE,
        24,
        lambda: feature.RandomQuantizer(
            metric="cosine", projection=feature.RandomProjection(k=100)
        ),
    ),
    "redrawn-matrix": (9000, 6000, lambda: feature.RandomProjection(k=1000, method="rademacher")),
    "long-hadamard": (3000, 24, lambda: feature.RandomProjection(k=256, method="hadamard")),
    "long-fjlt": (3000, 600, lambda: feature.RandomProjection(k=1100, method="fjlt", density=0.01)),
    "blocks-of-fastfood": (100, 16, lambda: feature.RandomFourierFeatures(k=300, structured=True)),
    "rotated-codes": (128, 16, lambda: feature.RandomQuantizer(bits=5)),
    "uneven-pools": (
        210,
        8,
        lambda: feature.RandomConvolution(
            imageShape=[7, 10, 3], filterSize=3, poolSize=3, numFilters=5
        ),
    ),
}


def larger(spark, name):
    """The model, and rows for it."""
    width, _, estimator = LARGER[name]
    rows = wide_rows() if width == WIDE else [Vectors.dense(it) for it in sample(width)]
    return estimator().fit(table(spark, rows)), rows
