"""Runs the chosen experiments, and prints and saves each table as soon as it is known."""

from __future__ import annotations

import argparse
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from pathlib import Path

from reproductions import data, durrant, karimi, network, poster, ramdas, sensing, styles
from reproductions.lab import Lab, open_lab
from reproductions.results import Table

EXPERIMENTS: dict[str, Callable[[Lab], Iterator[Table]]] = {
    "patches": durrant.patches,
    "times": durrant.times,
    "digits": styles.digits,
    "angles": styles.angles,
    "nonlinear": karimi.nonlinear,
    "convolution": karimi.convolution,
    "supervised": karimi.supervised,
    "cubes": poster.cubes,
    "mixture": poster.mixture,
    "margins": ramdas.margins,
    "weak-learners": ramdas.weak_learners,
    "swiss-roll": ramdas.swiss_roll,
    "sensing": sensing.recovery,
    "network": network.ensemble,
}


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="src/reproductions/run",
        description="Reruns published experiments with lowdim. LOWDIM_DATA names the data folder;"
        " src/reproductions/README.md says what goes in it.",
    )
    parser.add_argument(
        "experiments",
        nargs="*",
        metavar="EXPERIMENT",
        help=f"any of {', '.join(EXPERIMENTS)}; by default all but network, which installs PyTorch",
    )
    parser.add_argument("--quick", action="store_true", help="tiny sizes, to see that all runs")
    parser.add_argument(
        "--output",
        type=Path,
        default=Path(__file__).resolve().parents[4] / "target" / "reproductions",
        metavar="FOLDER",
        help="for the tables and plots (default: target/reproductions)",
    )
    parser.add_argument(
        "--images",
        type=Path,
        metavar="FOLDER",
        help="for network: ImageNet images, in subfolders named by class such as n01440764",
    )
    options = parser.parse_args()
    for name in options.experiments:
        if name not in EXPERIMENTS:
            parser.error(f"there is no experiment '{name}'. Choose from {', '.join(EXPERIMENTS)}.")
    if options.images and "network" not in options.experiments:
        parser.error("--images is for the experiment network. Name it too.")
    return options


def run(name: str, lab: Lab) -> bool:
    started = time.monotonic()
    text = ""
    try:
        for table in EXPERIMENTS[name](lab):
            print(table.markdown(), flush=True)
            text += table.markdown() + "\n"
            (lab.output / f"{name}.md").write_text(text, encoding="utf-8")
    except data.MissingData as error:
        print(f"{name}: {error}", file=sys.stderr)
        return False
    except Exception:
        traceback.print_exc()
        return False
    finally:
        lab.spark.catalog.clearCache()
    print(f"{name} took {time.monotonic() - started:.0f} s\n", file=sys.stderr)
    return True


def main() -> int:
    options = parse()
    names = options.experiments or [name for name in EXPERIMENTS if name != "network"]
    output = options.output / "quick" if options.quick else options.output
    output.mkdir(parents=True, exist_ok=True)
    with open_lab(output, options.quick, options.images) as lab:
        failed = [name for name in names if not run(name, lab)]
    print(f"The tables and plots are in {output}", file=sys.stderr)
    if failed:
        print(f"Failed: {', '.join(failed)}", file=sys.stderr)
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
