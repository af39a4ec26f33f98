"""What a run was measured on."""

from __future__ import annotations

import platform
import re
from importlib.metadata import version
from pathlib import Path

from threadpoolctl import threadpool_info

from bench.jvm import Jvm
from bench.trial import CORES

_PEERS = "numpy", "pyarrow", "pyspark", "scikit-learn", "faiss-cpu"


def describe(jvm: Jvm) -> dict[str, str]:
    spark = next(jar for jar in jvm.spark_jars if jar.name.startswith("spark-core"))
    blas = {
        f"{pool['internal_api']} {pool['version']} on its {pool.get('architecture')} kernel"
        f" ({Path(pool['filepath']).parent.name.removesuffix('.libs')})"
        for pool in threadpool_info()
        if pool["user_api"] == "blas"
    }
    return {
        "Processor": f"{_processor()}, {CORES} cores",
        "Java": " ".join([jvm.version(), *jvm.options]),
        "Spark": spark.parent.name,
        "Peers": ", ".join(f"{peer} {version(peer)}" for peer in _PEERS),
        "BLAS": "; ".join(sorted(blas)),
    }


def _processor() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    text = cpuinfo.read_text() if cpuinfo.exists() else ""
    name = re.search(r"^model name\s*: (.*)", text, re.MULTILINE)
    vectors = " with AVX-512" if "avx512f" in text else " with AVX2" if "avx2" in text else ""
    return (name[1] if name else platform.machine()) + vectors
