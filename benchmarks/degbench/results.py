"""What was measured, whether by a program or in a comparison, and a comparison's JSON file."""

import json
from dataclasses import asdict, dataclass, field
from itertools import product
from pathlib import Path

from degbench.curves import Point, rate_at
from degbench.errors import BenchError

# benchmarks/common/scenarios.hpp defines them.
SCENARIOS = {"T1": "static", "T2": "after deletes", "T3": "after streaming"}
Cell = tuple[int, float]  # k and recall


@dataclass
class Conditions:
    """What must be equal for two figures to be comparable."""

    data_set: str
    scalar: str
    dimension: int
    live: int
    queries: int
    ks: list[int]
    recalls: list[float]
    processor: str
    jobs: int = 1  # builds at a time

    @property
    def cells(self) -> list[Cell]:
        return list(product(self.ks, self.recalls))


@dataclass
class Curve:
    k: int
    mode: str  # a way of searching: "CALL" or "CALL, KIND OF EFFORT"
    points: list[Point]

    @property
    def call(self) -> str:
        return self.mode.partition(",")[0]


@dataclass
class Entry:
    """One contender in one scenario."""

    peer: str
    setting: str
    scenario: str
    build_seconds: float | None = None
    bytes_per_item: float | None = None
    curves: list[Curve] = field(default_factory=list)
    problem: str | None = None
    from_earlier_run: bool = False

    def points(self, k: int, mode: str) -> list[Point]:
        return next((curve.points for curve in self.curves if (curve.k, curve.mode) == (k, mode)), [])


def best_rate(entries: list[Entry], cell: Cell, call: str | None = None) -> tuple[float, str] | None:
    """The highest speed at that k and recall, and the library that has it."""
    k, recall = cell
    rates = [
        (rate, entry.peer)
        for entry in entries
        for curve in entry.curves
        if curve.k == k and call in (None, curve.call) and (rate := rate_at(curve.points, recall))
    ]
    return max(rates, default=None)


def closest_peers(entries: list[Entry], cells: list[Cell]) -> list[str]:
    """Those that reach any cell, by their highest share of a cell's best speed. The winners of a cell come first."""

    def shares(peer: str) -> list[float]:
        own = [entry for entry in entries if entry.peer == peer]
        pairs = [(best_rate(own, cell), best_rate(entries, cell)) for cell in cells]
        return sorted((rate[0] / best[0] for rate, best in pairs if rate and best), reverse=True)

    return sorted(filter(shares, dict.fromkeys(entry.peer for entry in entries)), key=shares, reverse=True)


@dataclass
class Results:
    conditions: Conditions
    entries: list[Entry] = field(default_factory=list)

    def add(self, new: Entry) -> None:
        """Replaces an earlier run's entry for the same contender and scenario."""
        key = (new.peer, new.setting, new.scenario)
        self.entries = [old for old in self.entries if (old.peer, old.setting, old.scenario) != key] + [new]

    def save(self, path: Path) -> None:
        partial = path.with_suffix(".partial")
        partial.write_text(json.dumps(asdict(self), indent=1))
        partial.replace(path)


def load(path: Path) -> Results:
    try:
        stored = json.loads(path.read_text())
        entries = [Entry(**entry) for entry in stored["entries"]]
        for entry, raw in zip(entries, stored["entries"], strict=True):
            entry.curves = [
                Curve(curve["k"], curve["mode"], [Point(**point) for point in curve["points"]])
                for curve in raw["curves"]
            ]
        return Results(Conditions(**stored["conditions"]), entries)
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise BenchError(f"cannot read results from {path}: {error}") from error


def earlier_results(path: Path, conditions: Conditions) -> Results:
    """The results in `path`, marked as earlier, if a run under `conditions` may be added to them."""
    results = load(path)
    then, now = asdict(results.conditions), asdict(conditions)
    if changes := [f"{name} was {then[name]}, not {now[name]}" for name in now if then[name] != now[name]]:
        raise BenchError(f"cannot keep the results in {path}: {'; '.join(changes)}")
    for entry in results.entries:
        entry.from_earlier_run = True
    return results
