from dataclasses import replace

import pytest

from degbench.compare.report import draw, report
from degbench.curves import Point
from degbench.errors import BenchError
from degbench.results import Conditions, Curve, Entry, Results, closest_peers, earlier_results, load

CONDITIONS = Conditions("toy", "float", 8, 1000, 100, [10], [0.95, 0.99], "a processor")


def entry(peer, setting, seconds, recall, rate):
    return Entry(peer, setting, "T1", seconds, 100, [Curve(10, "search", [Point(1, recall, rate)])])


@pytest.fixture
def results():
    entries = [
        entry("deg", "defaults", 1, 0.995, 6000),
        entry("hnswlib", "M 16, ef_construction 200", 4, 0.995, 1000),
        entry("faiss", "M 16", 2, 0.96, 8000),
        Entry("svs", "any", "T1", problem="crashed: <Aborted>"),
    ]
    return Results(CONDITIONS, entries)


def test_each_cell_is_set_against_its_own_best_peer(results):
    assert "| best peer | 2.00 (faiss) | 0.75 (faiss) | 6.00 (hnswlib) |" in report(results)
    assert "| baseline | 4.00 (hnswlib) | 6.00 (hnswlib) | 6.00 (hnswlib) |" in report(results)


def test_failures_and_missed_recalls_are_shown(results):
    assert r"crashed: \<Aborted\>" in report(results)
    assert "| 8,000 (at 0.9600) | stops at 0.9600 |" in report(results)


def test_kept_results_are_marked_until_they_are_replaced(results, tmp_path):
    results.save(tmp_path / "results.json")
    assert load(tmp_path / "results.json") == results
    kept = earlier_results(tmp_path / "results.json", CONDITIONS)
    kept.add(entry("deg", "defaults", 1, 0.995, 9000))
    assert len(kept.entries) == 4
    assert "| hnswlib † |" in report(kept)
    assert "| deg | defaults |" in report(kept)


def test_results_of_other_conditions_are_not_kept(results, tmp_path):
    results.save(tmp_path / "results.json")
    with pytest.raises(BenchError, match="queries was 100, not 50"):
        earlier_results(tmp_path / "results.json", replace(CONDITIONS, queries=50))


def test_a_damaged_file_is_named(tmp_path):
    (tmp_path / "results.json").write_text("{}")
    with pytest.raises(BenchError, match=r"results\.json"):
        load(tmp_path / "results.json")


def test_a_scenario_is_drawn(results, tmp_path):
    draw(results, tmp_path)
    assert (tmp_path / "T1.png").read_bytes().startswith(b"\x89PNG")


def test_the_winner_of_any_cell_is_among_the_closest_peers(results):
    peers = [*results.entries[1:], entry("scann", "any", 1, 0.96, 7000)]
    assert closest_peers(peers, CONDITIONS.cells) == ["hnswlib", "faiss", "scann"]
