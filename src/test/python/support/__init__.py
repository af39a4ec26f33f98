"""What several tests share."""

import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from functools import cache
from itertools import count
from pathlib import Path

ROOT = Path(__file__).resolve().parents[4]
LAUNCHER = ROOT / "submit" / "lowdim"

# Small data needs few partitions, and no test needs the web UI.
SMALL_SPARK = {
    "spark.ui.enabled": "false",
    "spark.ui.showConsoleProgress": "false",
    "spark.sql.shuffle.partitions": "2",
    "spark.sql.artifact.isolation.enabled": "false",
    "spark.log.level": "ERROR",
}

# Short runs end before the optimizing compiler pays off. This also selects the plain kernel.
QUICK_JVM = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"

# The environment that selects JDK 25. It is empty on a machine without one.
_jdk_25 = os.environ.get("JAVA25_HOME") or min(Path("/usr/lib/jvm").glob("*-25-*"), default=None)
ON_JDK_25 = {"JAVA_HOME": str(_jdk_25)} if _jdk_25 else {}


def real_data(name):
    path = Path(os.environ.get("LOWDIM_DATA", ""), name)
    if not path.exists():
        # The scripts that Spark runs import this module too, some of them without pytest.
        import pytest

        pytest.skip(f"LOWDIM_DATA has no {name}")
    return path


def run(*command, cwd=None, env=None, code=0, timeout=600):
    """Runs a command to its end, and fails with its output unless it exits with the code."""
    done = subprocess.run(
        [str(part) for part in command],
        cwd=cwd,
        env={**os.environ, **(env or {})},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=timeout,
    )
    assert done.returncode == code, f"{command}\n{done.stdout[-4000:]}\n{done.stderr[-8000:]}"
    return done


def python_env(python=sys.executable):
    """The environment in which a Python, and the Spark that it starts, import this checkout."""
    return {
        "PYTHONPATH": os.pathsep.join(str(ROOT / "src" / it / "python") for it in ("main", "test")),
        "PYSPARK_PYTHON": str(python),
        "SPARK_HOME": str(spark_home(python)),
    }


def python_with_spark(version, *requirements):
    """The Python of an environment with that PySpark, which is installed on first use."""
    run(ROOT / "src/test/venv", version, *requirements, timeout=1200)
    return ROOT / "target" / "venvs" / version / "bin" / "python"


def in_folder(folder, words):
    """A command whose paths lie in that folder, for a session that runs in another."""
    paths = ("--input", "--queries", "--output", "--model", "--save-model", "--report")
    return [folder / it if flag in paths else it for flag, it in zip(["", *words], words)]


def conf_flags(settings):
    return [f"--conf={key}={value}" for key, value in settings.items()]


def spark_submit(python, *arguments, conf=None, java=QUICK_JVM):
    """The spark-submit command of an environment, for small data."""
    settings = {**SMALL_SPARK, "spark.driver.extraJavaOptions": java, **(conf or {})}
    return [spark_home(python) / "bin" / "spark-submit", *conf_flags(settings), *arguments]


@cache
def spark_home(python):
    code = "import importlib.util as it; print(it.find_spec('pyspark').origin)"
    return Path(run(python, "-c", code).stdout.strip()).parent


def fetch_jar(artifact, folder):
    """Copies the jar of GROUP:NAME:VERSION into the folder, and returns its path."""
    copy = "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy"
    options = (f"-Dartifact={artifact}", f"-DoutputDirectory={folder}")
    run("mvn", "--batch-mode", "--quiet", copy, *options, cwd=folder)
    _, name, version = artifact.split(":")
    return folder / f"{name}-{version}.jar"


# A range for each test process, below the ports that the system hands to whoever asks for any.
_ports = count(20_000 + os.getpid() % 100 * 100)


def free_port():
    """A port that is still free when a server binds it, half a minute later."""
    while True:
        with socket.socket() as probe, suppress(OSError):
            probe.bind(("127.0.0.1", next(_ports)))
            return probe.getsockname()[1]


@contextmanager
def background(command, log, env=None):
    """Runs a command in its log's folder, and ends it and its children afterwards."""
    with log.open("w") as output:
        process = subprocess.Popen(
            [str(part) for part in command],
            cwd=log.parent,
            env={**os.environ, **(env or {})},
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def wait_for(condition, process, log, seconds=240):
    """Waits until the condition holds, and fails when the process ends before that."""
    deadline = time.monotonic() + seconds
    while not condition():
        assert process.poll() is None and time.monotonic() < deadline, log.read_text()[-8000:]
        time.sleep(0.02)


@contextmanager
def connect_server(folder, jars, settings=None, python=sys.executable):
    """Runs a Spark Connect server on loopback, and gives its URL."""
    port = free_port()
    conf = {
        "spark.master": "local[2]",
        "spark.connect.grpc.binding.address": "127.0.0.1",
        "spark.connect.grpc.binding.port": port,
        "spark.sql.artifact.isolation.enabled": "true",
        "spark.log.level": "INFO",
        **(settings or {}),
    }
    command = spark_submit(
        python,
        *("--jars", ",".join(jars)),
        *("--class", "org.apache.spark.sql.connect.service.SparkConnectServer", "spark-internal"),
        conf=conf,
    )
    log = folder / "server.log"
    with background(command, log, {**python_env(python), "SPARK_SCALA_VERSION": "2.13"}) as process:
        wait_for(lambda: "Spark Connect server started" in log.read_text(), process, log)
        yield f"sc://127.0.0.1:{port}"
