"""The modules of python/suites, driven from their configurations as each suite's runner does."""

import importlib
import itertools
import json
import re
import sys
import types
from pathlib import Path

import numpy as np
import pytest
import yaml

SUITES = Path(__file__).parents[1] / "suites"


@pytest.fixture(autouse=True)
def base_classes(monkeypatch):
    monkeypatch.syspath_prepend(SUITES)
    for name in ("ann_benchmarks.algorithms.base.module", "vibe.algorithms.base.module", "neurips23.streaming.base"):
        monkeypatch.setitem(sys.modules, name, types.SimpleNamespace(BaseANN=object, BaseStreamingANN=object))


def true_neighbours(metric, rows, queries):
    rows, queries = rows.astype(float), queries.astype(float)
    if metric == "euclidean":
        return ((queries[:, None] - rows) ** 2).sum(axis=2).argsort()[:, :5]
    lengths = 1 if metric in ("dot", "ip") else np.linalg.norm(rows, axis=1)
    return (-queries @ rows.T / lengths).argsort()[:, :5]


def grid(axes):
    return list(itertools.product(*(axes.values() if isinstance(axes, dict) else axes)))


def as_type(values, point_type):
    return (
        values if point_type.startswith("float") else (20 * values + 100 * (point_type == "uint8")).astype(point_type)
    )


@pytest.mark.parametrize(
    ("suite", "point_type", "metric"),
    [
        *(("ann_benchmarks", "float", metric) for metric in ("euclidean", "angular", "dot")),
        *(("vibe", "float", metric) for metric in ("euclidean", "cosine", "normalized", "ip")),
        ("vibe", "uint8", "euclidean"),
        ("vibe", "int8", "ip"),
    ],
)
def test_a_static_suite(suite, point_type, metric, rows, queries):
    rows, queries = as_type(rows[:200], point_type), as_type(queries, point_type)
    (entry,) = yaml.safe_load((SUITES / suite / "algorithms/deg_ann/config.yml").read_text())[point_type]["any"]
    (group,) = entry["run_groups"].values()
    assert entry["base_args"] == ["@metric"]
    make = getattr(importlib.import_module(entry["module"] + ".module"), entry["constructor"])
    names = set()
    for arguments in grid(group["args"]):
        algorithm = make(metric, *arguments)
        algorithm.fit(rows[:10])
        for effort in grid(group["query_args"]):
            algorithm.set_query_arguments(*effort)
            assert rows[algorithm.query(queries[0], 5)].shape == (5, 8)
            names.add(str(algorithm))
    assert len(names) == len(grid(group["args"])) * len(grid(group["query_args"]))

    algorithm.fit(rows)
    found = np.array([algorithm.query(query, 5) for query in queries])
    assert (found == true_neighbours(metric, rows, queries)).mean() > 0.95
    if suite == "ann_benchmarks":
        algorithm.batch_query(queries, 5)
        np.testing.assert_array_equal(algorithm.get_batch_results(), found)


def result_name(*arguments):
    """All three suites keep only the letters and digits of a run's arguments in the name of its results."""
    return tuple(re.findall(r"\w+", json.dumps(arguments, sort_keys=True)))


@pytest.mark.parametrize(("suite", "efforts"), [("ann_benchmarks", 19), ("vibe", 17)])
def test_no_run_of_a_static_suite_overwrites_another(suite, efforts):
    for point_type in yaml.safe_load((SUITES / suite / "algorithms/deg_ann/config.yml").read_text()).values():
        group = point_type["any"][0]["run_groups"]["degrees"]
        builds = grid(group["args"])
        names = {result_name(*build, *effort) for build in builds for effort in grid(group["query_args"])}
        assert len(names) == len(builds) * efforts


def test_no_run_of_the_streaming_track_overwrites_another():
    for entries in yaml.safe_load((SUITES / "neurips23/streaming/deg_ann/config.yaml").read_text()).values():
        runs = [
            run
            for group in entries["deg_ann"]["run-groups"].values()
            for run in grid([json.loads(group["args"]), json.loads(group["query-args"])])
        ]
        assert len({result_name(*run) for run in runs}) == len(runs) > 0


@pytest.mark.parametrize(("metric", "dtype"), [("euclidean", "float32"), ("euclidean", "uint8"), ("ip", "int8")])
def test_the_streaming_track(metric, dtype, rows, queries):
    rows, queries, tags = as_type(rows, dtype), as_type(queries, dtype), np.arange(300, dtype=np.uint32)
    for entries in yaml.safe_load((SUITES / "neurips23/streaming/deg_ann/config.yaml").read_text()).values():
        entry = entries["deg_ann"]
        (build,), (effort,) = (json.loads(entry["run-groups"]["base"][key]) for key in ("args", "query-args"))
        algorithm = getattr(importlib.import_module(entry["module"]), entry["constructor"])(metric, build)
        algorithm.setup(dtype, 300, 8)
        algorithm.set_query_arguments(effort)
        algorithm.insert(rows[:1], tags[:1])
        algorithm.query(queries, 3)
        assert algorithm.get_results().tolist() == [[0, -1, -1]] * 40

        algorithm.insert(rows[1:300], tags[1:])
        algorithm.delete(tags[200:])
        algorithm.replace(rows[300:400], tags[:100])
        algorithm.query(queries, 5)
        truth = true_neighbours(metric, np.vstack([rows[300:400], rows[100:200]]), queries)
        assert (algorithm.get_results() == truth).mean() > 0.9
        assert "degree=32" in str(algorithm)
