"""What a comparison found, and its JSON file."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path

from compare.curves import Point
from compare.errors import UsageError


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


@dataclass
class Curve:
    k: int
    mode: str
    points: list[Point]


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


@dataclass
class Results:
    conditions: Conditions
    entries: list[Entry] = field(default_factory=list)

    def of_scenario(self, scenario: str) -> list[Entry]:
        return [entry for entry in self.entries if entry.scenario == scenario]

    def scenarios(self) -> list[str]:
        return sorted({entry.scenario for entry in self.entries})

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
        raise UsageError(f"cannot read results from {path}: {error}") from error


def earlier_results(path: Path, conditions: Conditions) -> Results:
    """The results in `path`, marked as earlier, if a run under `conditions` may be added to them."""
    results = load(path)
    then, now = asdict(results.conditions), asdict(conditions)
    if changes := [f"{name} was {then[name]}, not {now[name]}" for name in now if then[name] != now[name]]:
        raise UsageError(f"cannot keep the results in {path}: {'; '.join(changes)}")
    for entry in results.entries:
        entry.from_earlier_run = True
    return results
