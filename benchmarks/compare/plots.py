"""Recall against queries a second: a picture a scenario, with a panel for each k."""

from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from compare.curves import Point
from compare.peers import OURS, PEERS
from compare.results import Entry, Results
from compare.table import has_first_setting

COLOURS = ("black", "C0", "C1", "C5", "C2", "C3", "C6", "C4", "C9", "teal", "C8", "C7")
MARKERS = "osv^D<>PX*hp"
LEAST_RECALL, MOST_RECALL = 0.8, 0.999


def frontier(points: list[Point]) -> list[Point]:
    """The points that no other beats in both recall and speed, fastest first."""
    kept: list[Point] = []
    for point in sorted(points, key=lambda point: (-point.rate, -point.recall)):
        if not kept or point.recall > kept[-1].recall:
            kept.append(point)
    return kept


def _lines(entries: list[Entry], k: int) -> dict[tuple[str, str], list[Point]]:
    """A peer is one line over all its settings and modes. We show our defaults only, a line a mode."""
    lines: dict[tuple[str, str], list[Point]] = {}
    for entry in entries:
        ours = entry.peer == OURS.name
        for curve in entry.curves:
            if curve.k == k and (not ours or has_first_setting(entry)):
                lines.setdefault((entry.peer, curve.mode if ours else ""), []).extend(curve.points)
    return {key: frontier(points) for key, points in lines.items()}


def _draw_panel(axes: Any, entries: list[Entry], k: int, recalls: list[float]) -> None:
    least, most = min(LEAST_RECALL, *recalls), max(MOST_RECALL, *recalls)
    for (peer, mode), points in _lines(entries, k).items():
        number = list(PEERS).index(peer)
        axes.plot(
            [min(point.recall, most) for point in points],
            [point.rate for point in points],
            label=f"{peer} {mode}".strip(),
            color=COLOURS[number % len(COLOURS)],
            marker=MARKERS[number % len(MARKERS)],
            markersize=4,
            linewidth=2.2 if mode else 1.2,
            linestyle="--" if mode == "search_batch" else "-",
        )
    limits = (least, 1 - (1 - most) * 0.8)
    ticks = sorted({least, most, 0.9, *recalls})
    axes.set(xscale="logit", yscale="log", xlim=limits, xlabel=f"recall@{k}", ylabel="queries a second")
    axes.set_xticks(ticks, [f"{'≥ ' if tick == most else ''}{tick:g}" for tick in ticks])
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.yaxis.set_major_formatter("{x:,.0f}")
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.grid(alpha=0.3)


def draw(results: Results, folder: Path) -> None:
    conditions = results.conditions
    for scenario in results.scenarios():
        entries = sorted(results.of_scenario(scenario), key=lambda entry: list(PEERS).index(entry.peer))
        if not any(entry.curves for entry in entries):
            continue
        figure = Figure(figsize=(5 * len(conditions.ks) + 2, 4.5), layout="constrained")
        panels = figure.subplots(1, len(conditions.ks), squeeze=False)[0]
        for axes, k in zip(panels, conditions.ks, strict=True):
            _draw_panel(axes, entries, k, conditions.recalls)
        panels[-1].legend(*panels[0].get_legend_handles_labels(), loc="upper left", bbox_to_anchor=(1.03, 1))
        figure.suptitle(
            f"{conditions.data_set}, {scenario}: {conditions.live:,} live items "
            f"of {conditions.dimension} {conditions.scalar}s, one thread"
        )
        figure.savefig(folder / f"{scenario}.png", dpi=110)
