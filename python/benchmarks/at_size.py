"""Builds, churns, checkpoints, reopens and searches a durable graph far larger than its memory (Linux).

Each vector is made from three real embeddings: one row of BASE, plus 0.6 and 0.4 times
two of its 32 nearest rows, at length 1. So the vectors keep the real ones' clusters and directions, though not their
variety. Queries are made in the same way. Nothing holds more than 20,000 of them at a time.
"""

import argparse
import os
import resource
import time
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import deg_ann

Array = NDArray[Any]
K, PIECE, NEIGHBORS = 10, 20_000, 32


class Blends:
    def __init__(self, path: Path) -> None:
        self.rows = deg_ann.read_vectors(path)
        self.rows /= np.linalg.norm(self.rows, axis=1, keepdims=True)
        graph = deg_ann.Graph(self.rows.shape[1])
        graph.insert(np.arange(len(self.rows)), self.rows)
        self.near = graph.explore_batch(np.arange(len(self.rows)), NEIGHBORS)[0].astype(np.int32)

    def piece(self, seed: int, count: int = PIECE) -> Array:
        random = np.random.default_rng(seed)
        own = random.integers(len(self.rows), size=count)
        blend = self.rows[own]
        for weight in (0.6, 0.4):
            blend += weight * self.rows[self.near[own, random.integers(NEIGHBORS, size=count)]]
        blend /= np.linalg.norm(blend, axis=1, keepdims=True)
        return np.asarray(blend)


def labels_of(piece: int) -> Array:
    return np.arange(piece * PIECE, (piece + 1) * PIECE)


def counter(file: str, name: str) -> int:
    lines = Path("/proc/self", file).read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(name + ":"))


def report(step: str, start: float) -> float:
    resident, peak = (counter("status", name) / 1e6 * 1.024 for name in ("VmRSS", "VmHWM"))
    print(f"{step}: {time.perf_counter() - start:.1f} s; resident {resident:.2f} GB, at most {peak:.2f}", flush=True)
    return time.perf_counter()


def true_distances(blends: Blends, pieces: range, queries: Array) -> Array:
    """Of each query's k-th neighbour."""
    best = np.full((len(queries), K), -np.inf, np.float32)
    for piece in pieces:
        best = np.partition(np.hstack([best, queries @ blends.piece(piece).T]), -K)[:, -K:]
    return np.asarray(1 - best.min(axis=1))


def search_each(graph: deg_ann.DurableGraph, queries: Array, limits: Array, evicted: Path | None) -> None:
    seconds, hits, before = [], 0, counter("io", "read_bytes")
    for query, limit in zip(queries, limits, strict=True):
        if evicted is not None:
            with evicted.open("rb") as file:
                os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
        start = time.perf_counter()
        distances = graph.search(query, K)[1]
        seconds.append(time.perf_counter() - start)
        hits += int((distances <= limit + 1e-6).sum())
    p50, p99 = 1e3 * np.quantile(seconds, [0.5, 0.99])
    read = (counter("io", "read_bytes") - before) / len(queries)
    print(
        f"{'from the disk' if evicted else 'from the page cache'}: recall {hits / K / len(queries):.3f},"
        f" p50 {p50:.2f} ms, p99 {p99:.2f} ms, {read / 1e3:.0f} kB from the disk a query"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("base", type=Path)
    parser.add_argument("folder", type=Path, help="a new one, on a disk with 4 bytes a value and a half more")
    parser.add_argument("--items", type=int, default=3_000_000)
    parser.add_argument("--gigabytes", type=float, default=2.5, help="the cap on the process's data")
    arguments = parser.parse_args()
    arguments.folder.mkdir()
    resource.setrlimit(resource.RLIMIT_DATA, (int(arguments.gigabytes * 1e9),) * 2)
    start = time.perf_counter()
    blends = Blends(arguments.base)
    pieces = arguments.items // PIECE
    churned = max(1, pieces // 10)

    start = report("making the blends' sources", start)
    dimension = blends.rows.shape[1]
    with deg_ann.DurableGraph(arguments.folder, dimension, "cosine", storage="on_disk", sync_each_write=False) as graph:
        for piece in range(pieces):
            graph.insert(labels_of(piece), blends.piece(piece))
        start = report(f"inserting {len(graph)}", start)
        for piece in range(churned):
            graph.erase(labels_of(piece))
            graph.insert(labels_of(pieces + piece), blends.piece(pieces + piece))
        start = report(f"replacing {churned * PIECE}", start)
        graph.checkpoint()
        start = report("a checkpoint", start)
    del graph

    graph = deg_ann.DurableGraph.reopen(arguments.folder)
    report("reopening", start)
    print(f"memory {graph.memory_usage() / 1e9:.2f} GB, vector file {graph.stats().disk_bytes / 1e9:.2f} GB")
    queries = blends.piece(2**40, 300)
    limits = true_distances(blends, range(churned, pieces + churned), queries)
    search_each(graph, queries, limits, arguments.folder / "graph.vectors")
    graph.search(queries, K)
    search_each(graph, queries, limits, None)


if __name__ == "__main__":
    main()
