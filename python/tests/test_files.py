import gzip
import io
import os
import pickle
import re

import numpy as np
import pytest

import deg_ann
from deg_ann import FileError, Graph


def saved_bytes(graph):
    file = io.BytesIO()
    graph.save(file)
    return file.getvalue()


@pytest.mark.parametrize("name", ["graph.deg", "grüße.deg"])
@pytest.mark.parametrize("spell", [str, os.fsencode, lambda path: path])
def test_a_saved_graph_loads_and_maps(graph, queries, tmp_path, spell, name):
    path = spell(tmp_path / name)
    graph.save(path)
    for opened in (Graph.load(path), Graph.map(path)):
        np.testing.assert_array_equal(opened.search(queries), graph.search(queries))
        assert (opened.degree, opened.options, opened.verify()) == (12, graph.options, None)
    size = (tmp_path / name).stat().st_size
    assert deg_ann.inspect(path) == deg_ann.FileInfo(2, "l2", False, "float32", 12, 8, 600, 600, graph.options, size)


def test_a_file_object_is_left_just_behind_the_graph(graph):
    file = io.BytesIO(saved_bytes(graph) + b"rest")
    assert saved_bytes(Graph.load(file)) == saved_bytes(graph)
    assert file.read() == b"rest"


def test_a_file_objects_own_error_comes_through(graph):
    closed = io.BytesIO()
    closed.close()
    for call in (graph.save, Graph.load, deg_ann.read_vectors):
        with pytest.raises(ValueError, match="closed file"):
            call(closed)
        with pytest.raises(TypeError, match="binary mode"):
            call(io.StringIO())
        with pytest.raises(TypeError, match="neither a path nor a file"):
            call(5)


def test_pickling(graph, queries, tmp_path, monkeypatch):
    assert saved_bytes(pickle.loads(pickle.dumps(graph))) == saved_bytes(graph)
    monkeypatch.chdir(tmp_path)
    graph.save("graph.deg")
    pickled = pickle.dumps(Graph.map("graph.deg"))
    monkeypatch.undo()
    assert len(pickled) < 1000
    assert b"deg_ann._" not in pickled + pickle.dumps((graph, graph.options))
    np.testing.assert_array_equal(pickle.loads(pickled).search(queries), graph.search(queries))


def test_file_errors(graph, tmp_path):
    for call in (Graph.load, Graph.map, graph.save, deg_ann.inspect, deg_ann.read_vectors):
        with pytest.raises(FileNotFoundError, match="nowhere"):
            call(os.fsencode(tmp_path) + b"/nowhere/\xff.deg")
    with pytest.raises(FileError, match="cut short") as caught:
        Graph.load(io.BytesIO(saved_bytes(graph)[:-9]))
    assert pickle.loads(pickle.dumps(caught.value)).code == "truncated"
    with pytest.raises(ValueError, match="zero byte"):
        graph.save(f"{tmp_path}/a\0b")


def test_released_files_open(cpp_tests):
    folder = cpp_tests / "saved/version1"
    built_in = [path for path in folder.glob("*.deg") if not deg_ann.inspect(path).custom_metric]
    assert len(built_in) > 10
    assert {Graph.load(path).verify() for path in built_in} == {None}
    with pytest.raises(FileError, match="not built in") as caught:
        Graph.load(folder / "manhattan-float.deg")
    assert caught.value.code == "mismatch"


@pytest.mark.parametrize("dtype", ["float32", "float16", "uint8", "int8", "int32", "int64"])
def test_reading_vectors(tmp_path, dtype):
    values = np.arange(12.0).reshape(4, 3)
    np.save(tmp_path / "values.npy", values)
    read = deg_ann.read_vectors(tmp_path / "values.npy", dtype, max_rows=3)
    assert (read.dtype, read.tolist(), read.flags.writeable) == (dtype, values[:3].tolist(), True)


def test_reading_a_compressed_table_with_options():
    packed = io.BytesIO(gzip.compress(b"title\nx;1,5;2;9\ny;3;4,5;9\n"))
    options = deg_ann.ReadOptions(format="table", header_lines=1, skip_columns=1, decimal_mark="comma")
    with gzip.open(packed) as file:
        assert deg_ann.read_vectors(file, options=options, max_columns=2).tolist() == [[1.5, 2], [3, 4.5]]


def test_reading_words_and_ground_truth(tmp_path):
    tokens, vectors = deg_ann.read_word_vectors(io.BytesIO("süß 1 2\n".encode() + b"\xff 3 4\n"), format="word_text")
    assert (tokens, vectors.tolist()) == (["süß", "\udcff"], [[1, 2], [3, 4]])
    np.array([2, 7, 8], "<i4").tofile(tmp_path / "truth.ivecs")
    ids, distances = deg_ann.read_ground_truth(tmp_path / "truth.ivecs")
    assert (ids.tolist(), distances) == ([[7, 8]], None)
    assert deg_ann.read_vectors(tmp_path / "truth.ivecs", max_rows=0).shape[0] == 0


def test_reading_ids():
    lines = b'{"n": 7, "key": "a", "x": [1, 2], "y": [0]}\n{"n": 9, "key": "b", "x": [3, 4], "y": [0]}\n'
    items = deg_ann.read_labeled_vectors(io.BytesIO(lines), format="json", id_field="n", vector_field="x")
    assert (items.labels.tolist(), items.vectors.tolist(), *items[2:]) == ([7, 9], [[1, 2], [3, 4]], [], True)
    items = deg_ann.read_labeled_vectors(io.BytesIO(b"1,2,a\n3,4,b\n"), format="table", id_column=2)
    assert (items.labels.tolist(), *items[2:]) == ([0, 1], ["a", "b"], False)


def test_the_formats_have_their_cpp_names(cpp_tests):
    header = (cpp_tests.parent / "include/deg/detail/vector_files/read_types.hpp").read_text()
    names = re.findall(r"^    (\w+),", header.split("enum class VectorFormat")[1].split("};")[0], re.MULTILINE)
    with pytest.raises(ValueError, match=f"one of {', '.join(names)}$"):
        deg_ann.read_vectors(io.BytesIO(), format="other")


def test_importing(cpp_tests):
    peers = cpp_tests / "importers/peers"
    kept = np.flatnonzero(np.arange(120) % 5)
    reports = []
    for graph, vectors, degree in [
        (deg_ann.import_hnswlib(peers / "hnswlib-l2.bin", 16, degree=10, k_ext=20), "vectors.fbin", 10),
        (deg_ann.import_deglib(peers / "deglib-u8-degree8.deg"), "vectors.u8bin", 8),
        (
            deg_ann.import_deglib(peers / "deglib-ip-degree8.deg", 6, progress=lambda *at: reports.append(at)),
            "unit.fbin",
            6,
        ),
    ]:
        assert (len(graph), graph.degree, graph.verify()) == (96, degree, None)
        np.testing.assert_array_equal(graph.get(1000 + 3 * kept), deg_ann.read_vectors(peers / vectors)[kept])
    assert reports[-1] == (96, 96)
