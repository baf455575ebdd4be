"""Most of these run against hnswlib itself too, which shows that they ask what it does."""

import os
import pickle

import numpy as np
import pytest

import deg_ann
import deg_ann.hnswlib as ours


@pytest.fixture(params=["deg_ann.hnswlib", "hnswlib"])
def hnswlib(request):
    return pytest.importorskip(request.param)


def filled(hnswlib, rows, space="l2"):
    index = hnswlib.Index(space=space, dim=8)
    index.init_index(max_elements=700, M=6, ef_construction=40, random_seed=3, allow_replace_deleted=False)
    index.add_items(rows[:150], num_threads=1)
    index.add_items(data=rows[150:200].tolist(), ids=None, num_threads=1, replace_deleted=False)
    index.set_ef(200)
    return index


def settings(index):
    return index.space, index.dim, index.M, index.ef_construction, index.max_elements, index.element_count, index.ef


def test_properties(hnswlib, rows):
    assert settings(hnswlib.Index("ip", 8)) == ("ip", 8, 0, 0, 0, 0, 10)
    index = filled(hnswlib, rows)
    assert settings(index) == ("l2", 8, 6, 40, 700, 200, 200)
    index.resize_index(900)
    index.set_num_threads(3)
    assert (index.get_max_elements(), index.get_current_count(), index.num_threads) == (900, 200, 3)
    assert sorted(index.get_ids_list()) == list(range(200))


@pytest.mark.parametrize("space", ["l2", "ip", "cosine"])
def test_answers(hnswlib, rows, queries, space):
    index, exact = filled(hnswlib, rows, space), hnswlib.BFIndex(space, 8)
    exact.init_index(200)
    exact.add_items(rows[:200])
    stored, asked = rows[:200], queries
    if space == "cosine":
        stored, asked = (values / np.linalg.norm(values, axis=1, keepdims=True) for values in (stored, asked))
    true = ((asked[:, None] - stored) ** 2).sum(axis=2) if space == "l2" else 1 - asked @ stored.T
    # hnswlib's BFIndex does not scale the queries of a cosine space.
    for labels, distances in (index.knn_query(queries, k=3), exact.knn_query(asked, k=3)):
        assert (labels.dtype, distances.dtype) == ("uint64", "float32")
        np.testing.assert_array_equal(labels, true.argsort()[:, :3])
        np.testing.assert_allclose(distances, np.sort(true)[:, :3], atol=1e-4)
    assert index.knn_query(queries[0])[0].tolist() == [[true[0].argmin()]]
    np.testing.assert_allclose(index.get_items([5, 9]), stored[[5, 9]], atol=1e-6)
    assert index.get_items([5], return_type="list") == index.get_items([5]).tolist()


def test_filters_updates_and_deletes(hnswlib, rows, queries, distances):
    index = filled(hnswlib, rows)
    labels = index.knn_query(queries, k=2, num_threads=1, filter=lambda label: label < 50)[0]
    np.testing.assert_array_equal(labels, distances[:, :50].argsort()[:, :2])
    index.add_items(queries[0], 7)
    assert (index.knn_query(queries[0])[0].item(), index.element_count) == (7, 200)
    index.mark_deleted(np.uint64(7))
    assert index.knn_query(queries[0])[0].item() != 7
    index.add_items(queries[1])
    assert index.knn_query(queries[1])[0].item() == 201


def test_errors(hnswlib, rows, queries, tmp_path):
    index = filled(hnswlib, rows)
    index.mark_deleted(3)
    for call in [
        lambda: hnswlib.Index("manhattan", 8),
        lambda: index.init_index(10),
        lambda: index.add_items(rows[:2, :7]),
        lambda: index.add_items(rows[:2], [1, 2, 3]),
        lambda: index.knn_query(queries, k=200),
        lambda: index.knn_query(queries, k=2, num_threads=1, filter=lambda label: label == 1),
        lambda: index.mark_deleted(3),
        lambda: index.get_items([3]),
        lambda: index.resize_index(5),
        lambda: hnswlib.Index("l2", 8).load_index(str(tmp_path / "missing")),
    ]:
        with pytest.raises(RuntimeError):
            call()
    with pytest.raises(ValueError, match="return_type"):
        index.get_items([1], return_type="tuple")


def test_saving_pickling_and_copying(hnswlib, rows, queries, tmp_path):
    index, path = filled(hnswlib, rows), tmp_path / "index.bin"
    index.save_index(str(path))
    assert index.index_file_size() == path.stat().st_size
    twins = [pickle.loads(pickle.dumps(index)), hnswlib.Index(index), hnswlib.Index("l2", 8), ours.Index("l2", 8)]
    for loaded in twins[2:]:
        loaded.load_index(str(path), max_elements=700)
        loaded.ef = 200
    for twin in twins:
        assert settings(twin) == settings(index)
        np.testing.assert_array_equal(twin.knn_query(queries, 3)[0], index.knn_query(queries, 3)[0])
        twin.add_items(queries[0])
        assert (twin.knn_query(queries[0])[0].item(), index.element_count) == (200, 200)


