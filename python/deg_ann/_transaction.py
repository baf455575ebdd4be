"""Writes that take effect together."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import TracebackType

from . import _native
from ._arrays import Labels, LabelsLike, as_label, as_labels, is_one_label
from ._progress import Progress
from ._vectors import VectorsLike


def _one_or_many(labels: LabelsLike) -> Labels:
    return as_labels([as_label(labels)] if is_one_label(labels) else labels)


class Transaction:
    """A list of writes, which `graph.transaction()` makes. They are applied in order, and all or none.

    A `with` block commits it at its end, unless an exception ends the block. Until then the graph does not change, and
    other writers are not held up. It keeps copies of its vectors.

    Attributes:
        committed: Whether its writes have taken effect.
    """

    def __init__(self, graph: "_native.WritableGraph", batch: tuple[int, Progress]) -> None:
        self._graph, self._batch = graph, batch
        self._writes: _native.Transaction | None = _native.Transaction()
        self._in_use = threading.Lock()
        self.committed = False

    def insert_or_assign(self, labels: LabelsLike, rows: VectorsLike) -> None:
        """Adds one item or a batch, or gives the labels other vectors. Bad input raises here, and is left out."""
        with self._open() as writes:
            writes.assign(self._graph, _one_or_many(labels), rows)

    def erase(self, labels: LabelsLike) -> None:
        """Removes one item or a batch. Labels that are not there by then are skipped."""
        with self._open() as writes:
            writes.erase(_one_or_many(labels))

    def commit(self) -> bool:
        """Applies the writes, and returns False if `progress` cancelled them. After an error it may be called again."""
        with self._open() as writes:
            self.committed = self._graph.commit(writes, self._batch)
            self._writes = None
        return self.committed

    def __enter__(self) -> "Transaction":
        return self

    def __exit__(
        self, raised: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        try:
            if raised is None and self._writes is not None:
                self.commit()
        finally:
            self._writes = None

    @contextmanager
    def _open(self) -> Iterator[_native.Transaction]:
        if not self._in_use.acquire(blocking=False):
            raise RuntimeError("the transaction is in use by another call; give each thread its own")
        try:
            if self._writes is None:
                raise RuntimeError("the transaction has ended; make another with transaction()")
            yield self._writes
        finally:
            self._in_use.release()
