import os

import deg_ann
import numpy as np

from degbench.compare.adapters.base import EPSILONS, FACTORS, Found, Index, Labels, Rows, Setting, Shape


class Adapter(Index):
    takes_bytes = True

    def __init__(self, shape: Shape, setting: Setting) -> None:
        super().__init__(shape, setting)
        options = dict(setting)
        if "kernel" in options:
            os.environ["DEG_KERNEL"] = options.pop("kernel")
        self._search_fields = {name: options.pop(name) for name in ("true_distances",) if name in options}
        if options.get("storage") == "on_disk":
            options["vector_folder"] = "."
        dtype = "uint8" if shape.as_bytes else "float32"
        self._graph = deg_ann.Graph(shape.dimension, metric=shape.metric, dtype=dtype, **options)

    def insert(self, labels: Labels, rows: Rows) -> None:
        self._graph.insert(labels, rows, threads=1)

    def erase(self, labels: Labels) -> None:
        self._graph.erase(labels, threads=1)

    def efforts(self, k: int) -> dict[str, list[float]]:
        ladders = {"epsilon": EPSILONS, "patience": FACTORS}
        return {f"{call}, {rule}": ladder for call in ("search", "search_batch") for rule, ladder in ladders.items()}

    def search(self, queries: Rows, k: int, mode: str, effort: float) -> Found:
        call, _, rule = mode.partition(", ")
        options = deg_ann.SearchOptions(**{rule: effort}, **self._search_fields)
        search = self._graph.search
        if call == "search_batch":
            return np.asarray(search(queries, k, options=options, threads=1)[0])
        return np.array([search(query, k, options=options)[0] for query in queries])
