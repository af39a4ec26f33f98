"""The packaged jar on a standalone master and two workers, all on loopback."""

import json
import os
import re
import signal
import sys
from contextlib import ExitStack, suppress

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from pyspark.ml import PipelineModel

import lowdim
import lowdim.job
from support import (
    LAUNCHER,
    QUICK_JVM,
    ROOT,
    background,
    conf_flags,
    free_port,
    python_env,
    run,
    spark_home,
    spark_submit,
    wait_for,
)
from support.stages import clouds, digests

FILES = 20
ORDINARY = ["--read-option", "mergeSchema=false"]
JAVA = "org.apache.spark.serializer.JavaSerializer"
KRYO = "org.apache.spark.serializer.KryoSerializer"
EXECUTORS = {
    "spark.driver.host": "127.0.0.1",
    "spark.ui.enabled": "false",
    "spark.executor.memory": "1g",
    "spark.executor.extraJavaOptions": QUICK_JVM,
    "spark.driver.extraJavaOptions": QUICK_JVM,
    # Both executors must be there from the first task on.
    "spark.cores.max": "2",
    "spark.scheduler.minRegisteredResourcesRatio": "1",
    "spark.scheduler.maxRegisteredResourcesWaitingTime": "180s",
}


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """The master's URL, and the workers' processes."""
    folder = tmp_path_factory.mktemp("cluster")
    port = free_port()
    url = f"spark://127.0.0.1:{port}"
    env = {
        **python_env(),
        "SPARK_DAEMON_JAVA_OPTS": f"{QUICK_JVM} -Dspark.master.rest.enabled=false",
    }
    with ExitStack() as stack:

        def start(name, main, *arguments, host="127.0.0.1"):
            log = folder / f"{name}.log"
            command = [
                spark_home(sys.executable) / "bin/spark-class",
                f"org.apache.spark.deploy.{main}",
            ]
            command += ["--host", host, "--webui-port", "0", *arguments]
            return stack.enter_context(background(command, log, env)), log

        master, log = start("master", "master.Master", "--port", port)
        wait_for(lambda: "I have been elected leader" in log.read_text(), master, log)
        # Spark starts a speculative attempt only on another host.
        workers = [
            start(it, "worker.Worker", "-c", "1", "-m", "1g", "-d", folder / it, url, host=it)[0]
            for it in ("127.0.0.1", "127.0.0.2")
        ]
        wait_for(lambda: log.read_text().count("Registering worker") >= 2, master, log)
        yield url, workers


@pytest.fixture(scope="module")
def job(tmp_path_factory):
    """A command without its output, and what the embedded Spark makes of it."""
    folder = tmp_path_factory.mktemp("job")
    (folder / "in").mkdir()
    for file, block in enumerate(np.random.default_rng(1).normal(size=(FILES, 50, 200))):
        table = pa.table({"id": 50 * file + np.arange(50), "features": block.tolist()})
        pq.write_table(table, folder / "in" / f"{file}.parquet")
    command = ["project", "--input", folder / "in", "--features", "features", "--keep", "id"]
    command += ["--k", "32"]
    run(LAUNCHER, *command, "--output", folder / "out", cwd=folder)
    return command, read(folder / "out")


def read(folder):
    return pq.read_table(folder).sort_by("id").to_pylist()


def logging_events(folder):
    return {
        "spark.eventLog.enabled": "true",
        "spark.eventLog.dir": folder,
        "spark.eventLog.compress": "false",
        "spark.eventLog.rolling.enabled": "false",
    }


def executor_of(process):
    (executor,) = run("pgrep", "-P", process.pid, "-f", "ExecutorBackend").stdout.split()
    return int(executor)


