"""Whole comparisons through real workers, with a serial scan in the place of a library."""

import pytest

from degbench.__main__ import main
from degbench.compare.measure import Plan, measure
from degbench.compare.peers import PEERS, Contender, Peer
from degbench.compare.referee import start_referee
from degbench.environments import Environment
from degbench.errors import PeerError
from degbench.programs import parse_flags
from degbench.results import Conditions, Results

SCAN = "tests.scan"


@pytest.fixture
def run(programs, make_data, tmp_path):
    def run_peers(peers, scenarios, timeout=60, jobs=1, closest=0):
        results = Results(Conditions("toy", "float", 12, 200, 30, [5], [0.95], "", jobs))
        plan = Plan([Contender(peer, peer.setting) for peer in peers], scenarios, 1, timeout, tmp_path, closest)
        with start_referee(parse_flags([*make_data(400), "--metric=cosine"]), scenarios, 5, False) as referee:
            measure(plan, referee, results, lambda: None)
        return results.entries

    return run_peers


@pytest.mark.usefixtures("programs")
def test_the_command_compares_on_a_users_files(tmp_path, make_data, monkeypatch):
    monkeypatch.setitem(PEERS, "scan", Peer("scan", SCAN, None, {}))
    flags = [make_data(400)[1], "--peers=scan", "--bytes", "--scenarios=T3", f"--out={tmp_path}"]
    assert main(["compare", str(tmp_path / "base.u8bin"), *flags]) == 0
    assert (tmp_path / "table.md").read_text().count("(at 1.0000)") == 4
    assert (tmp_path / "T3.png").exists()


@pytest.mark.parametrize("scenarios", [["T1", "T2", "T3"], ["T2"]])
def test_a_scan_has_full_recall_in_every_scenario(run, scenarios):
    entries = run([Peer("scan", SCAN, None, {})], scenarios)
    assert [(entry.scenario, entry.curves[0].points[0].recall) for entry in entries] == [(s, 1) for s in scenarios]


def test_only_the_closest_peers_get_their_further_settings(run, monkeypatch):
    monkeypatch.setattr("degbench.compare.measure.closest_peers", lambda _entries, _cells: ["b", "a"])
    peers = [Peer(name, SCAN, None, {}, ({"further": 1},)) for name in "ab"]
    entries = run(peers, ["T1", "T2"], closest=1)
    assert [(entry.scenario, entry.peer) for entry in entries if entry.setting == "further 1" and entry.curves] == [
        ("T1", "b"),
        ("T2", "b"),
    ]


class Absent(Environment):
    def python(self):
        raise PeerError("has no wheel")


@pytest.mark.parametrize("jobs", [1, 3])
def test_failing_peers_are_reported_and_the_rest_go_on(run, jobs):
    peers = [
        Peer("killed", SCAN, None, {"fault": "signal"}),
        Peer("raising", SCAN, None, {"fault": "exception"}),
        Peer("absent", SCAN, Absent("absent", ()), {}),
        Peer("static", SCAN, None, {}, scenarios=("T1",)),
        Peer("small", SCAN, None, {}, most_live=100),
        Peer("sound", SCAN, None, {}),
    ]
    problems = {entry.peer: entry.problem for entry in run(peers, ["T3"], jobs=jobs)}
    assert problems["killed"] == "crashed in update: Killed"
    assert "ValueError" in problems["raising"]
    assert problems["absent"] == "has no wheel"
    assert problems["static"] == "lacks T3"
    assert "100 live items" in problems["small"]
    assert problems["sound"] is None


def test_builds_overlap_and_no_search_runs_beside_one(run, tmp_path):
    diary = tmp_path / "diary"
    run([Peer(name, SCAN, None, {"diary": str(diary)}) for name in "ab"], ["T1"], jobs=2)
    events = diary.read_text().split()
    assert events[:4] == ["inserting", "inserting", "inserted", "inserted"]
    assert set(events[4:]) == {"searching"}


def interrupt(*arguments):
    raise KeyboardInterrupt


def test_an_interrupt_before_the_searches_leaves_earlier_results(run, monkeypatch):
    monkeypatch.setattr("degbench.compare.runner.Runner.trace_curves", interrupt)
    replacements = []
    monkeypatch.setattr(Results, "add", lambda _results, entry: replacements.append(entry))
    with pytest.raises(KeyboardInterrupt):
        run([Peer("scan", SCAN, None, {})], ["T1"])
    assert replacements == []


def test_nothing_starts_after_an_interrupted_install(run, tmp_path, monkeypatch):
    monkeypatch.setattr(Environment, "python", interrupt)
    peers = [Peer("first", SCAN, Environment("first", ()), {}), Peer("second", SCAN, None, {})]
    with pytest.raises(KeyboardInterrupt):
        run(peers, ["T1"], jobs=2)
    assert list(tmp_path.glob("*.log")) == []


def test_a_hanging_peer_times_out(run):
    [entry] = run([Peer("hanging", SCAN, None, {"fault": "hang"})], ["T3"], timeout=1)
    assert entry.problem == "timed out after 1 s in update"


@pytest.mark.parametrize("option", ["--peers=deg,nobody", "--scenarios=T4", "--k=0", "--recalls=1", "--live=many"])
def test_bad_options_are_refused(option, capsys):
    with pytest.raises(SystemExit):
        main(["compare", "words", option])
    assert "is not" in capsys.readouterr().err
