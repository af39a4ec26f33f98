"""Installing from the git URL, and using the Maven artifacts."""

import shutil
import zipfile
from pathlib import Path

from support import ON_JDK_25, QUICK_JVM, ROOT, run
from support.wheels import VERSION, install

MAVEN = ("mvn", "--batch-mode", "--quiet")


def test_git_url_installs(tmp_path):
    assert (install(tmp_path / "venv", f"git+{ROOT.as_uri()}") / "lowdim").is_file()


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
