"""Compares the released Java types with a new jar, by japicmp."""

from __future__ import annotations

import re
import subprocess
import tempfile
import zipfile
from functools import cache
from importlib.metadata import distribution
from pathlib import Path
from xml.etree import ElementTree

from compatibility import ROOT

API = "api.jar"

_FREE_TO_CHANGE = ("lowdim.internal.", "lowdim.report.", "lowdim.cli.")
_RELEASED_ANYWAY = {"lowdim.cli.Main", "lowdim.internal.BadInputException"}
# Public only to cross packages: no caller can get its argument without using internal classes.
_NOT_RELEASED = (
    "lowdim.internal.stage.SubspaceModel#fitted("
    "lowdim.internal.maps.SubspaceMap,org.apache.spark.sql.types.StructField)"
)
# These link, and then fail in a cast that the caller's compiler put in.
_BREAK_IN_A_CAST = {"METHOD_RETURN_TYPE_GENERICS_CHANGED", "FIELD_GENERICS_CHANGED"}


def types_in(jar: Path) -> list[str]:
    with zipfile.ZipFile(jar) as archive:
        files = [it for it in archive.namelist() if it.endswith(".class")]
    return [it.removesuffix(".class").replace("/", ".") for it in files]


def record(jar: Path, api: Path) -> None:
    """Copies the public types, and all that they inherit from, since callers link to those too."""
    wanted = {it for it in types_in(jar) if not it.startswith(_FREE_TO_CHANGE)} | _RELEASED_ANYWAY
    seen: set[str] = set()
    released = set()
    while unseen := wanted - seen:
        seen |= unseen
        listing = subprocess.check_output(["javap", "-cp", str(jar), *unseen], text=True)
        for header in re.findall(r"^public .*\{$", listing, re.MULTILINE):
            name, *supertypes = re.findall(r"lowdim\.[\w.$]+", header)
            released.add(name)
            wanted.update(supertypes)
    with zipfile.ZipFile(jar) as whole, zipfile.ZipFile(api, "w") as part:
        for file in sorted(it.replace(".", "/") + ".class" for it in released):
            # An entry without a date makes the file the same on every run.
            part.writestr(zipfile.ZipInfo(file), whole.read(file), zipfile.ZIP_DEFLATED)


def breaks(api: Path, jar: Path) -> list[str]:
    """Protected members are left out: every public class is final, so no caller reaches them."""
    released = types_in(api)
    spark = Path(str(distribution("pyspark").locate_file("pyspark/jars")))
    class_path = ":".join(map(str, spark.glob("*.jar")))
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder, "report.xml")
        options = {
            "--old": api,
            "--new": jar,
            "--old-classpath": class_path,
            # japicmp loads only the included types from --new, and they may have new supertypes.
            "--new-classpath": f"{jar}:{class_path}",
            "--include": ";".join(released),
            "--exclude": _NOT_RELEASED,
            "-a": "public",
            "--xml-file": report,
        }
        command = ["java", "-XX:TieredStopAtLevel=1", "-cp", _japicmp(), "japicmp.JApiCmp"]
        command += [str(word) for option in options.items() for word in option]
        subprocess.run([*command, "--no-annotations"], stdout=subprocess.DEVNULL, check=True)
        types = ElementTree.parse(report).findall("classes/class")
    compared = {it.attrib["fullyQualifiedName"]: it for it in types}
    if not released or set(released) - set(compared):
        raise RuntimeError(f"japicmp did not compare the types of {api}.")
    return [line for name in released for line in _breaks_of(name, compared[name])]


def _breaks_of(name: str, type_: ElementTree.Element) -> list[str]:
    if type_.get("changeStatus") == "REMOVED":
        return [f"java: {name}: CLASS_REMOVED"]
    # The type's own changes, its superclass, and each interface, constructor, method and field.
    parts = [*type_.findall("compatibilityChanges"), *type_.findall("superclass")]
    for group in ("interfaces", "constructors", "methods", "fields"):
        parts += type_.findall(f"{group}/*")
    found = []
    for part in parts:
        member = part.get("name") or part.get("fullyQualifiedName") or part.get("superclassOld")
        for change in part.iter("compatibilityChange"):
            if change.get("binaryCompatible") == "false" or change.get("type") in _BREAK_IN_A_CAST:
                where = f"{name} {member}" if member else name
                found.append(f"java: {where}: {change.get('type')}")
    return found


@cache
def _japicmp() -> str:
    """Its class path."""
    goal = "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:build-classpath"
    with tempfile.TemporaryDirectory() as folder:
        listing = Path(folder, "classpath")
        command = ["mvn", "--batch-mode", "--quiet", goal, f"-Dmdep.outputFile={listing}"]
        subprocess.run(command, cwd=ROOT / "src/compatibility", check=True)
        return listing.read_text()