@pytest.mark.parametrize(
    ("flags", "fault", "event"),
    [
        (ORDINARY, signal.SIGKILL, '"Reason":"ExecutorLostFailure"'),
        ([], signal.SIGKILL, '"Reason":"ExecutorLostFailure"'),
        (conf_flags({"spark.speculation": "true"}), signal.SIGSTOP, '"Speculative":true'),
    ],
    ids=["ordinary and killed", "direct and killed", "direct and stalled"],
)
def test_a_failing_executor_changes_no_bit(cluster, job, tmp_path, flags, fault, event):
    (url, workers), (command, expected) = cluster, job
    conf = {
        **EXECUTORS,
        "spark.serializer": JAVA,
        "spark.default.parallelism": FILES,  # As many tasks write as there are files.
        **logging_events(tmp_path),
    }
    script = [ROOT / "submit/clusters/standalone.sh", *command, "--output", tmp_path / "out"]
    script += [*conf_flags(conf), *flags]

    def parts_written():
        names = [it for _, _, files in os.walk(tmp_path) for it in files]
        return sum(it.startswith("part-") for it in names)

    log = tmp_path / "job.log"
    with background(script, log, {**python_env(), "MASTER": url}) as submitted:
        wait_for(lambda: parts_written() >= FILES // 5, submitted, log)
        executor = executor_of(workers[0])
        os.kill(executor, fault)
        try:
            wait_for((tmp_path / "out").exists, submitted, log)
        finally:
            # A stalled attempt goes on when the output is in its place.
            with suppress(ProcessLookupError):
                os.kill(executor, signal.SIGCONT)
        assert submitted.wait(timeout=300) == 0, log.read_text()

    assert event in next(tmp_path.glob("app-*")).read_text()
    assert len(expected) == 50 * FILES
    assert read(tmp_path / "out") == expected


def test_a_join_by_cells_under_kryo_survives_the_loss_of_its_shuffle(cluster, spark, tmp_path):
    url, workers = cluster
    # As doubles the rows take over an eighth of an executor's heap, so they are not broadcast.
    rows = np.tile(np.random.default_rng(1).random((40_000, 4), dtype=np.float32), 55)
    np.save(tmp_path / "in.npy", rows)
    command = ["neighbors", "--input", tmp_path / "in.npy", "--top", "2", "--recall", "0.9"]
    lowdim.job.run(*command, "--output", tmp_path / "here.csv")
    conf = {**EXECUTORS, "spark.serializer": KRYO, **logging_events(tmp_path)}
    conf["spark.executor.memory"] = "512m"
    script = [ROOT / "submit/clusters/standalone.sh", *command, *conf_flags(conf)]

    def events():
        return "".join(it.read_text() for it in tmp_path.glob("app-*"))

    def have_both_sides_been_sent():
        return len(re.findall('StageCompleted".*"Stage Name":"lowdim: sending', events())) >= 2

    log = tmp_path / "job.log"
    output = ["--output", tmp_path / "there.csv"]
    with background([*script, *output], log, {**python_env(), "MASTER": url}) as submitted:
        wait_for(have_both_sides_been_sent, submitted, log)
        os.kill(executor_of(workers[0]), signal.SIGKILL)
        assert submitted.wait(timeout=400) == 0, log.read_text()

    assert "SparkListenerExecutorRemoved" in events()
    assert (tmp_path / "there.csv").read_bytes() == (tmp_path / "here.csv").read_bytes()


def test_job_under_kryo_gives_the_same_bits(cluster, job, tmp_path):
    command, expected = job
    submit = spark_submit(
        sys.executable,
        *("--master", cluster[0], lowdim.jar_path(), *command, "--output", tmp_path / "out"),
        conf={**EXECUTORS, "spark.serializer": KRYO},
    )
    run(*submit, cwd=tmp_path, env=python_env())
    assert read(tmp_path / "out") == expected


def test_every_stage_crosses_the_wire_under_kryo(cluster, spark, tmp_path):
    (tmp_path / "models").mkdir()
    submit = spark_submit(
        sys.executable,
        *("--master", cluster[0], "--jars", lowdim.jar_path()),
        *(ROOT / "src/test/python/support/exchange.py", tmp_path / "models", "cluster"),
        conf={**EXECUTORS, "spark.serializer": KRYO},
    )
    printed = run(*submit, cwd=tmp_path, env=python_env()).stdout.splitlines()
    result = json.loads(next(it for it in printed if it.startswith("{")))
    here = PipelineModel.load(f"{tmp_path}/models/cluster")
    assert result["digests"]["cluster"] == digests(here, clouds(spark))


def test_shuffled_rows_keep_their_ids_and_large_models_save(cluster, tmp_path):
    submit = spark_submit(
        sys.executable,
        *("--master", cluster[0], "--jars", lowdim.jar_path()),
        ROOT / "src/test/python/support/shuffled.py",
        conf={**EXECUTORS, "spark.sql.shuffle.partitions": "7", "spark.rpc.message.maxSize": "2"},
    )
    assert "checked" in run(*submit, cwd=tmp_path, env=python_env()).stdout


def test_the_options_of_a_search_agree_with_numpy(cluster, tmp_path):
    submit = spark_submit(
        sys.executable,
        *("--master", cluster[0], "--jars", lowdim.jar_path()),
        ROOT / "src/test/python/support/retrieval.py",
        conf={**EXECUTORS, "spark.sql.shuffle.partitions": "3", "spark.serializer": KRYO},
    )
    assert "checked" in run(*submit, cwd=tmp_path, env=python_env()).stdout
