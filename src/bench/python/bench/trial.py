"""One case's folder, clock and JVMs."""

from __future__ import annotations

import json
import os
import shutil
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from timeit import repeat, timeit
from typing import Any

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from bench.jvm import Jvm

Array = NDArray[Any]
CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
_BLOCK_ROWS = 2000
# As in Trial.java. The JIT needs this long to compile Spark's side of a job.
_WARM_UP_RUNS, _WARM_UP_SECONDS = 2, 5


@dataclass(frozen=True)
class Trial:
    name: str
    jvm: Jvm
    folder: Path
    rounds: int

    def share(self, name: str, rows: Array) -> None:
        """Hands the JVM the rows that the Python peer gets."""
        np.save(self.folder / f"{name}.npy", rows)

    def spark(self) -> dict[str, Any]:
        """Runs the Spark workload of this case's name, and returns what it recorded."""
        self.jvm.run("lowdim.bench.Workloads", self.name, str(self.folder), str(self.rounds))
        record: dict[str, Any] = json.loads((self.folder / "trial.json").read_text())
        return record

    def time(self, work: Callable[[], object], repeats: int = 1) -> list[float]:
        """The seconds of one call in each round."""
        rounds = self.race({"alone": lambda: timeit(work, number=repeats)})["alone"]
        return [seconds / repeats for seconds in rounds]

    def race(self, sides: Mapping[str, Callable[[], object]]) -> dict[str, list[float]]:
        """Warms all sides alike, then times them in turns, so that a slow spell hits them all.

        A side may write to the folder of its name, which is deleted before each turn.
        """

        def turn(name: str) -> float:
            shutil.rmtree(self.folder / name, ignore_errors=True)
            return timeit(sides[name], number=1)

        for name in sides:
            spent = [turn(name) for _ in range(_WARM_UP_RUNS)]
            while sum(spent) < _WARM_UP_SECONDS:
                spent.append(turn(name))
        rounds = [[turn(name) for name in sides] for _ in range(self.rounds)]
        return {name: list(seconds) for name, seconds in zip(sides, zip(*rounds))}


def fastest(*set_ups: Callable[[], object]) -> Callable[[], object]:
    return min(set_ups, key=lambda work: min(repeat(work, number=1, repeat=2)))


def on_all_cores(transform: Callable[[Any], Any], rows: Any) -> Callable[[], object]:
    """The faster of one call, and of blocks of rows on a thread for each core."""
    blocks = [rows[i : i + _BLOCK_ROWS] for i in range(0, rows.shape[0], _BLOCK_ROWS)]

    def in_blocks() -> None:
        with ThreadPoolExecutor(CORES) as pool, threadpool_limits(1):
            list(pool.map(lambda block: transform(block).shape, blocks))

    return fastest(lambda: transform(rows), in_blocks)


def require(right: object, fault: str) -> None:
    """A time counts only if the answer was right."""
    if not right:
        raise AssertionError(f"Wrong answer: {fault}")
