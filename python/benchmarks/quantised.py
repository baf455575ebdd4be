"""deg with its vectors on disk against the RaBitQ indexes of FAISS, rabitqlib and zvec, at equal recall.

Run it with a Python that has deg-ann, faiss-cpu, rabitqlib and zvec, on a quiet machine. Vectors get length 1.
Searches use one thread. deg searches without options, and each other index with the least effort that reaches deg's
recall. All but zvec get their queries at once.
"""

import argparse
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import faiss
import numpy as np
import rabitqlib
import zvec
from numpy.typing import NDArray

import deg_ann

Array = NDArray[Any]
# It takes the queries and an effort, and gives the labels.
Search = Callable[[Array, int], Any]
# A name, the bytes that it keeps in memory, and its search.
Peer = tuple[str, int, Search]
K = 10
EFFORTS = sorted({round(4 * 1.15**step) for step in range(38)})


def faiss_indexes(rows: Array) -> Iterator[Peer]:
    lists = round(len(rows) ** 0.5 * 2)
    for key in (f"IVF{lists},RaBitQfs,RFlat", f"IVF{lists},RaBitQfs4,RFlat", "HNSW16,RaBitQ4,RFlat"):
        index = faiss.index_factory(rows.shape[1], f"RR,{key}")
        index.train(rows)
        index.add(rows)
        for factor in (2, 8):
            yield (
                f"FAISS {key} x {factor}",
                len(faiss.serialize_index(index)),
                partial(search_faiss, index, key, factor),
            )


def search_faiss(index: Any, key: str, factor: int, queries: Array, effort: int) -> Any:
    name = "nprobe" if key.startswith("IVF") else "efSearch"
    faiss.ParameterSpace().set_index_parameters(index, f"{name}={effort},k_factor_rf={factor}")
    threads = faiss.omp_get_max_threads()
    faiss.omp_set_num_threads(1)
    labels = index.search(queries, K)[1]
    faiss.omp_set_num_threads(threads)
    return labels


def rabitqlib_indexes(rows: Array, folder: Path) -> Iterator[Peer]:
    for bits in (5, 8):
        ivf = rabitqlib.IvfIndex(rows.shape[1], round(len(rows) ** 0.5 * 2), nbits=bits, seed=1)
        for name, index in (("IVF", ivf), ("HNSW", rabitqlib.HnswIndex(rows.shape[1], nbits=bits, seed=1))):
            index.add(rows)
            index.save(str(folder / "saved"))
            yield f"rabitqlib {name}, {bits} bits", (folder / "saved").stat().st_size, partial(search_rabitqlib, index)


def search_rabitqlib(index: Any, queries: Array, effort: int) -> Any:
    return index.search(queries, K, max(effort, K), num_threads=1)[0]


def zvec_indexes(rows: Array, folder: Path) -> Iterator[Peer]:
    zvec.init(query_threads=1)
    graph = zvec.HnswRabitqIndexParam(zvec.MetricType.L2, total_bits=8, m=16, ef_construction=200)
    vector = zvec.VectorSchema("vector", zvec.DataType.VECTOR_FP32, rows.shape[1], graph)
    collection = zvec.create_and_open(str(folder / "zvec"), zvec.CollectionSchema("items", [], vector))
    for first in range(0, len(rows), 1000):
        some = enumerate(rows[first : first + 1000].tolist(), first)
        collection.insert([zvec.Doc(str(label), vectors={"vector": row}) for label, row in some])
    collection.optimize()

    def search(queries: Array, effort: int) -> Any:
        asked = (zvec.Query("vector", vector=query, param=zvec.HnswRabitqQueryParam(ef=effort)) for query in queries)
        return [[int(found.id) for found in collection.query(each, topk=K, output_fields=[])] for each in asked]

    # Its files hold the exact vectors too, so this counts only the codes and the base layer's edges.
    yield "zvec HNSW, 8 bits", len(rows) * (rows.shape[1] + 128), search


def best_seconds(*searches: Callable[[], Any]) -> list[float]:
    """Of three rounds that take turns."""
    best = [float("inf")] * len(searches)
    for _ in range(3):
        for place, search in enumerate(searches):
            start = time.perf_counter()
            search()
            best[place] = min(best[place], time.perf_counter() - start)
    return best


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("base", type=Path)
    parser.add_argument("query", type=Path)
    parser.add_argument("--queries", type=int, default=500)
    arguments = parser.parse_args()
    given = deg_ann.read_vectors(arguments.base), deg_ann.read_vectors(arguments.query, max_rows=arguments.queries)
    rows, queries = (each / np.linalg.norm(each, axis=1, keepdims=True) for each in given)
    truth = np.argpartition(-queries @ rows.T, K)[:, :K]

    def recall(found: Any) -> float:
        return float(np.mean([np.isin(true, labels).mean() for true, labels in zip(truth, found, strict=True)]))

    with tempfile.TemporaryDirectory() as name:
        graph = deg_ann.Graph(rows.shape[1], storage="on_disk", vector_folder=name)
        graph.insert(np.arange(len(rows)), rows)
        graph.shrink_to_fit()
        ours = partial(graph.search, queries, K, threads=1)
        wanted = recall(ours()[0])
        print(f"deg: recall {wanted:.3f}, {graph.memory_usage() / len(rows):.0f} bytes an item\n")
        print("| Index | Bytes an item | Recall | Its us | deg's us | Ratio |\n" + "|---" * 6 + "|")
        for peers in (faiss_indexes(rows), rabitqlib_indexes(rows, Path(name)), zvec_indexes(rows, Path(name))):
            for title, size, search in peers:
                effort = next((each for each in EFFORTS if recall(search(queries, each)) >= wanted), EFFORTS[-1])
                theirs, own = (
                    1e6 / len(queries) * each for each in best_seconds(partial(search, queries, effort), ours)
                )
                figures = f"{recall(search(queries, effort)):.3f} | {theirs:.0f} | {own:.0f} | {theirs / own:.1f}"
                print(f"| {title} | {size / len(rows):.0f} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
