"""Reads and writes matrices in the big-ann layout: two 32-bit counts, then the values by rows."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Rows = NDArray[Any]
VALUE_TYPES = {".u8bin": "u1", ".fbin": "<f4"}


def read_vectors(path: Path) -> Rows:
    return np.fromfile(path, VALUE_TYPES[path.suffix], offset=8).reshape(np.fromfile(path, "<u4", count=2))


def write_vectors(path: Path, rows: Rows) -> None:
    """Writes a .u8bin or .fbin file, which appears only when it is whole."""
    partial = path.with_name(path.name + ".part")
    with partial.open("wb") as file:
        np.array(rows.shape, "<u4").tofile(file)
        np.ascontiguousarray(rows, VALUE_TYPES[path.suffix]).tofile(file)
    partial.replace(path)
