"""One case's folder, clock and JVMs."""

from __future__ import annotations

import json
import os
import shutil
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from timeit import timeit
from typing import Any

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from bench.jvm import Jvm

Array = NDArray[Any]
CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
_BLOCK_ROWS = 2000


@dataclass(frozen=True)
class Trial:
    name: str
    jvm: Jvm
    folder: Path
    rounds: int

    def share(self, name: str, rows: Array, labels: Array | None = None) -> None:
        """Hands the JVM the rows that the Python peer gets."""
        np.save(self.folder / f"{name}.npy", rows)
        if labels is not None:
            np.save(self.folder / f"{name}-labels.npy", labels)

    def spark(self) -> dict[str, Any]:
        """Runs the Spark workload of this case's name, and returns what it recorded."""
        self.jvm.run("lowdim.bench.Workloads", self.name, str(self.folder), str(self.rounds))
        record: dict[str, Any] = json.loads((self.folder / "trial.json").read_text())
        return record

    def time(self, work: Callable[[], object], repeats: int = 1) -> list[float]:
        """The seconds that the work takes in each round, after one round of warm-up."""
        seconds = []
        for _ in range(1 + self.rounds):
            start = time.perf_counter()
            for _ in range(repeats):
                work()
            seconds.append((time.perf_counter() - start) / repeats)
        return seconds[1:]

    def race(self, sides: dict[str, Callable[[], object]], warm_ups: int) -> dict[str, list[float]]:
        """Times the sides in turns, so that a slow spell of the machine hits them all.

        A side may write to the folder of its name, which is deleted before each turn.
        """
        seconds: dict[str, list[float]] = {name: [] for name in sides}
        for _ in range(warm_ups + self.rounds):
            for name, side in sides.items():
                shutil.rmtree(self.folder / name, ignore_errors=True)
                seconds[name].append(timeit(side, number=1))
        return {name: rounds[warm_ups:] for name, rounds in seconds.items()}

    def time_transform(self, transform: Callable[[Any], Any], rows: Any) -> list[float]:
        """The faster of one call, and of blocks of rows on a thread for each core."""
        blocks = [rows[i : i + _BLOCK_ROWS] for i in range(0, rows.shape[0], _BLOCK_ROWS)]

        def in_one_call() -> None:
            transform(rows)

        def in_blocks() -> None:
            with ThreadPoolExecutor(CORES) as pool, threadpool_limits(1):
                list(pool.map(lambda block: transform(block).shape, blocks))

        return self.time(min(in_one_call, in_blocks, key=lambda work: timeit(work, number=1)))


def require(right: object, fault: str) -> None:
    """A time counts only if the answer was right."""
    if not right:
        raise AssertionError(f"Wrong answer: {fault}")
