"""Runs the job in one JVM, on a local Spark that listens on loopback only."""

from __future__ import annotations

import os
import re
import shlex
import shutil
from pathlib import Path

from lowdim._launcher import process
from lowdim._launcher.class_archive import sharing_options
from lowdim._launcher.request import LaunchError, Request
from lowdim._launcher.source import Source
from lowdim._launcher.spark_home import scala_of

MAIN_CLASS = "lowdim.cli.Main"
SIMD_OPTION = "--add-modules=jdk.incubator.vector"
_LOOPBACK = "127.0.0.1"


def run(request: Request, source: Source) -> int:
    java = [_java(), f"@{source.jvm_options}", *_options(request)]
    spark = source.spark_jars()
    class_path = os.pathsep.join(map(str, [*spark, source.jar(scala_of(spark))]))
    # In the environment, 200 paths do not drown the command line in a process list.
    environment = {"CLASSPATH": class_path, "SPARK_LOCAL_IP": _LOOPBACK}
    job = [MAIN_CLASS, *request.arguments]
    # A user's own options, such as an agent, may not suit an archive or the run that builds it.
    if _own_options(request):
        return process.run([*java, *job], environment)
    with sharing_options(java, spark) as sharing:
        return process.run([*java, *sharing, *job], environment)


def _own_options(request: Request) -> list[str]:
    return shlex.split(request.conf.get("spark.driver.extraJavaOptions", ""))


def _options(request: Request) -> list[str]:
    own = _own_options(request)
    chosen = " ".join(
        [*own, os.environ.get("JAVA_TOOL_OPTIONS", ""), os.environ.get("JDK_JAVA_OPTIONS", "")]
    )
    heap = request.heap_mb()
    return [
        SIMD_OPTION,
        *([] if re.search(r"-XX:\+Use\w+GC\b", chosen) else ["-XX:+UseParallelGC"]),
        "-XX:MaxRAMPercentage=50" if heap is None else f"-Xmx{heap}m",
        "-XX:InitialRAMPercentage=4",
        # Loading Spark's classes would otherwise set off several full collections.
        "-XX:MetaspaceSize=256m",
        "-Dlowdim.standalone=true",
        f"-Dspark.driver.host={_LOOPBACK}",
        f"-Dspark.driver.bindAddress={_LOOPBACK}",
        *own,
    ]


def _java() -> str:
    home = os.environ.get("JAVA_HOME")
    java = shutil.which("java", path=Path(home, "bin") if home else None)
    if java is None:
        where = f"in JAVA_HOME, {home}" if home else "on the PATH"
        raise LaunchError(f"there is no java {where}. Install JDK 17 or later.", 1)
    return java
