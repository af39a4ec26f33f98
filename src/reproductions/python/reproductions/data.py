"""The public data sets under LOWDIM_DATA, and the synthetic one that two papers share."""

from __future__ import annotations

import gzip
import io
import os
import tarfile
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image

Array = NDArray[Any]

XOR_CENTRES = np.pad(5.0 * np.array([[1, 1], [-1, -1], [1, -1], [-1, 1]]), [(0, 0), (0, 8)])
XOR_LABELS = np.array([1, 1, -1, -1])
XOR_SIGMA = 5.0


class MissingData(Exception):
    """The message says what is missing and how to get it."""


class Labelled(NamedTuple):
    rows: Array
    labels: Array

    def take(self, which: Array | slice) -> Labelled:
        return Labelled(self.rows[which], self.labels[which])

    def split(self, first: int, rng: np.random.Generator) -> tuple[Labelled, Labelled]:
        order = rng.permutation(len(self.labels))
        return self.take(order[:first]), self.take(order[first:])

    def per_class(self, count: int, rng: np.random.Generator) -> Labelled:
        members = (np.flatnonzero(self.labels == label) for label in np.unique(self.labels))
        return self.take(np.concatenate([rng.choice(it, count, replace=False) for it in members]))


def _file(name: str) -> Path:
    folder = os.environ.get("LOWDIM_DATA")
    if not folder or not Path(folder, name).exists():
        raise MissingData(
            f"set LOWDIM_DATA to a folder that holds {name}."
            " See 'Data' in src/reproductions/README.md."
        )
    return Path(folder, name)


def photo(name: str) -> Array:
    return np.asarray(Image.open(_file(f"photos/{name}.png")).convert("L"), dtype=float)


def mnist() -> Labelled:
    """The 10,000 test digits, with pixels from 0 to 255."""

    def read(name: str, header: int) -> Array:
        content = gzip.decompress(_file(f"mnist/t10k-{name}-ubyte.gz").read_bytes())
        return np.frombuffer(content, np.uint8, offset=header)

    pixels = read("images-idx3", 16).reshape(-1, 784)
    return Labelled(pixels.astype(float), read("labels-idx1", 8))


@cache
def cifar() -> tuple[Labelled, Labelled]:
    """The first 250 training images of each class, and the test images, as bytes."""
    parts: dict[str, dict[tuple[str, str], Array]] = {"train": {}, "test": {}}
    with tarfile.open(_file("cifar10-jpeg.tar.xz")) as archive:
        for member in archive:
            content = archive.extractfile(member)
            if content is None or not member.name.endswith(".jpg"):
                continue
            part, label, name = member.name.split("/")[-3:]
            if part == "test" or int(Path(name).stem) < 250:
                image = Image.open(io.BytesIO(content.read())).convert("RGB")
                parts[part][label, name] = np.asarray(image).ravel()

    def labelled(images: dict[tuple[str, str], Array]) -> Labelled:
        keys = sorted(images)
        classes = np.unique([label for label, _ in keys], return_inverse=True)[1]
        return Labelled(np.stack([images[key] for key in keys]), classes)

    return labelled(parts["train"]), labelled(parts["test"])


def ionosphere() -> Labelled:
    cells = np.loadtxt(_file("ionosphere.csv"), dtype=str, delimiter=",", skiprows=1)
    return Labelled(cells[:, :-1].astype(float), (cells[:, -1] == "g").astype(int))


def xor(count: int, rng: np.random.Generator) -> Labelled:
    """Four unit Gaussians, labelled by the product of two signs, with 8 features of noise."""
    corner = rng.integers(4, size=count)
    return Labelled(XOR_CENTRES[corner] + rng.normal(size=(count, 10)), XOR_LABELS[corner])
