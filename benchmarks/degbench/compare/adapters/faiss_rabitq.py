import faiss

from degbench.compare.adapters.base import Found, Index, Labels, Rows, Setting, Shape, list_count, probes

RERANKED = {"nprobe, 2k reranked": 2, "nprobe, 8k reranked": 8}


class Adapter(Index):
    """Fast-scan RaBitQ codes in inverted lists, after a random rotation, and floats for reranking."""

    def __init__(self, shape: Shape, setting: Setting) -> None:
        super().__init__(shape, setting)
        faiss.omp_set_num_threads(1)
        metric = faiss.METRIC_INNER_PRODUCT if shape.metric == "inner_product" else faiss.METRIC_L2
        self._lists = list_count(shape, setting)
        key = f"RR,IVF{self._lists},RaBitQfs{setting['nbits']}"
        self._codes = faiss.index_factory(shape.dimension, key, metric)
        self._whole = faiss.IndexRefineFlat(self._codes) if setting["floats"] else self._codes

    def insert(self, labels: Labels, rows: Rows) -> None:
        self._whole.train(rows)
        self._whole.add(rows)

    def efforts(self, k: int) -> dict[str, list[float]]:
        return dict.fromkeys(RERANKED if self.setting["floats"] else ["nprobe"], probes(self._lists))

    def search(self, queries: Rows, k: int, mode: str, effort: float) -> Found:
        faiss.extract_index_ivf(self._codes).nprobe = int(effort)
        if mode in RERANKED:
            self._whole.k_factor = RERANKED[mode]
        found: Found = self._whole.search(queries, k)[1]
        return found
