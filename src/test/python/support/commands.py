"""Runs several commands in one session. The argument is a JSON list of their words."""

import json
import sys

from pyspark.sql import SparkSession

from lowdim import job

if __name__ == "__main__":
    SparkSession.builder.getOrCreate()
    for words in json.loads(sys.argv[1]):
        job.run(*words)
