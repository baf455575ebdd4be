"""Nearest-neighbour search over vectors that keep changing, on a Dynamic Exploration Graph.

>>> graph = Graph(2)
>>> graph.insert([10, 11, 12], [[0, 0], [1, 0], [5, 5]])
3
>>> labels, distances = graph.search([0.9, 0], k=2)
>>> labels.tolist()
[11, 10]
"""

from typing import TYPE_CHECKING, Any

from . import _native
from ._attributes import Group
from ._cursor import Cursor
from ._durable import DurableGraph, Follower
from ._errors import FileError
from ._files import (
    FileInfo,
    GroundTruth,
    LabeledVectors,
    WordVectors,
    import_deglib,
    import_hnswlib,
    inspect,
    read_ground_truth,
    read_labeled_vectors,
    read_vectors,
    read_word_vectors,
)
from ._graph import Graph, GraphView
from ._native import DistanceCounter
from ._options import Options, ReadOptions, SearchOptions
from ._searchable import SearchableGraph
from ._stats import DurableStats, Stats
from ._transaction import Transaction

if TYPE_CHECKING:
    from ._documents import Chunk, DocumentStore

__version__ = _native.version

__all__ = [
    "Chunk",
    "Cursor",
    "DistanceCounter",
    "DocumentStore",
    "DurableGraph",
    "DurableStats",
    "FileError",
    "FileInfo",
    "Follower",
    "Graph",
    "GraphView",
    "GroundTruth",
    "Group",
    "LabeledVectors",
    "Options",
    "ReadOptions",
    "SearchOptions",
    "SearchableGraph",
    "Stats",
    "Transaction",
    "WordVectors",
    "import_deglib",
    "import_hnswlib",
    "inspect",
    "kernel_name",
    "read_ground_truth",
    "read_labeled_vectors",
    "read_vectors",
    "read_word_vectors",
]

# Pickles and tracebacks then name no private module.
for _public in (
    DurableGraph,
    DurableStats,
    FileError,
    FileInfo,
    Follower,
    Graph,
    GraphView,
    Options,
    ReadOptions,
    SearchOptions,
    Stats,
    Transaction,
):
    _public.__module__ = __name__


def __getattr__(name: str) -> Any:
    # Some builds of Python lack sqlite3, which only the document store needs.
    if name in ("Chunk", "DocumentStore"):
        from . import _documents

        return getattr(_documents, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def kernel_name() -> str:
    """The instruction set in use, such as "avx2". The environment variable DEG_KERNEL, read once, lowers it."""
    return _native.kernel_name()
