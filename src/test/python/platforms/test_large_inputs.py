"""Large inputs in a small heap."""

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from support import LAUNCHER, run
from support.small_heap import project


def test_one_row_group_larger_than_the_heap_is_read(tmp_path):
    rows = np.random.default_rng(1).random((200_000, 768), dtype=np.float32)
    lists = pa.FixedSizeListArray.from_arrays(rows.ravel(), 768)
    pq.write_table(pa.table({"id": np.arange(len(rows)), "v": lists}), tmp_path / "in.parquet")
    assert pq.ParquetFile(tmp_path / "in.parquet").num_row_groups == 1

    flags = ("--method", "subspace", "--k", 3, "--param", "rescale=false")
    project(tmp_path, *flags, "--output", "out.npy")

    out = np.load(tmp_path / "out.npy")
    chosen = [np.flatnonzero(rows[0] == value)[0] for value in out[0]]
    assert np.array_equal(out, rows[:, chosen])
    ids = np.loadtxt(tmp_path / "out.npy.kept.csv", skiprows=1)
    assert np.array_equal(ids, np.arange(len(rows)))

    done = project(tmp_path, *flags, "--output", "out", "--output-type", "float", "--verbose")

    assert "Taking the direct path" in done.stderr
    written = pq.read_table(tmp_path / "out")
    assert np.array_equal(written["id"], ids)
    assert np.array_equal(np.stack(written["projected"].to_numpy()), out)


def test_the_sample_of_very_wide_outputs_fits(tmp_path):
    (tmp_path / "in.parquet").mkdir()
    for file, rows in enumerate(np.random.default_rng(1).random((4, 300, 32), dtype=np.float32)):
        pq.write_table(pa.table({"v": list(rows)}), tmp_path / f"in.parquet/{file}.parquet")

    flags = ("--method", "fastfood", "--k", 65_536, "--output-type", "float", "--output", "out")
    done = project(tmp_path, *flags, "--conf", "spark.sql.files.maxPartitionBytes=1m")

    assert "Projected 1,200 rows" in done.stdout


def test_components_of_a_million_sparse_features_fit_in_2_gb(tmp_path):
    """Every feature occurs. The rows are 65 groups, which span 64 directions above the noise."""
    random, width, count = np.random.default_rng(1), 2**20, 16_384
    rare = random.permutation(width - 65) + 66
    with open(tmp_path / "in.libsvm", "w") as file:
        for row, features in enumerate(np.array_split(rare, count)):
            ones = " ".join(f"{it}:1" for it in np.sort(features))
            print(row % 65, f"{1 + row % 65}:10", ones, file=file)
    command = (LAUNCHER, "project", "--input", "in.libsvm", "--driver-memory", "2g")
    command += ("--conf", "spark.master=local[2]")

    flags = ("--method", "randomized-pca", "--k", 64, "--save-model", "model")
    done = run(*command, *flags, "--output", "out.npy", cwd=tmp_path)
    run(*command, "--model", "model", "--output", "again.npy", cwd=tmp_path)

    out = np.load(tmp_path / "out.npy")
    assert "from 1,048,576 to 64" in done.stdout
    assert np.array_equal(out, np.load(tmp_path / "again.npy"))
    # The groups' means differ by 10 in two features, and by a little in the rare ones.
    np.testing.assert_allclose(np.linalg.norm(out[1:] - out[:-1], axis=1), 200**0.5, rtol=0.01)
    assert np.linalg.norm(out[65:] - out[:-65], axis=1).max() < 0.5


def test_a_large_group_of_plain_columns_is_refused_with_the_remedy(tmp_path):
    columns = np.random.default_rng(1).random((100, 750_000))
    table = pa.table({f"x{j}": column for j, column in enumerate(columns)})
    pq.write_table(table, tmp_path / "in.parquet", use_dictionary=False, compression="none")

    assert "row_group_size" in project(tmp_path, "--k", 3, "--output", "out", code=2).stderr
