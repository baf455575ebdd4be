import errno
import pickle
import shutil
import subprocess
import sys

import numpy as np
import pytest

import deg_ann
from deg_ann import DurableGraph

WRITER = """
import itertools, sys, deg_ann
graph = deg_ann.DurableGraph.open(sys.argv[1], 2, sync_each_write=sys.argv[2] == "True")
for label in itertools.count():
    graph.insert(label, [label, 1])
    print(label, flush=True)
"""


def test_writes_come_back(tmp_path, rows):
    with DurableGraph(tmp_path, 8, degree=12, k_ext=20) as graph:
        assert graph.insert(np.arange(600), rows) == 600
        graph.checkpoint()
        assert graph.erase(np.arange(100)) == 100
        assert graph.erase(100)
        assert not graph.insert_or_assign(200, rows[0])
        graph.refine(5)
        graph.reserve(1000)
        graph.shrink_to_fit()
        graph.sync()
        graph.save(tmp_path / "backup.deg")
        assert len(DurableGraph.snapshot(tmp_path)) == len(deg_ann.Graph.load(tmp_path / "backup.deg")) == 499
    with pytest.raises(RuntimeError, match="closed"):
        graph.erase(300)
    assert 300 in graph

    with DurableGraph.reopen(tmp_path) as graph:
        assert (graph.dimension, graph.degree, graph.options.k_ext) == (8, 12, 20)
        assert sorted(graph.labels()) == list(range(101, 600))
        assert graph.search(rows[0], k=1)[0].tolist() == [200]
        graph.clear()
    assert len(DurableGraph.snapshot(tmp_path)) == 0


@pytest.mark.parametrize("sync_each_write", [True, False])
def test_a_killed_writer_loses_nothing_and_frees_the_folder(tmp_path, sync_each_write):
    command = [sys.executable, "-c", WRITER, tmp_path, str(sync_each_write)]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as writer:
        try:
            for _ in range(500):
                last = int(writer.stdout.readline())
            with pytest.raises(OSError, match="another writer") as refusal:
                DurableGraph(tmp_path, 2)
            assert refusal.value.errno == errno.EBUSY
            assert last in DurableGraph.snapshot(tmp_path)
        finally:
            writer.kill()
    with DurableGraph(tmp_path, 2) as graph:
        assert len(graph) > last
        assert graph.get(np.arange(len(graph)))[:, 0].tolist() == list(range(len(graph)))


def test_an_interrupted_batch_keeps_its_prefix_in_the_folder(tmp_path, rows):
    def interrupt(done, total):
        raise KeyboardInterrupt

    with DurableGraph(tmp_path, 8) as graph, pytest.raises(KeyboardInterrupt):
        graph.insert(np.arange(600), rows, progress=interrupt)
    assert 0 < len(graph) < 600
    assert sorted(DurableGraph.snapshot(tmp_path).labels()) == sorted(graph.labels())


def test_a_folder_of_the_cpp_tests_opens(tmp_path, cpp_tests):
    folder = shutil.copytree(cpp_tests / "durable/version1/cosine-half-killed", tmp_path / "copy")
    with pytest.raises(deg_ann.FileError, match="metric differs") as refusal:
        DurableGraph(folder, 3)
    assert refusal.value.code == "mismatch"
    with DurableGraph(folder, 3, "cosine", "float16", 6) as graph:
        assert len(graph) == 141


def test_misuse_is_refused(tmp_path):
    with pytest.raises(FileNotFoundError):
        DurableGraph.reopen(tmp_path)
    with pytest.raises(ValueError, match="dimension"):
        DurableGraph(tmp_path, 0)
    with pytest.raises(TypeError, match="sync_each_write"):
        DurableGraph(tmp_path, 2, sync_each_write="no")
    assert not any(tmp_path.iterdir())
    with DurableGraph(tmp_path, 2) as graph, pytest.raises(TypeError, match="pickled"):
        pickle.dumps(graph)
