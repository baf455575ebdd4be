"""Runs each program on a few generated vectors."""

import re

import numpy as np
import pytest

from degbench.__main__ import main

BRIEF = ("--systems=deg", "--scenarios=T1", "--rounds=1", "--benchmark_filter=search/k10/")


def read_bytes(path):
    return np.fromfile(path, np.uint8, offset=8).reshape(-1, 12).astype(float)


def write_truth(folder, distances):
    ids = np.argsort(distances, axis=1).astype("<i4")
    np.insert(ids, 0, ids.shape[1], axis=1).tofile(folder / "truth.ivecs")
    return f"--truth={folder / 'truth.ivecs'}"


@pytest.mark.usefixtures("programs")
def test_the_command_runs_the_paper_on_a_users_files(tmp_path, make_data):
    query = make_data(600)[1]
    assert main(["bench", str(tmp_path / "base.u8bin"), query, "--rounds", "1", "--out", str(tmp_path / "out")]) == 0
    figures = {path.stem for path in (tmp_path / "out").glob("*.png")}
    assert figures == {"search-k10", "search-k100", "explore-k10", "explore-k100", "growth"}
    report = (tmp_path / "out" / "report.md").read_text()
    for system, scenario in [("deg", "T2"), ("deg-paper", "T3"), ("creg", "T1")]:
        section = report.split(f"## {scenario}")[1].split("##")[0]
        assert re.search(rf"\| {system} \|.* search( \| \d[^|]*){{4}} \|", section)
    assert not re.search(r"^\| (deg|BFS).*not measured", report.replace("fastest to index", "\n"), re.MULTILINE)


@pytest.mark.usefixtures("programs")
def test_the_command_refuses_a_flag_before_it_fetches_anything(cache, capsys):
    assert main(["bench", "fashion", "--row=5"]) == 1
    assert "no flag --row" in capsys.readouterr().err
    assert not cache.exists()


@pytest.mark.parametrize("metric", ["l2", "cosine", "inner_product"])
def test_computed_truth_equals_numpys(tmp_path, cache, make_data, run, metric):
    run("experiments", *make_data(600), f"--metric={metric}", *BRIEF)
    base, queries = read_bytes(tmp_path / "base.u8bin")[:300], read_bytes(tmp_path / "query.u8bin")
    if metric == "cosine":
        base, queries = (rows / np.linalg.norm(rows, axis=1, keepdims=True) for rows in (base, queries))
    distances = -queries @ base.T if metric == "inner_product" else ((queries[:, None] - base) ** 2).sum(axis=2)
    [entry] = (cache / "truth").iterdir()
    labels = np.fromfile(entry, np.int64).reshape(len(queries), 100)
    assert np.allclose(np.take_along_axis(distances, labels, 1), np.sort(distances)[:, :100], atol=1e-5)


def test_given_truth_serves_a_subset_and_wrong_truth_is_replaced(tmp_path, cache, make_data, run):
    data = make_data(600)
    distances = ((read_bytes(tmp_path / "query.u8bin")[:, None] - read_bytes(tmp_path / "base.u8bin")) ** 2).sum(axis=2)
    run("experiments", *data, write_truth(tmp_path, distances), *BRIEF)
    assert not cache.exists()
    assert "does not match" in run("experiments", *data, write_truth(tmp_path, -distances), *BRIEF).stderr
    [entry] = (cache / "truth").iterdir()
    written = entry.stat().st_mtime_ns
    run("experiments", *data, *BRIEF)
    assert entry.stat().st_mtime_ns == written


@pytest.mark.parametrize(
    ("flag", "cause"),
    [
        ("--rows=-3", "whole number"),
        ("--systems=annoy", "'annoy'"),
        ("--skip=T2/creg", "'T2/creg'"),
        ("--live=400", "too few"),
        ("--metric=hamming", "l2, cosine or inner_product"),
        ("--base=absent.fvecs", "absent.fvecs"),
        ("--colour=red", "no flag --colour"),
    ],
)
def test_bad_input_is_named(make_data, run, flag, cause):
    assert cause in run("experiments", *make_data(600), flag, status=1).stderr


def test_a_skipped_pair_is_neither_built_nor_searched(make_data, measure):
    found = measure("experiments", *make_data(600), "--systems=deg", "--skip=T2/deg", "--rounds=1")
    assert [name for name in found if name.startswith("build/")] == ["build/T1/deg", "build/T3/deg"]
    assert {name[:2] for name in found["search/k10"] if "@" in name} == {"T1", "T3"}


@pytest.mark.parametrize("flags", [["--scenarios=T1,T2,T3"], ["--bytes"], ["--metric=cosine"]])
def test_speed_reaches_every_goal(make_data, run, flags):
    output = run("speed", *make_data(1000), "--rounds=1", *flags).stdout
    assert len(re.findall(r"^T1 k=\d+ +recall=0.9\d +deg(-batch)? +\d+ queries/s", output, re.MULTILINE)) == 8
    assert "does not reach" not in output
    assert all(float(recall) > 0.9 for recall in re.findall(r"recall@10 ([\d.]+)", output))


@pytest.mark.parametrize("order", ["given", "sorted", "clustered"])
def test_threads_keep_recall_and_the_writer_works(make_data, measure, order):
    found = measure("threads", *make_data(2000), "--seconds=0.3", f"--order={order}")
    assert found["batch_insert"]["recall_on_1"] == found["batch_insert"]["recall_on_2"] > 0.9
    assert found["reader"]["updates_per_second"] > 0
    for batch in found["batch_insert"], found["batch_erase"]:
        assert 1 < batch["predicted_speedup_on_2"] < min(2, batch["predicted_speedup_on_64"])
        assert batch["predicted_speedup_on_64"] < 1 / batch["serial_share"]


