"""Runs the job on in.parquet in 512 MB."""

from support import LAUNCHER, run

SMALL_HEAP = ("--driver-memory", "512m", "--conf", "spark.master=local[2]")


def project(folder, *flags, code=0):
    command = ("project", "--input", "in.parquet", *SMALL_HEAP, *flags)
    return run(LAUNCHER, *command, cwd=folder, code=code)
