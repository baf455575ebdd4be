import copy
import dataclasses
import doctest
import importlib.metadata
import importlib.util
import re

import numpy as np
import pytest

import deg_ann
from deg_ann import Graph, Options, SearchOptions


def test_one_query_gives_vectors_and_a_batch_gives_matrices(graph, queries):
    labels, distances = graph.search(queries, k=10)
    assert (labels.shape, labels.dtype, distances.shape, distances.dtype) == ((40, 10), "uint64", (40, 10), "float32")
    for row, query in enumerate(queries):
        np.testing.assert_array_equal(graph.search(query, k=10), (labels[row], distances[row]))
    assert graph.search(queries[:1], 3)[0].shape == (1, 3)
    assert graph.search(queries[:0], 3)[0].shape == (0, 3)
    assert graph.search(queries, 0)[0].shape == (40, 0)


def test_arrays_are_narrower_with_fewer_than_k_items(rows, queries):
    graph = Graph(8)
    assert graph.search(queries[0], 5)[0].shape == (0,)
    assert graph.search(queries, 5)[0].shape == (40, 0)
    graph.insert([4, 5, 6], rows[:3])
    assert graph.search(queries, 10**12)[1].shape == (40, 3)


def test_searches_find_the_true_neighbours(graph, queries, distances):
    truth = distances.argsort()[:, :10]
    np.testing.assert_array_equal(graph.search_exact(queries, 10)[0], truth)
    np.testing.assert_array_equal(graph.search_exact(queries[3], 10)[0], truth[3])
    labels, found = graph.search(queries, 10)
    assert (labels == truth).mean() > 0.95
    np.testing.assert_allclose(found, np.take_along_axis(distances, labels.astype(int), 1), rtol=1e-5)


@pytest.mark.parametrize("dtype", ["float32", np.float16, "uint8", np.dtype("int8")])
@pytest.mark.parametrize(("metric", "distance"), [("l2", 2), ("inner_product", -23), ("cosine", 0.04)])
def test_every_type(metric, distance, dtype):
    graph = Graph(2, metric, dtype, 6)
    assert graph.insert(2**64 - 1, [3, 4]) is True
    assert (graph.dimension, graph.metric, graph.dtype, graph.degree) == (2, metric, dtype, 6)
    labels, distances = graph.search([4, 3], 1)
    assert (labels.tolist(), distances[0]) == ([2**64 - 1], pytest.approx(distance, rel=1e-5))
    assert (graph.get(2**64 - 1).dtype, graph.get(2**64 - 1).tolist()) == (dtype, [3, 4])


def test_writes(graph, rows):
    assert graph.insert(0, rows[1]) is False
    assert graph.insert([0, 600], rows[1:3]) == 2
    np.testing.assert_array_equal(graph.get([0, 600]), rows[[0, 2]])
    assert graph.insert_or_assign(0, rows[5]) is False
    assert graph.insert_or_assign([1, 601], rows[6:8]) == 2
    np.testing.assert_array_equal(graph.get([0, 1, 601]), rows[5:8])
    assert (graph.erase(7), graph.erase(7), graph.erase(range(300, 700))) == (True, False, 400)
    assert (len(graph), 6 in graph, 7 in graph, graph.get(7)) == (299, True, False, None)
    assert sorted(graph) == sorted(graph.labels()) == [label for label in range(300) if label != 7]
    assert graph.verify() is None


def test_memory(graph):
    graph.reserve(100_000)
    reserved = graph.memory_usage()
    graph.shrink_to_fit()
    assert graph.memory_usage() < reserved / 10
    graph.clear()
    assert len(graph) == 0


def test_refining_shortens_edges(graph):
    before = graph.average_neighbor_distance()
    assert graph.refine(200) > 0
    assert graph.average_neighbor_distance() < before
    assert graph.codes_too_coarse() is False


def test_an_unknown_label_is_a_key_error(graph):
    for call in (graph.explore, graph.neighbors, lambda label: graph.get([1, label])):
        with pytest.raises(KeyError, match="no label 999"):
            call(999)
    assert not any(label in graph for label in (999, -1, 2**64, 1.5, "1", None, [1]))


def test_exploring(graph, rows):
    nearest = ((rows - rows[7]) ** 2).sum(axis=1).argsort()[1:]
    np.testing.assert_array_equal(graph.explore(7, 5, epsilon=1)[0], nearest[:5])
    even = graph.explore_if(7, 5, lambda label: label % 2 == 0, epsilon=1)[0]
    np.testing.assert_array_equal(even, nearest[nearest % 2 == 0][:5])
    assert len(graph.neighbors(np.uint32(7))[0]) == 12


def test_radius(graph, queries, distances):
    labels, found = graph.search_within(queries, 4.0, epsilon=1)
    assert [set(row) for row in labels] == [set(np.flatnonzero(row <= 4)) for row in distances]
    np.testing.assert_array_equal(graph.search_within(queries[5], 4.0, epsilon=1), (labels[5], found[5]))


def test_filters(graph, queries, distances):
    labels = graph.search_if(queries, 10, {3, 4, 5}.__contains__)[0]
    np.testing.assert_array_equal(labels, 3 + distances[:, 3:6].argsort())
    assert graph.search_if(queries[0], 4, lambda label: graph.get(label)[0] > 0)[0].shape == (4,)
    with pytest.raises(ZeroDivisionError):
        graph.search_if(queries, 1, lambda label: 1 / 0)
    with pytest.raises(RuntimeError, match="may read the graph, but not change"):
        graph.search_if(queries, 1, graph.erase)
    with pytest.raises(TypeError, match="callable"):
        graph.search_if(queries, 1, {3})


