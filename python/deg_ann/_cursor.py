"""Pages of results."""

import threading

from . import _native
from ._arrays import Distances, Labels


class Cursor:
    """Gives a graph's items from a query outwards; `browse` makes one. It holds up no write between its calls.

    As an iterator it gives one (label, distance) at a time. It keeps its graph alive, and threads may share it.
    """

    def __init__(self, graph: object, core: _native.Cursor) -> None:
        self._graph = graph
        self._core = core
        self._turn = threading.Lock()

    def next(self, count: int = 10) -> tuple[Labels, Distances]:
        """The `count` nearest items that it has not given yet, nearest first; fewer only once it has given all.

        No label comes twice, and none that was erased before the call. An item that the walk missed, or that was
        written meanwhile, comes on a later page than its distance says.
        """
        with self._turn:
            return self._core.next(count)

    def __iter__(self) -> "Cursor":
        return self

    def __next__(self) -> tuple[int, float]:
        labels, distances = self.next(1)
        if len(labels) == 0:
            raise StopIteration
        return int(labels[0]), float(distances[0])
