from pathlib import Path

import numpy as np
import zvec

from degbench.compare.adapters.base import Found, Index, Labels, Rows, Setting, Shape, windows

MOST_IN_A_WRITE = 1000
LARGEST_EF = 2048  # it refuses more


class Adapter(Index):
    """A collection in the working directory, with HNSW. It has no batch of queries."""

    def __init__(self, shape: Shape, setting: Setting) -> None:
        super().__init__(shape, setting)
        zvec.init(query_threads=1, optimize_threads=1)
        metric = zvec.MetricType.IP if shape.metric == "inner_product" else zvec.MetricType.L2
        size = {"m": setting["m"], "ef_construction": setting["ef_construction"]}
        if setting["codes"] == "RABITQ":
            graph, self._effort = zvec.HnswRabitqIndexParam(metric, **size), zvec.HnswRabitqQueryParam
        else:
            codes = getattr(zvec.QuantizeType, setting["codes"] or "UNDEFINED")
            graph, self._effort = zvec.HnswIndexParam(metric, quantize_type=codes, **size), zvec.HnswQueryParam
        vector = zvec.VectorSchema("vector", zvec.DataType.VECTOR_FP32, shape.dimension, graph)
        self._collection = zvec.create_and_open("items", zvec.CollectionSchema("items", [], vector))

    def insert(self, labels: Labels, rows: Rows) -> None:
        for first in range(0, len(rows), MOST_IN_A_WRITE):
            some = slice(first, first + MOST_IN_A_WRITE)
            items = zip(labels[some].tolist(), rows[some].tolist(), strict=True)
            self._collection.insert([zvec.Doc(str(label), vectors={"vector": row}) for label, row in items])
        self._collection.optimize()

    def mapped_bytes(self) -> int:
        """The file that its walks read. With codes, the floats are in another."""
        pattern = "vector.qindex.*" if self.setting["codes"] else "vector.index.*"
        return sum(path.stat().st_size for path in Path("items").rglob(pattern))

    def efforts(self, k: int) -> dict[str, list[float]]:
        sizes = [size for size in windows(k, least=k) if size <= LARGEST_EF]
        return dict.fromkeys(["ef", "ef, refined"] if self.setting["codes"] else ["ef"], sizes)

    def search(self, queries: Rows, k: int, mode: str, effort: float) -> Found:
        parameter = self._effort(ef=int(effort), is_using_refiner=mode != "ef")
        found = np.full((len(queries), k), -1)
        for row, query in zip(found, queries, strict=True):
            asked = zvec.Query("vector", vector=query, param=parameter)
            answer = self._collection.query(asked, topk=k, output_fields=[])
            row[: len(answer)] = [int(item.id) for item in answer]
        return found
