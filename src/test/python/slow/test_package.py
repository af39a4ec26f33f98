"""What users install: the wheel, the git URL and the Maven artifacts."""

import csv
import shutil
import sys
import zipfile
from pathlib import Path

import pyspark
import pytest

import lowdim
from lowdim._launcher.checkout import Checkout
from support import ON_JDK_25, QUICK_JVM, ROOT, run

VERSION = Checkout(ROOT).version()
MAVEN = ("mvn", "--batch-mode", "--quiet")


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


def test_wheel_runs_the_job_outside_the_checkout(tmp_path):
    run(sys.executable, "-m", "pip", "wheel", "--wheel-dir", tmp_path, ROOT)
    command = install(tmp_path / "venv", next(tmp_path.glob("lowdim-*.whl"))) / "lowdim"
    without_spark = run(
        command, "info", env={"PATH": str(Path(shutil.which("java")).parent)}, code=2
    )
    assert "pip install pyspark" in without_spark.stderr

    (tmp_path / "in.csv").write_text("a,b,c\n1,2,3\n4,5,6\n")
    run(
        *(command, "project", "--input", "in.csv", "--output", "out.csv", "--k", "2"),
        f"--conf=spark.driver.extraJavaOptions={QUICK_JVM}",
        cwd=tmp_path,
        env={"SPARK_HOME": pyspark.__path__[0]},
    )
    with (tmp_path / "out.csv").open() as output:
        header, *rows = csv.reader(output)
    assert (header, len(rows)) == (["p0", "p1"], 2)


def test_git_url_installs(tmp_path):
    assert (install(tmp_path / "venv", f"git+{ROOT.as_uri()}") / "lowdim").is_file()


@pytest.mark.parametrize("scala", ["2.12", "2.13"])
def test_jar_bundles_no_spark_or_hadoop(scala):
    with zipfile.ZipFile(lowdim.jar_path(scala)) as jar:
        assert {name.split("/")[0] for name in jar.namelist()} == {"lowdim", "META-INF"}


def assert_documents_every_public_type(javadoc):
    sources = ROOT / "src/main/java"
    pages = {
        str(it.relative_to(sources).with_suffix(".html"))
        for it in sources.glob("lowdim/*/*.java")
        if it.parent.name not in ("cli", "internal") and "\npublic " in it.read_text()
    }
    with zipfile.ZipFile(javadoc) as jar:
        assert pages and pages <= set(jar.namelist())
        assert "lowdim/internal/ml/stage/FittedMap.html" not in jar.namelist()
        for page, links in {
            "RandomProjection": ["ProjectionEstimator.html#setK("],
            "RandomProjectionModel": ["Model.html#project(", "Model.html#inverseTransform("],
        }.items():
            assert all(it in jar.read(f"lowdim/feature/{page}.html").decode() for it in links)


def test_maven_project_runs_against_the_installed_jar(tmp_path):
    # A copy, since installing rewrites the jars that other tests are using.
    copy = tmp_path / "lowdim"
    shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns("target", ".git", ".venv"))
    # A jar that a newer JDK built must run on 17 too.
    run(*MAVEN, "-Dmaven.test.skip", "install", cwd=copy, env=ON_JDK_25)
    run(*MAVEN, "-Dmaven.test.skip", "-Pscala-2.12", "install", cwd=copy)
    for pattern in "target/lowdim_2.13-*.jar", "target/scala-2.12/lowdim_2.12-*.jar":
        assert len(list(copy.glob(pattern))) == 1

    project = shutil.copytree(ROOT / "src/test/consumer", tmp_path / "consumer")
    listing = project / "classpath"
    run(
        *(*MAVEN, f"-Dlowdim.version={VERSION}", f"-Dmdep.outputFile={listing}"),
        *("compile", "dependency:build-classpath"),
        cwd=project,
    )
    class_path = listing.read_text().split(":")
    (installed,) = (Path(it) for it in class_path if "lowdim_2.13" in it)
    for scala in ("2.12", "2.13"):
        stem = installed.parents[2] / f"lowdim_{scala}" / VERSION / f"lowdim_{scala}-{VERSION}"
        for kind, suffix in (("", "class"), ("-sources", "java"), ("-javadoc", "html")):
            with zipfile.ZipFile(f"{stem}{kind}.jar") as jar:
                assert f"lowdim/feature/RandomProjection.{suffix}" in jar.namelist()
        assert_documents_every_public_type(f"{stem}-javadoc.jar")

    done = run(
        *("java", f"@{ROOT / 'conf/jvm.options'}", *QUICK_JVM.split()),
        *("-cp", ":".join(["target/classes", *class_path]), "example.Example"),
        cwd=project,
    )
    assert done.stdout.strip() == "3 rows of 2 values"
