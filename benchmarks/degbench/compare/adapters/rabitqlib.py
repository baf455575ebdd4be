import rabitqlib

from degbench.compare.adapters.base import Found, Index, Labels, Rows, Setting, Shape, padded, windows

LEAST_DIMENSION = 64


def metric_of(shape: Shape) -> str:
    # L2 ranks unit vectors as cosine does.
    return "ip" if shape.metric == "inner_product" else "l2"


class Adapter(Index):
    """SymphonyQG, built in one call. It numbers the rows itself, which matches the labels of T1."""

    index_type = rabitqlib.SymqgIndex

    def __init__(self, shape: Shape, setting: Setting) -> None:
        super().__init__(shape, setting)
        self._index = self.index_type(max(shape.dimension, LEAST_DIMENSION), metric=metric_of(shape), seed=1, **setting)

    def insert(self, labels: Labels, rows: Rows) -> None:
        self._index.add(padded(rows, LEAST_DIMENSION), num_threads=1)

    def efforts(self, k: int) -> dict[str, list[float]]:
        return {"ef_search": windows(k, least=k)}

    def search(self, queries: Rows, k: int, mode: str, effort: float) -> Found:
        found: Found = self._index.search(padded(queries, LEAST_DIMENSION), k, int(effort), num_threads=1)[0]
        return found
