"""Every method gives in NumPy what it gives in Java."""

import zlib

import numpy as np
import pytest
import scipy.sparse
from pyspark.errors import IllegalArgumentException
from pyspark.ml import Pipeline, PipelineModel
from pyspark.ml.feature import PCA, Normalizer
from pyspark.ml.linalg import Vectors

import lowdim
from lowdim import job
from lowdim.feature import (
    Pipelines,
    RandomizedPCA,
    RandomProjection,
    RandomQuantizer,
    RandomSubspace,
)
from support import exports
from support.exports import assert_near, assert_same, exported, in_java, sample, saved, table

pytestmark = pytest.mark.usefixtures("spark")


def as_sparse(rows):
    return [Vectors.sparse(len(it), np.flatnonzero(it), it[it != 0]) for it in rows]


@pytest.mark.parametrize("name", exports.NAMES)
def test_every_method(name, tmp_path):
    model, rows = saved(name), sample(36)
    expected = in_java(model, rows)
    for local in [exported(model, tmp_path), *exports.pinned(name)]:
        assert (local.n_features_in_, local.n_features_out_) == (36, expected.shape[1])
        for given in (rows, rows.astype(np.float32), as_sparse(rows)):
            assert_same(local.transform(given), expected, name)
        assert_same(local.transform(rows[0]), expected[0], name)
        assert local.transform(rows[:0]).shape == (0, expected.shape[1])
    assert (rows == sample(36)).all()


@pytest.mark.parametrize("name", exports.LARGER)
def test_larger_maps_agree_and_stay_small(spark, name, tmp_path):
    model, rows = exports.larger(spark, name)
    expected = in_java(model, rows)
    assert expected.any()
    pinned = exports.pinned(exports.CODES_2 + name if name.endswith("codes") else name)
    for local in [exported(model, tmp_path), *pinned]:
        assert_same(local.transform(rows), expected)
        assert_same(local.transform(rows[0].toArray()), expected[0])
    assert (tmp_path / "model.npz").stat().st_size < 1024 * exports.LARGER[name][1]


def test_sparse_sign_works_at_the_largest_width(spark, tmp_path):
    rows = exports.wide_rows(2**31 - 2)
    model = RandomProjection(k=50).fit(table(spark, rows))
    assert_same(exported(model, tmp_path).transform(rows), in_java(model, rows))


@pytest.mark.parametrize("name", [it for it in exports.NAMES if "quantize" in it])
def test_distances_are_those_of_java(name, tmp_path):
    model, rows = saved(name), sample(36, 4)
    local = exported(model, tmp_path)
    codes = [model.encode(it) for it in rows[::-1] * 0.75]
    expected = np.array([[model.estimateDistance(row, it) for it in codes] for row in rows])
    assert_near(local.distances(rows, codes), expected, exports.IN_FLOATS)
    # A lone query meets many codes through tables.
    assert_near(local.distances(rows[0], codes * 100), np.tile(expected[0], 100), exports.IN_FLOATS)


def test_wide_rows_get_the_codes_that_version_1_gave_them():
    (local,) = exports.pinned("wide-codes")
    assert zlib.crc32(local.transform(exports.wide_rows()).tobytes()) == 1879364171


@pytest.mark.parametrize("size", [{"bits": 3}, {"bytes": 12}, {"bytes": 40}, {"bytes": 99}])
def test_rows_in_groups_and_rows_unlike_the_fit_get_the_codes_of_java(spark, size, tmp_path):
    random = np.random.default_rng(1)
    rows = random.normal(size=(900, 90)) / np.arange(1, 91)
    rows += 300 * random.normal(size=(5, 90))[random.integers(5, size=900)]
    model = RandomQuantizer(**size).fit(table(spark, map(Vectors.dense, rows)))
    local = exported(model, tmp_path)
    rows = np.vstack([rows[:20], rows[20:30] + random.normal(size=(10, 90))])

    codes = in_java(model, rows)
    assert_same(local.transform(rows), codes)
    assert_same(np.array([local.transform(it) for it in rows]), codes)
    expected = [[model.estimateDistance(row, it.tobytes()) for it in codes] for row in rows[18:22]]
    np.testing.assert_allclose(local.distances(rows[18:22], codes), expected, 1e-6, 1e-4)
    # The model keeps the latest codes unpacked, and must notice that they changed.
    codes[:] = codes[::-1].copy()
    np.testing.assert_allclose(local.distances(rows[18], codes), expected[0][::-1], 1e-6, 1e-4)


