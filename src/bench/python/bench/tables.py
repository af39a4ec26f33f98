"""``project`` from Parquet and Delta tables. Run as a program, it prints the lines for Delta."""

from __future__ import annotations

import json
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import asdict
from functools import partial
from pathlib import Path

from bench import embeddings, scripts
from bench.chart import WHOLE_JOB
from bench.jvm import BENCH, ROOT, Jvm, class_path
from bench.spark import session
from bench.table import Line
from bench.trial import Trial

# As in pom.xml. Delta does not run on the newest Spark yet, so pip picks the one that it takes.
_DELTA = "delta-spark==4.4.1"
_DELTA_SETTINGS = {
    "spark.sql.extensions": "io.delta.sql.DeltaSparkSessionExtension",
    "spark.sql.catalog.spark_catalog": "org.apache.spark.sql.delta.catalog.DeltaCatalog",
    # The default of 50 is meant for a cluster.
    "spark.databricks.delta.snapshotPartitions": "2",
}


def parquet(trial: Trial) -> Iterator[Line]:
    return _race(trial, "parquet", {})


def delta(trial: Trial) -> Iterator[Line]:
    venv = ROOT / "target/venvs/bench-delta"
    subprocess.run([sys.executable, "-m", "venv", venv], check=True)
    pip = [str(venv / "bin/pip"), "install", "--quiet", "-r", str(BENCH / "requirements.txt")]
    subprocess.run([*pip, _DELTA], stdout=sys.stderr, check=True)
    arguments = [str(trial.folder), str(trial.rounds), *trial.jvm.options]
    printed = subprocess.check_output([str(venv / "bin/python"), "-m", __name__, *arguments])
    return (Line(**line) for line in json.loads(printed.splitlines()[-1]))


def _race(trial: Trial, kind: str, settings: dict[str, str]) -> Iterator[Line]:
    folder, source = trial.folder, embeddings.make(trial)
    # Delta's writer takes this only from the session.
    with session(trial, settings | {"parquet.enable.dictionary": "false"}) as spark:
        matrix = embeddings.matrix(spark)
        if kind == "delta":
            spark.read.parquet(str(source)).write.format(kind).saveAsTable("embeddings")
        else:
            spark.catalog.createTable("embeddings", str(source), kind)

        def peer_to_files() -> None:
            rows = scripts.with_map_in_arrow(spark.table("embeddings"), matrix)
            embeddings.save(rows, folder / "peer_files")

        def peer_to_table() -> None:
            spark.sql("DROP TABLE IF EXISTS peer_table")
            rows = scripts.with_map_in_arrow(spark.table("embeddings"), matrix)
            rows.write.format(kind).saveAsTable("peer_table")

        def to_table() -> None:
            spark.sql("DROP TABLE IF EXISTS own_table")
            embeddings.project("table:embeddings", "table:own_table", "--output-format", kind)

        seconds = trial.race(
            {
                "own_files": partial(embeddings.project, "table:embeddings", folder / "own_files"),
                "peer_files": peer_to_files,
                "own_table": to_table,
                "peer_table": peer_to_table,
            }
        )
        version = f"Spark {spark.version}"
    for side in "own", "peer":
        embeddings.check(source, folder / f"{side}_files", matrix)
        embeddings.check(source, folder / f"warehouse/{side}_table", matrix)
    for target in "files", "table":
        way = f"{kind.title()} table to {target}"
        ours, theirs = seconds[f"own_{target}"], seconds[f"peer_{target}"]
        yield Line(f"{WHOLE_JOB}`project`, {way}", embeddings.ARROW_UDF, ours, theirs, version)


if __name__ == "__main__":
    _trial = Trial("delta", Jvm(sys.argv[3:]), Path(sys.argv[1]), int(sys.argv[2]))
    # Unlike the class path, this setting leaves Spark its own versions of what Delta depends on.
    _jars = {"spark.jars": class_path("delta").replace(":", ",")}
    print(json.dumps([asdict(line) for line in _race(_trial, "delta", _DELTA_SETTINGS | _jars)]))
