# Databricks notebook source
# MAGIC %md
# MAGIC # Remove near-duplicates
# MAGIC This notebook helps you choose a radius from the data, and keeps one row of each group that
# MAGIC lies within that radius. It then checks a later batch against the rows that were kept.
# MAGIC
# MAGIC The cluster needs dedicated access mode, and lowdim's jar and wheel as libraries. The
# MAGIC notebook was tested on Apache Spark, and not in a workspace.

# COMMAND ----------

from pyspark.sql import functions as F
from sklearn.datasets import load_digits

from lowdim.neighbors import Deduplicator, NearestNeighbors

dbutils.widgets.text("table", "", "Table (empty: digits)")
dbutils.widgets.text("id", "id", "Column of ids")
dbutils.widgets.text("features", "embedding", "Column of vectors")
dbutils.widgets.text("radius", "0.02", "Cosine distance")
dbutils.widgets.text("volume", "/Volumes/main/default/lowdim", "Folder in a volume")

# COMMAND ----------

# MAGIC %md
# MAGIC ## Read the table
# MAGIC Name your table and a volume in the widgets above. Without a table, the notebook takes the
# MAGIC handwritten digits that come with scikit-learn (Alpaydin and Kaynak), of which some look
# MAGIC nearly alike. A tenth of the rows is set aside to play the later batch.

# COMMAND ----------

table, id_col, features, radius, volume = map(
    dbutils.widgets.get, ["table", "id", "features", "radius", "volume"]
)
dbutils.fs.mkdirs(volume)  # Fails now if there is no such volume.
if table:
    rows = spark.table(table).select(id_col, features)
else:
    rows = spark.createDataFrame(
        enumerate(load_digits().data.tolist()), f"{id_col} long, {features} array<float>"
    )

is_later = F.hash(id_col) % 10 == 0
earlier, later = rows.where(~is_later), rows.where(is_later)

# COMMAND ----------

# MAGIC %md
# MAGIC ## Choose the radius
# MAGIC This table counts the rows by their distance to the nearest other row. Show it as a bar
# MAGIC chart. True duplicates form a peak near 0, and the radius belongs in the valley after that
# MAGIC peak. The digits have no such valley, so their radius is a matter of taste.
# MAGIC
# MAGIC A cosine distance is one minus the cosine, so 0.02 means a similarity of 0.98. With
# MAGIC `targetRecall`, lowdim searches only a part of a large table for each row. A small table is
# MAGIC searched in full.

# COMMAND ----------

settings = {"inputCol": features, "idCol": id_col, "metric": "cosine", "targetRecall": 0.95}
nearest = NearestNeighbors(numNeighbors=1, **settings).fit(earlier).selfJoin()

display(nearest.groupBy(F.round("distance", 3).alias("distance")).count().orderBy("distance"))

# COMMAND ----------

# MAGIC %md
# MAGIC ## Find the groups
# MAGIC A row is dropped if a kept row lies within the radius, and `group` names that kept row.
# MAGIC Look at some of the dropped rows. If they are no duplicates to you, lower the radius.

# COMMAND ----------

dedup = Deduplicator(radius=float(radius), **settings)
marked = dedup.transform(earlier)
print(dedup.searchSummary())

display(marked.where("NOT keep"))

# COMMAND ----------

# MAGIC %md
# MAGIC ## Check a later batch, and save what is kept
# MAGIC A new row is dropped if it lies near a row that was kept before, and `reference` names that
# MAGIC row. The other new rows are compared among themselves. The ids and vectors that are left
# MAGIC replace the folder `deduplicated` in the volume.

# COMMAND ----------

kept = marked.where("keep").select(rows.columns)
checked = dedup.transformAgainst(later, kept)
display(checked.where("NOT keep").select(id_col, "group", "reference"))

unique = kept.unionByName(checked.where("keep").select(rows.columns))
unique.write.mode("overwrite").parquet(f"{volume}/deduplicated")
