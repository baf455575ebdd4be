"""The run behind the manual's figures: resuming it, and its report."""

import json

import pytest

from degbench.arguments import parse_arguments
from degbench.curves import Point
from degbench.errors import BenchError
from degbench.figures.command import figures
from degbench.figures.steps import STEPS
from degbench.results import Conditions, Curve, Entry, Results


def entry(peer, setting, rate):
    return Entry(peer, setting, "T1", 1, 500, [Curve(10, "search", [Point(1, 0.96, rate)])])


class Jobs:
    """Leaves what a comparison or a program would, and remembers the data sets that it was asked for."""

    def __init__(self, interrupt_at=None):
        self.asked, self.interrupt_at = [], interrupt_at

    def __call__(self, words):
        arguments = parse_arguments(words)
        (arguments.out / "program").mkdir(parents=True, exist_ok=True)
        if arguments.name == self.interrupt_at:
            raise KeyboardInterrupt
        self.asked.append(arguments.name)
        entries = [entry("deg", "defaults", 6000), entry("deg", "kernel avx2", 3000)]
        entries += [entry("hnswlib", "M 16", 1000), entry("scann", "first", 2000), entry("scann", "swept", 4000)]
        conditions = Conditions(arguments.name, "float", 8, 1000, 100, [10], [0.95, 0.99], "a processor")
        Results(conditions, entries).save(arguments.out / "results.json")
        run = {"run_type": "iteration", "run_name": "range/1_in_10", "over_plain": 2.5}
        (arguments.out / "program" / "benchmarks.json").write_text(json.dumps({"context": {}, "benchmarks": [run]}))


def run_figures(folder, jobs, *words):
    figures(parse_arguments(["figures", f"--out={folder}", *words]), jobs)
    return jobs.asked


def test_a_run_goes_on_with_the_step_that_was_interrupted(tmp_path):
    with pytest.raises(KeyboardInterrupt):
        run_figures(tmp_path, Jobs(interrupt_at="tokens"), "on_disk")
    assert run_figures(tmp_path, Jobs(), "on_disk") == ["tokens"]
    assert run_figures(tmp_path, Jobs(), "on_disk") == []


def test_runs_of_other_sizes_are_not_mixed_and_unknown_steps_are_refused(tmp_path):
    run_figures(tmp_path, Jobs(), "latency", "--scale=0.1")
    with pytest.raises(BenchError, match="another processor, scale or library"):
        run_figures(tmp_path, Jobs(), "churn")
    with pytest.raises(BenchError, match="no step's name begins with 'nothing'"):
        run_figures(tmp_path, Jobs(), "nothing")


def test_the_report_credits_a_peer_with_its_best_setting_and_marks_lost_cells(tmp_path):
    assert len(run_figures(tmp_path, Jobs())) == len({step.name for step in STEPS})
    report = (tmp_path / "figures.md").read_text()
    assert "| `tokens`, 1,000, T1 | 1.50 / **0.75** scann | no peer reaches it |" in report
    assert r"| `sentences` | range/1\_in\_10 | - | - | 2.5 |" in report
    assert {path.name for path in tmp_path.glob("*.png")} == {"search.png", "filters.png", "memory.png"}
