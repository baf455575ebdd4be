"""Runs the workloads that split a set into k-means clusters."""

from collections.abc import Callable
from pathlib import Path
from subprocess import CompletedProcess

import numpy as np
import pytest

from degbench.data.vector_files import write_vectors

MakeData = Callable[[int], list[str]]
Measure = Callable[..., dict[str, dict[str, float]]]
Run = Callable[..., CompletedProcess[str]]

GENERATED = "--runbook=clustered"
SUMMARY = "runbook/deg/summary"


@pytest.mark.parametrize("metric", ["l2", "cosine", "inner_product"])
def test_the_quarters_share_out_the_rows(make_data: MakeData, measure: Measure, metric: str) -> None:
    found = measure("clusters", *make_data(400), f"--metric={metric}", "--rounds=1")
    assert list(found) == [f"quarter{quarter}/{scenario}" for quarter in range(1, 5) for scenario in ("T1", "T2")]
    assert sum(each["live"] for name, each in found.items() if name.endswith("T1")) == 400
    assert all(each["recall"] > 0.9 and each["distances"] > 0 for each in found.values())


def test_hnswlib_is_set_against_the_fresh_quarter(make_data: MakeData, measure: Measure) -> None:
    fresh, churned = measure("clusters", *make_data(400), "--quarters=1", "--hnswlib").values()
    assert fresh["hnswlib_recall"] > 0.9
    assert fresh["time_over_hnswlib"] == pytest.approx(fresh["us"] / fresh["hnswlib_us"])
    assert "hnswlib_recall" not in churned


def test_the_runbook_inserts_and_deletes_cluster_by_cluster(tmp_path: Path, measure: Measure) -> None:
    random = np.random.default_rng(1)
    rows = random.permutation(np.repeat([0, 200], [115, 345]))[:, None] + random.integers(0, 40, (460, 12))
    write_vectors(tmp_path / "blobs.u8bin", rows)
    data = [f"--{part}={tmp_path / 'blobs.u8bin'}" for part in ("base", "query")]
    *steps, _summary = measure("runbook", *data, "--queries=5", GENERATED, "--clusters=2", "--insert_rounds=2").values()
    rounds = np.diff([0, *(each["live"] for each in steps)]).reshape(2, 2, 2)
    assert sorted(sorted(shares) for shares in rounds[:, 0].T.tolist()) == [[15, 100], [45, 300]]
    live = np.zeros(2)
    for inserted, deleted in rounds:
        live += inserted
        assert all(live // 2 <= -deleted) and all(-deleted <= 0.9 * live)
        live += deleted


def test_the_summary_covers_every_search_even_when_filtered(make_data: MakeData, measure: Measure) -> None:
    # A low effort, so that the steps differ in recall.
    flags = [*make_data(600), GENERATED, "--epsilon=-0.5"]
    *steps, summary = measure("runbook", *flags).values()
    recalls = [each["recall"] for each in steps]
    assert min(recalls) < max(recalls)
    for each in summary, measure("runbook", *flags, "--benchmark_filter=summary")[SUMMARY]:
        assert each["searches"] == len(steps)
        assert (each["mean_recall"], each["least_recall"]) == pytest.approx((np.mean(recalls), min(recalls)))


def test_a_file_named_clustered_is_played(
    tmp_path: Path, make_data: MakeData, measure: Measure, monkeypatch: pytest.MonkeyPatch
) -> None:
    (tmp_path / "clustered").write_text("tiny: {1: {operation: insert, start: 0, end: 20}, 2: {operation: search}}")
    monkeypatch.chdir(tmp_path)
    assert [each["live"] for each in measure("runbook", *make_data(100), GENERATED, "--order=clustered").values()] == [
        20
    ]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["clusters", "--quarters=5"], "from 1 to 4"),
        (["clusters", "--rows=15"], "too few for 16 clusters"),
        (["runbook", GENERATED, "--insert_rounds=7"], "too few for 16 clusters in 7 rounds"),
        (["runbook", GENERATED, "--scale=0.5"], "takes no --entry, --scale or --order"),
        (["runbook", "--runbook=book.yaml", "--clusters=4"], "--clusters is only for"),
    ],
)
def test_bad_flags_are_named(make_data: MakeData, run: Run, arguments: list[str], cause: str) -> None:
    assert cause in run(*arguments, *make_data(100), status=1).stderr