def test_a_ragged_filtered_batch_is_padded(graph, queries):
    allowed = {1, 2}
    labels, distances = graph.search_if(queries[:2], 5, allowed.__contains__, progress=lambda *_: allowed.discard(2))
    assert (sorted(labels[0]), labels[1].tolist(), distances[1, 1]) == ([1, 2], [1, 2**64 - 1], np.inf)


def test_effort(graph, queries):
    def cost(*options, **fields):
        counter = deg_ann.DistanceCounter()
        graph.search(queries, 5, *options, counter=counter, **fields)
        batch = counter.count
        for query in queries:
            graph.search(query, 5, *options, counter=counter, **fields)
        assert counter.count == 2 * batch
        return batch

    assert 0 < cost(epsilon=-0.5) < cost(epsilon=0.5)
    assert cost(patience=0.1) < cost(patience=1) == cost() == cost(SearchOptions())
    assert cost(max_distances=50) == cost(SearchOptions(max_distances=50)) < cost()
    assert cost(SearchOptions(epsilon=0.5)) == cost(SearchOptions(patience=0.1), epsilon=0.5) == cost(epsilon=0.5)


def test_calibration_reaches_its_recall(graph, queries, distances):
    labels = graph.search(queries, 10, graph.calibrate(queries, 10, 0.9))[0]
    hits = sum(len(set(found) & set(true)) for found, true in zip(labels, distances.argsort()[:, :10], strict=True))
    assert hits >= 0.9 * labels.size


def test_every_option_reaches_the_graph():
    changed = Options(
        k_ext=7,
        eps_ext=0.3,
        k_opt=8,
        eps_opt=0.2,
        i_opt=9,
        optimized_edges=2,
        insert_scheme="split_cheapest",
        restore_scheme="range_search",
        search_scheme="paper",
        storage="compact",
        keep_exits=False,
        seven_bit_codes=False,
        four_bit_codes=False,
        edge_codes=True,
        short_weights=False,
    )
    assert Graph(4, **dataclasses.asdict(changed)).options == changed
    assert Graph(4).options == Options()
    assert Graph(4, options=Options.paper(), k_ext=5).options == dataclasses.replace(Options.paper(), k_ext=5)
    assert Options.paper().use_codes is False


@pytest.mark.parametrize(
    ("header", "struct"), [("options.hpp", Options), ("detail/vector_files/read_types.hpp", deg_ann.ReadOptions)]
)
def test_no_cpp_option_is_missing(cpp_tests, header, struct):
    text = (cpp_tests.parent / "include/deg" / header).read_text()
    body = re.search(rf"^struct {struct.__name__} {{(.*?)^}};", text, re.DOTALL | re.MULTILINE)[1]
    fields = re.findall(r"^    (?!static)[\w:<>]+ (\w+)(?: = .*|{})?;", body, re.MULTILINE)
    assert fields == [field.name for field in dataclasses.fields(struct)]


@pytest.mark.parametrize("duplicate", [Graph.copy, copy.copy, copy.deepcopy])
def test_a_copy_is_independent(graph, duplicate):
    graph.name = "mine"
    twin = duplicate(graph)
    graph.clear()
    assert (len(twin), twin.name) == (600, "mine")


def test_the_package_describes_itself(graph):
    assert doctest.testmod(deg_ann) == (0, 4)
    assert deg_ann.__version__ == importlib.metadata.version("deg-ann")
    assert {"py.typed", "_native.pyi"} <= {file.name for file in importlib.metadata.files("deg-ann")}
    assert repr(graph) == "<Graph of 600 items: dimension=8, metric='l2', dtype='float32', degree=12>"
    assert re.fullmatch("portable|avx.*|neon.*", deg_ann.kernel_name())


@pytest.mark.parametrize(
    ("page", "graphs"),
    [("README.md", ["graph"]), ("docs/guide.md", ["graph", "chunks", "large"]), ("docs/python.md", [])],
)
def test_the_examples_of_the_manual_run(page, graphs, cpp_tests, tmp_path, monkeypatch):
    examples = re.findall(r"```python\n(.*?)```", (cpp_tests.parent / page).read_text(), re.DOTALL)
    assert examples
    monkeypatch.chdir(tmp_path)
    names = {}
    for example in examples:
        if "deg_ann.sklearn" not in example or importlib.util.find_spec("sklearn"):
            exec(example, names)
    for name in graphs:
        assert names[name].verify() is None


def test_hamming_counts_the_differing_bits_of_packed_rows(tmp_path):
    bits = np.random.default_rng(1).random((300, 72)) < 0.5
    rows = np.packbits(bits, axis=1)
    graph = Graph(9, metric="hamming", dtype="uint8")
    graph.insert(np.arange(300), rows)
    graph.save(tmp_path / "bits.deg")
    expected = (bits != bits[0]).sum(axis=1)
    for searchable in (graph, Graph.map(tmp_path / "bits.deg")):
        labels, distances = searchable.search(rows[0], 5)
        assert searchable.metric == "hamming"
        assert distances.tolist() == expected[labels].tolist() == sorted(expected)[:5]
        assert set(searchable.search_within(rows[0], 28)[0]) == set(np.flatnonzero(expected <= 28))
    with pytest.raises(ValueError, match="hamming needs uint8"):
        Graph(9, metric="hamming")


def test_a_search_may_leave_distances_as_estimates():
    rows = np.random.default_rng(1).normal(size=(500, 64)).astype(np.float32)
    graph = Graph(64, edge_codes=True)
    graph.insert(np.arange(500), rows)
    labels, distances = graph.search(rows[0] + 0.5, k=5)
    same_labels, estimates = graph.search(rows[0] + 0.5, k=5, options=deg_ann.SearchOptions(true_distances=False))
    assert set(labels) == set(same_labels)
    assert estimates[0] != distances[0]
    assert estimates == pytest.approx(distances, rel=0.05)
