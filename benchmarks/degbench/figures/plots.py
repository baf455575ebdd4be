"""The manual's three plots. Each function says whether it had anything to draw."""

from pathlib import Path

from degbench.compare.peers import BASELINE, OURS, PEERS
from degbench.compare.report import lines_of
from degbench.curves import recall_at
from degbench.paper.outputs import Outputs
from degbench.plots import Panel, draw_speeds, look_of, panelled_figure
from degbench.results import Results, best_rate

K = 10
PLOTTED_SETS = ("photo-sift", "sentences", "tokens")
FILTERS = ("equality", "range", "two_ranges", "tags")
# The plot of memory gives every index the time that the baseline takes for this recall.
BASELINE_RECALL = 0.95


def draw_plain_search(path: Path, comparisons: list[Results]) -> bool:
    largest = {each.conditions.data_set: each for each in sorted(comparisons, key=lambda each: each.conditions.live)}
    panels = []
    for results in (largest[name] for name in PLOTTED_SETS if name in largest):
        lines = lines_of(results.entries, K)
        lines.pop(f"{OURS.name} search_batch", None)
        panels.append(Panel(f"{results.conditions.data_set}, {results.conditions.live:,} items", K, lines))
    return draw_speeds(path, "Plain search on one thread", panels, list(PEERS), (0.95, 0.99))


def draw_filters(path: Path, outputs: dict[str, Outputs]) -> bool:
    if not outputs:
        return False
    figure, all_axes = panelled_figure("A filtered search for 10, on one thread", len(outputs), share_y=True)
    for axes, (data_set, own) in zip(all_axes, outputs.items(), strict=True):
        for kind in FILTERS:
            names = [name for name in own.measurements() if name.startswith(f"{kind}/1_in_")]
            shares = [100 / int(name.rpartition("_")[2]) for name in names]
            axes.plot(shares, [own.value(name, "over_plain") for name in names], "o-", label=kind.replace("_", " "))
        axes.axhline(1, color="black", linewidth=0.8)
        axes.set(title=data_set, xscale="log", xlabel="items that pass, %")
        axes.xaxis.set_major_formatter("{x:g}")
        axes.grid(alpha=0.3)
    all_axes[0].set(ylabel="time over a plain search's")
    all_axes[0].legend()
    figure.savefig(path)
    return True


def draw_memory(path: Path, comparisons: list[Results]) -> bool:
    if not comparisons:
        return False
    title = f"recall@{K} within the time that {BASELINE.name} takes for {BASELINE_RECALL}"
    figure, all_axes = panelled_figure(title, len(comparisons), share_y=True)
    for axes, results in zip(all_axes, comparisons, strict=True):
        baseline = best_rate([entry for entry in results.entries if entry.peer == BASELINE.name], (K, BASELINE_RECALL))
        if baseline is None:
            continue
        for peer in dict.fromkeys(entry.peer for entry in results.entries):
            entries = [entry for entry in results.entries if entry.peer == peer and entry.curves]
            points = [[point for curve in entry.curves if curve.k == K for point in curve.points] for entry in entries]
            sizes, recalls = (
                [entry.bytes_per_item for entry in entries],
                [recall_at(each, baseline[0]) for each in points],
            )
            axes.plot(sizes, recalls, linestyle="", label=peer, **look_of(list(PEERS).index(peer)))
        conditions = results.conditions
        axes.set(title=f"{conditions.data_set}, {conditions.dimension} values", xscale="log", xlabel="bytes an item")
        axes.set_xticks([250, 500, 1000, 2000, 4000], ["250", "500", "1,000", "2,000", "4,000"])
        axes.tick_params(axis="x", which="minor", labelbottom=False)
        axes.grid(alpha=0.3)
    all_axes[0].set(ylabel=f"recall@{K}", ylim=(0.7, 1.005))
    all_axes[-1].legend(loc="upper left", bbox_to_anchor=(1.03, 1))
    figure.savefig(path)
    return True
