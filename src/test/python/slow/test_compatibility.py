"""The compatibility check fails on what breaks a caller, and on nothing else.

Each test damages a copy of today's build. A name in a class file is replaced by another of the same
length, which leaves a valid class.
"""

import shutil
import zipfile

import pytest

import lowdim
from compatibility import RELEASES, changes, facts
from compatibility.__main__ import check
from compatibility.build import Build
from support import ROOT

RELEASE = RELEASES / "0.2.0"


def edited_jar(folder, edits):
    """Each edit is a pair of old and new bytes, for the paths and the content of every file."""
    jar, unused = folder / "edited.jar", set(edits)
    with zipfile.ZipFile(lowdim.jar_path()) as source, zipfile.ZipFile(jar, "w") as copy:
        for path in source.namelist():
            name, content = path.encode(), source.read(path)
            for old, new in edits:
                assert len(old) == len(new)
                if old in content:
                    name, content = name.replace(old, new), content.replace(old, new)
                    unused.discard((old, new))
            copy.writestr(name.decode(), content)
    assert not unused
    return jar


def renamed(name, new_name):
    """A class file holds a whole name after its length."""
    length = len(name).to_bytes(2, "big")
    return length + name.encode(), length + new_name.encode()


@pytest.mark.platforms
def test_lost_flags_defaults_names_and_fields_are_named(tmp_path, capsys):
    jar = edited_jar(
        tmp_path,
        [
            renamed("--skip-lines", "--drop-lines"),
            renamed("probability", "likelihoods"),
            renamed("regularityOfPoints", "regularityOfVector"),
            (b"accuracyLow", b"lowAccuracy"),
        ],
    )
    python = shutil.copytree(ROOT / "src/main/python", tmp_path / "python")
    bounds = python / "lowdim/bounds.py"
    bounds.write_text(bounds.read_text("utf-8") + "\ndel Bound.serfling\n", "utf-8")

    assert check(Build(python, jar)) == 1
    printed = capsys.readouterr().out
    for line in [
        "flags: no longer true: lowdim project --skip-lines",
        'stages: no longer true: KNNClassifier.probabilityCol has the default "probability"',
        "python: no longer true: lowdim.bounds.Bound.serfling()",
        "outputs: no longer true: plan --input JSON.sample has regularityOfPoints",
        "stages: no longer true: CompressionEvaluationModel.summary() has accuracyLow",
    ]:
        assert line in printed
    assert changes.read()
    assert not any(it in printed for it in changes.read())


def test_a_listed_change_needs_its_upgrade_step(tmp_path):
    listed, changelog = tmp_path / "changes.toml", tmp_path / "CHANGELOG.md"
    listed.write_text('"Pass --new" = ["flags: no longer true: lowdim plan --old"]')
    changelog.write_text("| --old is gone | Pass --new |")
    assert changes.read(listed, changelog) == {"flags: no longer true: lowdim plan --old"}
    changelog.write_text("Nothing changed.")
    with pytest.raises(ValueError, match="Pass --new"):
        changes.read(listed, changelog)


@pytest.mark.parametrize(
    ("added", "removed", "breaks"),
    [
        (["lowdim plan --new", "lowdim new", "lowdim new requires --input"], [], []),
        ([], ["lowdim plan requires --epsilon"], []),
        (["lowdim plan requires --new"], [], ["flags: new demand: lowdim plan requires --new"]),
    ],
)
def test_only_a_new_demand_is_an_addition_that_breaks(added, removed, breaks):
    released = facts.read(RELEASE)
    assert released["flags"] >= set(removed)
    now = {**released, "flags": (released["flags"] | set(added)) - set(removed)}
    assert facts.breaks(released, now) == breaks


def test_an_emptied_record_fails(tmp_path):
    release = shutil.copytree(RELEASE, tmp_path / "release")
    (release / "flags.txt").write_text("")
    with pytest.raises(ValueError, match="empty"):
        facts.read(release)
