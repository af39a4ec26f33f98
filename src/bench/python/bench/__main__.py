"""Runs the chosen cases, prints their tables, and writes them as JSON and as charts."""

from __future__ import annotations

import argparse
import json
import sys
import tempfile
import time
import traceback
from collections.abc import Callable, Iterator
from dataclasses import asdict
from pathlib import Path

from bench import (
    chart,
    codes,
    components,
    evaluation,
    jobs,
    joins,
    kernels,
    learning,
    machine,
    projections,
    reading,
    retrieval,
    searches,
    serving,
    table,
    tables,
)
from bench.jvm import OUTPUT, Jvm
from bench.trial import Trial

CASES: dict[str, Callable[[Trial], Iterator[table.Line | table.Recall]]] = {
    "stage": jobs.stage,
    "tables": tables.parquet,
    "delta": tables.delta,
    "job": jobs.warm,
    "code-job": jobs.codes,
    "cold-start": jobs.cold,
    "multiply": kernels.simd,
    "plain-multiply": kernels.plain,
    "gaussian": projections.gaussian,
    "fast-maps": projections.fast_maps,
    "subspace": projections.subspace,
    "sparse": projections.sparse,
    "kernel-maps": learning.kernel_maps,
    "knn": searches.exact,
    "nearest-by": searches.nearest_by,
    "shortlist": searches.shortlist,
    "self-join": joins.fashion_mnist,
    "join-growth": joins.growth,
    "token-joins": retrieval.joins,
    "stored-codes": retrieval.stored,
    "encode": codes.encode,
    "code-recall": codes.recall,
    "local": serving.local,
    "pca": components.fit,
    "svm": learning.svm,
    "evaluate": evaluation.default,
    "csv": reading.csv,
}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="src/bench/run",
        description="Measures lowdim beside its peers. It exits with 1 if an answer is wrong.",
        epilog="JAVA_HOME picks the JDK, and BENCH_OPENBLAS_CORETYPE the kernel of OpenBLAS.",
    )
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"of {', '.join(CASES)}")
    parser.add_argument("--rounds", type=int, default=5, help="timed rounds (default: 5)")
    parser.add_argument(
        "--java-option",
        action="append",
        default=[],
        metavar="FLAG",
        help="for every JVM, as in --java-option=-XX:UseAVX=2",
    )
    parser.add_argument("--json", type=Path, default=OUTPUT / "results.json", metavar="FILE")
    arguments = parser.parse_args()
    if unknown := set(arguments.cases) - set(CASES):
        parser.error(f"there is no case {', '.join(unknown)}. Choose among {', '.join(CASES)}.")
    if arguments.rounds < 1:
        parser.error("--rounds takes a whole number of at least 1.")
    return arguments


def main() -> int:
    arguments = parse_arguments()
    jvm = Jvm(arguments.java_option)
    found: list[table.Line | table.Recall] = []
    failed = []
    for name in arguments.cases or CASES:
        start = time.monotonic()
        with tempfile.TemporaryDirectory(dir=OUTPUT) as folder:
            try:
                found += list(CASES[name](Trial(name, jvm, Path(folder), arguments.rounds)))
            except Exception:  # One broken case must not cost the minutes that the others took.
                traceback.print_exc()
                failed.append(name)
        print(f"{name}: {time.monotonic() - start:.0f} s", file=sys.stderr)
    setup = machine.describe(jvm) | {"Timed rounds": str(arguments.rounds)}
    lines = [it for it in found if isinstance(it, table.Line)]
    recalls = [it for it in found if isinstance(it, table.Recall)]
    print(table.speeds(lines), table.recalls(recalls), sep="\n")
    print(*(f"- {name}: {value}" for name, value in setup.items()), sep="\n")
    results = {
        "setup": setup,
        "results": list(map(asdict, lines)),
        "recalls": list(map(asdict, recalls)),
        "failed": failed,
    }
    arguments.json.parent.mkdir(parents=True, exist_ok=True)
    arguments.json.write_text(json.dumps(results, indent=1) + "\n")
    chart.draw(lines, recalls, arguments.json.parent)
    if failed:
        print(f"Failed: {', '.join(failed)}", file=sys.stderr)
    return 1 if failed else 0


sys.exit(main())
