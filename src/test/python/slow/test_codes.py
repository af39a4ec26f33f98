"""Codes from file to file, judged by NumPy: their recall on real data, and their layout."""

import gzip

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from lowdim import job
from support import in_folder, real_data

pytestmark = pytest.mark.usefixtures("spark")

STEPS = np.array([0, 0.789, 0.494, 0.2945, 0.1706, 0.0946, 0.053, 0.029, 0.0155])
ERRORS = np.array([1, 0.3039, 0.09324, 0.02939, 0.009187, 0.00281, 0.000835, 0.000241, 0.000069])


def fashion():
    files = [real_data("fashion-mnist") / f"{it}-images-idx3-ubyte.gz" for it in ("train", "t10k")]
    contents = (gzip.decompress(it.read_bytes()) for it in files)
    train, test = (np.frombuffer(it, np.uint8, offset=16) for it in contents)
    return train.reshape(-1, 784), test.reshape(-1, 784)[:1000]


def minilm():
    rows = np.stack(pq.read_table(real_data("minilm.parquet"))["embedding"].to_numpy())
    return np.delete(rows, np.s_[::6], axis=0), rows[::6]


def encode_and_search(folder, rows, queries, sizes, output="codes"):
    """For each size, the ten neighbours of each query and their distances."""
    lists = pa.FixedSizeListArray.from_arrays(rows.astype(np.float32).ravel(), rows.shape[1])
    pq.write_table(pa.table({"embedding": lists}), folder / "rows.parquet")
    np.save(folder / "queries.npy", queries)
    for i, size in enumerate(sizes):
        for command in (
            f"project --input rows.parquet {size} --output {i}-{output}",
            f"neighbors --input {i}-{output} --queries queries.npy --top 10 --output {i}-pairs",
        ):
            job.run(*in_folder(folder, command.split()))
    for i in range(len(sizes)):
        pairs = pq.read_table(folder / f"{i}-pairs")
        pairs = pairs.sort_by([("query", "ascending"), ("rank", "ascending")])
        yield [pairs[it].to_numpy().reshape(-1, 10) for it in ("neighbor", "distance")]


@pytest.mark.parametrize(
    ("data", "least"),
    [
        pytest.param(
            fashion,
            {"--bits 1": 0.8, "--bytes 48": 0.84, "--bytes 106": 0.925, "--bytes 400": 0.97},
            marks=pytest.mark.platforms,
        ),
        (minilm, {"--bytes 32": 0.75, "--bytes 56": 0.86, "--bytes 104": 0.935}),
    ],
    ids=["fashion", "minilm"],
)
def test_recall_from_codes_alone(data, least, tmp_path):
    rows, queries = (it.astype(np.float64) for it in data())
    truth = np.argpartition((rows**2).sum(1) - 2 * queries @ rows.T, 10)[:, :10]

    answers = encode_and_search(tmp_path, rows, queries, list(least))

    for size, (found, _) in zip(least, answers, strict=True):
        recall = (found[:, :, None] == truth[:, None]).any(2).mean()
        assert recall >= least[size], size


def test_numpy_reads_codes_by_the_manual_alone(tmp_path):
    everything = np.random.default_rng(1).normal(size=(420, 90)) * 50 / np.arange(1, 91)
    everything[::2, 5] += 900
    rows, queries = everything[20:], everything[:20]
    ((found, distances),) = encode_and_search(tmp_path, rows, queries, ["--bytes 29"], "codes.npy")
    stored = pq.read_table(tmp_path / "0-codes.npy.lowdim_model/data").to_pylist()
    model = {it["name"]: np.array(it["numbers"]) for it in stored}
    codes = np.load(tmp_path / "0-codes.npy")

    centroids = model["centroids"].reshape(-1, 90)
    fields = codes[:, 2:6].copy().view(">u4")[:, 0].astype(np.int64)
    slot_bits = (2 * len(centroids)).bit_length()
    ratio_bits = (25 - slot_bits) // 2 + 1
    slot, ratio = fields % 2**slot_bits, (fields >> slot_bits) % 2**ratio_bits
    fraction = (fields % 2**25 >> slot_bits + ratio_bits) / 2 ** (25 - slot_bits - ratio_bits)
    length = (1 + fraction) * 2.0 ** ((fields >> 25) - 64)
    scale = length * ratio * 4 / 2**ratio_bits

    widths = model["widths"].astype(int)
    bits = np.unpackbits(codes[:, 6:], axis=1, bitorder="little")
    parts = np.split(bits, np.cumsum(widths)[:-1], axis=1)
    symbols = np.stack([it @ 2 ** np.arange(it.shape[1]) for it in parts], axis=1)
    b0, b1, b2, b3 = (np.pad(symbols % 2, ((0, 0), (it, 0)))[:, : len(widths)] for it in range(4))
    levels = 4 * (symbols // 2) + 2 * (b0 ^ b1 ^ b3) + b2
    y = (levels - 2**widths + 0.5) * STEPS[widths] * model["deviations"] / (1 - ERRORS[widths])
    q = ((queries - model["centre"]) / model["unit"])[:, None] - centroids[slot // 2]
    dots = (q @ model["basis"].reshape(90, -1) * y).sum(2)
    squares = length**2 + (q**2).sum(2) - 2 * scale * dots

    assert codes.shape == (400, 29) and codes.dtype == np.uint8
    assert len(set(widths)) > 2 and len(set(slot)) > 1 and not (slot % 2).any()
    assert np.array_equal(found, np.argsort(squares)[:, :10])
    expected = np.sort(squares)[:, :10].clip(0) * model["unit"] ** 2
    np.testing.assert_allclose(distances**2, expected, atol=1e-5 * expected.max())
