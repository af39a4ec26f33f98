"""Builds the benchmark's classes, and starts JVMs as the lowdim launcher does."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
from pathlib import Path

from lowdim._launcher.checkout import Checkout
from lowdim._launcher.embedded import SIMD_OPTION

BENCH = Path(__file__).resolve().parents[2]
ROOT = BENCH.parents[1]
OUTPUT = ROOT / "target" / "bench"


class Jvm:
    def __init__(self, options: list[str]) -> None:
        self.options = options
        OUTPUT.mkdir(parents=True, exist_ok=True)
        checkout = Checkout(ROOT)
        self.spark_jars = checkout.spark_jars()
        self._launcher_options = checkout.jvm_options
        self.jar = jar = checkout.jar("2.13")
        classes = OUTPUT / "classes"
        paths = [classes, jar, *self.spark_jars, class_path("jmh")]
        self._environment = os.environ | {"CLASSPATH": os.pathsep.join(map(str, paths))}
        self._compile(classes, jar)

    def run(self, main: str, *arguments: str, simd: bool = True) -> None:
        command = [
            _tool("java"),
            f"@{self._launcher_options}",
            *([SIMD_OPTION] if simd else []),
            "-Xms6g",
            "-Xmx6g",
            "-XX:+AlwaysPreTouch",
            "-XX:+UseParallelGC",
            f"-Dlog4j2.configurationFile={BENCH / 'log4j2.properties'}",
            *self.options,
            main,
            *arguments,
        ]
        finished = subprocess.run(
            command,
            env=self._environment,
            cwd=OUTPUT,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        if finished.returncode != 0:
            raise RuntimeError(f"{main} failed:\n{finished.stdout}")

    def version(self) -> str:
        return subprocess.check_output([_tool("java"), "--version"], text=True).splitlines()[0]

    def _compile(self, classes: Path, jar: Path) -> None:
        sources = sorted((BENCH / "java").rglob("*.java"))
        stamp = classes / "compiled"
        changed = max(path.stat().st_mtime for path in [jar, *sources])
        if stamp.exists() and stamp.stat().st_mtime > changed:
            return
        shutil.rmtree(classes, ignore_errors=True)
        processor = ["-processor", "org.openjdk.jmh.generators.BenchmarkProcessor"]
        command = [_tool("javac"), "--release", "17", *processor, "-d", str(classes)]
        subprocess.run([*command, *sources], env=self._environment, stdout=sys.stderr, check=True)
        stamp.touch()


def class_path(profile: str) -> str:
    """The libraries that a profile of the benchmark's pom.xml names."""
    pom, listing = BENCH / "pom.xml", OUTPUT / f"{profile}.classpath"
    if not listing.exists() or listing.stat().st_mtime < pom.stat().st_mtime:
        listing.unlink(missing_ok=True)
        goal = [f"-P{profile}", "dependency:build-classpath", f"-Dmdep.outputFile={listing}"]
        subprocess.run(["mvn", "-B", "-q", "-f", str(pom), *goal], stdout=sys.stderr, check=True)
    return listing.read_text().strip()


def _tool(name: str) -> str:
    home = os.environ.get("JAVA_HOME")
    return str(Path(home, "bin", name)) if home else name
