"""Writes the features of each input that is named beside it, as NAME.out.npy."""

import sys

from pyspark.sql import SparkSession

from lowdim import job


def copy_features(path, width):
    flags = ("--method", "subspace", "--k", width, "--param", "rescale=false")
    job.run("project", "--input", path, *flags, "--output", f"{path}.out.npy")


if __name__ == "__main__":
    SparkSession.builder.getOrCreate()
    for name in sys.argv[2:]:
        copy_features(name, sys.argv[1])
