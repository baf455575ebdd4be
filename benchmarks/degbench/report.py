"""Writes report.md and its figures into a results folder."""

import re
from collections.abc import Sequence
from itertools import product
from pathlib import Path

from .claims import judge
from .figures import draw_all
from .results import KS, RECALLS, SCENARIOS, SYSTEMS, Results


def write_report(folder: Path, title: str) -> Path:
    results = Results(folder)
    title = "".join(character if character.isprintable() else " " for character in title)
    sections = [f"# {_plain(title)}", _setting(results), *_time_table(results)]
    sections += [*_rate_table(results, "search"), *_rate_table(results, "explore"), *_claims_table(results)]
    for name, figure in draw_all(results, title):
        figure.savefig(folder / f"{name}.png", dpi=110)
        sections.append(f"![{name}]({name}.png)")
    path = folder / "report.md"
    path.write_text("\n\n".join(sections) + "\n", encoding="utf-8")
    return path


def _plain(text: str) -> str:
    """Keeps Markdown and HTML from reading anything into a user's text."""
    return re.sub(r"([\\`*_\[\]<>|#$&~!])", r"\\\1", text)


def _table(heading: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> list[str]:
    lines = [header, ["---"] * len(header), *rows]
    return [f"## {heading}", "\n".join(f"| {' | '.join(line)} |" for line in lines)] if rows else []


def _cell(value: float | None, style: str) -> str:
    return "-" if value is None else format(value, style)


def _setting(results: Results) -> str:
    names = ("rows", "dimension", "metric", "kernel", "num_cpus", "mhz_per_cpu", "date")
    return _plain(", ".join(f"{name.replace('_', ' ')}: {results.context.get(name, 'unknown')}" for name in names))


def _time_table(results: Results) -> list[str]:
    rows = []
    live = None
    for system in SYSTEMS:
        builds = [f"build/{scenario}/{system}" for scenario in SCENARIOS]
        seconds = [results.value(build) for build in builds]
        if any(seconds):
            live = max(results.value(build, "live") or 0 for build in builds)
            costs = [results.value(builds[-1], counter) for counter in ("insert_us", "erase_us")]
            minutes = [_cell(each and each / 60, ".3g") for each in seconds]
            rows.append([system, *minutes, *(_cell(cost, ",.1f") for cost in costs)])
    heading = f"Minutes to index {_cell(live, ',.0f')} live items on one thread"
    return _table(heading, ["System", *SCENARIOS, "Insert in T3, µs", "Erase in T3, µs"], rows)


def _rate_table(results: Results, kind: str) -> list[str]:
    goals = list(product(KS, RECALLS))
    rows = []
    for system, scenario in product(SYSTEMS, SCENARIOS):
        rates = [results.rate(scenario, system, k, recall, kind) for k, recall in goals]
        if any(rates):
            rows.append([system, scenario, *(_cell(rate, ",.0f") for rate in rates)])
    header = ["System", "Scenario", *(f"recall@{k} ≥ {recall}" for k, recall in goals)]
    return _table(f"Queries a second: {kind}", header, rows)


def _claims_table(results: Results) -> list[str]:
    rows = [
        [claim.statement, claim.test, claim.verdict, "; ".join(finding.evidence for finding in claim.findings)]
        for claim in judge(results)
    ]
    return _table("Claims", ["Claim", "Test", "Verdict", "Measured"], rows)
