"""hnswlib's interface on a deg graph: `import deg_ann.hnswlib as hnswlib`.

It differs in three ways. `mark_deleted` really erases, so the item is no longer counted and cannot be brought back.
`max_elements` is no limit. `load_index` opens hnswlib's files and ours, but `save_index` writes ours.
"""

import contextlib
import copy
import os
import pathlib
import struct
import threading
from collections.abc import Iterator
from typing import Any, SupportsIndex

import numpy as np
from numpy.typing import NDArray

from ._arrays import LabelsLike, as_label, as_labels, is_one_label
from ._files import import_hnswlib
from ._foreign import as_array, offers_array
from ._graph import Graph
from ._pieces import Pieces
from ._places import Path, as_path
from ._searchable import Filter, Result
from ._vectors import VectorsLike, as_vectors

__all__ = ["BFIndex", "Index"]

_METRICS = {"l2": "l2", "ip": "inner_product", "cosine": "cosine"}
_SAVED_GRAPH_MAGIC = b"\x89DEG\r\n\x1a\n"
# Of the header of hnswlib's file: max_elements, the count with deleted items, M and ef_construction.
_HNSWLIB_HEADER = struct.Struct("<8xQQ48xQ8xQ")
# The ef that becomes a patience of 1. It is low enough that a program that switches seldom loses recall.
_USUAL_EF = 50


@contextlib.contextmanager
def _runtime_errors() -> Iterator[None]:
    """hnswlib raises RuntimeError for a bad shape, label or file, and programs catch that."""
    try:
        yield
    except (ValueError, OSError) as error:
        raise RuntimeError(str(error)) from error
    except KeyError as error:
        raise RuntimeError(f"Label not found: {error.args[0]}") from error


def _degree_for(links: int) -> int:
    """hnswlib gives a vertex up to 2 M edges in its bottom layer."""
    return min(max(2 * links, 4), 128)


def _allowed_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _flat(ids: Any) -> Any:
    """`knn_query` gives a column of labels for k = 1, and programs pass it on as it is."""
    if is_one_label(ids):
        return ids
    if offers_array(ids):
        array = as_array(ids)
        return array[:, 0] if array.shape[1:] == (1,) else array
    return [row[0] if isinstance(row, list | tuple | np.ndarray) and np.shape(row) == (1,) else row for row in ids]


class _ByteCount:
    count = 0

    def write(self, data: bytes) -> None:
        self.count += len(data)


class _Items:
    """What Index and BFIndex share."""

    def __init__(self, space: str, dim: int) -> None:
        if space not in _METRICS:
            raise RuntimeError(f"the space is {space!r}; it must be one of {', '.join(_METRICS)}")
        self._num_threads: int | None = None
        self._space = space
        self._dim = dim
        self._graph: Graph | None = None
        self._capacity = 0
        self._next_label = 0
        self._adding = threading.Lock()

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_adding": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__ = state | {"_adding": threading.Lock()}
        # A pickle of version 0.2 holds the machine's count of cores where the user has set none.
        if (count := self.__dict__.pop("num_threads", None)) is not None:
            self._num_threads = None if count == os.cpu_count() else count

    @property
    def num_threads(self) -> int:
        """The threads that a call uses unless it is told. Until it is set, they are the cores that it may use."""
        return _allowed_cores() if self._num_threads is None else self._num_threads

    @num_threads.setter
    def num_threads(self, count: int) -> None:
        self._num_threads = count

    @property
    def graph(self) -> Graph:
        """The graph underneath, with deg's own calls."""
        if self._graph is None:
            raise RuntimeError("the index is not initialised; call init_index or load_index first")
        return self._graph

    def set_num_threads(self, num_threads: int) -> None:
        """Sets how many threads a call uses unless it is told."""
        self.num_threads = num_threads

    def get_max_elements(self) -> int:
        """The capacity that was asked for, or the count once that is more."""
        return max(self._capacity, self.get_current_count())

    def get_current_count(self) -> int:
        """The number of items. Erased ones do not count, so it may be a label that is in use."""
        return 0 if self._graph is None else len(self._graph)

    def save_index(self, path_to_index: Path) -> None:
        """Saves in deg's format, which hnswlib itself cannot read."""
        with _runtime_errors():
            self.graph.save(path_to_index)

    def _start(self, max_elements: int, degree: int, k_ext: int) -> None:
        if self._graph is not None:
            raise RuntimeError("the index is already initialised")
        self._graph = Graph(self._dim, _METRICS[self._space], degree=degree, k_ext=k_ext)
        self._capacity = max_elements

    def _load(self, path: Path) -> Graph:
        graph = Graph.load(path)
        if (graph.dimension, graph.metric) != (self._dim, _METRICS[self._space]):
            held = f"dimension {graph.dimension} under {graph.metric}"
            raise RuntimeError(f"{as_path(path)} holds vectors of {held}, which do not fit {self!r}")
        return graph

    def _adopt(self, graph: Graph, capacity: int, used_labels: int = 0) -> None:
        self._graph = graph
        self._capacity = capacity
        self._next_label = max(used_labels, int(graph.labels().max()) + 1 if len(graph) else 0)

    def _threads(self, num_threads: int) -> int:
        return num_threads if num_threads > 0 else max(self._num_threads or 0, 0)

    def _rows(self, data: VectorsLike) -> NDArray[Any] | Pieces:
        try:
            rows = as_vectors(data, self._dim)
            if not isinstance(rows, Pieces):
                return rows.reshape(-1, self._dim)
            # Within a search, a bad row's ValueError could not be told from a filter's.
            for first, end in rows.spans():
                rows.piece(first, end)
            return rows
        except ValueError as error:
            raise RuntimeError(str(error)) from error

    def _add(self, data: VectorsLike, ids: LabelsLike | None, num_threads: int) -> None:
        graph, rows = self.graph, self._rows(data)
        # Writes take turns anyway. The lock lets a refused call use up no labels.
        with self._adding, _runtime_errors():
            labels = range(self._next_label, self._next_label + len(rows)) if ids is None else _flat(ids)
            graph.insert_or_assign(labels, rows, threads=self._threads(num_threads))
            # As in hnswlib, rows that bring their own labels use up numbers too.
            self._next_label += len(rows)

    def _erase(self, label: SupportsIndex) -> None:
        (only,) = _flat([label])
        if not self.graph.erase(as_label(only)):
            raise RuntimeError(f"Label not found: there is no label {only}, or it is already deleted")

    def __repr__(self) -> str:
        return f"<deg_ann.hnswlib.{type(self).__name__}(space={self._space!r}, dim={self._dim})>"