def test_the_writer_goes_on_beside_a_reader_that_outlasts_the_run(make_data, measure):
    found = measure("latency", *make_data(2000), "--seconds=0.3", "--slow_ms=600")
    assert len(found) == 2
    for each in found.values():
        assert 0 < each["p50_us"] <= each["p99_us"] <= each["p99.9_us"] <= each["worst_us"]
        assert each["updates_per_second"] > 0


def test_the_default_effort_is_set_against_calibrate_and_hnswlib(make_data, measure):
    found = measure("effort", *make_data(3000), "--scenarios=T1,T2,T3", "--hnswlib", "--rounds=1")
    assert len(found) == 9
    for each in found.values():
        assert min(each["recall"], each["hnswlib_recall"], each["over_calibrated"]) > 0.9


@pytest.mark.parametrize("flags", [["--live=1000", "--extra_queries=300"], ["--rows=800", "--single"]])
def test_churn_ends_with_the_items_of_the_fresh_graph(make_data, measure, flags):
    found = measure("churn", *make_data(3500), *flags)
    assert list(found) == ["T1", "T2", "T3", "T3x10"]
    assert all(0.7 < each["over_fresh"] < 1.4 and each["erase_over_insert"] > 0 for each in found.values())


def test_filters_give_whole_answers(make_data, measure):
    found = measure("filters", *make_data(2000), "--rounds=1")
    assert found["filter/clustered/1%"]["allowed"] == 20
    assert all(each["recall"] > 0.9 and each["short_answers"] == 0 for each in found.values())


def test_lists_and_pages_cost_what_they_promise(make_data, measure):
    found = measure("queries", *make_data(2000), "--rounds=1")
    assert found["among/100"]["distances_a_label"] == found["among/100"]["recall"] == 1
    assert found["browse/automatic"]["recall"] > 0.9
    assert 0.5 < found["browse/automatic"]["distances_over_search"] < 1.5
    assert found["explore_batch"]["time_over_loop"] > 0


def test_edge_codes_are_measured_beside_a_graph_without(make_data, measure):
    found = measure("edge_codes", *make_data(1500, dimension=40))["edge_codes"]
    assert 640 <= found["further_bytes_per_item"] < 2 * 640
    assert found["erase_over_plain"] > 0


def test_memory_counts_the_vectors(make_data, measure):
    found = measure("memory", *make_data(3000, dimension=512))
    assert found["memory/floats"]["bytes_per_item"] > 4 * 512
    assert 512 < found["memory/bytes"]["bytes_per_item"] < found["memory/floats"]["bytes_per_item"]
    assert found["memory/floats"]["bytes_given_back"] > 0


def test_filters_and_groups_reach_their_recall(make_data, measure):
    found = measure("attributes", *make_data(2000), "--rounds=1")
    assert min(counters["recall"] for name, counters in found.items() if name != "inserts") >= 0.95
    assert found["inserts"]["bytes_per_item"] > 3 * 8


def test_vectors_on_disk_are_read_by_queries_and_not_by_writes(tmp_path, make_data, measure):
    found = measure("on_disk", *make_data(2200), f"--folder={tmp_path}", "--rounds=1")
    for scenario in ("T1", "T2", "T3"):
        figures = found[f"on_disk/{scenario}"]
        assert figures["recall"] >= figures["exact_recall"] - 0.015
        assert figures["reads_per_write"] < 1 < 10 <= figures["reads_per_query"]


def test_followers_keep_up_and_a_lone_writer_syncs_each_write(tmp_path, make_data, measure):
    (tmp_path / "scratch").mkdir()
    found = measure("transactions", *make_data(2200), f"--folder={tmp_path / 'scratch'}")
    assert found["replace_20"]["transactions_per_second"] > 0
    assert found["writers/1"]["syncs_per_write"] == 1
    assert found["writers/64"]["syncs_per_write"] <= 1
    assert found["follow"]["writes_behind"] == 0
    assert not list((tmp_path / "scratch").iterdir())


def test_a_durable_folder_stays_small_and_is_removed(tmp_path, make_data, measure):
    (tmp_path / "scratch").mkdir()
    found = measure("durable", *make_data(1200), f"--folder={tmp_path / 'scratch'}", "--rounds=1")
    assert 2 < found["folder"]["peak_over_saved"] <= 3
    assert 1.5 < found["folder"]["between_checkpoints_over_saved"] <= 2
    assert found["replay"]["logged_writes"] == 300
    assert not any((tmp_path / "scratch").iterdir())


RUNBOOK = """
tiny:
  1: {operation: insert, start: 0, end: 200}
  2: {operation: replace, tags_start: 0, tags_end: 100, ids_start: 300, ids_end: 400}
  3: {operation: search}
  4: {operation: delete, start: 50, end: 195}
  5: {operation: search}
"""


@pytest.mark.parametrize(("flag", "sizes"), [("--epsilon=1", [200, 55]), ("--scale=0.2", [40, 11])])
def test_a_runbook_follows_replaced_and_deleted_labels(tmp_path, make_data, measure, flag, sizes):
    (tmp_path / "book.yaml").write_text(RUNBOOK)
    found = measure("runbook", *make_data(400), f"--runbook={tmp_path / 'book.yaml'}", flag)
    assert [(each["live"], each["recall"]) for each in found.values()] == [(size, 1) for size in sizes]


def test_a_runbook_beyond_the_base_names_its_step(tmp_path, make_data, run):
    (tmp_path / "book.yaml").write_text(RUNBOOK)
    assert "step 2" in run("runbook", *make_data(350), f"--runbook={tmp_path / 'book.yaml'}", status=1).stderr
