"""The job on Delta Lake."""

from support import delta

PROGRAM = """
import io
import os
from contextlib import redirect_stdout
from pyspark.sql import SparkSession
from lowdim.feature import RandomProjection
from lowdim.job import run

spark = SparkSession.builder.getOrCreate()
rows = spark.range(20, numPartitions=1).selectExpr("id", "array(id, 1, 2, id * id) AS features")
rows.write.format("delta").save("source")
rows.write.format("delta").mode("append").save("source")
expected = RandomProjection(k=2).fit(rows).transform(rows).orderBy("id").select("projected")

def project(*flags):
    run("project", "--features", "features", "--keep", "id", "--k", 2, *flags)

def check(table):
    assert table.orderBy("id").select("projected").collect() == expected.collect()

first_version = ("--input", "source", "--format", "delta", "--read-option", "versionAsOf=0")
project(*first_version, "--output", "small", "--output-format", "delta")
check(spark.read.format("delta").load("small"))

rows.write.format("delta").saveAsTable("wide")
for flags in ([], ["--overwrite"]):
    project("--input", "table:wide", "--output", "table:narrow", "--output-format", "delta", *flags)
check(spark.table("narrow"))
assert spark.sql("DESCRIBE DETAIL narrow").first().format == "delta"

def is_spared(output, reason):
    try:
        project("--input", "table:wide", "--output", output, "--overwrite")
    except Exception as refusal:
        return reason in str(refusal)

days = spark.table("narrow").selectExpr("*", "id % 2 AS day")
days.write.format("delta").partitionBy("day").saveAsTable("daily")
assert is_spared("table:daily", "no mark")
assert spark.sql("DESCRIBE DETAIL daily").first().partitionColumns == ["day"]
spark.sql("INSERT INTO narrow SELECT * FROM narrow")
assert is_spared("table:narrow", "was changed")
assert spark.table("narrow").count() == 40

project(*first_version, "--output", "small", "--output-format", "delta", "--overwrite")
assert spark.read.format("delta").option("versionAsOf", 0).load("small").count() == 20

for output in "coded", "table:coded":
    codes = ("--bits", 8, "--output", output, "--output-format", "delta", "--overwrite")
    for seed in 1, 2:
        run("project", "--input", "table:wide", "--seed", seed, *codes)
    run("neighbors", "--input", output, "--top", 1, "--output", "pairs", "--overwrite")
    assert spark.read.parquet("pairs").count() == 20

spark.sql("SELECT *, id % 2 AS day FROM wide").createTempView("days")
spark.sql("SELECT id, IF(id = 19, NULL, features) AS features, day FROM days").createTempView("bad")
for output, name in ("grown", f"delta.`{os.getcwd()}/grown`"), ("table:grown", "grown"):
    daily = ("--k", 2, "--output", output, "--append")
    run("project", "--input", "table:days", *daily, "--output-format=delta", "--partition-by=day")
    run("project", "--input", "table:days", *daily)
    for flags, reason in (("table:days", "--seed", 2), "another model"), (("table:bad",), "null"):
        try:
            run("project", "--input", *flags, *daily)
            raise AssertionError(flags)
        except Exception as refusal:
            assert reason in str(refusal), refusal
    assert spark.table(name).count() == 40
    assert spark.sql(f"DESCRIBE DETAIL {name}").first().partitionColumns == ["day"]
    project("--input", "table:wide", "--output", output, "--output-format", "delta", "--overwrite")
    assert spark.table(name).count() == 20
run("project", "--input", "table:wide", "--model=table:coded", "--output=table:coded", "--append")
assert spark.table("coded").count() == 40

def path_of(name, *options):
    "How the job read the table, once its output has agreed with the stage's on Spark's reading."
    reader, flags = spark.read.format("delta"), ["--input", name, "--verbose"]
    for option in options:
        reader, flags = reader.option(*option.split("=")), [*flags, "--read-option", option]
    table = reader.table(name[6:]) if name.startswith("table:") else reader.load(name)
    with redirect_stdout(io.StringIO()) as told:
        run("project", *flags, "--features", "features", "--k", 2, "--output", "o", "--overwrite")
    expected = RandomProjection(k=2).fit(table).transform(table).drop("features")
    assert spark.read.parquet("o").orderBy("id").collect() == expected.orderBy("id").collect()
    if "Taking the direct path" in told.getvalue():
        return "direct"
    return "pages" if "read directly" in told.getvalue() else "Spark"

lists = "array(float(id), 1f, 2f, float(id * id)) AS features"
items = spark.range(20, numPartitions=1).selectExpr("id", "if(id < 9, 'a b%', NULL) AS kind", lists)
items.write.format("delta").partitionBy("kind").saveAsTable("items")
spark.sql("DELETE FROM items WHERE id = 3")
spark.sql("UPDATE items SET features = reverse(features) WHERE id = 12")
assert path_of("table:items") == "direct"
spark.sql("ALTER TABLE items ADD COLUMN note STRING")
spark.sql("INSERT INTO items VALUES (30, 'c', array(1f, 2f, 3f, 4f), 'new')")
spark.sql("ALTER TABLE items SET TBLPROPERTIES (delta.enableDeletionVectors = true)")
assert path_of("spark-warehouse/items") == "pages"
spark.sql("DELETE FROM items WHERE id = 4")
assert path_of("table:items") == "Spark"
assert path_of("table:items", "versionAsOf=0") == "direct"

# The files keep the names that the two columns have swapped.
pairs = items.selectExpr("id", "features", "reverse(features) AS other")
pairs.write.format("delta").saveAsTable("mapped")
spark.sql("ALTER TABLE mapped SET TBLPROPERTIES (delta.columnMapping.mode = 'name')")
for old, new in ("features", "aside"), ("other", "features"), ("aside", "other"):
    spark.sql(f"ALTER TABLE mapped RENAME COLUMN {old} TO {new}")
assert path_of("table:mapped") == "Spark"
"""


def test_job_reads_and_writes_delta_folders_and_tables(tmp_path):
    delta.submit(PROGRAM, delta.jars(tmp_path), tmp_path)
