# Databricks notebook source
# MAGIC %md
# MAGIC # Embeddings
# MAGIC Store a column of `array<float>` as codes of a small part of its size, see how many nearest
# MAGIC neighbours survive, and search the codes.
# MAGIC
# MAGIC The cluster needs dedicated access mode, and lowdim's jar and wheel as libraries.

# COMMAND ----------

import tempfile

import matplotlib.pyplot as plt
import numpy as np

from lowdim.feature import RandomizedPCA, RandomQuantizer
from lowdim.neighbors import NearestNeighbors

# Where the DBFS root is turned off, name a folder of a volume instead.
folder = tempfile.mkdtemp()

# COMMAND ----------

# MAGIC %md
# MAGIC ## Make some embeddings
# MAGIC Like real ones, they have length 1, and vary much along some directions and little along
# MAGIC most. A hundred are set aside as queries.

# COMMAND ----------

WIDTH = 384
random = np.random.default_rng(1)
turn = np.linalg.qr(random.normal(size=(WIDTH, WIDTH)))[0]
vectors = random.normal(size=(2100, WIDTH)) / np.sqrt(10 + np.arange(WIDTH)) @ turn
vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
rows = spark.createDataFrame(enumerate(vectors.tolist()), "id long, embedding array<float>").cache()
table, queries = rows.where("id >= 100"), rows.where("id < 100")

# COMMAND ----------

# MAGIC %md
# MAGIC ## The bytes saved and the recall kept
# MAGIC Recall is the share of each query's ten true neighbours that a search still finds. Codes are
# MAGIC compared with principal components of the same bytes, stored as floats.

# COMMAND ----------


def pairs(search, among, asked):
    model = search.fit(among)
    found = {(it.query, it.neighbor) for it in model.join(asked).collect()}
    model.release()
    return found


truth = pairs(
    NearestNeighbors(inputCol="embedding", numNeighbors=10, metric="cosine"), table, queries
)


def recall_of_codes(size):
    model = RandomQuantizer(inputCol="embedding", bytes=size, metric="cosine").fit(table)
    search = NearestNeighbors(inputCol="embedding", numNeighbors=10, quantizer=model)
    return len(truth & pairs(search, model.transform(table), queries)) / len(truth)


def recall_of_components(size):
    stage = RandomizedPCA(inputCol="embedding", k=size // 4, outputType="array<float>", blocks=True)
    model = stage.fit(table)
    search = NearestNeighbors(inputCol="projected", numNeighbors=10)
    return len(truth & pairs(search, model.transform(table), model.transform(queries))) / len(truth)


sizes = [48, 96, 192]
by_codes = [recall_of_codes(size) for size in sizes]
by_components = [recall_of_components(size) for size in sizes]
for size, coded, projected in zip(sizes, by_codes, by_components):
    print(
        f"{size} bytes instead of {4 * WIDTH}, {1 - size / (4 * WIDTH):.0%} saved:"
        f" recall {coded:.2f} with codes, {projected:.2f} with components"
    )

plt.semilogx(sizes, by_codes, "o-", label="codes", base=2)
plt.semilogx(sizes, by_components, "s-", label="principal components", base=2)
plt.plot(4 * WIDTH, 1, "k*", label="the embeddings")
plt.xlabel("bytes a row")
plt.ylabel("recall@10")
plt.legend()
plt.show()

# COMMAND ----------

# MAGIC %md
# MAGIC ## Store the codes, and search them
# MAGIC Only the model that made the codes can read them, so it is saved beside them. The queries
# MAGIC are whole embeddings, and the distances are estimates.

# COMMAND ----------

quantizer = RandomQuantizer(inputCol="embedding", bytes=192, metric="cosine").fit(table)
quantizer.save(f"{folder}/quantizer")
quantizer.transform(table).drop("embedding").write.parquet(f"{folder}/codes")

codes = spark.read.parquet(f"{folder}/codes")
NearestNeighbors(inputCol="embedding", quantizer=quantizer).fit(codes).join(queries).show(5)

# COMMAND ----------

# MAGIC %md
# MAGIC ## Encode a stream
# MAGIC The same model transforms a stream, and gives each row the same code as in the table.

# COMMAND ----------

table.write.parquet(f"{folder}/arriving")
stream = spark.readStream.schema(table.schema).parquet(f"{folder}/arriving")
(
    quantizer.transform(stream)
    .drop("embedding")
    .writeStream.format("parquet")
    .option("checkpointLocation", f"{folder}/checkpoint")
    .trigger(availableNow=True)
    .start(f"{folder}/streamed")
    .awaitTermination()
)

streamed = spark.read.parquet(f"{folder}/streamed").orderBy("id").collect()
assert streamed == codes.orderBy("id").collect()
print(f"The stream wrote {len(streamed)} codes, equal to those of the table.")
