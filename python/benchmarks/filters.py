"""Filtered search from Python by deg and by zvec with indexed fields, at equal recall.

Run it with a Python that has deg-ann and zvec, on a quiet machine. Each query has a filter of its own. deg searches
without options, and zvec with the least `ef` that reaches deg's recall, or 0.99 if that is less.
"""

import argparse
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import zvec
from numpy.typing import NDArray

import deg_ann

Array = NDArray[Any]
K = 10
SHARES = (0.5, 0.1, 0.02, 0.002, 0.0001)
EFFORTS = (10, 16, 24, 32, 48, 64, 96, 128, 192, 256, 512)


@dataclass(frozen=True)
class Condition:
    where: dict[str, Any]
    sql: str
    passes: Array


def make_columns(count: int) -> dict[str, Array]:
    random = np.random.default_rng(1)
    columns: dict[str, Array] = {"a": random.permutation(count), "b": random.permutation(count)}
    for place, share in enumerate(SHARES):
        columns[f"tenant{place}"] = random.integers(round(1 / share), size=count).astype(str)
    return columns


def conditions(columns: dict[str, Array], kind: str, share: float, queries: int) -> Iterator[Condition]:
    random, count = np.random.default_rng(2), len(columns["a"])

    def span(name: str, part: float) -> Condition:
        width = max(1, round(part * count))
        low = int(random.integers(count - width + 1))
        passes = (columns[name] >= low) & (columns[name] < low + width)
        return Condition(
            {name: {"$gte": low, "$lt": low + width}}, f"{name} >= {low} AND {name} < {low + width}", passes
        )

    for _ in range(queries):
        if kind == "equality":
            name = f"tenant{SHARES.index(share)}"
            value = str(columns[name][random.integers(count)])
            yield Condition({name: value}, f"{name} = '{value}'", columns[name] == value)
        elif kind == "range":
            yield span("a", share)
        else:
            a, b = span("a", share**0.5), span("b", share**0.5)
            yield Condition(a.where | b.where, f"{a.sql} AND {b.sql}", a.passes & b.passes)


def build_zvec(folder: Path, rows: Array, columns: dict[str, Array]) -> Any:
    zvec.init(query_threads=1)
    kinds = {
        name: zvec.DataType.INT64 if values.dtype.kind == "i" else zvec.DataType.STRING
        for name, values in columns.items()
    }
    fields = [
        zvec.FieldSchema(name, kind, index_param=zvec.InvertIndexParam(kind == zvec.DataType.INT64))
        for name, kind in kinds.items()
    ]
    graph = zvec.HnswIndexParam(zvec.MetricType.L2, m=16, ef_construction=200)
    vector = zvec.VectorSchema("vector", zvec.DataType.VECTOR_FP32, rows.shape[1], graph)
    collection = zvec.create_and_open(str(folder / "zvec"), zvec.CollectionSchema("items", fields, vector))
    lists = {name: values.tolist() for name, values in columns.items()}
    for first in range(0, len(rows), 1000):
        collection.insert(
            [
                zvec.Doc(
                    str(row), vectors={"vector": rows[row].tolist()}, fields={name: lists[name][row] for name in lists}
                )
                for row in range(first, min(first + 1000, len(rows)))
            ]
        )
    collection.optimize()
    return collection


def measure(
    search: Callable[[Array, Condition], Any], queries: Array, each: list[Condition], truth: list[set[int]]
) -> tuple[float, float]:
    """The recall, and the microseconds of a query in the best of three rounds."""
    seconds = []
    for _ in range(3):
        start = time.perf_counter()
        found = [search(query, condition) for query, condition in zip(queries, each, strict=True)]
        seconds.append(time.perf_counter() - start)
    hits = sum(len(true.intersection(map(int, labels))) for true, labels in zip(truth, found, strict=True))
    return hits / sum(map(len, truth)), min(seconds) / len(queries) * 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("base", type=Path)
    parser.add_argument("query", type=Path)
    parser.add_argument("--rows", type=int, default=100_000)
    parser.add_argument("--queries", type=int, default=100)
    parser.add_argument("--cosine", action="store_true", help="scale all vectors to length 1")
    arguments = parser.parse_args()
    rows = deg_ann.read_vectors(arguments.base, max_rows=arguments.rows)
    queries = deg_ann.read_vectors(arguments.query, max_rows=arguments.queries)
    if arguments.cosine:
        rows, queries = (each / np.linalg.norm(each, axis=1, keepdims=True) for each in (rows, queries))
    columns = make_columns(len(rows))
    graph = deg_ann.Graph(rows.shape[1])
    graph.insert(np.arange(len(rows)), rows, columns)

    with tempfile.TemporaryDirectory() as folder:
        collection = build_zvec(Path(folder), rows, columns)

        def by_deg(query: Array, condition: Condition) -> Any:
            return graph.search(query, K, where=condition.where)[0]

        def by_zvec(effort: int, query: Array, condition: Condition) -> Any:
            asked = zvec.Query("vector", vector=query, param=zvec.HnswQueryParam(ef=effort))
            return [found.id for found in collection.query(asked, topk=K, filter=condition.sql, output_fields=[])]

        print("| Filter | Passing | deg's recall | deg, us | zvec's recall | zvec, us | Ratio |\n" + "|---" * 7 + "|")
        for kind in ("equality", "range", "two ranges"):
            for share in SHARES:
                each = list(conditions(columns, kind, share, len(queries)))
                truth = []
                for query, condition in zip(queries, each, strict=True):
                    passing = np.flatnonzero(condition.passes)
                    truth.append(set(passing[np.argsort(((rows[passing] - query) ** 2).sum(axis=1))[:K]].tolist()))
                ours = measure(by_deg, queries, each, truth)
                for effort in EFFORTS:
                    theirs = measure(partial(by_zvec, effort), queries, each, truth)
                    if theirs[0] >= min(ours[0], 0.99):
                        break
                figures = (
                    f"{ours[0]:.3f} | {ours[1]:.0f} | {theirs[0]:.3f} | {theirs[1]:.0f} | {theirs[1] / ours[1]:.1f}"
                )
                print(f"| {kind} | {share:.2%} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
