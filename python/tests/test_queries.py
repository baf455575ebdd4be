import gc
import itertools
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import deg_ann


@pytest.fixture(params=["graph", "view"])
def searchable(request, graph, tmp_path):
    if request.param == "graph":
        return graph
    graph.save(tmp_path / "graph")
    return deg_ann.Graph.map(tmp_path / "graph")


@pytest.mark.parametrize("collection", [list, set, iter, np.array])
def test_search_among_gives_the_nearest_listed(searchable, queries, distances, collection):
    known = np.arange(0, 600, 7)
    listed = [*known.tolist(), 7, 7, 600, 9999]
    counter = deg_ann.DistanceCounter()
    labels, found = searchable.search_among(queries, 5, collection(listed), counter=counter)
    assert np.array_equal(labels, known[distances[:, known].argsort()[:, :5]])
    assert np.allclose(found, np.sort(distances[:, known])[:, :5], rtol=1e-5)
    assert counter.count == len(queries) * len(known)
    assert np.array_equal(searchable.search_among(queries[3], 5, collection(listed))[0], labels[3])
    assert searchable.search_among(queries, 5, collection([3, 4, 700]))[0].shape == (40, 2)
    assert searchable.search_among(queries[0], 5, collection([]))[0].shape == (0,)


def test_explore_batch_is_explore_for_each(searchable):
    labels = np.random.default_rng(3).integers(600, size=700)
    expected = [searchable.explore(label, 4) for label in labels]
    found, distances = searchable.explore_batch(labels, 4, threads=2)
    assert np.array_equal(found, [row[0] for row in expected])
    assert np.array_equal(distances, [row[1] for row in expected])
    prefix, _ = searchable.explore_batch(labels, 4, progress=lambda done, total: done < 100)
    assert 100 <= len(prefix) < 700
    assert np.array_equal(prefix, found[: len(prefix)])
    assert searchable.explore_batch([], 4)[0].shape == (0, 4)


def test_a_label_erased_during_explore_batch_gets_an_empty_row(graph):
    labels, distances = graph.explore_batch(range(600), 2, progress=lambda done, total: graph.erase(599) or True)
    assert labels[599].tolist() == [2**64 - 1] * 2
    assert np.isfinite(distances[:599]).all()


def test_a_cursor_gives_every_item_once(searchable, queries, distances):
    counter = deg_ann.DistanceCounter()
    cursor = searchable.browse(queries[0], patience=2, counter=counter)
    labels, found = cursor.next(10)
    assert np.array_equal(labels, distances[0].argsort()[:10])
    assert np.allclose(found, distances[0, labels], rtol=1e-5)
    assert counter.count > 10
    assert sorted([*labels, *(label for label, _ in cursor)]) == list(range(600))
    assert len(cursor.next(10)[0]) == 0
    nearest = [label for label, _ in itertools.islice(searchable.browse_from(5), 3)]
    assert nearest == searchable.explore(5, 3)[0].tolist()


def test_a_cursor_keeps_its_graph_and_query_and_may_be_shared(original, queries):
    graph, query = original.copy(), queries[0].copy()
    cursor = graph.browse(query)
    first, second = graph.search_exact(query, 2)[0]
    graph.erase(first)
    query[:] = 0
    del graph
    gc.collect()
    assert cursor.next(1)[0] == [second]
    with ThreadPoolExecutor(3) as pool:
        labels = np.concatenate(list(pool.map(lambda _: cursor.next(7)[0], range(90))))
    assert sorted([first, second, *labels]) == list(range(600))


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda graph, rows: graph.search_among(rows[0], 3, 7), TypeError, "the labels are 7"),
        (lambda graph, rows: graph.search_among(rows[0], 3, [1, -2]), ValueError, "row 1 is -2"),
        (lambda graph, rows: graph.search_among(rows[0], 3, np.ones(600, bool)), TypeError, "must be an integer"),
        (lambda graph, rows: graph.search_among(rows[0, :3], 3, [1]), ValueError, "3 values"),
        (lambda graph, rows: graph.explore_batch([1, 600]), KeyError, "no label 600"),
        (lambda graph, rows: graph.explore_batch([], epsilon=-2), ValueError, "epsilon is -2"),
        (lambda graph, rows: graph.browse(rows[:2]), ValueError, "2 queries"),
        (lambda graph, rows: graph.browse(rows[0], epsilon=-2), ValueError, "epsilon is -2"),
        (lambda graph, rows: graph.browse(rows[0]).next(-1), ValueError, "the count is -1"),
        (lambda graph, rows: graph.browse_from(600), KeyError, "no label 600"),
    ],
)
def test_bad_input_is_refused(original, rows, call, error, message):
    with pytest.raises(error, match=message):
        call(original, rows)
