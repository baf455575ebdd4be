"""Runs the programs on sample files published by other projects, if DEG_FIXTURES_DIR holds them."""

import os
from pathlib import Path

import pytest


def sample(name):
    folder = os.environ.get("DEG_FIXTURES_DIR")
    if not folder or not (Path(folder) / name).exists():
        pytest.skip(f"DEG_FIXTURES_DIR holds no {name}")
    return Path(folder) / name


@pytest.mark.parametrize("name", ["data.hdf5", "data-with-attr.hdf5"])
def test_an_hdf5_file_brings_its_queries_and_truth(name, cache, measure):
    flags = ("--systems=deg", "--scenarios=T1", "--rounds=1", "--benchmark_filter=search")
    found = measure("experiments", f"--base={sample(name)}", *flags)
    assert found["search/k10"]["T1/deg@0.99"] > 0
    assert not cache.exists()


def test_a_cut_hdf5_file_is_refused(tmp_path, run):
    (tmp_path / "cut.hdf5").write_bytes(sample("data.hdf5").read_bytes()[:20_000])
    assert "damaged" in run("experiments", f"--base={tmp_path / 'cut.hdf5'}", status=1).stderr


@pytest.mark.parametrize(
    ("name", "entry", "searches", "first_sizes"),
    [
        ("simple_runbook.yaml", "random-xs", 3, [10_000, 5000, 10_000]),
        ("simple_replace_runbook.yaml", "random-xs", 4, [7500, 7500, 7500, 5000]),
        ("delete_runbook.yaml", "random-xs-clustered", 32, [326, 596, 945, 823]),
    ],
)
def test_a_published_runbook_plays(make_data, measure, name, entry, searches, first_sizes):
    steps = list(measure("runbook", *make_data(10_000), f"--runbook={sample(name)}", f"--entry={entry}").values())
    assert len(steps) == searches
    assert [step["live"] for step in steps][: len(first_sizes)] == first_sizes
    assert min(step["recall"] for step in steps) > 0.9
