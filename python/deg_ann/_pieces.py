"""A large batch that is converted a piece at a time."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arrays import dtype_of


def piece_rows(dimension: int) -> int:
    return _native.piece_values // dimension


@dataclass(frozen=True)
class Pieces:
    """`piece(first, end)` gives those rows as an array that the library reads. native/vectors.hpp asks for them."""

    count: int
    dimension: int
    piece: Callable[[int, int], NDArray[Any]]

    def __len__(self) -> int:
        return self.count

    def spans(self) -> Iterator[tuple[int, int]]:
        step = piece_rows(self.dimension)
        return ((first, min(first + step, self.count)) for first in range(0, self.count, step))

    def joined(self, scalar: str) -> NDArray[Any]:
        """All rows in a graph's scalar type. They must have been checked, since the cast wraps and overflows."""
        rows = np.empty((self.count, self.dimension), dtype_of(scalar))
        for first, end in self.spans():
            # The library, too, rounds to float32 first.
            rows[first:end] = self.piece(first, end).astype(np.float32, copy=False)
        return rows
