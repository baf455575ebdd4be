"""Holds one index and serves a request for each JSON line. Runs in the peer's environment; see remote.py."""

import ctypes
import gc
import importlib
import json
import os
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np

from degbench.compare.adapters.base import Index, Setting, Shape


def resident_bytes() -> int:
    """Anonymous memory only, which leaves out the mapped data set and the libraries' code."""
    gc.collect()
    libc = ctypes.CDLL(None)
    if hasattr(libc, "malloc_trim"):
        libc.malloc_trim(0)
    fields = dict(line.split(":", 1) for line in Path("/proc/self/status").read_text().splitlines())
    return sum(int(fields[name].split()[0]) * 1024 for name in ("RssAnon", "HugetlbPages") if name in fields)


class Worker:
    def __init__(self, adapter: str, setting: Setting, shape: dict[str, Any], folder: str) -> None:
        make = importlib.import_module(adapter).Adapter
        self._shape = Shape(**shape)
        self._folder = Path(folder)
        scalar = np.uint8 if self._shape.as_bytes and make.takes_bytes else np.float32
        self._base, self._queries = (
            np.asarray(np.memmap(self._folder / part, np.float32, "c"), scalar).reshape(-1, self._shape.dimension)
            for part in ("base", "queries")
        )
        self._bytes_when_empty = resident_bytes()
        self._index: Index = make(self._shape, setting)
        self._seconds = 0.0
        self._bytes_for_searches = 0

    def update(self, scenario: str) -> dict[str, float]:
        start = time.process_time()
        with (self._folder / scenario).open() as updates:
            for update, first, stop in map(str.split, updates):
                labels = np.arange(int(first), int(stop), dtype=np.uint64)
                if update == "erase":
                    self._index.erase(labels)
                else:
                    self._index.insert(labels, self._base[int(first) : int(stop)])
        self._seconds += time.process_time() - start
        held = resident_bytes() - self._bytes_when_empty - self._bytes_for_searches + self._index.mapped_bytes()
        return {"seconds": self._seconds, "bytes": held}

    def prepare_searches(self) -> None:
        before = resident_bytes()
        self._index.prepare_searches(self._base[: self._shape.live])
        self._bytes_for_searches += resident_bytes() - before

    def efforts(self, k: int) -> dict[str, list[float]]:
        return self._index.efforts(k)

    def search(self, k: int, mode: str, effort: float) -> float:
        start = time.process_time()
        found = self._index.search(self._queries, k, mode, effort)
        seconds = time.process_time() - start
        found.astype(np.int64).reshape(len(self._queries), k).tofile(self._folder / "found")
        return seconds


def serve() -> None:
    # Several peers print, so the answers get the real standard output to themselves.
    with os.fdopen(os.dup(1), "w") as answers:
        os.dup2(2, 1)
        worker = Worker(**json.loads(sys.argv[1]))
        for line in sys.stdin:
            call, arguments = json.loads(line)
            print(json.dumps(getattr(worker, call)(**arguments)), file=answers, flush=True)


if __name__ == "__main__":
    serve()
