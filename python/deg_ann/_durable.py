"""A graph that keeps every write in a folder."""

from typing import Any, NoReturn, TypeVar

from numpy.typing import DTypeLike

from . import _native
from ._graph import Graph, around, graph_type
from ._options import Options, merged
from ._places import Path, Source, as_path
from ._searchable import SearchableGraph
from ._stats import DurableStats
from ._writable import WritableGraph

_Durable = TypeVar("_Durable", bound="DurableGraph")


def _durable_options(sync_each_write: bool, threads: int, max_log_bytes: int) -> tuple[bool, int, int]:
    if sync_each_write not in (True, False):
        raise TypeError(f"sync_each_write is {sync_each_write!r:.80}; it must be True or False")
    return bool(sync_each_write), threads, max_log_bytes


class Follower(SearchableGraph):
    """A read-only graph that keeps up with a durable graph's folder; `DurableGraph.follow` makes one.

    It changes no file, takes no lock, and never shows a write that the writer may still take back.
    """

    _core: _native.Follower

    def __init__(self, folder: Path, *, threads: int = 0) -> None:
        self._core = _native.follow_durable(as_path(folder), threads)

    def refresh(self) -> bool:
        """Applies what was logged since the last call, and returns whether there was anything. Searches go on.

        Raises:
            FileError: If the folder is damaged, or holds another graph by now. What it shows stays valid.
            OSError: If the folder cannot be read.
        """
        return self._core.refresh()

    def sequence(self) -> int:
        """The writer's `sequence()` after the last write that it shows."""
        return self._core.sequence()

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Follower cannot be pickled or copied; follow the folder again")


class DurableGraph(WritableGraph):
    """A `Graph` whose writes outlast the process. This opens the graph in `folder`, or makes both.

    A write that has returned survives a kill and, by default, a power cut. One that raises OSError, as on a full disk,
    has changed nothing. Use it in a `with` block, or call `close`, to let go of the folder.

    Args:
        folder: It has one writer at a time. C++ programs open the same folders.
        dimension: As for `Graph`. This, `metric`, `dtype` and `degree` must be those of a graph that is there.
        options: How a new graph is built; one that is there keeps its own. `**fields` replace some of them.
        sync_each_write: If False, a write survives a power cut only after the next `sync`.
        threads: Those that replay the log. 0 is all cores.
        max_log_bytes: A checkpoint comes before the log is longer than this. 0 leaves it to the graph's size.

    Raises:
        FileError: If the folder is damaged, or holds another type or dimension. It is left as it was.
        OSError: If it cannot be used; with `errno.EBUSY` if it has another writer.
    """

    _core: _native.DurableGraph

    def __init__(
        self,
        folder: Path,
        dimension: int,
        metric: str = "l2",
        dtype: DTypeLike = "float32",
        degree: int = 32,
        options: Options | None = None,
        *,
        sync_each_write: bool = True,
        threads: int = 0,
        max_log_bytes: int = 0,
        **fields: Any,
    ) -> None:
        kind, chosen = graph_type(metric, dtype, degree), merged(Options, options, fields)
        how = _durable_options(sync_each_write, threads, max_log_bytes)
        self._core = _native.open_durable(as_path(folder), dimension, kind, chosen, how)

    @classmethod
    def open(cls: type[_Durable], folder: Path, dimension: int, *arguments: Any, **keywords: Any) -> _Durable:
        """The constructor, by its C++ name."""
        return cls(folder, dimension, *arguments, **keywords)

    @classmethod
    def reopen(
        cls: type[_Durable], folder: Path, *, sync_each_write: bool = True, threads: int = 0, max_log_bytes: int = 0
    ) -> _Durable:
        """Opens the graph that is in `folder`, of any dimension and type. It makes none."""
        graph = cls.__new__(cls)
        graph._core = _native.reopen_durable(as_path(folder), _durable_options(sync_each_write, threads, max_log_bytes))
        return graph

    @classmethod
    def create(
        cls: type[_Durable],
        folder: Path,
        graph: Graph | Source,
        *,
        sync_each_write: bool = True,
        max_log_bytes: int = 0,
    ) -> _Durable:
        """Makes a folder from a plain graph, with its edges.

        Args:
            folder: It must hold no durable graph yet, or FileExistsError is raised.
            graph: A `Graph`, which is copied and stays usable; or a backup, as for `Graph.load`, which needs no copy.
            sync_each_write, max_log_bytes: As for the constructor.
        """
        path, how = as_path(folder), _durable_options(sync_each_write, 0, max_log_bytes)
        own = graph.copy() if isinstance(graph, Graph) else Graph.load(graph)
        durable = cls.__new__(cls)
        durable._core = _native.create_durable(path, own._core, how)
        return durable

    @staticmethod
    def follow(folder: Path, *, threads: int = 0) -> Follower:
        """A read-only graph that `refresh` keeps up with the folder, usually in another process than the writer's."""
        return Follower(folder, threads=threads)

    @staticmethod
    def snapshot(folder: Path, *, threads: int = 0) -> Graph:
        """The folder's items as a plain graph. It changes no file, and a writer may have the folder open."""
        return around(Graph, _native.snapshot_durable(as_path(folder), threads))

    def sequence(self) -> int:
        """A number that rises with each logged write, batch or transaction, and survives reopening and checkpoints."""
        return self._core.sequence()

    def stats(self) -> DurableStats:
        """Those of a plain graph, and the figures of the log and the checkpoints."""
        return DurableStats(**self._core.stats())

    def sync(self) -> None:
        """Waits until every write that has returned is on the disk."""
        self._core.sync()

    def checkpoint(self) -> None:
        """Saves the graph in the folder and empties the log, as also happens by itself. Searches go on meanwhile."""
        self._core.checkpoint()

    def close(self) -> None:
        """Syncs and lets go of the folder. Reads go on, and writes raise RuntimeError."""
        self._core.close()

    def __enter__(self: _Durable) -> _Durable:
        return self

    def __exit__(self, *raised: object) -> None:
        self.close()

    def __reduce__(self) -> NoReturn:
        raise TypeError("a DurableGraph cannot be pickled or copied, since its folder has one writer; see snapshot()")
