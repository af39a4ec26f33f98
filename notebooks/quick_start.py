# Databricks notebook source
# MAGIC %md
# MAGIC # Choose a projection for a classifier
# MAGIC This notebook compares three ways to give a table fewer features. kNN and a linear SVM show
# MAGIC what each one costs. The winner goes into a Pipeline, which is saved to a volume and logged
# MAGIC with MLflow.
# MAGIC
# MAGIC The cluster needs dedicated access mode, a Runtime for Machine Learning, and lowdim's jar
# MAGIC and wheel as libraries. The notebook was tested on Apache Spark, and not in a workspace.

# COMMAND ----------

# MAGIC %md
# MAGIC The MLflow of Runtime 17.3 cannot load a Spark model through a volume, so update it first.

# COMMAND ----------

# MAGIC %pip install --quiet "mlflow-skinny>=3.6"

# COMMAND ----------

# MAGIC %restart_python

# COMMAND ----------

import mlflow
from pyspark.ml import Pipeline
from pyspark.ml.evaluation import MulticlassClassificationEvaluator
from pyspark.ml.feature import StringIndexer
from sklearn.datasets import load_digits

from lowdim.evaluation import CompressionSelector

mlflow.autolog(disable=True)  # This notebook logs one run by itself.

dbutils.widgets.text("table", "", "Table (empty: digits)")
dbutils.widgets.text("features", "features", "Column of vectors")
dbutils.widgets.text("label", "label", "Column of classes")
dbutils.widgets.text("volume", "/Volumes/main/default/lowdim", "Folder in a volume")

# COMMAND ----------

# MAGIC %md
# MAGIC ## Read the table
# MAGIC Name your table and a volume in the widgets above. The features may be arrays of numbers or
# MAGIC ML vectors, and the classes may be numbers or text. Without a table, the notebook takes the
# MAGIC 1,797 handwritten digits of 8 x 8 pixels that come with scikit-learn (Alpaydin and Kaynak).

# COMMAND ----------

table, features, label, volume = map(dbutils.widgets.get, ["table", "features", "label", "volume"])
dbutils.fs.mkdirs(volume)  # Fails now if there is no such volume.
if table:
    rows = spark.table(table)
else:
    digits = load_digits()
    rows = spark.createDataFrame(
        zip(digits.data.tolist(), digits.target.tolist()), [features, label]
    )

train, test = rows.select(features, label).cache().randomSplit([0.9, 0.1], seed=1)
display(train.limit(5))

# COMMAND ----------

# MAGIC %md
# MAGIC ## Compare the three projections
# MAGIC | Method | Each new feature is |
# MAGIC |---|---|
# MAGIC | `gaussian` | A random mix of all the features (random projection) |
# MAGIC | `subspace` | One of the original features, drawn at random |
# MAGIC | `stratified` | One of the original features, drawn from a group of similar ones |
# MAGIC
# MAGIC The selector holds some rows out. It searches for the fewest features that are shown to
# MAGIC keep 95% of the accuracy on those rows. `StringIndexer` numbers the classes for it.
# MAGIC It fits every candidate, so the notebook gives it a sample of at most about 100,000 rows.

# COMMAND ----------

indexer = StringIndexer(inputCol=label, outputCol="class_index").fit(train)
sample = train.sample(min(1.0, 100_000 / train.count()), seed=1)
selected = CompressionSelector(
    inputCol=features,
    labelCol="class_index",
    methods=["gaussian", "subspace", "stratified"],
    targetAccuracy=0.95,
).fit(indexer.transform(sample))

displayHTML(selected.report.html)

# COMMAND ----------

display(selected.summary().select("method", "k", "knnAccuracy", "svmAccuracy", "chosen"))

# COMMAND ----------

# MAGIC %md
# MAGIC ## Train and save the Pipeline
# MAGIC The verdict is about the classifier that did best on the original features. The Pipeline
# MAGIC ends in that one, with the Params that were scored. Note that a kNN model holds its training
# MAGIC rows. Unless the verdict is `use`, this cell stops with the reason.

# COMMAND ----------

choice = selected.results["recommendation"]
classifier = selected.scoredClassifier(choice["classifier"])
model = Pipeline(stages=[indexer, selected, classifier]).fit(train)
model.write().overwrite().save(f"{volume}/pipeline")

evaluator = MulticlassClassificationEvaluator(labelCol="class_index", metricName="accuracy")
accuracy = evaluator.evaluate(model.transform(test))
print(f"Accuracy on rows that the selector never saw: {accuracy:.1%}")

# COMMAND ----------

# MAGIC %md
# MAGIC ## Log it with MLflow, and load it again
# MAGIC The run holds the choice, its report and the Pipeline. MLflow passes a Spark model through
# MAGIC a folder that all workers can reach, which is in the volume here. A cluster that loads the
# MAGIC Pipeline needs lowdim's jar and wheel too.

# COMMAND ----------

with mlflow.start_run():
    mlflow.log_params({name: choice[name] for name in ("method", "k", "classifier")})
    mlflow.log_metric("accuracy", accuracy)
    mlflow.log_text(selected.report.html, "report.html")
    logged = mlflow.spark.log_model(
        model,
        "pipeline",
        dfs_tmpdir=f"{volume}/mlflow",
        pip_requirements=mlflow.spark.get_default_pip_requirements(),
    )

loaded = mlflow.spark.load_model(logged.model_uri, dfs_tmpdir=f"{volume}/mlflow")
display(loaded.transform(test).groupBy(label, "class_index", "prediction").count())