def test_the_labels_of_a_query_may_be_passed_on(hnswlib, rows):
    index = filled(hnswlib, rows)
    labels = index.knn_query(rows[:20], k=1)[0]
    for column in (labels, labels.tolist(), list(labels)):
        np.testing.assert_array_equal(index.get_items(column), rows[:20])


def test_writes_take_a_column_of_labels_too(rows):
    index = filled(ours, rows)
    labels = index.knn_query(rows[:20], k=1)[0]
    index.add_items(-rows[:20], labels)
    np.testing.assert_array_equal(index.get_items(range(20)), -rows[:20])
    index.mark_deleted(labels[3])
    assert 3 not in index.get_ids_list()
    with pytest.raises(RuntimeError, match=r"shape \(20, 2\)"):
        index.get_items(index.knn_query(rows[:20], k=2)[0])


def test_the_library_counts_the_cores_unless_the_user_does(rows, monkeypatch):
    passed = []

    def spy(method):
        def call(*arguments, threads, **keywords):
            passed.append(threads)
            return method(*arguments, **keywords)

        return call

    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    for name in ("insert_or_assign", "search", "search_exact"):
        monkeypatch.setattr(deg_ann.Graph, name, spy(getattr(deg_ann.Graph, name)))
    for kind in (ours.Index, ours.BFIndex):
        index = kind("l2", 8)
        index.init_index(20)
        index.add_items(rows[:20])
        index = pickle.loads(pickle.dumps(index))
        index.knn_query(rows[:2])
        index.knn_query(rows[:2], num_threads=2)
        assert index.num_threads >= 1
        index.num_threads = 3
        index.knn_query(rows[:2])
    assert passed == [0, 0, 2, 3] * 2


@pytest.mark.parametrize(("pickled", "used"), [(os.cpu_count(), 0), (999, 999)])
def test_a_pickle_of_version_0_2_keeps_only_a_count_that_the_user_set(rows, pickled, used):
    state = filled(ours, rows).__getstate__() | {"num_threads": pickled}
    del state["_num_threads"]
    index = ours.Index.__new__(ours.Index)
    index.__setstate__(state)
    assert index._threads(-1) == used


def test_a_file_of_hnswlib_opens_without_it(cpp_tests):
    index = ours.Index("ip", 16)
    index.load_index(cpp_tests / "importers/peers/hnswlib-ip.bin")
    assert settings(index) == ("ip", 16, 6, 50, 150, 96, 10)
    np.testing.assert_array_equal(
        index.get_items([1003]), deg_ann.read_vectors(cpp_tests / "importers/peers/unit.fbin")[1:2]
    )


def test_deleting_really_erases(rows, tmp_path):
    index = filled(ours, rows)
    index.mark_deleted(3)
    assert (index.element_count, 3 in index.get_ids_list()) == (199, False)
    with pytest.raises(RuntimeError, match="really erases"):
        index.unmark_deleted(3)
    index.save_index(tmp_path / "index")
    index.load_index(tmp_path / "index")
    index.add_items(rows[200:])
    assert (index.element_count, index.max_elements) == (599, 599)


def test_a_refused_call_changes_nothing(rows, tmp_path):
    index = filled(ours, rows)
    with pytest.raises(RuntimeError, match="row 1 is NaN"):
        index.add_items([rows[200], [np.nan] * 8])
    for contents in (b"", b"no index" * 50):
        (tmp_path / "bad").write_bytes(contents)
        with pytest.raises(RuntimeError, match="bad"):
            index.load_index(tmp_path / "bad")
    index.add_items(rows[200])
    assert sorted(index.get_ids_list()) == list(range(201))
    index.save_index(tmp_path / "index")
    with pytest.raises(RuntimeError, match="under l2"):
        ours.Index("cosine", 8).load_index(tmp_path / "index")
    with pytest.raises(RuntimeError, match="not initialised"):
        ours.Index("l2", 8).knn_query(rows)


def test_exact_search_filters_and_deletes(rows, queries, distances):
    exact = ours.BFIndex("l2", 8)
    exact.init_index(600)
    exact.add_items(rows)
    exact.delete_vector(0)
    labels = exact.knn_query(queries, 3, filter=lambda label: label < 50)[0]
    np.testing.assert_array_equal(labels, 1 + distances[:, 1:50].argsort()[:, :3])
