"""What the job says when memory runs out."""

import sys

import pyarrow as pa
import pyarrow.parquet as pq

from support import python_env, run
from support.small_heap import project


def test_a_task_that_runs_out_of_memory_says_so(tmp_path):
    # One value of 800 MB, which no reader can take in pieces, in a file of a few kilobytes.
    table = pa.table({"v": [[1.0, 2.0]], "notes": [bytes(800_000_000)]})
    pq.write_table(table, tmp_path / "in.parquet", compression="zstd")

    done = project(tmp_path, "--features", "v", "--k", 1, "--output", "out", code=52)

    assert "ran out of memory" in done.stderr and "--driver-memory" in done.stderr
    assert "Interrupted" not in done.stderr
    assert [it.name for it in tmp_path.iterdir()] == ["in.parquet"]


def test_a_process_that_the_system_kills_gets_an_explanation():
    program = (
        "from lowdim._launcher import process; exit(process.run(['sh', '-c', 'kill -9 $$'], {}))"
    )
    done = run(sys.executable, "-c", program, env=python_env(), code=137)

    assert "out of memory" in done.stderr
