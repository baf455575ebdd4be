"""A comparison's table and plots."""

from pathlib import Path

from degbench.compare.peers import BASELINE, OURS, PEERS, contenders
from degbench.curves import Point
from degbench.plots import Panel, draw_speeds
from degbench.results import Cell, Conditions, Entry, Results, best_rate
from degbench.tables import cell_titles, plain, speed_table, table


def _has_first_setting(entry: Entry) -> bool:
    return entry.setting == contenders(PEERS[entry.peer], sweep=False)[0].description


def _by_scenario(results: Results) -> dict[str, list[Entry]]:
    entries = sorted(results.entries, key=lambda entry: (entry.scenario, list(PEERS).index(entry.peer)))
    return {entry.scenario: [other for other in entries if other.scenario == entry.scenario] for entry in entries}


def _size(conditions: Conditions) -> str:
    return f"{conditions.live:,} live items of {conditions.dimension} {conditions.scalar}s"


def _search_ratio(ours: Entry, call: str, rivals: list[Entry], cell: Cell) -> str:
    own, best = best_rate([ours], cell, call), best_rate(rivals, cell)
    if own is None:
        return "not reached"
    return f"{own[0] / best[0]:.2f} ({best[1]})" if best else "no peer reaches it"


def _build_ratio(ours: Entry, rivals: list[Entry]) -> str:
    builds = [(entry.build_seconds, entry.peer) for entry in rivals if entry.build_seconds]
    if not builds or not ours.build_seconds:
        return "-"
    seconds, peer = min(builds)
    return f"{seconds / ours.build_seconds:.2f} ({peer})"


def _ratio_table(entries: list[Entry], cells: list[Cell]) -> list[str]:
    peers = [entry for entry in entries if entry.peer != OURS.name and entry.curves]
    baseline = [entry for entry in peers if entry.peer == BASELINE.name and _has_first_setting(entry)]
    rows = [
        [
            f"{ours.setting}, `{call}`",
            against,
            _build_ratio(ours, rivals),
            *(_search_ratio(ours, call, rivals, cell) for cell in cells),
        ]
        for against, rivals in (("best peer", peers), ("baseline", baseline))
        if rivals
        for ours in entries
        if ours.peer == OURS.name
        for call in dict.fromkeys(curve.call for curve in ours.curves)
    ]
    caption = "Our speed as a multiple of theirs; below 1 we lose."
    return table(caption, ["deg", "Against", "Build", *cell_titles(cells)], rows)


def report(results: Results) -> str:
    conditions = results.conditions
    cells = conditions.cells
    parts = [
        f"# {plain(conditions.data_set)}: {_size(conditions)}",
        f"{conditions.queries:,} queries, one thread, {conditions.processor}.",
    ]
    if conditions.jobs > 1:
        parts.append(f"Up to {conditions.jobs} indexes were built at a time, so build times are rough.")
    for scenario, entries in _by_scenario(results).items():
        parts += [f"## {scenario}", *_ratio_table(entries, cells), *speed_table(entries, cells)]
    if any(entry.from_earlier_run for entry in results.entries):
        parts.append("† Kept from an earlier run, so not measured in turns with the rest.")
    return "\n\n".join(parts) + "\n"


def lines_of(entries: list[Entry], k: int) -> dict[str, list[Point]]:
    """A peer is one line over all its settings and modes. We show our defaults only, a line a call."""
    lines: dict[str, list[Point]] = {}
    for entry in entries:
        ours = entry.peer == OURS.name
        for curve in entry.curves:
            if curve.k == k and (not ours or _has_first_setting(entry)):
                lines.setdefault(f"{entry.peer} {curve.call}" if ours else entry.peer, []).extend(curve.points)
    return lines


def draw(results: Results, folder: Path) -> None:
    conditions = results.conditions
    for scenario, entries in _by_scenario(results).items():
        title = f"{conditions.data_set}, {scenario}: {_size(conditions)}, one thread"
        panels = [Panel("", k, lines_of(entries, k)) for k in conditions.ks]
        draw_speeds(folder / f"{scenario}.png", title, panels, list(PEERS), conditions.recalls)
