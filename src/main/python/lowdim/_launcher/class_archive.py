"""Class-data sharing: Java maps Spark's classes from an archive, and so starts seconds sooner.

Building the archive takes as long as it saves in about five jobs. So the first five only list the
classes that they load, and a machine that runs few jobs never pays for it.
"""

from __future__ import annotations

import hashlib
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

_JOBS_BEFORE = 5
# A job loads some 15,000 classes. A much shorter list is from a command that ran no query.
_FEWEST_CLASSES = 10_000
_ARCHIVES_KEPT = 3


@contextmanager
def sharing_options(java: list[str], spark: list[Path]) -> Iterator[list[str]]:
    """More options for one run of that command, whose class path must start with these jars."""
    with ExitStack() as afterwards:
        try:
            options = _prepare(java, spark, afterwards)
        except OSError:  # A cache that cannot be written must not stop the job.
            options = []
        yield options


def _prepare(java: list[str], spark: list[Path], afterwards: ExitStack) -> list[str]:
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    cache = os.environ.get("LOWDIM_CACHE") or os.path.join(home, "lowdim")
    if cache == "off" or cache.startswith("~"):
        return []
    files = [(it, it.stat().st_mtime_ns) for it in (Path(java[0]).resolve(), *spark)]
    folder = Path(
        os.path.abspath(cache), "classes-" + hashlib.sha256(repr(files).encode()).hexdigest()[:16]
    )
    # Its name is its size, since Java crashes on an archive that was cut short.
    archive = next((it for it in folder.glob("*.jsa") if it.stem == str(it.stat().st_size)), None)
    if archive is None:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        # Several jobs may be here at once.
        draft = Path(tempfile.mkdtemp(dir=folder), "draft")
        afterwards.callback(shutil.rmtree, draft.parent, ignore_errors=True)
        lists = sorted(folder.glob("*.list"), key=lambda it: it.stat().st_size)
        if len(lists) < _JOBS_BEFORE:
            afterwards.callback(_keep_list, draft, draft.parent.with_suffix(".list"))
            return [f"-XX:DumpLoadedClassList={draft}"]
        _build(java, spark, lists[-1], draft)
        archive = draft.replace(folder / f"{draft.stat().st_size}.jsa")
        _prune(folder.parent)
    # Java would write on standard output why it passes over an archive.
    used = [f"-XX:SharedArchiveFile={archive}", "-Xlog:cds*=off"]
    return used if archive.stat().st_size else []


def _keep_list(draft: Path, classes: Path) -> None:
    with suppress(OSError):
        lines = draft.read_bytes()
        if lines.count(b"\n") >= _FEWEST_CLASSES and lines.endswith(b"\n"):
            draft.replace(classes)


def _build(java: list[str], spark: list[Path], classes: Path, archive: Path) -> None:
    """Leaves an empty file if this Java cannot do it, so that it is not tried again."""
    print(f"Preparing a faster start, once, in {classes.parent}.", file=sys.stderr)
    dump = [
        "-Xshare:dump",
        f"-XX:SharedClassListFile={classes}",
        f"-XX:SharedArchiveFile={archive}",
    ]
    done = subprocess.run(
        [*java, *dump],
        cwd=archive.parent,
        env={**os.environ, "CLASSPATH": os.pathsep.join(map(str, spark))},
        stdin=subprocess.DEVNULL,
        capture_output=True,
    )
    if done.returncode != 0 or not archive.exists():
        archive.unlink(missing_ok=True)
        archive.touch()


def _prune(cache: Path) -> None:
    archives = sorted(cache.glob("classes-*/*.jsa"), key=lambda it: it.stat().st_mtime)
    for archive in archives[:-_ARCHIVES_KEPT]:
        shutil.rmtree(archive.parent, ignore_errors=True)
