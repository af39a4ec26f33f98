"""An exported model in ONNX Runtime, SciPy, pandas, scikit-learn, a UDF and MLflow."""

import numpy as np
import onnx
import onnxruntime
import pandas as pd
import pyarrow as pa
import pytest
import scipy.sparse
from pyspark.errors import PythonException
from pyspark.ml.linalg import Vectors
from sklearn.compose import ColumnTransformer
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline

import lowdim
from lowdim import job
from support import exports
from support.exports import assert_near, assert_same, exported, in_java, sample, saved


def load(name):
    return lowdim.local.load(exports.PINNED / f"{name}.npz")


@pytest.mark.parametrize("name", [*exports.NAMES, *exports.LARGER])
def test_every_method_in_scipy_and_onnx(spark, name, tmp_path):
    if name in exports.LARGER:
        model, vectors = exports.larger(spark, name)
    else:
        model, vectors = saved(name), [Vectors.dense(it) for it in sample(36)]
    local, expected = exported(model, tmp_path), in_java(model, vectors)
    rows = np.array([it.toArray() for it in vectors], np.float32)
    assert_same(local.transform(scipy.sparse.csr_matrix(rows)), expected, name)
    if expected.dtype == np.uint8:
        with pytest.raises(ValueError, match="only projections"):
            local.to_onnx()
        return
    graph = local.to_onnx()
    onnx.checker.check_model(graph, full_check=True)
    (found,) = onnxruntime.InferenceSession(graph.SerializeToString()).run(None, {"features": rows})
    assert found.dtype == np.float32
    assert_near(found, expected, exports.IN_FLOATS)


def test_every_container_gives_the_same():
    model, rows = load("landmark"), sample(36).round()
    expected = model.transform(rows)
    entries = scipy.sparse.csr_array(rows)
    repeated = scipy.sparse.csr_array(
        (np.repeat(entries.data / 2, 2), np.repeat(entries.indices, 2), entries.indptr * 2)
    )
    for given in (
        scipy.sparse.coo_array(rows.astype(int)),
        scipy.sparse.csc_matrix(rows),
        repeated,
        pd.DataFrame(rows),
        pd.DataFrame(rows).astype("Int64"),
        pd.DataFrame({"embedding": list(rows)}),
        pd.Series(rows.tolist(), index=list("abcde")),
        pa.chunked_array([rows[:2].tolist(), rows[2:].tolist()]),
        pa.array([[1.0], *rows.tolist()])[1:],
        pa.array(rows.tolist(), pa.list_(pa.int16(), 36)),
        np.asfortranarray(rows),
    ):
        assert_near(model.transform(given), expected)
    assert_near(model.transform(scipy.sparse.coo_array(rows[0])), expected[0])
    for uneven in ([[0] * 35, [0] * 37], [[0] * 36, None]):
        with pytest.raises(ValueError, match="Row 1 "):
            model.transform(pa.array(uneven))
    assert repeated.nnz == 2 * entries.nnz
    quantizer = load("quantize")
    codes = quantizer.transform(rows)
    cells = [it.tobytes() for it in codes]
    for given in (pa.array(cells), pd.Series(cells)):
        assert_near(quantizer.distances(rows, given), quantizer.distances(rows, codes))


def test_the_columns_of_a_table_are_found_by_name(spark, tmp_path):
    rows = pd.DataFrame(sample(4, 20), columns=["größe", "b", "c", "d"])
    rows.to_csv(tmp_path / "in.csv", index=False)
    flags = ("--input", tmp_path / "in.csv", "--k", 2, "--output", tmp_path / "out.npy")
    job.run("project", *flags, "--method", "pca", "--save-model", tmp_path / "model")
    job.run("export", "--model", tmp_path / "model", "--output", tmp_path / "model.npz")
    model, expected = lowdim.local.load(tmp_path / "model.npz"), np.load(tmp_path / "out.npy")
    shuffled = rows.assign(note="text").iloc[:, ::-1]
    assert_near(model.transform(shuffled), expected)
    assert_near(model.transform(shuffled.iloc[3]), expected[3])
    with pytest.raises(ValueError, match="the column 'c', which these rows lack"):
        model.transform(rows.rename(columns={"c": "e"}))


def test_it_is_a_scikit_learn_transformer():
    model, labels = load("gaussian"), np.arange(60) % 2
    rows = sample(36, 60) + 6 * labels[:, None]
    pipeline = make_pipeline(model, LogisticRegression(max_iter=1000))
    expected = cross_val_score(pipeline[1], model.transform(rows), labels)
    assert list(cross_val_score(pipeline, rows, labels)) == list(expected)
    table = pd.DataFrame(rows, index=range(100, 160)).add_prefix("x")
    columns = ColumnTransformer([("small", model, list(table))]).set_output(transform="pandas")
    result = columns.fit_transform(table)
    assert (result.columns[0], result.index[0]) == ("small__p0", 100)
    assert_near(result.to_numpy(), make_pipeline(load("gaussian")).fit(rows).transform(rows))


@pytest.mark.parametrize("name", ["hadamard", "gaussian-floats-long-seed", "quantize"])
@pytest.mark.parametrize("kind", ["arrow", "pandas"])
def test_the_udf_gives_what_the_stage_gives(spark, name, kind, monkeypatch):
    if kind == "pandas":
        monkeypatch.delattr("pyspark.sql.pandas.functions.arrow_udf")
    apply, rows = load(name).udf(), sample(36)
    cells = [None, *rows.tolist(), None]
    vectors = [None, Vectors.sparse(36, range(36), rows[0]), *map(Vectors.dense, rows[1:]), None]
    table = spark.createDataFrame(zip(cells, vectors, strict=True), ["list", "vector"])
    result = table.select(apply(table["list"].cast("array<float>")), apply("vector")).collect()
    expected = in_java(saved(name), rows)
    for first, *found, last in zip(*result, strict=True):
        assert first is None and last is None
        kind = load(name).transform(rows).dtype
        assert_same(np.array([list(it) for it in found], kind), expected)
    nothing = table.where("list IS NULL").select(apply("list"), apply("vector")).collect()
    assert nothing == [(None, None)] * 2
    for row, reason in ("array(1D, 2D)", "have 2 features"), ("array_repeat(int(null), 36)", "NaN"):
        with pytest.raises(PythonException, match=reason):
            spark.sql(f"SELECT {row} AS bad").select(apply("bad")).collect()
