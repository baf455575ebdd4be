"""The graph, and its memory-mapped view."""

import io
import pathlib
from typing import Any, TypeVar

from numpy.typing import DTypeLike

from . import _native
from ._arrays import scalar_of
from ._options import Options, merged
from ._places import Path, Source, as_path, as_place
from ._searchable import SearchableGraph
from ._writable import WritableGraph

_Graph = TypeVar("_Graph", bound="Graph")


def graph_type(metric: str, dtype: DTypeLike, degree: int) -> tuple[str, str, int]:
    if not isinstance(metric, str):
        raise TypeError(f"the metric is {metric!r:.80}; it must be 'l2', 'inner_product', 'cosine' or 'hamming'")
    return metric, scalar_of(dtype), degree


def around(kind: type[_Graph], core: _native.Graph) -> _Graph:
    graph = kind.__new__(kind)
    graph._core = core
    return graph


class GraphView(SearchableGraph):
    """A saved graph, searched where it lies; `Graph.map` makes one. Processes that map one file share its memory.

    The file must not be changed in place meanwhile; saving over its path is safe. A view is pickled as its path.
    """

    def __init__(self, path: Path) -> None:
        self._path = pathlib.Path(as_path(path)).absolute()
        self._core = _native.map(as_path(path))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._path,)


class Graph(WritableGraph):
    """A nearest-neighbour index that takes inserts and erases at any time. It needs no capacity and no training.

    Any thread may call it. Writes take turns, and searches run beside them. A write checks all its input first, so a
    ValueError or TypeError changes nothing. A batch that is cancelled or interrupted keeps the rows that it finished.

    Args:
        dimension: The number of values in a vector, 1 to 32,768.
        metric: "l2" (squared Euclidean), "inner_product" (1 - dot), "cosine" (1 - cosine) or "hamming" (differing
            bits, packed as by `numpy.packbits`: the dtype is uint8, and the dimension counts bytes).
        dtype: How vectors are kept: float32, float16, uint8 or int8. Input of other types is converted.
        degree: The edges of each vertex: even, 4 to 128.
        options: How the graph is built.
        **fields: Replace those fields of `options`, as in `storage="compact"`.
    """

    _core: _native.Graph

    def __init__(
        self,
        dimension: int,
        metric: str = "l2",
        dtype: DTypeLike = "float32",
        degree: int = 32,
        options: Options | None = None,
        **fields: Any,
    ) -> None:
        self._core = _native.Graph(dimension, graph_type(metric, dtype, degree), merged(Options, options, fields))

    def copy(self: _Graph) -> _Graph:
        """An independent graph with the same items and edges."""
        twin = around(type(self), self._core.copy())
        twin.__dict__ = self.__dict__ | twin.__dict__
        return twin

    __copy__ = copy

    @classmethod
    def load(cls: type[_Graph], source: Source, *, vector_folder: Path | None = None) -> _Graph:
        """Reads a graph that Python or C++ saved, of any built-in metric, from a path or a binary file.

        A graph with `storage="on_disk"` copies its vectors to `vector_folder`, or else to the saved file's folder.

        Raises:
            FileError: If the file is cut, damaged or no saved graph.
            OSError: If it cannot be read.
        """
        return around(cls, _native.load(as_place(source), None if vector_folder is None else as_path(vector_folder)))

    @staticmethod
    def map(path: Path) -> GraphView:
        """Opens a saved graph for searching without reading it. Only its header is checked; `verify` does the rest."""
        return GraphView(path)

    def __getstate__(self) -> dict[str, Any]:
        saved = io.BytesIO()
        self.save(saved)
        return self.__dict__ | {"_core": saved.getvalue()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__ = state | {"_core": _native.load(io.BytesIO(state["_core"]), None)}
