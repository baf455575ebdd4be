"""Large input that must be converted."""

import subprocess
import sys
import tracemalloc

import ml_dtypes
import numpy as np
import pyarrow as pa
import pytest

from deg_ann import DurableGraph, Graph, _native, hnswlib
from deg_ann.sklearn import KNeighborsTransformer

# Long rows make a piece of few rows, and so a quick test.
DIMENSION = 16384
PIECE = _native.piece_values // DIMENSION
COUNT = 2 * PIECE + 9
LABELS = np.arange(COUNT)
CHEAP = {"degree": 4, "k_ext": 4}


class Dataset:
    """Like those of HDF5, it gives a copy of what is asked for."""

    def __init__(self, values):
        self.values = values
        self.longest_read = 0

    def __len__(self):
        return len(self.values)

    def __getitem__(self, rows):
        self.longest_read = max(self.longest_read, len(self.values[rows]))
        return self.values[rows].copy()

    def __array__(self, dtype=None, copy=None):
        return self[:]


FORMS = {
    "float16": lambda rows: rows.astype(np.float16),
    "bfloat16": lambda rows: rows.astype(ml_dtypes.bfloat16),
    "columns first": np.asfortranarray,
    "list": list,
    "arrow": lambda rows: pa.FixedSizeListArray.from_arrays(rows.ravel(), DIMENSION),
    "dataset": Dataset,
}
each_form = pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)


@pytest.fixture(scope="module")
def wide():
    """Every form holds these values exactly."""
    return np.random.default_rng(4).integers(100, size=(COUNT, DIMENSION)).astype(np.float32)


@pytest.fixture(scope="module")
def few(wide):
    graph = Graph(DIMENSION, **CHEAP)
    graph.insert(range(4), wide[:4])
    return graph


@each_form
def test_pieces_are_one_batch(wide, form):
    graph, reports = Graph(DIMENSION, **CHEAP), []
    assert graph.insert(LABELS, form(wide), progress=lambda *report: reports.append(report)) == COUNT
    np.testing.assert_array_equal(graph.get(LABELS), wide)
    assert (reports, reports[-1]) == (sorted(set(reports)), (COUNT, COUNT))
    assert {total for _, total in reports} == {COUNT}


@each_form
def test_searches_answer_every_piece(wide, few, form):
    for search in (
        lambda rows: few.search(rows, 2),
        lambda rows: few.search_exact(rows, 2),
        lambda rows: few.search_if(rows, 2, bool),
        lambda rows: few.search_among(rows, 2, [0, 1, 3]),
        lambda rows: few.search_within(rows, 1e12),
    ):
        np.testing.assert_array_equal(search(form(wide)), search(wide))
    assert few.calibrate(form(wide), 2, 0.9) == few.calibrate(wide, 2, 0.9)


@each_form
def test_a_bad_value_in_the_last_piece_changes_nothing(wide, few, form, tmp_path):
    rows = wide.copy()
    rows[-1, 7] = np.nan
    message = f"value 7 of row {COUNT - 1} is NaN"
    with DurableGraph(tmp_path, DIMENSION) as durable:
        for graph in (Graph(DIMENSION), durable):
            with pytest.raises(ValueError, match=message):
                graph.insert(LABELS, form(rows))
            with pytest.raises(ValueError, match=f"{COUNT - 1} labels for {COUNT} rows"):
                graph.insert(LABELS[1:], form(wide))
            assert len(graph) == 0
    with pytest.raises(ValueError, match=message):
        few.search(form(rows))


def test_a_missing_row_in_the_last_piece_changes_nothing(wide):
    graph, index, rows = Graph(DIMENSION), hnswlib.Index("l2", DIMENSION), [*wide[1:], None]
    with pytest.raises(ValueError, match=f"row {COUNT - 1} is None"):
        graph.insert(LABELS, rows)
    index.init_index(COUNT)
    for call in (index.add_items, index.knn_query):
        with pytest.raises(RuntimeError, match=f"row {COUNT - 1} is None"):
            call(rows)
    assert (len(graph), index.element_count) == (0, 0)


def test_cancelling_at_the_end_of_a_piece_keeps_a_prefix(wide):
    graph = Graph(DIMENSION, **CHEAP)
    assert graph.insert(LABELS, list(wide), progress=lambda done, total: done < PIECE) == PIECE
    assert sorted(graph) == list(range(PIECE))


def test_a_dataset_is_read_in_pieces(wide):
    dataset = Dataset(wide)
    Graph(DIMENSION, **CHEAP).insert(LABELS, dataset)
    assert dataset.longest_read == PIECE


KILLED_WRITER = f"""
import os, sys, numpy, deg_ann
graph = deg_ann.DurableGraph(sys.argv[1], {DIMENSION}, dtype="float16", **{CHEAP})
rows = numpy.arange({COUNT}, dtype="int32").repeat({DIMENSION}).reshape({COUNT}, -1)
graph.insert(range({COUNT}), rows, progress=lambda done, total: os._exit(9))
"""


def test_a_durable_batch_outlasts_a_kill_whole(tmp_path):
    assert subprocess.run([sys.executable, "-c", KILLED_WRITER, tmp_path], check=False).returncode == 9
    np.testing.assert_array_equal(DurableGraph.snapshot(tmp_path).get(LABELS)[:, -1], LABELS)


def add_to_index(rows):
    index = hnswlib.Index("l2", DIMENSION)
    index.init_index(len(rows))
    index.add_items(rows)


@pytest.mark.parametrize("dtype", [ml_dtypes.bfloat16, np.int32, np.float64])
@pytest.mark.parametrize(
    "call", [lambda rows: Graph(DIMENSION).insert(range(len(rows)), rows), add_to_index, KNeighborsTransformer().fit]
)
def test_numpy_holds_a_few_pieces_at_most(call, dtype):
    rows = np.ones((12 * PIECE, DIMENSION), dtype)
    tracemalloc.start()
    try:
        call(rows)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 4 * _native.piece_values * np.dtype(np.float32).itemsize


# The rows are equal, so the graph keeps one vector, and the peak is that of the conversion.
MEASURED = f"""
import pathlib, re, sys, numpy, deg_ann
def peak():
    return 1024 * int(re.search(r"VmHWM:\\s*(\\d+)", pathlib.Path("/proc/self/status").read_text())[1])
rows = numpy.memmap(sys.argv[1], "float16", "w+", shape=({16 * PIECE}, {DIMENSION}))
rows[:] = 1
graph, before = deg_ann.Graph({DIMENSION}), peak()
graph.insert(range(len(rows)), rows, threads=1)
graph.search(rows, 1, threads=1)
print((peak() - before) / rows.nbytes)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="it reads the peak memory from /proc")
def test_the_library_makes_no_whole_copy_of_a_memmap(tmp_path):
    share = subprocess.check_output([sys.executable, "-c", MEASURED, tmp_path / "rows"])
    assert float(share) < 1  # a copy as float32 would be 2
