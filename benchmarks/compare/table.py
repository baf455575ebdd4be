"""The results as Markdown."""

from itertools import product

from compare.curves import rate_at
from compare.peers import BASELINE, OURS, PEERS, contenders
from compare.results import Entry, Results

Cell = tuple[int, float]


def has_first_setting(entry: Entry) -> bool:
    return entry.setting == contenders(PEERS[entry.peer], sweep=False)[0].description


def best_rate(entries: list[Entry], cell: Cell, mode: str | None = None) -> tuple[float, str] | None:
    """The highest speed at that k and recall, and the peer that has it."""
    k, recall = cell
    rates = [
        (rate, entry.peer)
        for entry in entries
        for curve in entry.curves
        if curve.k == k and mode in (None, curve.mode) and (rate := rate_at(curve.points, recall))
    ]
    return max(rates, default=None)


def _markdown(header: list[str], rows: list[list[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(text.replace("|", "/") for text in line) + " |" for line in lines)


def _speed(entry: Entry, cell: Cell, mode: str) -> str:
    best = best_rate([entry], cell, mode)
    if best:
        return f"{best[0]:,.0f}"
    curves = [curve for curve in entry.curves if (curve.k, curve.mode) == (cell[0], mode)]
    return f"stops at {max(point.recall for point in curves[0].points):.4f}" if curves else "-"


def _entry_rows(entry: Entry, cells: list[Cell]) -> list[list[str]]:
    name = entry.peer + (" †" if entry.from_earlier_run else "")
    build = "-" if entry.build_seconds is None else f"{entry.build_seconds:,.2f}"
    memory = "-" if entry.bytes_per_item is None else f"{entry.bytes_per_item:,.0f}"
    rows = [
        [mode, *(_speed(entry, cell, mode) for cell in cells)]
        for mode in dict.fromkeys(curve.mode for curve in entry.curves)
    ]
    if entry.problem:
        rows.append([f"**{entry.problem}**", *["-"] * len(cells)])
    return [([""] * 4 if number else [name, entry.setting, build, memory]) + row for number, row in enumerate(rows)]


def _search_ratio(ours: Entry, mode: str, rivals: list[Entry], cell: Cell) -> str:
    own, best = best_rate([ours], cell, mode), best_rate(rivals, cell)
    if own is None:
        return "not reached"
    return f"{own[0] / best[0]:.2f} ({best[1]})" if best else "no peer reaches it"


def _build_ratio(ours: Entry, rivals: list[Entry]) -> str:
    builds = [(entry.build_seconds, entry.peer) for entry in rivals if entry.build_seconds]
    if not builds or not ours.build_seconds:
        return "-"
    seconds, peer = min(builds)
    return f"{seconds / ours.build_seconds:.2f} ({peer})"


def _ratio_rows(entries: list[Entry], cells: list[Cell]) -> list[list[str]]:
    peers = [entry for entry in entries if entry.peer != OURS.name and entry.curves]
    baseline = [entry for entry in peers if entry.peer == BASELINE.name and has_first_setting(entry)]
    return [
        [
            f"{ours.setting}, `{mode}`",
            against,
            _build_ratio(ours, rivals),
            *(_search_ratio(ours, mode, rivals, cell) for cell in cells),
        ]
        for against, rivals in (("best peer", peers), ("baseline", baseline))
        if rivals
        for ours in entries
        if ours.peer == OURS.name
        for mode in dict.fromkeys(curve.mode for curve in ours.curves)
    ]


def report(results: Results) -> str:
    conditions = results.conditions
    cells = list(product(conditions.ks, conditions.recalls))
    columns = [f"k {k}, {recall:g}" for k, recall in cells]
    parts = [
        f"# {conditions.data_set}: {conditions.live:,} live items of {conditions.dimension} {conditions.scalar}s",
        f"{conditions.queries:,} queries, one thread, {conditions.processor}.",
    ]
    if conditions.jobs > 1:
        parts.append(f"Up to {conditions.jobs} indexes were built at a time, so build times are rough.")
    for scenario in results.scenarios():
        entries = sorted(results.of_scenario(scenario), key=lambda entry: list(PEERS).index(entry.peer))
        parts.append(f"## {scenario}")
        if ratios := _ratio_rows(entries, cells):
            parts.append("Our speed as a multiple of theirs; below 1 we lose.")
            parts.append(_markdown(["deg", "Against", "Build", *columns], ratios))
        parts.append("Queries a second at each k and recall.")
        rows = [row for entry in entries for row in _entry_rows(entry, cells)]
        parts.append(_markdown(["Library", "Setting", "Build (s)", "Bytes an item", "Search", *columns], rows))
    if any(entry.from_earlier_run for entry in results.entries):
        parts.append("† Kept from an earlier run, so not measured in turns with the rest.")
    return "\n\n".join(parts) + "\n"
