"""The command: checks this checkout against every release, or records a new release."""

from __future__ import annotations

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree

from compatibility import RELEASES, ROOT, changes, examples, facts
from compatibility.build import Build


def check(build: Build) -> int:
    releases = sorted(it for it in RELEASES.glob("*") if it.is_dir())
    if not releases:
        sys.exit(f"There is no release in {RELEASES}. Restore the folder from git.")
    listed, found = changes.read(), set[str]()
    observed = build.observe()
    for release in releases:
        recorded = facts.read(release)
        breaks = facts.breaks(recorded, observed)
        found.update(breaks)
        left = [it for it in breaks if it not in listed]
        counts = f"{len(left)} broken, {len(breaks) - len(left)} changed on purpose"
        print(
            f"{release.name}, {sum(map(len, recorded.values())):,} facts: {counts}",
            *left,
            sep="\n  ",
        )
    for line in sorted(listed - found):
        print(f"{changes.LISTED.name} lists what is no break: {line}")
    if found - listed:
        print("Restore what is broken, or list it as a change. See src/compatibility/README.md.")
    return 0 if found == listed else 1


def record(commit: str) -> int:
    """Builds the commit apart, so that nothing of the working tree gets into the record."""
    found = subprocess.run(
        ["git", "rev-parse", "--quiet", "--verify", commit + "^{commit}"],
        cwd=ROOT,
        stdout=subprocess.PIPE,
        text=True,
    )
    if found.returncode != 0:
        sys.exit(f"This clone has no commit {commit}. If it is shallow, run git fetch --unshallow.")
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
        subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
        release = RELEASES / ElementTree.parse(Path(folder, "pom.xml")).findtext("{*}version", "")
        stamp = release / "commit"
        if stamp.exists() and stamp.read_text() != found.stdout:
            sys.exit(
                f"{release.name} was released from {stamp.read_text().strip()}. Give that commit,"
                " or one with a new version in pom.xml."
            )
        facts.write(Build.of(Path(folder)).observe(), release)
        examples.record(Path(folder), release)
        stamp.write_text(found.stdout)
    print(f"Recorded {release.relative_to(ROOT)}. Commit it.")
    return 0


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        prog="src/compatibility/run", description="Checks this checkout against every release."
    )
    parser.add_argument("--record", metavar="COMMIT", help="record this commit as a release")
    commit = parser.parse_args().record
    sys.exit(check(Build.of(ROOT)) if commit is None else record(commit))
