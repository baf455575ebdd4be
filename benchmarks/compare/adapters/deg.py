import ctypes
import os

import numpy as np

from compare.adapters.base import EPSILONS, Found, Index, Labels, Rows, Setting, Shape

BATCH, SINGLE = "search_batch", "search"
NEGATIVE_EPSILONS = [-0.3, -0.22, -0.15, -0.1, -0.06, -0.03]


def load(path: str) -> ctypes.CDLL:
    """The functions of binding.cpp. All but the last return an error message, or null."""
    pointer, size, flag = ctypes.c_void_p, ctypes.c_size_t, ctypes.c_bool
    library = ctypes.CDLL(path)
    for name, arguments in {
        "deg_create": [size, flag, flag, flag, pointer],
        "deg_insert": [pointer, pointer, pointer, size],
        "deg_erase": [pointer, pointer, size],
        "deg_search": [pointer, pointer, size, size, ctypes.c_float, flag, pointer],
    }.items():
        getattr(library, name).argtypes = arguments
        getattr(library, name).restype = ctypes.c_char_p
    library.deg_destroy.argtypes = [pointer]
    library.deg_destroy.restype = None
    return library


def check(error: bytes | None) -> None:
    if error is not None:
        raise RuntimeError(error.decode())


class Adapter(Index):
    takes_bytes = True

    def __init__(self, shape: Shape, setting: Setting) -> None:
        super().__init__(shape, setting)
        if "kernel" in setting:
            os.environ["DEG_KERNEL"] = setting["kernel"]
        self._library = load(os.environ["DEG_BINDING"])
        self._graph = ctypes.c_void_p()
        compact = setting.get("storage") == "compact"
        out = ctypes.byref(self._graph)
        check(self._library.deg_create(shape.dimension, shape.cosine, shape.as_bytes, compact, out))

    def __del__(self) -> None:
        if hasattr(self, "_graph"):
            self._library.deg_destroy(self._graph)

    def insert(self, labels: Labels, rows: Rows) -> None:
        check(self._library.deg_insert(self._graph, labels.ctypes.data, rows.ctypes.data, len(labels)))

    def erase(self, labels: Labels) -> None:
        check(self._library.deg_erase(self._graph, labels.ctypes.data, len(labels)))

    def efforts(self, k: int) -> dict[str, list[float]]:
        return dict.fromkeys([SINGLE, BATCH], NEGATIVE_EPSILONS + EPSILONS)

    def search(self, queries: Rows, k: int, mode: str, effort: float) -> Found:
        found = np.full((len(queries), k), -1, np.int64)
        arguments = (queries.ctypes.data, len(queries), k, effort, mode == BATCH, found.ctypes.data)
        check(self._library.deg_search(self._graph, *arguments))
        return found
