"""Run on two executors: the options of a search, against NumPy."""

import numpy as np
from pyspark.sql import SparkSession

from lowdim.feature import RandomQuantizer
from lowdim.neighbors import Deduplicator, NearestNeighbors

COUNT, K = 3000, 3
RANDOM = np.random.default_rng(1)
ROWS = RANDOM.normal(size=(30, 12))[RANDOM.integers(30, size=COUNT)]
ROWS += 0.4 * RANDOM.normal(size=ROWS.shape)
KEYS = np.where(np.arange(COUNT) % 4 > 0, 0, 1 + np.arange(COUNT) // 40)
APART = np.array([np.linalg.norm(ROWS - it, axis=1) for it in ROWS])
CASES = (
    "dot within self",
    "dot spread recall",
    "within rerank",
    "dot within rerank spread",
    "within rerank recall self spread",
    "dot codes recall",
)


def check_join(rows, options):
    metric = "dot" if "dot" in options else "euclidean"
    search = NearestNeighbors(numNeighbors=K, metric=metric, neighborCols=["key"])
    search.setWithinCol("key" if "within" in options else "")
    search.setBroadcastLimit(0 if "spread" in options else 128)
    distances, table = -ROWS @ ROWS.T if metric == "dot" else APART.copy(), rows
    if "recall" in options:
        search.setTargetRecall(0.9)
    if options & {"codes", "rerank"}:
        quantizer = RandomQuantizer(bits=6, metric=metric).fit(rows)
        search.setQuantizer(quantizer)
        table = quantizer.transform(rows).drop("features")
    if "codes" in options:
        decoded = quantizer.inverseTransform(table, "near").orderBy("id").collect()
        distances = -ROWS @ np.array([it.near for it in decoded]).T
    if "within" in options:
        distances[KEYS[:, None] != KEYS] = np.inf
    model, originals = search.fit(table), rows if "rerank" in options else None
    if "self" in options:
        np.fill_diagonal(distances, np.inf)
    pairs = model.selfJoin(originals) if "self" in options else model.join(rows, originals)

    query, neighbor, _, distance, key = np.array(pairs.collect()).T
    true = distances[query.astype(int), neighbor.astype(int)]
    assert query.tolist() == np.arange(COUNT).repeat(K).tolist(), options
    assert np.allclose(distance, true) and np.array_equal(key, KEYS[neighbor.astype(int)]), options
    recall = np.mean(true <= np.sort(distances, axis=1)[:, K - 1].repeat(K))
    assert recall >= (0.9 if "recall" in options else 1), (options, recall)
    assert "recall" not in options or " cells, and had" in (told := model.searchSummary()), told
    model.release()


def check_duplicates(rows):
    kept = []
    for r in range(COUNT):
        if not np.any((APART[r, kept] <= 1.2) & (KEYS[kept] == KEYS[r])):
            kept.append(r)
    found = Deduplicator(radius=1.2, withinCol="key", onlyKept=True).transform(rows)
    assert sorted(it.id for it in found.collect()) == kept


if __name__ == "__main__":
    spark = SparkSession.builder.getOrCreate()
    spark.sparkContext.setLocalProperty("lowdim.search.magnification", "1000")
    cells = list(zip(range(COUNT), KEYS.tolist(), ROWS.tolist(), strict=True))
    spark.createDataFrame(cells, "id long, key int, features array<double>").createTempView("rows")
    table = spark.table("rows").cache()
    for case in CASES:
        check_join(table, set(case.split()))
    check_duplicates(table)
    print("checked")
