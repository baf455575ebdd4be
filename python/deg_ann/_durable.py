"""A graph that keeps every write in a folder."""

from typing import Any, NoReturn, TypeVar

from numpy.typing import DTypeLike

from . import _native
from ._graph import Graph, around, graph_type
from ._options import Options, merged
from ._places import Path, as_path
from ._writable import WritableGraph

_Durable = TypeVar("_Durable", bound="DurableGraph")


def _checked_flag(sync_each_write: bool) -> bool:
    if sync_each_write not in (True, False):
        raise TypeError(f"sync_each_write is {sync_each_write!r:.80}; it must be True or False")
    return bool(sync_each_write)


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
        **fields: Any,
    ) -> None:
        kind, chosen = graph_type(metric, dtype, degree), merged(Options, options, fields)
        syncs = _checked_flag(sync_each_write)
        self._core = _native.open_durable(as_path(folder), dimension, kind, chosen, syncs, threads)

    @classmethod
    def open(cls: type[_Durable], folder: Path, dimension: int, *arguments: Any, **keywords: Any) -> _Durable:
        """The constructor, by its C++ name."""
        return cls(folder, dimension, *arguments, **keywords)

    @classmethod
    def reopen(cls: type[_Durable], folder: Path, *, sync_each_write: bool = True, threads: int = 0) -> _Durable:
        """Opens the graph that is in `folder`, of any dimension and type. It makes none."""
        graph = cls.__new__(cls)
        graph._core = _native.reopen_durable(as_path(folder), _checked_flag(sync_each_write), threads)
        return graph

    @staticmethod
    def snapshot(folder: Path, *, threads: int = 0) -> Graph:
        """The folder's items as a plain graph. It changes no file, and a writer may have the folder open."""
        return around(Graph, _native.snapshot_durable(as_path(folder), threads))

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
