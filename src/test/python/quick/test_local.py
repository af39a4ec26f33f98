"""lowdim.local on pinned files, with no Spark: bad files, bad rows, and the search."""

import io
import pickle
import sys

import numpy as np
import pytest

import lowdim
from lowdim.local import _codes, _model, _steps
from lowdim.local._levels import FEW_CODES, Levels
from support import ROOT, run
from support.exports import CODES_2, PINNED, assert_near, sample


def load(name):
    return lowdim.local.load(PINNED / f"{name}.npz")


def rewritten(change):
    arrays = dict(np.load(PINNED / "gaussian.npz", allow_pickle=False))
    change(arrays)
    file = io.BytesIO()
    np.savez(file, **arrays)
    return io.BytesIO(file.getvalue())


def test_it_imports_nothing_but_numpy():
    code = f"""
import sys
import numpy
before = set(sys.modules)
import lowdim
assert lowdim.local.load({str(PINNED / "quantize.npz")!r}).transform([1.0] * 36).any()
added = {{it.partition(".")[0] for it in set(sys.modules) - before}}
print(added - sys.stdlib_module_names - {{"numpy"}})
"""
    done = run(sys.executable, "-c", code, env={"PYTHONPATH": str(ROOT / "src/main/python")})
    assert done.stdout.strip() == "{'lowdim'}"


def test_every_kind_of_step_is_pinned_and_documented():
    lists = ("steps", "codes.intake", "codes.rotation")
    files = [np.load(it) for it in PINNED.iterdir()]
    kinds = {kind for file in files for name in lists for kind in file.get(name, [])}
    assert kinds == {*_steps._KINDS, "rbf"}
    page = (ROOT / "src/main/FORMATS.md").read_text()
    assert [it for it in kinds if f"| `{it}` |" not in page] == []


def test_no_cut_and_no_changed_byte_gives_a_wrong_answer():
    content, rows = (PINNED / "hadamard.npz").read_bytes(), sample(36)
    expected = load("hadamard").transform(rows)
    for at in range(0, len(content), 7):
        with pytest.raises(ValueError, match="is damaged" if at > 50 else "is damaged|is no model"):
            lowdim.local.load(io.BytesIO(content[:at]))
        changed = content[:at] + bytes([content[at] ^ 4]) + content[at + 1 :]
        try:
            found = lowdim.local.load(io.BytesIO(changed)).transform(rows)
        except ValueError as refusal:
            assert "is damaged" in str(refusal)
        else:
            assert (found == expected).all()


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda it: it.update(lowdimExport=3), "format 3.*Upgrade lowdim"),
        (lambda it: it.update(inputs=35), "is damaged"),
        (lambda it: it.pop("steps.0.weights"), "is damaged"),
        (lambda it: it.pop("checksum"), "is damaged"),
        (lambda it: it.update(steps=np.array([print])), "is damaged.*allow_pickle"),
        (lambda it: it.pop("lowdimExport"), "is no model that lowdim exported"),
    ],
)
def test_changed_arrays_are_refused(change, reason):
    assert lowdim.local.load(rewritten(lambda it: None)).n_features_in_ == 36
    with pytest.raises(ValueError, match=reason):
        lowdim.local.load(rewritten(change))


def test_other_things_are_refused(tmp_path):
    with pytest.raises(ValueError, match=r"is a folder.*lowdim export"):
        lowdim.local.load(tmp_path)
    with pytest.raises(ValueError, match="is no model"):
        lowdim.local.load(ROOT / "README.md")
    with pytest.raises(TypeError, match=r"no bytes.*BytesIO"):
        lowdim.local.load((PINNED / "gaussian.npz").read_bytes())
    with pytest.raises(ValueError, match=r"step 'later'.*Upgrade"):
        _model.LocalModel({**np.load(PINNED / "gaussian.npz"), "steps": np.array(["later"])})


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        (np.ones(35), "has 35 features, but this model takes 36"),
        (np.ones((36, 1)), "have 1 features"),
        (np.ones((2, 6, 6)), "Flatten"),
        ([np.ones((6, 6))], "Flatten"),
        ([[1] * 36, [1] * 35], "Row 1 has 35 features"),
        ([[1] * 36, None], "Row 1 is None"),
        ([[1] * 36, [1] * 35 + [None]], "Row 1 has NaN.* at index 35"),
        ([1] * 35 + [np.inf], "Row 0 has NaN, infinity.* at index 35"),
        (np.ma.masked_equal(np.arange(36), 4), "missing value at index 4"),
        (["1"] * 36, "real numbers"),
        (np.ones(36, complex), "real numbers"),
        (None, "not a NoneType"),
    ],
)
def test_bad_rows_are_refused(rows, reason):
    with pytest.raises(ValueError, match=reason):
        load("gaussian").transform(rows)


