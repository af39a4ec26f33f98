"""The packaged jars on each line of Spark: a model saved on one gives the same bits on all."""

import json
import shutil
import sys

import pytest

import lowdim
from support import (
    LAUNCHER,
    ON_JDK_25,
    QUICK_JVM,
    ROOT,
    python_env,
    python_with_spark,
    run,
    spark_submit,
)
from support.stages import SEEDED

SIMD = "--add-modules=jdk.incubator.vector"


def exchange(python, scala, *arguments, java=QUICK_JVM, env=None):
    script = ROOT / "src/test/python/support/exchange.py"
    options = ("--master", "local[2]", "--jars", lowdim.jar_path(scala))
    command = spark_submit(python, *options, script, *arguments, java=java)
    done = run(*command, cwd=arguments[0].parent, env={**python_env(python), **(env or {})})
    return json.loads(next(it for it in done.stdout.splitlines() if it.startswith("{")))


@pytest.fixture(scope="module")
def models(tmp_path_factory):
    folder = tmp_path_factory.mktemp("versions") / "models"
    folder.mkdir()
    return folder


@pytest.fixture(scope="module")
def runs(models):
    """The three stand in a ring, in which each fits and loads what the one before it saved."""
    oldest, middle = python_with_spark("3.5.0"), python_with_spark("4.0.0")
    first = [
        exchange(sys.executable, "2.13", models, "newest"),
        exchange(oldest, "2.12", models, "3.5"),
    ]
    shutil.rmtree(models / "newest")
    first.append(exchange(middle, "2.13", models, "4.0"))
    shutil.rmtree(models / "3.5")
    return [*first, exchange(sys.executable, "2.13", models, java=SIMD, env=ON_JDK_25)]


def fitted_digests(runs):
    return {name: it["digests"][name] for name, it in zip(("newest", "3.5", "4.0"), runs)}


def test_a_saved_model_gives_the_same_bits_on_every_spark(runs):
    fitted = fitted_digests(runs)
    pairs = set()
    for it in runs:
        assert it["digests"] == {name: fitted[name] for name in it["digests"]}, it["spark"]
        pairs |= {(name, it["spark"]) for name in it["digests"]}
    assert len(pairs) == 6


def test_a_seed_gives_the_same_bits_on_every_spark(runs):
    fits = [it[:SEEDED] for it in fitted_digests(runs).values()]
    assert fits == [fits[0]] * 3


def test_both_kernels_took_part(runs):
    assert {it["simd"] for it in runs} == {True, False}


@pytest.mark.skipif(not ON_JDK_25, reason="no JDK 25: set JAVA25_HOME")
def test_jdk_25_took_part(runs):
    assert (runs[3]["java"], runs[3]["simd"]) == ("25", True)


def test_launcher_gives_spark_3_5_its_jar_and_the_simd_kernel(tmp_path):
    env = python_env(python_with_spark("3.5.0"))
    info = run(LAUNCHER, "info", "--master", "local", cwd=tmp_path, env=env).stdout
    assert "3.5.0" in info
    assert "SIMD" in info and "--add-modules" not in info
