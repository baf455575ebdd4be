import math
from typing import Any

import scann

from degbench.compare.adapters.base import Found, Index, Labels, Rows, Setting, Shape, list_count, probes

RERANKED = {f"leaves, {factor}k reranked": factor for factor in (3, 8, 24)}


class Adapter(Index):
    """A tree of k-means over 4-bit product codes. It numbers the rows itself, which matches the labels of T1."""

    def __init__(self, shape: Shape, setting: Setting) -> None:
        super().__init__(shape, setting)
        self._leaves = list_count(shape, setting)
        self._index: Any = None

    def insert(self, labels: Labels, rows: Rows) -> None:
        has_dots = self.shape.metric != "l2"
        # Its anisotropic loss, at the threshold that its manual suggests, is for vectors of length 1.
        is_unit = self.shape.metric == "cosine"
        builder = scann.scann_ops_pybind.builder(rows, 10, "dot_product" if has_dots else "squared_l2")
        builder.set_n_training_threads(1)
        builder.tree(
            self._leaves,
            1,
            training_sample_size=min(len(rows), 100 * self._leaves),
            spherical=is_unit,
            quantize_centroids=True,
        )
        builder.score_ah(self.setting["dimensions_per_block"], 0.2 if is_unit else math.nan)
        self._index = builder.reorder(100).build()

    def efforts(self, k: int) -> dict[str, list[float]]:
        return dict.fromkeys(RERANKED, probes(self._leaves))

    def search(self, queries: Rows, k: int, mode: str, effort: float) -> Found:
        found: Found = self._index.search_batched(queries, k, RERANKED[mode] * k, int(effort))[0]
        return found
