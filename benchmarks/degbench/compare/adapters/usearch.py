import numpy as np
import usearch.index

from degbench.compare.adapters.base import Found, Index, Labels, Rows, Setting, Shape, windows


class Adapter(Index):
    takes_bytes = True

    def __init__(self, shape: Shape, setting: Setting) -> None:
        super().__init__(shape, setting)
        bits = shape.metric == "hamming"
        # Unless told, it takes an array of bytes for packed bits.
        self._given = "b1" if bits else "u8" if shape.as_bytes else "f32"
        self._index = usearch.index.Index(
            ndim=8 * shape.dimension if bits else shape.dimension,
            metric={"l2": "l2sq", "hamming": "hamming"}.get(shape.metric, "ip"),
            dtype=self._given if shape.as_bytes else setting["dtype"],
            connectivity=setting["connectivity"],
            expansion_add=setting["expansion_add"],
        )

    def insert(self, labels: Labels, rows: Rows) -> None:
        self._index.add(labels, rows, threads=1, dtype=self._given)

    def erase(self, labels: Labels) -> None:
        self._index.remove(labels, threads=1)

    def efforts(self, k: int) -> dict[str, list[float]]:
        return {"expansion_search": windows(k, least=k)}

    def search(self, queries: Rows, k: int, mode: str, effort: float) -> Found:
        self._index.expansion_search = int(effort)
        matches = self._index.search(queries, k, threads=1, dtype=self._given)
        return np.where(np.arange(k) < matches.counts[:, None], matches.keys.astype(np.int64), -1)
