"""Draws the paper's figures."""

from collections.abc import Iterator
from itertools import product
from math import log

from matplotlib.figure import Figure

from .results import KS, SCENARIOS, SYSTEMS, Results

COLOURS = dict(zip(SYSTEMS, ("#0072b2", "#009e73", "#cc79a7", "#d55e00", "#555555"), strict=True))
MARKERS = dict(zip(SYSTEMS, "osD^x", strict=True))
SCENARIO_TITLES = {"T1": "T1: static", "T2": "T2: after deletes", "T3": "T3: after streaming"}


def draw_all(results: Results, title: str) -> Iterator[tuple[str, Figure]]:
    """Each figure that there are numbers for, with its name."""
    for kind, k in product(("search", "explore"), KS):
        if curves := results.curves(kind, k):
            yield f"{kind}-k{k}", _speed_against_recall(curves, k, f"{title}: {kind}")
    if systems := [system for system in SYSTEMS if results.growth(system, "insert")]:
        yield "growth", _cost_against_size(results, systems, f"{title}: the cost of an update")


def _figure(title: str, panels: int) -> Figure:
    figure = Figure(figsize=(1 + 4 * panels, 4), layout="constrained")
    figure.suptitle(title, parse_math=False)
    return figure


def _speed_against_recall(curves: dict[tuple[str, str], list[tuple[float, float]]], k: int, title: str) -> Figure:
    scenarios = [scenario for scenario in SCENARIOS if any(key[0] == scenario for key in curves)]
    figure = _figure(title, len(scenarios))
    panels = figure.subplots(1, len(scenarios), sharex=True, sharey=True, squeeze=False)[0]
    for scenario, axes in zip(scenarios, panels, strict=True):
        for system in SYSTEMS:
            if points := curves.get((scenario, system)):
                recalls, rates = zip(*points, strict=True)
                axes.plot(recalls, rates, color=COLOURS[system], marker=MARKERS[system], markersize=4, label=system)
        axes.set(title=SCENARIO_TITLES[scenario], xlabel=f"recall@{k}", yscale="log")
        axes.grid(which="both", alpha=0.25)
        axes.legend()
    worst_end = min(points[-1][0] for points in curves.values())
    panels[0].set(ylabel="queries a second", xlim=(min(0.9, worst_end - 0.01), 1.003))
    return figure


def _cost_against_size(results: Results, systems: list[str], title: str) -> Figure:
    figure = _figure(title, len(systems))
    for system, axes in zip(systems, figure.subplots(1, len(systems), squeeze=False)[0], strict=True):
        for update, colour in (("insert", "#0072b2"), ("erase", "#d55e00")):
            if growth := results.growth(system, update):
                fit = growth.logarithmic_fit()
                fitted = [fit.intercept + fit.slope * log(size) for size in growth.sizes]
                axes.plot(growth.sizes, growth.costs, ".", color=colour, label=update)
                axes.plot(growth.sizes, fitted, color=colour, label=f"{fit.intercept:.0f} {fit.slope:+.1f} ln n")
        axes.set(title=system, xlabel="items in the index, n", ylabel="microseconds", ylim=(0, None))
        axes.locator_params(axis="x", nbins=5)
        axes.grid(alpha=0.25)
        axes.legend()
    return figure
