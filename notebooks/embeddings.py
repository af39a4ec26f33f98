# Databricks notebook source
# MAGIC %md
# MAGIC # Keep embeddings as small codes, and search them
# MAGIC This notebook finds the shortest codes that keep a table's nearest neighbours, stores them
# MAGIC in a Delta table, and searches them. Schedule it daily: each later run checks the saved
# MAGIC model against the table, and appends the codes of the new rows.
# MAGIC
# MAGIC The cluster needs dedicated access mode, and lowdim's jar and wheel as libraries. The
# MAGIC notebook was tested on Apache Spark, and not in a workspace.

# COMMAND ----------

from sklearn.datasets import load_digits

from lowdim.evaluation import CompressionSelector
from lowdim.feature import RandomQuantizerModel
from lowdim.neighbors import NearestNeighbors

dbutils.widgets.text("table", "", "Table (empty: digits)")
dbutils.widgets.text("id", "id", "Column of ids")
dbutils.widgets.text("features", "embedding", "Column of vectors")
dbutils.widgets.text("codes", "main.default.digits_codes", "Table for the codes")
dbutils.widgets.text("volume", "/Volumes/main/default/lowdim", "Folder in a volume")

# COMMAND ----------

# MAGIC %md
# MAGIC ## Read the table
# MAGIC Name your table, a new table for its codes and a volume in the widgets above. Without a
# MAGIC table, the notebook takes the handwritten digits that come with scikit-learn (Alpaydin and
# MAGIC Kaynak). The first run then gets 1,500 of them, and the other 297 arrive for the second.

# COMMAND ----------

table, id_col, features, codes_table, volume = map(
    dbutils.widgets.get, ["table", "id", "features", "codes", "volume"]
)
dbutils.fs.mkdirs(volume)  # Fails now if there is no such volume.
first_run = not spark.catalog.tableExists(codes_table)
if table:
    rows = spark.table(table)
else:
    digits = load_digits().data[: 1500 if first_run else None]
    rows = spark.createDataFrame(
        enumerate(digits.tolist()), f"{id_col} long, {features} array<float>"
    )

display(rows.limit(5))

# COMMAND ----------

# MAGIC %md
# MAGIC ## Choose the size of the codes, or check it
# MAGIC The search below takes 50 candidates from the codes, and ranks those by the original
# MAGIC vectors. The first run finds the shortest codes with which such a search gives 95% of the
# MAGIC ten true neighbours. Only the model that made the codes can read them, so later runs load
# MAGIC that model, and check that it still meets the target. Both look at up to about 100,000 rows.
# MAGIC A larger table needs more candidates for the same recall.

# COMMAND ----------

CANDIDATES = 50
model_path = f"{volume}/{codes_table}"
selector = CompressionSelector(inputCol=features, targetRecall=0.95, numCandidates=CANDIDATES)
if first_run:
    selector.setParams(methods=["quantize"], metric="cosine")
else:
    selector.setModel(RandomQuantizerModel.load(model_path))

selected = selector.fit(rows.sample(min(1.0, 100_000 / rows.count()), seed=1))
displayHTML(selected.report.html)

# COMMAND ----------

# MAGIC %md
# MAGIC ## Append the day's codes
# MAGIC Only the rows whose id has no code yet are encoded, so no row is added twice. If the
# MAGIC model misses the target, the run fails here. Then name a new table for the codes, which gets
# MAGIC a new model.

# COMMAND ----------

# The chosen size only just passes, so a later check may well be inconclusive.
if selected.verdict not in (["use"] if first_run else ["use", "inconclusive"]):
    raise ValueError(selected.reason)

quantizer = selected.bestModel.setInputCol(features)
if first_run:
    quantizer.write().overwrite().save(model_path)
    quantizer.export(f"{model_path}.npz", overwrite=True)  # For the notebook serverless.py.

new_rows = rows if first_run else rows.join(spark.table(codes_table), id_col, "left_anti")
new_codes = quantizer.transform(new_rows).select(id_col, "projected")
new_codes.write.format("delta").mode("append").saveAsTable(codes_table)

codes = spark.table(codes_table)
print(f"{codes_table} has {codes.count():,} codes of {quantizer.bytesPerRow} bytes.")

# COMMAND ----------

# MAGIC %md
# MAGIC ## Search
# MAGIC The queries are whole vectors. Here they are five rows of the table, so each finds itself
# MAGIC first. Leave `rows` out of the join to search the codes alone, with estimated distances.
# MAGIC For many queries in a large table, add `targetRecall=0.95`. The join then tunes its
# MAGIC candidates, and searches only a part of the table. It fails if a candidate's original row is
# MAGIC gone, so delete the codes of deleted rows too.

# COMMAND ----------

queries = rows.orderBy(id_col).limit(5)
search = NearestNeighbors(
    inputCol=features,
    idCol=id_col,
    quantizer=quantizer,
    numNeighbors=10,
    numCandidates=CANDIDATES,
).fit(codes)

display(search.join(queries, rows).orderBy("query", "rank"))
