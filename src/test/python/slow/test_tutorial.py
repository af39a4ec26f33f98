"""Follows each tutorial from after its installation, and finds what it shows."""

import csv
import json
import os
import re
import shlex
import sys
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq
import pytest

from lowdim import job
from support import LAUNCHER, ROOT, background, free_port, in_folder, python_env, run

PAGE = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8").partition("## Start with a file")[2]


def blocks(language, page=PAGE):
    return re.findall(rf"^```{language}\n(.*?)^```", page, re.M | re.S)


def assert_printed(output, page):
    printed = " ".join(output.split())
    shown = [" ".join(it.split()) for block in blocks("text", page) for it in block.splitlines()]
    assert len(shown) > 3
    assert [line for line in shown if line not in printed] == []


def test_the_pipeline_tutorial_prints_what_it_shows(tmp_path):
    page = (ROOT / "docs/pipeline-tutorial.md").read_text(encoding="utf-8")
    program = "".join(blocks("python", page))
    assert_printed(run(sys.executable, "-c", program, cwd=tmp_path, env=python_env()).stdout, page)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Holds what a reader would have made, and in "log" what they would have seen."""
    folder = tmp_path_factory.mktemp("tutorial")
    port = str(free_port())
    names = re.findall(r"Save this as `(.*?)`", PAGE)
    for name, code in zip(names, blocks("python"), strict=True):
        (folder / name).write_text(code.replace("8321", port))
    script = "".join(blocks("sh")).replace("8321", port)
    path = os.pathsep.join(
        [str(LAUNCHER.parent), str(Path(sys.executable).parent), os.environ["PATH"]]
    )
    log = folder / "log"
    with background(["bash", "-e", "-c", script], log, {**python_env(), "PATH": path}) as shell:
        assert shell.wait(900) == 0, log.read_text()[-8000:]
    return folder


def test_the_commands_print_what_the_page_shows(folder):
    assert_printed((folder / "log").read_text(), PAGE)


def matches(folder):
    with (folder / "matches.csv").open() as file:
        pairs = sorted(csv.DictReader(file), key=lambda it: (int(it["query"]), int(it["rank"])))
    return np.array([int(it["neighbor"]) for it in pairs]).reshape(-1, 10)


def test_the_search_has_the_recall_that_was_asked_for(folder):
    items, queries = (
        np.stack(pq.read_table(folder / f"{name}.parquet")["embedding"].to_numpy())
        for name in ("items", "queries")
    )
    nearest = np.argsort(-queries @ items.T / np.linalg.norm(items, axis=1))[:, :10]
    hits = [len(set(a) & set(b)) for a, b in zip(matches(folder), nearest, strict=True)]
    assert np.mean(hits) / 10 >= 0.9


def test_the_service_agrees_with_spark(folder):
    assert json.dumps(matches(folder)[0].tolist()) in (folder / "log").read_text()


def test_the_tools_of_the_readme_take_the_same_file(folder, spark, tmp_path):
    commands = re.findall(r"`submit/lowdim (.*?)` \|", (ROOT / "README.md").read_text("utf-8"))
    assert len(commands) == 5
    (tmp_path / "items.parquet").symlink_to(folder / "items.parquet")
    for command in commands:
        words = shlex.split(command)
        job.run(*in_folder(tmp_path, words))
        assert any((tmp_path / words[-1]).iterdir())
