import pickle
import subprocess
import sys

import numpy as np
import pytest

from deg_ann import DurableGraph, FileError, Graph

ROWS = np.random.default_rng(0).normal(size=(600, 16)).astype(np.float32)


def test_a_graph_on_disk_answers_as_an_exact_one_wherever_it_goes(tmp_path):
    graph, exact = Graph(16, storage="on_disk", code_bits=4, vector_folder=tmp_path), Graph(16)
    for each in (graph, exact):
        each.insert(range(600), ROWS)
    assert (graph.options.storage, graph.options.code_bits) == ("on_disk", 4)
    assert graph.options.vector_folder == str(tmp_path)
    assert graph.stats().disk_bytes == ROWS.nbytes
    graph.save(tmp_path / "saved.deg")
    (tmp_path / "other").mkdir()
    elsewhere = Graph.load(tmp_path / "saved.deg", vector_folder=tmp_path / "other")
    assert elsewhere.options.vector_folder == str(tmp_path / "other")
    with DurableGraph.create(tmp_path / "durable", graph) as durable:
        view, twin = Graph.map(tmp_path / "saved.deg"), pickle.loads(pickle.dumps(graph))
        for each in (graph, graph.copy(), elsewhere, view, twin, durable, DurableGraph.follow(tmp_path / "durable")):
            assert np.array_equal(each.get(range(600)), ROWS)
            assert np.array_equal(each.search_exact(ROWS[:5] + 1, 3)[1], exact.search_exact(ROWS[:5] + 1, 3)[1])


def test_errors_speak_of_the_keywords_and_the_file(tmp_path):
    with pytest.raises(ValueError, match="storage='on_disk' needs a folder in vector_folder"):
        Graph(16, storage="on_disk")
    with pytest.raises(FileNotFoundError):
        Graph(16, storage="on_disk", vector_folder=tmp_path / "none")
    with pytest.raises(ValueError, match="code_bits is 3"):
        Graph(16, code_bits=3)
    with DurableGraph(tmp_path, 16, storage="on_disk") as graph:
        graph.insert(range(600), ROWS)
        (tmp_path / "graph.vectors").write_bytes(b"")
        with pytest.raises(FileError, match="cut short"):
            graph.search(ROWS[:20], 3)


BUILD = """
import resource, sys
import numpy as np, deg_ann
rows = np.load(sys.argv[1] + "/rows.npy", mmap_mode="r")
graph = deg_ann.Graph(rows.shape[1], storage="on_disk", vector_folder=sys.argv[1], degree=4, k_ext=4)
used = next(int(line.split()[1]) for line in open("/proc/self/status") if line.startswith("VmData"))
resource.setrlimit(resource.RLIMIT_DATA, (used * 1024 + rows.nbytes // 2,) * 2)
graph.insert(np.arange(len(rows)), rows, threads=1)
assert np.array_equal(graph.get(7), rows[7])
"""


@pytest.mark.skipif(sys.platform != "linux", reason="it limits the process's memory as Linux does")
def test_a_mapped_array_may_be_larger_than_memory(tmp_path):
    np.save(tmp_path / "rows.npy", np.random.default_rng(1).random((12_000, 2048), np.float32))
    subprocess.run([sys.executable, "-c", BUILD, tmp_path], check=True)
