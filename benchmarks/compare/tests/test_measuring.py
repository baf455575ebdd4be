# mypy: ignore-errors
"""Whole comparisons through real workers, with a serial scan in the place of a library."""

import sys

import numpy as np
import pytest

from compare.arguments import parse_arguments
from compare.environments import Environment
from compare.errors import UsageError
from compare.measure import Plan, measure
from compare.peers import Contender, Peer
from compare.results import Conditions, Entry, Results
from compare.workload import Selection, write_workload
from degbench.datasets import DataSet
from degbench.vector_files import write_vectors

SCAN = "compare.tests.scan"
EVERYTHING = Selection(live=None, queries=20, as_bytes=False, with_deletes=True, ks=[5])


@pytest.fixture
def data(tmp_path, monkeypatch):
    monkeypatch.setenv("DEG_DATA", str(tmp_path))
    monkeypatch.setattr("compare.workload.FAST_NUMPY", ThisInterpreter())
    data = DataSet("toy", tmp_path / "base.fbin", tmp_path / "query.fbin", "cosine")
    random = np.random.default_rng(1)
    write_vectors(data.base, random.normal(size=(400, 8)))
    write_vectors(data.query, random.normal(size=(30, 8)))
    return data


class ThisInterpreter:
    def python(self, cache):
        return sys.executable


def run(data, peers, scenarios, timeout=60, jobs=1):
    folder = data.base.parent
    results = Results(Conditions("toy", "float", 8, 200, 20, [5], [0.95], "", jobs))
    plan = Plan([Contender(peer, peer.setting) for peer in peers], scenarios, 1, timeout, folder)
    measure(plan, write_workload(data, EVERYTHING, folder), results, lambda: None)
    return results.entries


@pytest.mark.parametrize("scenarios", [["T1", "T2", "T3"], ["T2"]])
def test_a_scan_has_full_recall_in_every_scenario(data, scenarios):
    entries = run(data, [Peer("scan", SCAN, None, {})], scenarios)
    assert [(entry.scenario, entry.curves[0].points[0].recall) for entry in entries] == [(s, 1) for s in scenarios]


@pytest.mark.parametrize("jobs", [1, 3])
def test_failing_peers_are_reported_and_the_rest_go_on(data, jobs):
    peers = [
        Peer("killed", SCAN, None, {"fault": "signal"}),
        Peer("raising", SCAN, None, {"fault": "exception"}),
        Peer("absent", SCAN, Environment("absent", ("--no-index", str(data.base.parent / "absent.whl"))), {}),
        Peer("static", SCAN, None, {}, scenarios=("T1",)),
        Peer("small", SCAN, None, {}, most_live=100),
        Peer("sound", SCAN, None, {}),
    ]
    problems = {entry.peer: entry.problem for entry in run(data, peers, ["T3"], jobs=jobs)}
    assert problems["killed"] == "crashed in update: Killed"
    assert "ValueError" in problems["raising"]
    assert problems["absent"].startswith("will not install")
    assert problems["static"] == "lacks T3"
    assert "100 live items" in problems["small"]
    assert problems["sound"] is None


def test_builds_overlap_and_no_search_runs_beside_one(data):
    diary = data.base.parent / "diary"
    run(data, [Peer(name, SCAN, None, {"diary": str(diary)}) for name in "ab"], ["T1"], jobs=2)
    events = diary.read_text().split()
    assert events[:4] == ["inserting", "inserting", "inserted", "inserted"]
    assert set(events[4:]) == {"searching"}


def interrupt(*arguments):
    raise KeyboardInterrupt


def test_an_interrupt_before_the_searches_leaves_earlier_results(data, monkeypatch):
    monkeypatch.setattr("compare.runner.Runner.trace_curves", interrupt)
    earlier = Entry("scan", "defaults", "T1", build_seconds=7, from_earlier_run=True)
    results = Results(Conditions("toy", "float", 8, 200, 20, [5], [0.95], ""), [earlier])
    plan = Plan([Contender(Peer("scan", SCAN, None, {}), {})], ["T1"], 1, 60, data.base.parent)
    with pytest.raises(KeyboardInterrupt):
        measure(plan, write_workload(data, EVERYTHING, data.base.parent), results, lambda: None)
    assert results.entries == [earlier]


def test_nothing_starts_after_an_interrupted_install(data, monkeypatch):
    monkeypatch.setattr(Environment, "python", interrupt)
    peers = [Peer("first", SCAN, Environment("first", ()), {}), Peer("second", SCAN, None, {})]
    with pytest.raises(KeyboardInterrupt):
        run(data, peers, ["T1"], jobs=2)
    assert list(data.base.parent.glob("*.log")) == []


def test_a_hanging_peer_times_out(data):
    [entry] = run(data, [Peer("hanging", SCAN, None, {"fault": "hang"})], ["T3"], timeout=1)
    assert entry.problem == "timed out after 1 s in update"


@pytest.mark.parametrize(
    ("change", "message"), [({"live": 201}, "allow 200"), ({"ks": [300]}, "k = 300"), ({"as_bytes": True}, "floats")]
)
def test_impossible_selections_are_refused(data, tmp_path, change, message):
    with pytest.raises(UsageError, match=message):
        write_workload(data, Selection(**vars(EVERYTHING) | change), tmp_path)


@pytest.mark.parametrize("option", ["--peers=deg,nobody", "--scenarios=T4", "--k=0", "--recalls=1", "--live=many"])
def test_bad_options_are_refused(option, capsys):
    with pytest.raises(SystemExit):
        parse_arguments(["words", option])
    assert "is not" in capsys.readouterr().err