def test_a_pipeline_exports_alike_from_the_api_and_the_command(spark, tmp_path):
    rows = table(spark, map(Vectors.dense, sample(36, 30)))
    front = [
        RandomProjection(k=20, outputCol="a", outputType="array<float>"),
        RandomSubspace(k=12, inputCol="a", outputCol="b"),
        PCA(k=5, inputCol="b", outputCol="c"),
    ]
    pipeline = Pipeline(stages=[Pipeline(stages=front), RandomQuantizer(inputCol="c")]).fit(rows)
    result = pipeline.transform(rows).collect()

    pipeline.save(str(tmp_path / "saved"))
    job.run("export", "--model", tmp_path / "saved", "--output", tmp_path / "command.npz")
    Pipelines.export(pipeline, tmp_path / "api.npz")
    assert (tmp_path / "api.npz").read_bytes() == (tmp_path / "command.npz").read_bytes()
    local = lowdim.local.load(tmp_path / "api.npz")
    expected = [[pipeline.stages[1].estimateDistance(result[0].c, it.projected) for it in result]]
    found = local.distances(sample(36, 30)[:1], [it.projected for it in result])
    assert_near(found, np.array(expected), exports.IN_FLOATS)

    Pipelines.export(pipeline.stages[0], tmp_path / "api.npz", overwrite=True)
    projected = lowdim.local.load(tmp_path / "api.npz").transform(sample(36, 30))
    assert_near(projected, np.array([it.c.toArray() for it in result]), exports.IN_FLOATS)


def test_what_cannot_be_exported_is_refused_and_nothing_is_lost(spark, tmp_path):
    model = saved("gaussian")
    huge = RandomProjection(k=256, method="gaussian", numFeatures=1 << 20)
    np.savez(tmp_path / "data.npz", rows=np.ones(3))
    model.export(tmp_path / "old.npz")
    before = {it: it.read_bytes() for it in tmp_path.iterdir()}
    for stages, path, overwrite, reason in [
        ([model], "old.npz", False, "Set overwrite"),
        ([model], "data.npz", False, "Set overwrite"),
        ([model], "model.onnx", True, "must end in .npz"),
        ([model, saved("hadamard")], "old.npz", True, "not one chain"),
        ([Normalizer(), model], "old.npz", True, "Normalizer is no fitted projection"),
        ([], "old.npz", True, "has no stage"),
        ([huge.fit(table(spark, exports.wide_rows()))], "old.npz", True, "2,048 MB.*sparse-sign"),
    ]:
        with pytest.raises(IllegalArgumentException, match=reason):
            Pipelines.export(PipelineModel(stages), tmp_path / path, overwrite)
    assert {it: it.read_bytes() for it in tmp_path.iterdir()} == before


def test_sql_functions_register_from_python(spark):
    lowdim.sql.register(spark)
    rows = table(spark, map(Vectors.dense, sample(36)))
    stage = RandomProjection(method="hadamard", k=8, seed=3, outputType="array<float>")
    same = "projected = lowdim_project(features, 'hadamard', 8, 3)"
    assert stage.fit(rows).transform(rows).where(same).count() == 5


@pytest.mark.parametrize("metric", ["euclidean", "cosine", "dot"])
def test_candidates_are_reranked_by_their_true_distances(spark, metric, tmp_path):
    rows = np.random.default_rng(3).normal(size=(2500, 12)) + 1
    table = spark.createDataFrame([(it,) for it in rows[:400].tolist()], ["features"])
    front = {"projection": RandomizedPCA(k=10)} if metric == "dot" else {}
    fitted = RandomQuantizer(bytes=12, metric=metric, **front).fit(table)
    fitted.export(tmp_path / "model.npz")
    model, queries = lowdim.local.load(tmp_path / "model.npz"), rows[:5] + 0.3
    codes, products = model.transform(rows), queries @ rows.T
    lengths = np.outer(np.linalg.norm(queries, axis=1), np.linalg.norm(rows, axis=1))
    true = {
        "euclidean": np.linalg.norm(queries[:, None] - rows, axis=2),
        "cosine": 1 - products / lengths,
        "dot": -products,
    }[metric]
    estimates = model.distances(queries, codes)
    java = [fitted.estimateDistance(queries[0], it.tobytes()) for it in codes[:20]]
    assert estimates[0, :20] == pytest.approx(java, abs=1e-5)

    candidates = np.argsort(estimates, axis=1, kind="stable")[:, :9]
    order = np.argsort(np.take_along_axis(true, candidates, 1), axis=1)[:, :3]
    expected = np.take_along_axis(candidates, order, 1)
    originals = np.full_like(rows, np.nan)
    originals[candidates] = rows[candidates]
    for given in originals, scipy.sparse.csr_array(originals), originals.tolist():
        positions, distances = model.search(queries, codes, 3, rerank=given, candidates=9)
        assert positions.tolist() == expected.tolist()
        assert distances == pytest.approx(np.take_along_axis(true, expected, 1))
    assert (
        model.search(queries[0], codes, 3, rerank=originals, candidates=9)[0].tolist()
        == expected[0].tolist()
    )
    with pytest.raises(ValueError, match="2,499 rows, and there are 2,500 codes"):
        model.search(queries, codes, rerank=rows[1:])
