"""The calls that a graph shares with its memory-mapped view."""

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, SupportsIndex, TypeAlias, overload

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arrays import Distances, Labels, LabelsLike, as_label, as_labels, dtype_of, is_one_label
from ._attributes import Group, Value, checked_name
from ._cursor import Cursor
from ._effort import Effort, lists_effort
from ._options import Options, SearchOptions, options_from, shortest
from ._progress import Progress
from ._stats import Stats
from ._vectors import VectorsLike
from ._where import Where, as_filter

if TYPE_CHECKING:
    # Type checkers bring this module themselves. `typing` has Unpack only from Python 3.11 on.
    from typing_extensions import Unpack

Result: TypeAlias = tuple[Labels, Distances]
Filter: TypeAlias = Callable[[int], object]


def _listed(labels: LabelsLike) -> Labels:
    if is_one_label(labels):
        raise TypeError(f"the labels are {labels!r:.80}; they must be an array or another collection of integers")
    return as_labels(labels)


class SearchableGraph:
    """The reads of a `Graph` or a `GraphView`. Any thread may call them, also beside a write.

    Searches take one vector or a 2-D batch, and give labels and true distances, nearest first.
    """

    _core: _native.SearchableGraph

    @lists_effort
    def search(
        self,
        queries: VectorsLike,
        k: int = 10,
        options: SearchOptions | None = None,
        *,
        where: Where | Sequence[Where | None] | None = None,
        threads: int = 0,
        progress: Progress = None,
        **effort: "Unpack[Effort]",
    ) -> Result:
        """Finds min(k, len(self)) items near each query.

        Args:
            queries: One vector, or a batch of the shape (n, dimension).
            k: How many items to find for each.
            options: The effort, as `calibrate` gives it. Without any, the search chooses its own.
            where: Only items whose attributes pass, as in `{"year": {"$gte": 2020}, "tenant": "acme"}`; or a list with
                such a dict for each query. Shorter rows of a batch end in the label 2**64 - 1 at the distance infinity.
            epsilon, patience, max_distances: Replace those fields of `options`; see `SearchOptions`.
            counter: Is raised by the number of distances computed.
            threads: For a batch. 0 is all cores.
            progress: For a batch: a tqdm bar, or a function of (done, total) that may return False to cancel. Only
                the first queries are then answered.

        Returns:
            Labels (uint64) and distances (float32), of the shape (k,) for one query and (n, k) for a batch.

        Raises:
            ValueError: For a wrong shape, NaN, infinity, a value out of range or a bad option.
        """
        if where is None:
            return self._core.search(queries, k, (options, effort), (threads, progress))
        if isinstance(where, list | tuple):
            each = [as_filter({} if one is None else one) for one in where]
            return self._core.search_where_each(queries, k, each, (options, effort), (threads, progress))
        return self._core.search_where(queries, k, as_filter(where), (options, effort), (threads, progress))

    @lists_effort
    def search_groups(
        self,
        query: VectorsLike,
        groups: int,
        by: str,
        per_group: int = 1,
        options: SearchOptions | None = None,
        *,
        where: Where | None = None,
        **effort: "Unpack[Effort]",
    ) -> list[Group]:
        """The nearest distinct values of the attribute `by`, nearest first, each with its nearest items."""
        passing = as_filter({} if where is None else where)
        found = self._core.search_groups(query, groups, checked_name(by), per_group, passing, (options, effort))
        return [Group(*group) for group in found]

    @lists_effort
    def search_if(
        self,
        queries: VectorsLike,
        k: int,
        allowed: Filter,
        options: SearchOptions | None = None,
        *,
        progress: Progress = None,
        **effort: "Unpack[Effort]",
    ) -> Result:
        """As `search`, among the items for which `allowed(label)` is true; always min(k, allowed items) of them.

        The filter runs on this thread, perhaps twice for a label, and may read the graph. A batch is as wide as its
        longest answer. Should the filter or the graph change meanwhile, shorter rows end in the label 2**64 - 1 at
        the distance infinity.
        """
        return self._core.search_if(queries, k, allowed, (options, effort), (1, progress))

    @lists_effort
    def search_among(
        self,
        queries: VectorsLike,
        k: int,
        labels: LabelsLike,
        options: SearchOptions | None = None,
        *,
        threads: int = 0,
        progress: Progress = None,
        **effort: "Unpack[Effort]",
    ) -> Result:
        """As `search`, among the listed labels; unknown and repeated ones are ignored.

        It costs at most about a distance a label. A batch shares the one list. A uint64 or int64 array is not copied.
        """
        return self._core.search_among(queries, k, _listed(labels), (options, effort), (threads, progress))

    @lists_effort
    def browse(
        self,
        query: VectorsLike,
        options: SearchOptions | None = None,
        *,
        where: Where | None = None,
        **effort: "Unpack[Effort]",
    ) -> Cursor:
        """A cursor that gives all items page by page, from one vector outwards. `max_distances` holds for each page."""
        if where is not None:
            return Cursor(self, self._core.browse_where(query, as_filter(where), (options, effort)))
        return Cursor(self, self._core.browse(query, (options, effort)))

    @lists_effort
    def browse_from(
        self, label: SupportsIndex, options: SearchOptions | None = None, **effort: "Unpack[Effort]"
    ) -> Cursor:
        """`browse` from a stored item, which is left out. KeyError if the label is not there."""
        return Cursor(self, self._core.browse_from(as_label(label), (options, effort)))

    @lists_effort
    def search_within(
        self,
        queries: VectorsLike,
        radius: float,
        options: SearchOptions | None = None,
        *,
        where: Where | None = None,
        threads: int = 0,
        progress: Progress = None,
        **effort: "Unpack[Effort]",
    ) -> tuple[Any, Any]:
        """Finds items at a distance of at most `radius`, which for "l2" is squared. Arguments as for `search`.

        Returns:
            Labels and distances: two arrays for one query, and for a batch two lists with an array for each.
        """
        if where is not None:
            return self._core.search_within_where(queries, radius, as_filter(where), (options, effort), (1, progress))
        return self._core.search_within(queries, radius, (options, effort), (threads, progress))

    def search_exact(
        self,
        queries: VectorsLike,
        k: int = 10,
        *,
        where: Where | None = None,
        threads: int = 0,
        progress: Progress = None,
    ) -> Result:
        """The true nearest items, at the cost of a distance for each item. Otherwise as `search`."""
        if where is not None:
            return self._core.search_exact_where(queries, k, as_filter(where), (1, progress))
        return self._core.search_exact(queries, k, (threads, progress))

    @lists_effort
    def explore(
        self,
        label: SupportsIndex,
        k: int = 10,
        options: SearchOptions | None = None,
        *,
        where: Where | None = None,
        **effort: "Unpack[Effort]",
    ) -> Result:
        """Finds min(k, len(self) - 1) items near a stored one, leaving it out. KeyError if the label is not there."""
        if where is not None:
            return self._core.explore_where(as_label(label), k, as_filter(where), (options, effort))
        return self._core.explore(as_label(label), k, (options, effort))

    @lists_effort
    def explore_if(
        self,
        label: SupportsIndex,
        k: int,
        allowed: Filter,
        options: SearchOptions | None = None,
        **effort: "Unpack[Effort]",
    ) -> Result:
        """`explore` with the filter of `search_if`. The stored item itself need not be allowed."""
        return self._core.explore_if(as_label(label), k, allowed, (options, effort))

    @lists_effort
    def explore_batch(
        self,
        labels: LabelsLike,
        k: int = 10,
        options: SearchOptions | None = None,
        *,
        threads: int = 0,
        progress: Progress = None,
        **effort: "Unpack[Effort]",
    ) -> Result:
        """`explore` for each label, as arrays with a row for each. Over `labels()` it is the k-nearest-neighbour graph.

        KeyError, before any work, if a label is not there. The row of one that is erased meanwhile may hold only the
        label 2**64 - 1 at the distance infinity.
        """
        return self._core.explore_batch(_listed(labels), k, (options, effort), (threads, progress))

    def calibrate(self, queries: VectorsLike, k: int, recall: float) -> SearchOptions:
        """The least effort with which searches for `k` reach `recall` on these queries; ValueError if none does.

        A few hundred typical queries suffice. Each costs a scan and about a dozen searches, on all cores.
        """
        epsilon, patience = self._core.calibrate(queries, k, recall)
        return SearchOptions(patience=shortest(patience)) if patience > 0 else SearchOptions(epsilon=shortest(epsilon))

    @overload
    def get(self, labels: int | np.integer[Any]) -> NDArray[Any] | None: ...  # type: ignore[overload-overlap, unused-ignore]
    @overload
    def get(self, labels: LabelsLike) -> NDArray[Any]: ...
    def get(self, labels: LabelsLike) -> NDArray[Any] | None:
        """Copies of vectors as they were inserted (approximately, with compact storage).

        For one label that is its vector, or None. For several it is a row for each, or a KeyError.
        """
        if not is_one_label(labels):
            return self._core.get_batch(as_labels(labels)).astype(self.dtype, copy=False)
        try:
            return self.get([as_label(labels)]).reshape(-1)
        except KeyError:
            return None

    def attributes(self, label: SupportsIndex) -> dict[str, Value] | None:
        """An item's attributes, or None if the label is not there."""
        return self._core.attributes(as_label(label))

    def labels(self, where: Where | None = None) -> Labels:
        """All labels, or those whose attributes pass, in no set order."""
        return self._core.labels() if where is None else self._core.labels_where(as_filter(where))

    def neighbors(self, label: SupportsIndex) -> Result:
        """The items at the far ends of a label's edges, nearest first. KeyError if the label is not there."""
        return self._core.neighbors(as_label(label))

    def average_neighbor_distance(self) -> float:
        """The mean length of all edges. Lower is better."""
        return self._core.average_neighbor_distance()

    def codes_too_coarse(self) -> bool:
        """Whether the codes cannot tell neighbours apart. Exact storage is then slower, and compact loses recall."""
        return self._core.codes_too_coarse()

    def memory_usage(self) -> int:
        """The bytes allocated, spare capacity and search buffers included."""
        return self._core.memory_usage()

    def stats(self) -> Stats:
        """Its counts, and its memory by part."""
        return Stats(**self._core.stats())

    def verify(self) -> str | None:
        """The first broken invariant, or None. It passes over all edges."""
        return self._core.verify()

    @property
    def dimension(self) -> int:
        """The number of values in a vector."""
        return self._core.dimension()

    @property
    def metric(self) -> str:
        """One of "l2", "inner_product", "cosine" and "hamming"."""
        return self._core.type()[0]

    @property
    def dtype(self) -> np.dtype[Any]:
        """The type in which vectors are kept."""
        return dtype_of(self._core.type()[1])

    @property
    def degree(self) -> int:
        """The number of edges of each vertex."""
        return self._core.type()[2]

    @property
    def options(self) -> Options:
        """What the graph was built with."""
        return options_from(self._core.options())

    def __len__(self) -> int:
        return self._core.size()

    def __iter__(self) -> Iterator[int]:
        """Over the labels that are there now."""
        return map(int, self.labels())

    def __contains__(self, label: object) -> bool:
        try:
            checked = as_label(label)
        except (TypeError, ValueError):
            return False
        return self._core.contains(checked)

    def __repr__(self) -> str:
        return (
            f"<{type(self).__name__} of {len(self)} items: dimension={self.dimension}, metric={self.metric!r}, "
            f"dtype={self.dtype.name!r}, degree={self.degree}>"
        )
