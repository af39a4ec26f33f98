"""The launcher's class archive, with the real Java."""

import shutil

import numpy as np

from support import LAUNCHER, run


def test_a_job_loads_spark_from_the_archive_and_gives_the_same_result(tmp_path):
    np.save(tmp_path / "in.npy", np.random.default_rng(1).random((30, 20)))
    command = (LAUNCHER, "project", "--input", "in.npy", "--k", 3, "--output")
    env = {"LOWDIM_CACHE": "cache"}
    first = run(*command, "first.npy", cwd=tmp_path, env=env)
    (classes,) = tmp_path.glob("cache/*/*.list")
    for job in range(4):
        shutil.copy(classes, classes.with_stem(str(job)))

    env["JDK_JAVA_OPTIONS"] = "-Xlog:class+load:file=loaded.log"
    later = run(*command, "later.npy", cwd=tmp_path, env=env)

    assert "SparkContext source: shared objects file" in (tmp_path / "loaded.log").read_text()
    assert later.stdout == first.stdout
    assert np.array_equal(np.load(tmp_path / "later.npy"), np.load(tmp_path / "first.npy"))
