# Databricks notebook source
# MAGIC %md
# MAGIC # Use an exported model on standard or serverless compute
# MAGIC Fitting needs dedicated compute, but an exported model runs wherever NumPy does. This
# MAGIC notebook encodes new rows and answers a query with the model that `embeddings.py` exported.
# MAGIC Run that notebook once first, with the same widgets.
# MAGIC
# MAGIC This notebook needs lowdim's wheel and no jar. Install the wheel from a volume with
# MAGIC `%pip install /Volumes/.../lowdim-VERSION-py3-none-any.whl`. The notebook was tested through
# MAGIC Spark Connect on Apache Spark, and not in a workspace.

# COMMAND ----------

from sklearn.datasets import load_digits

import lowdim.local

dbutils.widgets.text("table", "", "Table (empty: digits)")
dbutils.widgets.text("id", "id", "Column of ids")
dbutils.widgets.text("features", "embedding", "Column of vectors")
dbutils.widgets.text("codes", "main.default.digits_codes", "Table of the codes")
dbutils.widgets.text("volume", "/Volumes/main/default/lowdim", "Folder in a volume")

# COMMAND ----------

# MAGIC %md
# MAGIC ## Read the table and the model
# MAGIC Without a table, the notebook takes the handwritten digits that come with scikit-learn
# MAGIC (Alpaydin and Kaynak).

# COMMAND ----------

table, id_col, features, codes_table, volume = map(
    dbutils.widgets.get, ["table", "id", "features", "codes", "volume"]
)
if table:
    rows = spark.table(table)
else:
    rows = spark.createDataFrame(
        enumerate(load_digits().data.tolist()), f"{id_col} long, {features} array<float>"
    )

quantizer = lowdim.local.load(f"{volume}/{codes_table}.npz")

# COMMAND ----------

# MAGIC %md
# MAGIC ## Append the codes of the new rows
# MAGIC `udf()` sends the model to the workers, which apply it to batches of rows.

# COMMAND ----------

new_rows = rows.join(spark.table(codes_table), id_col, "left_anti")
new_codes = new_rows.select(id_col, quantizer.udf()(features).alias("projected"))
new_codes.write.format("delta").mode("append").saveAsTable(codes_table)

# COMMAND ----------

# MAGIC %md
# MAGIC ## Answer a query
# MAGIC This cell brings all the codes into the notebook's memory, as a service would hold them.
# MAGIC Filter a table whose codes would not fit there.
# MAGIC The query is the last row of the table, and the distances are estimates from the codes.

# COMMAND ----------

codes = spark.table(codes_table).toPandas()
query = rows.orderBy(id_col, ascending=False).first()[features]
positions, distances = quantizer.search(query, codes["projected"], k=10)

display(codes.iloc[positions][[id_col]].assign(distance=distances))
