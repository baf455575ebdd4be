"""Writes figures.md, whose tables and plots go into the manual's page of benchmarks."""

from pathlib import Path

from degbench.compare.peers import OURS, VARIANTS, Contender
from degbench.figures.plots import draw_filters, draw_memory, draw_plain_search
from degbench.figures.steps import Step
from degbench.paper.outputs import Outputs
from degbench.results import Cell, Entry, Results, best_rate, load
from degbench.tables import cell_titles, number, plain, speed_table, table

# The counters of each program that the manual quotes.
COUNTERS = {
    "on_disk": "bytes_per_item exact_recall recall reads_per_query reads_per_write rate_over_exact build_over_exact",
    "effort": "recall distances over_calibrated",
    "clusters": "recall hnswlib_recall time_over_hnswlib",
    "attributes": "recall us over_plain over_better over_search_for_200 bytes_per_item",
    "latency": "p50_us p99_us p99.9_us worst_us updates_per_second",
    "churn": "over_fresh erase_over_insert",
    "threads": "speedup predicted_speedup_on_8 predicted_speedup_on_16 rate_kept",
}
KERNELS = [Contender(OURS, setting).description for setting in (OURS.setting, VARIANTS["avx2"])]


def _lead(entries: list[Entry], cell: Cell) -> str:
    """Single calls from Python with the best kernels and with AVX2, over the best of any other library."""
    best = best_rate([entry for entry in entries if entry.peer != OURS.name], cell)
    if best is None:
        return "no peer reaches it"
    ratios = []
    for kernel in KERNELS:
        own = best_rate([each for each in entries if (each.peer, each.setting) == (OURS.name, kernel)], cell, "search")
        ratio = own[0] / best[0] if own else 0
        ratios.append(f"{ratio:.2f}" if ratio >= 1 else f"**{number(ratio or None, '.2f')}**")
    return f"{' / '.join(ratios)} {best[1]}"


def _lead_table(caption: str, comparisons: list[Results]) -> list[str]:
    rows = []
    for results in comparisons:
        conditions = results.conditions
        for scenario in sorted({entry.scenario for entry in results.entries}):
            entries = [entry for entry in results.entries if entry.scenario == scenario]
            title = f"`{conditions.data_set}`, {conditions.live:,}, {scenario}"
            rows.append([title, *(_lead(entries, cell) for cell in conditions.cells)])
    cells = comparisons[0].conditions.cells if comparisons else []
    return table(caption, ["Set, items, scenario", *cell_titles(cells)], rows)


def _counter_table(program: str, outputs: dict[Step, Outputs]) -> list[str]:
    counters = COUNTERS[program].split()
    rows = []
    for step, own in outputs.items():
        for measurement in own.measurements():
            values = [own.value(measurement, name) for name in counters]
            if any(value is not None for value in values):
                rows.append([f"`{step.data_set}`", plain(measurement), *(number(value, ".4g") for value in values)])
    return table(f"## {program}", ["Set", "Measurement", *counters], rows)


def write_report(folder: Path, steps: list[Step]) -> Path:
    def comparisons(kind: str) -> list[Results]:
        return [load(folder / step.name / "results.json") for step in steps if step.kind == kind]

    def outputs(kind: str) -> dict[Step, Outputs]:
        return {step: Outputs(folder / step.name) for step in steps if step.kind == kind}

    static, quantised = comparisons("static"), comparisons("quantised")
    parts = ["# Figures", plain("; ".join((folder / "conditions.txt").read_text(encoding="utf-8").splitlines()))]
    leads = "## deg's speed over the best peer's: best kernels / AVX2, with lost cells in bold"
    parts += _lead_table(leads, static + comparisons("dynamic"))
    for results in quantised:
        parts += [
            f"## Memory on {results.conditions.data_set}",
            *speed_table(results.entries, results.conditions.cells),
        ]
    for program in COUNTERS:
        parts += _counter_table(program, outputs(program))
    parts += [
        f"The paper's claims are in [{step.name}]({step.name}/report.md)." for step in steps if step.kind == "paper"
    ]
    drawn = {
        "search": draw_plain_search(folder / "search.png", static),
        "filters": draw_filters(
            folder / "filters.png", {step.data_set: own for step, own in outputs("attributes").items()}
        ),
        "memory": draw_memory(folder / "memory.png", quantised),
    }
    parts += [f"![{name}]({name}.png)" for name, is_drawn in drawn.items() if is_drawn]
    path = folder / "figures.md"
    path.write_text("\n\n".join(parts) + "\n", encoding="utf-8")
    return path
