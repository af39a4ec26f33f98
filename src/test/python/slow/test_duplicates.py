"""`lowdim dedup` beside SciPy, and on a table of copies."""

import numpy as np
import pyarrow.parquet as pq
import pytest
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import pdist, squareform

from lowdim.job import run
from lowdim.neighbors import Deduplicator
from support import real_data


@pytest.mark.parametrize(("metric", "radius"), [("cosine", 0.1), ("euclidean", 0.8)])
def test_exact_groups_of_sentence_embeddings_are_scipys(spark, tmp_path, metric, radius):
    source = real_data("minilm.parquet")
    table = pq.read_table(source)
    ids, rows = table["id"].to_numpy(), np.stack(table["embedding"].to_numpy()).astype(float)
    count, labels = connected_components(squareform(pdist(rows, metric) <= radius))
    smallest = np.array([ids[labels == label].min() for label in range(count)])[labels]

    flags = ["--id", "id", "--metric", metric, "--radius", radius]
    run("dedup", "--input", source, *flags, "--output", tmp_path / "groups")

    assert count < len(np.unique(rows, axis=0))
    assert pq.read_table(tmp_path / "groups").to_pydict() == {
        "id": ids.tolist(),
        "group": smallest.tolist(),
        "keep": (ids == smallest).tolist(),
    }


def test_more_copies_than_are_broadcast_keep_their_order(spark):
    """Compared in pairs, these would take hours."""
    count = 210_000
    rows = spark.range(count, 0, -1).selectExpr("id", "array(id % 3, 7D) AS features")

    marked = Deduplicator(radius=0.5).transform(rows).select("id", "group").toPandas()

    assert np.array_equal(marked["id"], np.arange(count, 0, -1))
    assert np.array_equal(marked["group"], (marked["id"] - 1) % 3 + 1)