@pytest.mark.parametrize("name", ["gaussian", "sign", "relu", "fourier", "quantize", "hadamard"])
def test_an_overflow_is_refused(name):
    rows = np.vstack([np.ones(36), np.where(np.arange(36) % 3, 1.79e308, -1.79e308)])
    with pytest.raises(ValueError, match="Row 1 has values so large"):
        load(name).transform(rows)


def test_blocks_change_nothing(monkeypatch):
    rows = sample(36, 50)
    expected = load("max").transform(rows)
    monkeypatch.setattr(_model, "_BLOCK_VALUES", 500)
    assert_near(pickle.loads(pickle.dumps(load("max"))).transform(rows), expected)


@pytest.mark.parametrize(
    "name", ["quantize", "quantize-bytes-cosine", f"{CODES_2}quantize-bytes-cosine"]
)
def test_search_gives_the_nearest_codes(name, monkeypatch):
    monkeypatch.setattr(_codes, "_DISTANCES_AT_ONCE", 1000)
    model, rows = load(name), sample(36, 300)
    codes = model.transform(rows)
    every = model.distances(rows[:7], codes)
    positions, distances = model.search(rows[:7], [it.tobytes() for it in codes], k=4)
    assert positions.tolist() == np.argsort(every, axis=1)[:, :4].tolist()
    assert_near(distances, np.sort(every, axis=1)[:, :4])
    assert model.distances(rows[0], codes[1].tobytes()) == pytest.approx(every[0, 1])
    assert model.search(rows[0], codes[:2])[0].tolist() == [0, 1]
    assert model.search(rows, [])[0].shape == (300, 0)


@pytest.mark.parametrize(
    "name", ["quantize", f"{CODES_2}quantize", f"{CODES_2}quantize-bytes-cosine"]
)
def test_a_lone_query_in_many_codes_finds_what_all_distances_show(name):
    random = np.random.default_rng(2)
    rows = random.normal(size=(4001, 36)) * np.exp(random.normal(size=(4001, 1)))
    rows[::50], rows[1::50] = 0, rows[1]
    model = load(name)
    codes = model.transform(rows)
    for query in *rows[:12], 1e6 * rows[2]:
        every = model.distances(query, codes)
        for k in 1, 100:
            positions, distances = model.search(query, codes, k)
            assert_near(every[positions], np.sort(every)[:k])
            assert_near(distances, every[positions])
    codes[7] = codes[3]
    assert 7 in model.search(rows[3], codes, 50)[0]


@pytest.mark.parametrize("columns", [1, 37, 700])
def test_rough_products_are_within_their_errors(columns):
    random = np.random.default_rng(columns)
    weights = random.normal(size=8 * columns) * np.exp(random.normal(size=columns)).repeat(8)
    bits = random.integers(2, size=(FEW_CODES + 1, 8 * columns), dtype=np.uint8)
    bits[0], bits[1] = weights > 0, weights < 0
    exact = (bits - 0.5) @ weights

    quick, close = Levels(np.packbits(bits, axis=1, bitorder="little")).roughly(weights)

    for sums, error in quick, close:
        assert np.abs(sums - exact).max() <= error
    # Half a step of 63, where a table has at least half the size of the largest in its group.
    assert close[1] <= exact[0] / 63 * (1 + 1e-6)


@pytest.mark.parametrize(("name", "tag", "top"), [("quantize", 4, 7), (f"{CODES_2}quantize", 1, 2)])
def test_foreign_codes_are_refused(name, tag, top):
    model, row = load(name), sample(36)[0]
    code = model.transform(row)
    for codes, reason in [
        ([code, code[:-1]], "Code 1 has .* bytes"),
        (
            [code, code ^ (np.arange(len(code)) == tag).astype(np.uint8)],
            "Code 1 is no code of this",
        ),
        ([code, code | (np.arange(len(code)) == top).astype(np.uint8) * 255], "Code 1 is damaged"),
        ([code, None], "Code 1 is a NoneType"),
        (sample(len(code)), "row of float64. Give a matrix of uint8"),
    ]:
        with pytest.raises(ValueError, match=reason):
            model.search(row, codes)
    with pytest.raises(ValueError, match="makes no codes"):
        load("gaussian").distances(row, code)
