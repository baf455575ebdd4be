"""Reads what the programs left in a results folder."""

import csv
import json
import statistics
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .errors import BenchError

SCENARIOS = ("T1", "T2", "T3")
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
        return Fit.of(np.log(self.sizes).tolist(), self.costs)

    def linear_fit(self) -> Fit:
        return Fit.of(self.sizes, self.costs)


class Results:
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

    def value(self, measurement: str, counter: str = "real_time") -> float | None:
        """The median of the repetitions. `real_time` is in seconds."""
        values = self._values.get((measurement, counter))
        return statistics.median(values) if values else None

    def rate(self, scenario: str, system: str, k: int, recall: float, kind: str = "search") -> float | None:
        return self.value(f"{kind}/k{k}", f"{scenario}/{system}@{recall}")

    def distances(self, scenario: str, system: str, k: int, recall: float) -> float | None:
        return self.value(f"search/k{k}", f"{scenario}/{system}@{recall}/distances")

    def curves(self, kind: str, k: int) -> dict[tuple[str, str], list[tuple[float, float]]]:
        """(recall, queries a second) by (scenario, system)."""
        curves = defaultdict(list)
        for row in self._series(f"experiments/{kind}-k{k}"):
            scenario, system = row["contender"].split("/")
            curves[scenario, system].append((float(row["recall"]), float(row["queries_per_second"])))
        return curves

    def growth(self, system: str, update: str) -> Growth | None:
        """`update` is insert or erase. Fewer than three points tell no curve from another."""
        rows = [row for row in self._series(f"growth-{system}/growth-{system}") if float(row["size"]) > 0]
        if len(rows) < 3:
            return None
        return Growth([float(row["size"]) for row in rows], [float(row[f"{update}_us"]) for row in rows])

    def _series(self, name: str) -> list[dict[str, str]]:
        path = self._folder / f"{name}.csv"
        return list(csv.DictReader(path.read_text().splitlines())) if path.exists() else []
