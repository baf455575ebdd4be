"""Writes that take effect together."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import TracebackType

from . import _native
from ._arrays import Labels, LabelsLike, as_label, as_labels, is_one_label
from ._attributes import AttributesLike, Row, as_row, as_rows
from ._progress import Progress
from ._vectors import VectorsLike
from ._where import Where, as_filter


def _one_or_many(labels: LabelsLike) -> Labels:
    return as_labels([as_label(labels)] if is_one_label(labels) else labels)


def _rows_for(labels: LabelsLike, count: int, attributes: AttributesLike) -> Iterator[Row]:
    return iter([as_row(attributes)]) if is_one_label(labels) else as_rows(attributes, count)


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
        self.committed = self._has_run = False

    def insert(self, labels: LabelsLike, rows: VectorsLike, attributes: AttributesLike = None) -> None:
        """Adds one item or a batch, as the graph's `insert` does. Bad input raises here, and ends the transaction."""
        self._put(labels, rows, attributes, False)

    def insert_or_assign(self, labels: LabelsLike, rows: VectorsLike, attributes: AttributesLike = None) -> None:
        """As `insert`, but a label that is there gets the new vector, and the `attributes` if they are given."""
        self._put(labels, rows, attributes, True)

    def _put(self, labels: LabelsLike, rows: VectorsLike, attributes: AttributesLike, assigns: bool) -> None:
        with self._adding() as writes:
            listed = _one_or_many(labels)
            each = None if attributes is None else _rows_for(labels, len(listed), attributes)
            writes.put(self._graph, listed, rows, each, assigns)

    def set_attributes(self, labels: LabelsLike, attributes: AttributesLike) -> None:
        """Changes the named attributes of one item or a batch. None removes one."""
        with self._adding() as writes:
            listed = _one_or_many(labels)
            for label, row in zip(listed.tolist(), _rows_for(labels, len(listed), attributes), strict=True):
                writes.set_attributes(label, row)

    def erase_where(self, where: Where) -> None:
        """Removes the items that pass by then, the transaction's own among them."""
        with self._adding() as writes:
            writes.erase_where(as_filter(where))

    def erase(self, labels: LabelsLike) -> None:
        """Removes one item or a batch. Labels that are not there by then are skipped."""
        with self._adding() as writes:
            writes.erase(_one_or_many(labels))

    def commit(self) -> bool:
        """Applies the writes, and returns False if `progress` cancelled them. After an error it may be called again."""
        with self._open() as writes:
            self.committed = self._graph.commit(writes, self._batch)
            self._writes, self._has_run = None, True
        return self.committed

    def __enter__(self) -> "Transaction":
        return self

    def __exit__(
        self, raised: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        try:
            if raised is None and not self._has_run:
                self.commit()
        finally:
            self._writes = None

    @contextmanager
    def _adding(self) -> Iterator[_native.Transaction]:
        """A call that fails may have added some of its rows, so nothing of the transaction can be committed."""
        with self._open() as writes:
            self._writes = None
            yield writes
            self._writes = writes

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
