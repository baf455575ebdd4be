"""The k-nearest-neighbour graph of a vector file by deg and by pynndescent, at equal recall and with the build.

Run it with a Python that has deg-ann, scikit-learn and pynndescent, on a quiet machine. Each side tries its settings
from the cheapest on. pynndescent first compiles its functions on a few rows, which is not timed.
"""

import argparse
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pynndescent import NNDescent
from sklearn.metrics import pairwise_distances

import deg_ann
from deg_ann.sklearn import KNeighborsTransformer

Array = NDArray[Any]
Setting = tuple[str, Callable[[Array], Array]]  # gives each row's neighbours, perhaps with the row itself
TARGETS = (0.9, 0.95, 0.99)


@dataclass(frozen=True)
class Run:
    setting: str
    seconds: float
    recall: float


def deg_settings(k: int, metric: str, threads: int) -> Iterator[Setting]:
    def neighbors(rows: Array, **fields: Any) -> Array:
        transformer = KNeighborsTransformer(n_neighbors=k, metric=metric, n_jobs=threads, **fields)
        return np.reshape(transformer.fit_transform(rows).indices, (len(rows), k + 1))

    for degree, k_ext, patience in (
        (10, 10, 0.1),
        (12, 16, 0.2),
        (16, 24, 0.3),
        (20, 32, 0.4),
        (24, 48, 1),
        (32, 100, 2),
    ):
        fields: dict[str, Any] = {"degree": degree, "k_ext": k_ext, "patience": patience}
        yield str(fields), partial(neighbors, **fields)


def pynndescent_settings(k: int, metric: str, threads: int) -> Iterator[Setting]:
    def neighbors(rows: Array, **fields: Any) -> Array:
        index = NNDescent(rows, metric=metric, n_jobs=threads, random_state=1, **fields)
        return np.asarray(index.neighbor_graph[0])[:, : k + 1]

    for trees, delta in ((2, 0.5), (4, 0.5), (4, 0.1)):
        yield f"{trees} trees, delta {delta}", partial(neighbors, n_neighbors=k + 1, n_trees=trees, delta=delta)
    for width in (k + 1, k * 4 // 3 + 1, 2 * k, 3 * k, 4 * k):
        yield f"n_neighbors {width}", partial(neighbors, n_neighbors=width)


class Judge:
    """Recall on a sample of the rows. Any other row that is no farther than the true k-th is a hit."""

    def __init__(self, rows: Array, k: int, metric: str) -> None:
        self._k = k
        self._sample = np.random.default_rng(1).choice(len(rows), min(len(rows), 500), replace=False)
        distances = pairwise_distances(rows[self._sample], rows, metric)
        distances[np.arange(len(self._sample)), self._sample] = np.inf
        self._is_hit = distances <= np.partition(distances, k - 1)[:, [k - 1]] * (1 + 1e-5)

    def recall(self, neighbors: Array) -> float:
        hits = np.take_along_axis(self._is_hit, neighbors[self._sample], axis=1).sum(axis=1)
        return float(np.minimum(hits, self._k).mean() / self._k)


def measure(name: str, settings: Iterator[Setting], rows: Array, judge: Judge, clock: Callable[[], float]) -> list[Run]:
    runs: list[Run] = []
    for setting, neighbors in settings:
        neighbors(rows[:3000])
        start = clock()
        found = neighbors(rows)
        runs.append(Run(setting, clock() - start, judge.recall(found)))
        print(f"{name:12} {runs[-1].seconds:7.2f} s  recall {runs[-1].recall:.4f}  {setting}", flush=True)
        if runs[-1].recall >= TARGETS[-1]:
            break
    return runs


def seconds_at(runs: list[Run], recall: float) -> float:
    """The quickest run that reaches it, or a point between that and the one before. NaN if none does."""
    reaching = min((run for run in runs if run.recall >= recall), key=lambda run: run.seconds, default=None)
    if reaching is None:
        return float("nan")
    quicker = [run for run in runs if run.seconds < reaching.seconds]
    if not quicker:
        return reaching.seconds
    below = max(quicker, key=lambda run: run.recall)
    misses = [-np.log(1.0001 - value) for value in (recall, below.recall, reaching.recall)]
    return float(np.interp(misses[0], misses[1:], [below.seconds, reaching.seconds]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("vectors", type=Path)
    parser.add_argument("--metric", choices=["euclidean", "cosine"], default="euclidean")
    parser.add_argument("--rows", type=int, default=100_000, help="use at most so many")
    parser.add_argument("-k", type=int, default=15, help="neighbours of each row, besides itself")
    parser.add_argument("--threads", type=int, default=-1, help="-1 is all cores")
    parser.add_argument("--cpu-time", action="store_true", help="count the time of all threads, for a busy machine")
    arguments = parser.parse_args()

    rows = deg_ann.read_vectors(arguments.vectors, max_rows=arguments.rows)
    judge = Judge(rows, arguments.k, arguments.metric)
    clock = time.process_time if arguments.cpu_time else time.perf_counter
    job = (arguments.k, arguments.metric, arguments.threads)
    ours = measure("deg", deg_settings(*job), rows, judge, clock)
    theirs = measure("pynndescent", pynndescent_settings(*job), rows, judge, clock)
    for recall in TARGETS:
        own, other = seconds_at(ours, recall), seconds_at(theirs, recall)
        print(f"at recall {recall}: deg {own:.2f} s, pynndescent {other:.2f} s, ratio {other / own:.2f}")


if __name__ == "__main__":
    main()
