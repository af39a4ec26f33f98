"""Installs lowdim as a user does."""

import sys
from pathlib import Path

from lowdim._launcher.checkout import Checkout
from support import ROOT, run

VERSION = Checkout(ROOT).version()


def install(folder, requirement):
    """Makes an environment without PySpark, installs lowdim there, and returns its bin folder."""
    run(sys.executable, "-m", "venv", "--without-pip", folder)
    run(sys.executable, "-m", "pip", "--python", folder / "bin/python", "install", requirement)
    packages = next(folder.glob("lib/*/site-packages"))
    assert {it.name for it in packages.iterdir()} == {"lowdim", f"lowdim-{VERSION}.dist-info"}
    assert (packages / "lowdim" / "py.typed").is_file()
    for scala in ("2.12", "2.13"):
        code = f"import lowdim; print(lowdim.jar_path('{scala}'))"
        jar = Path(run(folder / "bin/python", "-c", code, cwd=folder).stdout.strip())
        assert jar == packages / "lowdim" / "jars" / f"lowdim_{scala}-{VERSION}.jar"
    return folder / "bin"
