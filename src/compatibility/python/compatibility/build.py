"""One version of lowdim, which runs in a process of its own."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from compatibility import facts


@dataclass(frozen=True)
class Build:
    python: Path
    """The folder that holds the package ``lowdim``."""
    jar: Path

    @staticmethod
    def of(checkout: Path) -> Build:
        """Builds the jar if it is missing or stale."""
        python = checkout / "src/main/python"
        command = [sys.executable, "-c", "import lowdim; print(lowdim.jar_path('2.13'))"]
        jar = subprocess.check_output(command, cwd=python, text=True)
        return Build(python, Path(jar.strip()))

    def observe(self) -> facts.Facts:
        environment = {
            **os.environ,
            "PYTHONPATH": os.pathsep.join([str(self.python), str(Path(__file__).parents[1])]),
            "PYSPARK_PYTHON": sys.executable,
            "SPARK_LOCAL_IP": "127.0.0.1",
        }
        environment.pop("SPARK_HOME", None)
        with tempfile.TemporaryDirectory() as folder:
            command = [sys.executable, "-m", "compatibility.observe", str(self.jar)]
            done = subprocess.run(
                command, cwd=folder, env=environment, stderr=subprocess.PIPE, text=True
            )
            if done.returncode != 0:
                sys.exit(f"{done.stderr}\nA call or a command that worked in a release failed.")
            return facts.read(Path(folder, "facts"))
