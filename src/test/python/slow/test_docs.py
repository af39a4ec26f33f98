"""Runs the Java and Python blocks of the manual, and those of each release that differ from them.

A page's blocks in one language run in order as one program, in an empty folder, with only `spark`
given. Java blocks need none of the imports below.
"""

import re
import shutil
from pathlib import Path

import pytest

import lowdim
from compatibility import RELEASES, examples
from support import ROOT

IMPLIED = [
    "java.util.*",
    "java.util.stream.*",
    "org.apache.spark.sql.*",
    "org.apache.spark.sql.types.*",
    *(
        f"org.apache.spark.ml.{it}*"
        for it in ("", "classification.", "evaluation.", "feature.", "linalg.", "param.", "tuning.")
    ),
    "org.apache.spark.ml.linalg.Vector",
    "static org.apache.spark.sql.functions.*",
    *(
        f"lowdim.{it}.*"
        for it in ("api", "bounds", "classification", "evaluation", "feature", "neighbors")
    ),
]


def pages_with(language):
    pages = examples.in_manual(ROOT)[language]
    known = [examples.significant_lines(it) for it in pages.values()]
    for release in sorted(RELEASES.iterdir()):
        for page, code in examples.of_release(release)[language].items():
            if code.splitlines() not in known:
                pages[f"{release.name}-{page}"] = code
    return pytest.mark.parametrize(("page", "code"), pages.items(), ids=list(pages))


@pytest.fixture(autouse=True)
def empty_folder(spark, spark_folder, monkeypatch):
    monkeypatch.chdir(spark_folder)
    yield
    for table in spark.catalog.listTables():
        spark.sql(f"DROP {'VIEW' if table.isTemporary else 'TABLE'} {table.name}")
    for path in spark_folder.iterdir():
        shutil.rmtree(path) if path.is_dir() else path.unlink()


@pages_with("python")
def test_python(page, code, spark):
    exec(compile(code, page, "exec"), {"spark": spark, "__name__": "__main__"})


@pages_with("java")
def test_java(page, code, spark, tmp_path):
    name = "Page_" + re.sub(r"\W", "_", page)
    jar = compile_java(spark, name, code, tmp_path)
    jvm = spark._jvm
    spark._jsc.addJar(str(jar))  # Tasks run the page's lambdas.
    urls = array(spark, jvm.java.net.URL, [jvm.java.net.URL(jar.as_uri())])
    loader = jvm.java.net.URLClassLoader(urls, jvm.Thread.currentThread().getContextClassLoader())
    (main,) = (it for it in loader.loadClass(name).getMethods() if it.getName() == "run")
    main.invoke(None, array(spark, jvm.Object, [spark._jsparkSession]))


def compile_java(spark, name, code, folder):
    own_import = re.compile(r"^import (.*);$", re.MULTILINE)
    imports = "".join(f"import {it};" for it in IMPLIED + own_import.findall(code))
    source = folder / f"{name}.java"
    source.write_text(
        f"{imports} public class {name} {{ public static void run(SparkSession spark)"
        f" throws Exception {{ {own_import.sub('', code)}\n}} }}",
        encoding="utf-8",
    )
    jvm = spark._jvm
    class_path = [jvm.System.getProperty("java.class.path"), lowdim.jar_path()]
    classes = folder / "classes"
    options = ["-proc:none", "-encoding", "UTF-8", "-d", str(classes), "-cp", ":".join(class_path)]
    messages = jvm.java.io.StringWriter()
    status = jvm.com.sun.tools.javac.Main.compile(
        array(spark, jvm.String, [*options, str(source)]), jvm.java.io.PrintWriter(messages)
    )
    assert status == 0, messages.toString()
    return Path(shutil.make_archive(folder / name, "zip", classes)).rename(folder / f"{name}.jar")


def array(spark, element_class, values):
    made = spark.sparkContext._gateway.new_array(element_class, len(values))
    for index, value in enumerate(values):
        made[index] = value
    return made