def _of_width(found: Result, k: int) -> Result:
    labels, distances = found
    if len(labels) == 0:
        return labels.reshape(0, k), distances.reshape(0, k)
    if labels.shape[1] < k or (k > 0 and np.isinf(distances[:, -1]).any()):
        raise RuntimeError(f"Cannot return the results in a contiguous 2D array: fewer than {k} items are allowed")
    return found


class Index(_Items):
    """An index in the space "l2", "ip" or "cosine". Every call may come from any thread, also beside a write.

    `Index(other)` copies one.
    """

    def __init__(
        self, space: "str | Index | None" = None, dim: int | None = None, *, index: "Index | None" = None
    ) -> None:
        original = space if isinstance(space, Index) else index
        if original is not None:
            self.__setstate__(original.__dict__ | {"_graph": copy.copy(original._graph)})
            return
        if not isinstance(space, str) or dim is None:
            raise TypeError("Index takes a space and a dimension, or another Index")
        super().__init__(space, dim)
        self.ef = 10
        self._links = 0

    def __copy__(self) -> "Index":
        return Index(self)

    def init_index(
        self,
        max_elements: int,
        M: int = 16,
        ef_construction: int = 200,
        random_seed: int = 100,
        allow_replace_deleted: bool = False,
    ) -> None:
        """Makes an empty graph of the degree 2 M (4 to 128), with `ef_construction` as its `k_ext`.

        The graph grows past `max_elements`, uses no random numbers and always reuses the room of erased items.
        """
        self._start(max_elements, _degree_for(M), max(ef_construction, M, 1))
        self._links = M

    def load_index(self, path_to_index: Path, max_elements: int = 0, allow_replace_deleted: bool = False) -> None:
        """Opens a file of `save_index`, or one of hnswlib, whose edges are built anew: save it to open it quickly."""
        with _runtime_errors():
            with pathlib.Path(as_path(path_to_index)).open("rb") as file:
                header = file.read(_HNSWLIB_HEADER.size).ljust(_HNSWLIB_HEADER.size, b"\0")
            if header.startswith(_SAVED_GRAPH_MAGIC):
                self._adopt(self._load(path_to_index), max_elements)
                self._links = self.graph.degree // 2
                return
            capacity, count, links, candidates = _HNSWLIB_HEADER.unpack(header)
            graph = import_hnswlib(
                path_to_index,
                self._dim,
                _METRICS[self._space],
                degree=_degree_for(links),
                k_ext=max(candidates, 1),
                threads=self._threads(0),
            )
            self._adopt(graph, max_elements if max_elements >= max(count, 1) else capacity, count)
            self._links = links

    def add_items(
        self, data: VectorsLike, ids: LabelsLike | None = None, num_threads: int = -1, replace_deleted: bool = False
    ) -> None:
        """Inserts rows, or gives known labels their new vector. Without `ids` the labels count on from the last."""
        self._add(data, ids, num_threads)

    def knn_query(self, data: VectorsLike, k: int = 1, num_threads: int = -1, filter: Filter | None = None) -> Result:
        """Labels and distances of the shape (n, k). RuntimeError if fewer than k items are there or allowed."""
        rows, patience = self._rows(data), max(self.ef, k, 1) / _USUAL_EF
        if filter is not None:
            return _of_width(self.graph.search_if(rows, k, filter, patience=patience), k)
        if len(rows) == 1 and not isinstance(rows, Pieces):
            labels, distances = self.graph.search(rows[0], k, patience=patience)
            return _of_width((labels[None], distances[None]), k)
        return _of_width(self.graph.search(rows, k, patience=patience, threads=self._threads(num_threads)), k)

    def mark_deleted(self, label: SupportsIndex) -> None:
        """Erases the item, repairs the graph and frees its room. RuntimeError if it is not there."""
        self._erase(label)

    def unmark_deleted(self, label: SupportsIndex) -> None:
        """Always raises RuntimeError, since nothing is kept of a deleted item."""
        raise RuntimeError(
            f"cannot unmark label {label}: mark_deleted really erases an item, so its vector is gone; "
            "add it again with add_items"
        )

    def resize_index(self, new_size: int) -> None:
        """Changes only what `max_elements` reports. The graph grows by itself."""
        if new_size < len(self.graph):
            raise RuntimeError(f"cannot resize to {new_size}: the index holds {len(self.graph)} items")
        self._capacity = new_size

    def set_ef(self, ef: int) -> None:
        """Sets the effort of searches: more is slower and finds more. It is never taken to be less than k."""
        self.ef = ef

    def get_items(self, ids: LabelsLike | None = None, return_type: str = "numpy") -> Any:
        """The vectors of these labels as an array, or as a "list" of lists. For "cosine" they have the length 1."""
        if return_type not in ("numpy", "list"):
            raise ValueError(f"return_type is {return_type!r}; it must be 'numpy' or 'list'")
        if ids is not None and is_one_label(ids):
            raise ValueError("get_items takes a list of labels")
        with _runtime_errors():
            rows = self.graph.get(as_labels([] if ids is None else _flat(ids))).astype(np.float32, copy=False)
        if self._space == "cosine":
            lengths = np.linalg.norm(rows.astype(np.float64), axis=1, keepdims=True)
            rows = (rows / np.where(lengths > 0, lengths, 1)).astype(np.float32)
        return rows.tolist() if return_type == "list" else rows

    def get_ids_list(self) -> list[int]:
        """The labels of all items that are not deleted."""
        return list(self.graph)

    def index_file_size(self) -> int:
        """The bytes that `save_index` would write. It takes a pass over the index."""
        counted = _ByteCount()
        self.graph.save(counted)
        return counted.count

    @property
    def space(self) -> str:
        return self._space

    @property
    def dim(self) -> int:
        return self._dim

    @property
    def M(self) -> int:
        return self._links

    @property
    def ef_construction(self) -> int:
        return 0 if self._graph is None else self._graph.options.k_ext

    @property
    def max_elements(self) -> int:
        return self.get_max_elements()

    @property
    def element_count(self) -> int:
        return self.get_current_count()


class BFIndex(_Items):
    """Exact search, to measure recall against. It opens only the files that it saved."""

    def init_index(self, max_elements: int) -> None:
        # Its edges are never walked, so they are as cheap as can be.
        self._start(max_elements, degree=4, k_ext=4)

    def load_index(self, path_to_index: Path, max_elements: int = 0) -> None:
        with _runtime_errors():
            self._adopt(self._load(path_to_index), max_elements)

    def add_items(self, data: VectorsLike, ids: LabelsLike | None = None) -> None:
        self._add(data, ids, -1)

    def delete_vector(self, label: SupportsIndex) -> None:
        self._erase(label)

    def knn_query(self, data: VectorsLike, k: int = 1, num_threads: int = -1, filter: Filter | None = None) -> Result:
        """The true nearest, in arrays of the shape (n, k)."""
        graph = self.graph
        if filter is not None:
            graph = graph.copy()
            graph.erase([label for label in graph if not filter(label)])
        return _of_width(graph.search_exact(self._rows(data), k, threads=self._threads(num_threads)), k)
