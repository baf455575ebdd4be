"""Reads what the programs left in a results folder."""

import csv
import json
import math
import statistics
from collections import defaultdict
from dataclasses import dataclass
from itertools import product
from pathlib import Path

from degbench.curves import Point
from degbench.errors import BenchError
from degbench.results import Curve, Entry, best_rate

KINDS = ("search", "explore")
SYSTEMS = ("deg", "deg-paper", "creg", "hnswlib", "faiss-scan")
KS = (100, 10)
RECALLS = (0.95, 0.99)


@dataclass(frozen=True)
class Fit:
    """cost = intercept + slope * x"""

    intercept: float
    slope: float
    squared_error: float

    @staticmethod
    def of(xs: list[float], costs: list[float]) -> "Fit":
        slope, intercept = statistics.linear_regression(xs, costs)
        return Fit(intercept, slope, sum((intercept + slope * x - y) ** 2 for x, y in zip(xs, costs, strict=True)))


@dataclass(frozen=True)
class Growth:
    """Microseconds an update against the size of the index."""

    sizes: list[float]
    costs: list[float]

    def logarithmic_fit(self) -> Fit:
        return Fit.of([math.log(size) for size in self.sizes], self.costs)

    def linear_fit(self) -> Fit:
        return Fit.of(self.sizes, self.costs)


class Outputs:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.context: dict[str, str | float] = {}
        self._values: dict[tuple[str, str], list[float]] = defaultdict(list)
        for path in sorted(folder.glob("*/benchmarks.json")):
            try:
                self._read(path)
            except (ValueError, KeyError, TypeError) as error:
                raise BenchError(f"{path} is not Google Benchmark's JSON output: {error}") from error
        if not self._values:
            raise BenchError(f"{folder} holds no results")

    def _read(self, path: Path) -> None:
        document = json.loads(path.read_text(errors="replace"))
        # Some programs read only a part of the set, so the largest run describes it.
        self.context = max(document["context"], self.context, key=lambda context: int(context.get("rows", 0)))
        for run in document["benchmarks"]:
            if run["run_type"] == "iteration" or run.get("aggregate_name") == "median":
                for counter, value in run.items():
                    if isinstance(value, int | float):
                        self._values[run["run_name"].split("/iterations:")[0], counter].append(value)

    def measurements(self) -> list[str]:
        return list(dict.fromkeys(measurement for measurement, _ in self._values))

    def value(self, measurement: str, counter: str = "real_time") -> float | None:
        """The median of the repetitions. `real_time` is in seconds."""
        values = self._values.get((measurement, counter))
        return statistics.median(values) if values else None

    def entries(self, scenario: str) -> list[Entry]:
        """One for each system that was searched."""
        return [entry for system in SYSTEMS if (entry := self.entry(scenario, system)).curves]

    def entry(self, scenario: str, system: str) -> Entry:
        name = f"{scenario}/{system}"
        curves = [Curve(k, kind, points) for kind, k in product(KINDS, KS) if (points := self._points(name, kind, k))]
        return Entry(system, "-", scenario, self.value(f"build/{name}"), curves=curves)

    def rate(self, scenario: str, system: str, k: int, recall: float) -> float | None:
        best = best_rate([self.entry(scenario, system)], (k, recall), "search")
        return best[0] if best else None

    def distances(self, scenario: str, system: str, k: int, recall: float) -> float | None:
        return self.value(f"search/k{k}", f"{scenario}/{system}@{recall}/distances")

    def _points(self, contender: str, kind: str, k: int) -> list[Point]:
        """The last repetition's curve, with the median of all repetitions at each of RECALLS."""
        points = [
            Point(float(row["effort"]), float(row["recall"]), float(row["queries_per_second"]))
            for row in self._series(f"experiments/{kind}-k{k}")
            if row["contender"] == contender
        ]
        medians = [
            Point(math.nan, max(recall, points[0].recall), rate)
            for recall in RECALLS
            if points and (rate := self.value(f"{kind}/k{k}", f"{contender}@{recall}"))
        ]
        return sorted(medians + points, key=lambda point: point.recall)

    def growth(self, system: str, update: str) -> Growth | None:
        """`update` is insert or erase. Fewer than three points tell no curve from another."""
        rows = [row for row in self._series(f"growth-{system}/growth-{system}") if float(row["size"]) > 0]
        if len(rows) < 3:
            return None
        return Growth([float(row["size"]) for row in rows], [float(row[f"{update}_us"]) for row in rows])

    def _series(self, name: str) -> list[dict[str, str]]:
        path = self._folder / f"{name}.csv"
        return list(csv.DictReader(path.read_text().splitlines())) if path.exists() else []
