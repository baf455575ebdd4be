import faiss

from degbench.compare.adapters.base import Found, Index, Labels, Rows, Setting, Shape, windows


class Adapter(Index):
    """HNSW over packed bits. It numbers the rows itself, which matches the labels of T1."""

    takes_bytes = True

    def __init__(self, shape: Shape, setting: Setting) -> None:
        super().__init__(shape, setting)
        faiss.omp_set_num_threads(1)
        self._graph = faiss.IndexBinaryHNSW(8 * shape.dimension, setting["M"])
        self._graph.hnsw.efConstruction = setting["efConstruction"]

    def insert(self, labels: Labels, rows: Rows) -> None:
        self._graph.add(rows)

    def efforts(self, k: int) -> dict[str, list[float]]:
        return {"efSearch": windows(k)}

    def search(self, queries: Rows, k: int, mode: str, effort: float) -> Found:
        self._graph.hnsw.efSearch = int(effort)
        found: Found = self._graph.search(queries, k)[1]
        return found
