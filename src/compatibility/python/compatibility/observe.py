"""Uses the lowdim that is importable, with the given jar, and writes what it sees to ./facts."""

from __future__ import annotations

import sys
from pathlib import Path

from pyspark.sql import SparkSession

from compatibility import facts, flags, outputs, python_api, stages


def main(jar: str) -> None:
    spark = (
        SparkSession.builder.master("local[1]")
        .config("spark.driver.extraClassPath", jar)
        .config("spark.driver.extraJavaOptions", "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC")
        .config("spark.driver.host", "127.0.0.1")
        .config("spark.log.level", "ERROR")
        .config("spark.sql.artifact.isolation.enabled", "false")
        .config("spark.sql.shuffle.partitions", "1")
        .config("spark.ui.enabled", "false")
        .config("spark.ui.showConsoleProgress", "false")
        .getOrCreate()
    )
    try:
        observed = {
            "python": set(python_api.observe()),
            "stages": set(stages.observe(spark)),
            "flags": set(flags.observe(spark)),
            "outputs": set(outputs.observe(spark)),
        }
    finally:
        spark.stop()
    facts.write(observed, Path("facts"))


if __name__ == "__main__":
    main(sys.argv[1])
