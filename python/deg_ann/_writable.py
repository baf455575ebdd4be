"""The writes, which a graph shares with a durable one."""

from . import _native
from ._arrays import LabelsLike, as_label, as_labels, is_one_label
from ._attributes import AttributesLike, as_row
from ._places import Target, as_place
from ._progress import Progress
from ._searchable import SearchableGraph
from ._transaction import Transaction
from ._vectors import VectorsLike
from ._where import Where, as_filter


class WritableGraph(SearchableGraph):
    """The writes of a `Graph` or a `DurableGraph`."""

    _core: "_native.WritableGraph"

    def insert(
        self,
        labels: LabelsLike,
        rows: VectorsLike,
        attributes: AttributesLike = None,
        *,
        threads: int = 0,
        progress: Progress = None,
    ) -> int:
        """Adds one item or a batch. A label that is there keeps its vector.

        Args:
            labels: An integer from 0 to 2**64 - 1, or one for each row.
            rows: One vector, or a batch of the shape (n, dimension).
            attributes: For one label, a dict. For a batch, a dict for each row, a dict of columns or a data frame; the
                batch is then a transaction, and is applied whole or not at all.
            threads: For a batch. 0 is all cores. The graph comes out the same for any number.
            progress: For a batch: a tqdm bar, or a function of (done, total) that may return False to cancel.

        Returns:
            For one label, whether it is new. For a batch, how many rows it went through: all, unless it was cancelled.
        """
        return self._put(labels, rows, attributes, False, (threads, progress))

    def insert_or_assign(
        self,
        labels: LabelsLike,
        rows: VectorsLike,
        attributes: AttributesLike = None,
        *,
        threads: int = 0,
        progress: Progress = None,
    ) -> int:
        """As `insert`, but a label that is there gets the new vector, and the `attributes` if they are given."""
        return self._put(labels, rows, attributes, True, (threads, progress))

    def _put(
        self,
        labels: LabelsLike,
        rows: VectorsLike,
        attributes: AttributesLike,
        assigns: bool,
        batch: tuple[int, Progress],
    ) -> int:
        if is_one_label(labels):
            if attributes is None:
                return self._core.put(as_label(labels), rows, assigns)
            return self._core.put_with_attributes(as_label(labels), rows, as_row(attributes), assigns)
        listed = as_labels(labels)
        if attributes is None:
            return self._core.put_batch(listed, rows, assigns, batch)
        change = Transaction(self._core, batch)
        (change.insert_or_assign if assigns else change.insert)(listed, rows, attributes)
        return len(listed) if change.commit() else 0

    def set_attributes(self, labels: LabelsLike, attributes: AttributesLike) -> int:
        """Changes the named attributes, and no edge. None removes one. A batch is one transaction.

        Returns:
            For one label, whether it is there. For a batch, its length; labels that are not there are skipped.
        """
        if is_one_label(labels):
            return self._core.set_attributes(as_label(labels), as_row(attributes))
        listed = as_labels(labels)
        with self.transaction() as change:
            change.set_attributes(listed, attributes)
        return len(listed)

    def erase_where(self, where: Where, *, threads: int = 0, progress: Progress = None) -> int:
        """Removes the items that pass in one transaction, and returns how many."""
        return self._core.erase_where(as_filter(where), (threads, progress))

    def erase(self, labels: LabelsLike, *, threads: int = 0, progress: Progress = None) -> int:
        """Removes one item or a batch, and repairs the graph. Labels that are not there are skipped.

        Returns:
            For one label, whether it was there. For a batch, how many labels it went through, as `insert` does.
        """
        if is_one_label(labels):
            return self._core.erase(as_label(labels))
        return self._core.erase_batch(as_labels(labels), (threads, progress))

    def transaction(self, *, threads: int = 0, progress: Progress = None) -> Transaction:
        """Writes that readers, a crash and followers see all or none of: `with graph.transaction() as change:`.

        `threads` and `progress` are for its commit, as for a batch. If that is cancelled, nothing changes.
        """
        return Transaction(self._core, (threads, progress))

    def refine(self, iterations: int, *, threads: int = 0, progress: Progress = None) -> int:
        """Tries to shorten the worst edges of so many vertices, and returns how many edges it improved."""
        return self._core.refine(iterations, (threads, progress))

    def reserve(self, count: int) -> None:
        """Makes room for `count` items, so that no search is paused for growth until then."""
        self._core.reserve(count)

    def shrink_to_fit(self) -> None:
        """Returns the memory of erased items and spare capacity to the system."""
        self._core.shrink_to_fit()

    def clear(self) -> None:
        """Removes all items and frees their memory."""
        self._core.clear()

    def save(self, target: Target) -> None:
        """Writes one consistent state to a path or a binary file. A path's old file stays whole until the end."""
        self._core.save(as_place(target, "write"))
