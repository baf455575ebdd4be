"""Speed against recall."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from degbench.curves import Point, frontier
from degbench.tables import one_line

COLOURS = (
    "black",
    "C0",
    "C1",
    "C5",
    "C2",
    "C3",
    "C6",
    "C4",
    "C9",
    "teal",
    "C8",
    "navy",
    "gold",
    "lime",
    "maroon",
    "salmon",
    "C7",
)
MARKERS = "osv^D<>PX*hp"
LEAST_RECALL, MOST_RECALL = 0.8, 0.999


@dataclass(frozen=True)
class Panel:
    title: str
    k: int
    lines: dict[str, list[Point]]  # by a label that begins with the library's name


def panelled_figure(title: str, panels: int, share_y: bool) -> tuple[Figure, list[Any]]:
    figure = Figure(figsize=(2 + 4.5 * panels, 4.5), layout="constrained", dpi=110)
    figure.suptitle(one_line(title), parse_math=False)
    return figure, list(figure.subplots(1, panels, squeeze=False, sharey=share_y)[0])


def look_of(place: int) -> dict[str, str]:
    return {"color": COLOURS[place % len(COLOURS)], "marker": MARKERS[place % len(MARKERS)]}


def _draw_panel(axes: Any, panel: Panel, libraries: Sequence[str], recalls: Sequence[float]) -> None:
    least, most = min(LEAST_RECALL, *recalls), max(MOST_RECALL, *recalls)
    for label, all_points in panel.lines.items():
        points = frontier(all_points)
        # Points far out of sight would stretch the axis of speed.
        points = points[max(0, sum(point.recall < least for point in points) - 1) :]
        place = libraries.index(label.split()[0])
        axes.plot(
            [min(point.recall, most) for point in points],
            [point.rate for point in points],
            label=label,
            **look_of(place),
            markersize=4,
            linewidth=1.2 if place else 2.2,
            linestyle="--" if label.endswith("batch") else "-",
        )
    limits = (least, 1 - (1 - most) * 0.8)
    ticks = sorted({least, most, 0.9, *recalls})
    axes.set(title=panel.title, xscale="logit", yscale="log", xlim=limits, xlabel=f"recall@{panel.k}")
    axes.set_xticks(ticks, [f"{'≥ ' if tick == most else ''}{tick:g}" for tick in ticks])
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.yaxis.set_major_formatter("{x:,.0f}")
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.grid(alpha=0.3)


def draw_speeds(
    path: Path, title: str, panels: list[Panel], libraries: Sequence[str], recalls: Sequence[float]
) -> bool:
    """Says whether there was a line to draw. A library's place in `libraries` sets its look; ours is first."""
    panels = [panel for panel in panels if panel.lines]
    if not panels:
        return False
    figure, all_axes = panelled_figure(title, len(panels), share_y=len({panel.k for panel in panels}) == 1)
    for axes, panel in zip(all_axes, panels, strict=True):
        _draw_panel(axes, panel, libraries, recalls)
    all_axes[0].set(ylabel="queries a second")
    lines = {line.get_label(): line for axes in all_axes for line in axes.get_lines()}
    all_axes[-1].legend(lines.values(), lines.keys(), loc="upper left", bbox_to_anchor=(1.03, 1))
    figure.savefig(path)
    return True
