"""Fashion-MNIST (Xiao, Rasul and Vollgraf, Zalando Research), from its IDX files."""

from __future__ import annotations

import gzip
import os
from pathlib import Path

import numpy as np

from bench.trial import Array


def pixels(part: str) -> Array:
    """The images of ``train`` or ``t10k``, as rows of 784 floats from 0 to 1."""
    return _read(f"{part}-images-idx3-ubyte.gz", header=16).reshape(-1, 784) / np.float32(255)


def labels(part: str) -> Array:
    return _read(f"{part}-labels-idx1-ubyte.gz", header=8)


def projected(part: str) -> Array:
    """128 Gaussian features of the pixels, as floats."""
    matrix = np.random.default_rng(1).normal(size=(784, 128)) / np.sqrt(128)
    return np.asarray(pixels(part) @ matrix, dtype=np.float32)


def _read(name: str, header: int) -> Array:
    file = Path(os.environ.get("LOWDIM_DATA", "/usr/share/datasets"), "fashion-mnist", name)
    if not file.exists():
        raise FileNotFoundError(
            f"{file} is missing. Install Debian's dataset-fashion-mnist, or set LOWDIM_DATA to a"
            " folder that holds fashion-mnist/."
        )
    return np.frombuffer(gzip.decompress(file.read_bytes()), np.uint8, offset=header)
