import rabitqlib

from degbench.compare.adapters.base import Found, Index, Labels, Rows, Setting, Shape, list_count, padded, probes
from degbench.compare.adapters.rabitqlib import LEAST_DIMENSION, metric_of


class Adapter(Index):
    """RaBitQ codes in inverted lists. It numbers the rows itself, which matches the labels of T1."""

    def __init__(self, shape: Shape, setting: Setting) -> None:
        super().__init__(shape, setting)
        self._lists = list_count(shape, setting)
        dimension = max(shape.dimension, LEAST_DIMENSION)
        self._index = rabitqlib.IvfIndex(
            dimension, self._lists, nbits=setting["nbits"], metric=metric_of(shape), seed=1
        )

    def insert(self, labels: Labels, rows: Rows) -> None:
        self._index.add(padded(rows, LEAST_DIMENSION), num_threads=1)

    def efforts(self, k: int) -> dict[str, list[float]]:
        return {"nprobe": probes(self._lists)}

    def search(self, queries: Rows, k: int, mode: str, effort: float) -> Found:
        found: Found = self._index.search(padded(queries, LEAST_DIMENSION), k, int(effort), num_threads=1)[0]
        return found
