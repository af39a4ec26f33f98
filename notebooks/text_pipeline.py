# Databricks notebook source
# MAGIC %md
# MAGIC # A text pipeline
# MAGIC Hash words into 2^20 features, project them to a few hundred, and train a linear SVM. Then
# MAGIC tune k, compare with the same SVM on the unprojected counts, and save the best pipeline.
# MAGIC
# MAGIC The cluster needs dedicated access mode, and lowdim's jar and wheel as libraries.

# COMMAND ----------

import tempfile

import matplotlib.pyplot as plt
import numpy as np
from pyspark.ml import Pipeline, PipelineModel
from pyspark.ml.evaluation import MulticlassClassificationEvaluator
from pyspark.ml.feature import HashingTF, Tokenizer
from pyspark.ml.tuning import CrossValidator, ParamGridBuilder

from lowdim.classification import LinearSVM
from lowdim.feature import RandomProjection

# Where the DBFS root is turned off, name a folder of a volume instead.
folder = tempfile.mkdtemp()

# COMMAND ----------

# MAGIC %md
# MAGIC ## Make some documents
# MAGIC There are four topics. A third of a document's words come from the 30 of its topic, and
# MAGIC the rest from 20,000 that all topics share.

# COMMAND ----------

random = np.random.default_rng(1)


def documents(count):
    made = []
    for topic in random.integers(4, size=count):
        words = [f"topic{topic}word{it}" for it in random.integers(30, size=20)]
        words += [f"word{it}" for it in random.integers(20_000, size=40)]
        made.append((float(topic), " ".join(words)))
    return spark.createDataFrame(made, ["label", "text"])


train, test = documents(2000).cache(), documents(500)

# COMMAND ----------

# MAGIC %md
# MAGIC ## Build the pipeline
# MAGIC `sparse-sign` spends its time only on the words that a document has, so the width of the
# MAGIC hashed column costs nothing.

# COMMAND ----------

projection = RandomProjection(inputCol="counts", method="sparse-sign")
counting = [
    Tokenizer(inputCol="text", outputCol="words"),
    HashingTF(inputCol="words", outputCol="counts", numFeatures=2**20),
]
pipeline = Pipeline(stages=[*counting, projection, LinearSVM(featuresCol="projected")])

# COMMAND ----------

# MAGIC %md
# MAGIC ## Tune k

# COMMAND ----------

ks = [16, 64, 256]
accuracy = MulticlassClassificationEvaluator(metricName="accuracy")
tuned = CrossValidator(
    estimator=pipeline,
    estimatorParamMaps=ParamGridBuilder().addGrid(projection.k, ks).build(),
    evaluator=accuracy,
    numFolds=2,
    seed=1,
).fit(train)

print(
    "Cross-validated accuracy:",
    {k: round(it, 3) for k, it in zip(ks, tuned.avgMetrics, strict=True)},
)

# COMMAND ----------

# MAGIC %md
# MAGIC ## Compare with no projection
# MAGIC A linear SVM takes sparse counts as they are, and a short document has few of them: each
# MAGIC takes 12 bytes, and each projected value 8. So a projection can make rows both larger and
# MAGIC harder to classify. Project text for a later stage that needs short dense rows, and check
# MAGIC what it costs.

# COMMAND ----------

baseline = Pipeline(stages=[*counting, LinearSVM(featuresCol="counts")]).fit(train).transform(test)
sparse_bytes = 12 * np.mean(
    [row.counts.numNonzeros() for row in baseline.select("counts").collect()]
)
unprojected = accuracy.evaluate(baseline)
projected = [accuracy.evaluate(pipeline.fit(train, {projection.k: k}).transform(test)) for k in ks]

print(f"Unprojected baseline: {unprojected:.1%} in {sparse_bytes:,.0f} bytes a row")
for k, score in zip(ks, projected, strict=True):
    print(f"Projected to {k}: {score:.1%} in {8 * k:,} bytes a row")

plt.semilogx([8 * k for k in ks], projected, "o-", base=2, label="projected")
plt.plot(sparse_bytes, unprojected, "s", label="unprojected")
plt.xlabel("bytes a row")
plt.ylabel("accuracy on new documents")
plt.legend()
plt.show()

# COMMAND ----------

# MAGIC %md
# MAGIC ## Save and load
# MAGIC The projection saves its seed instead of a matrix with a million rows. Java loads the same
# MAGIC folder with its own `PipelineModel.load`.

# COMMAND ----------

tuned.bestModel.write().overwrite().save(f"{folder}/text-model")
loaded = PipelineModel.load(f"{folder}/text-model")
print(f"k = {loaded.stages[2].getK()}")
print(f"Accuracy on new documents: {accuracy.evaluate(loaded.transform(test)):.1%}")
