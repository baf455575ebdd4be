"""What a worker needs from a library."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Rows = NDArray[Any]
Labels = NDArray[np.uint64]
Found = NDArray[Any]
Setting = dict[str, Any]


@dataclass(frozen=True)
class Shape:
    dimension: int
    metric: str  # l2, cosine (all vectors have length 1), inner_product or hamming (they are bytes of eight bits)
    as_bytes: bool
    live: int
    capacity: int  # labels are below this


class Index(ABC):
    """An index that uses one thread, and keeps any files in the working directory. Labels arrive as ascending runs."""

    takes_bytes = False

    def __init__(self, shape: Shape, setting: Setting) -> None:
        self.shape = shape
        self.setting = setting

    @abstractmethod
    def insert(self, labels: Labels, rows: Rows) -> None: ...

    def erase(self, labels: Labels) -> None:
        raise TypeError(f"{type(self).__module__} cannot erase")

    def mapped_bytes(self) -> int:
        """Of files that its searches need in memory."""
        return 0

    @abstractmethod
    def efforts(self, k: int) -> dict[str, list[float]]:
        """For each way of searching (a mode), the values of its effort parameter, cheapest first."""

    def prepare_searches(self, live_rows: Rows) -> None:  # noqa: B027 - most libraries need nothing
        """Runs after the updates, outside the measured time and memory."""

    @abstractmethod
    def search(self, queries: Rows, k: int, mode: str, effort: float) -> Found:
        """k labels for each query; anything that is no live label counts as a miss."""


def padded(rows: Rows, dimension: int) -> Rows:
    """Lengthened with zeros, which changes no distance."""
    return np.pad(rows, ((0, 0), (0, dimension - rows.shape[1]))) if dimension > rows.shape[1] else rows


# Every library climbs the same ladders, from as low as it can go.
EPSILONS = [-0.9, -0.65, -0.45, -0.3, -0.2, -0.12, -0.06, 0.0, 0.06, 0.12, 0.2, 0.3, 0.45, 0.65, 0.95]
FACTORS = [1.5**step for step in range(-6, 16)]


def windows(k: int, least: int = 1) -> list[float]:
    """Sizes of a candidate list (ef, L). `least` is for the libraries that raise any smaller size to it."""
    return sorted({size for factor in FACTORS if least <= (size := round(k * factor)) <= max(k, 5000)})


def list_count(shape: Shape, setting: Setting) -> int:
    """Of an index with inverted lists. Its setting gives them as a multiple of the root of the items."""
    return max(1, round(setting["lists_per_root"] * math.sqrt(shape.live)))


def probes(lists: int) -> list[float]:
    return sorted({min(lists, round(1.5**step)) for step in range(25)})
