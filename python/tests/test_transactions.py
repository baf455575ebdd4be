import pickle
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import deg_ann
from deg_ann import DurableGraph

WRITER = """
import itertools, sys, deg_ann
graph = deg_ann.DurableGraph(sys.argv[1], 2, max_log_bytes=20_000)
for edition in itertools.count(1):
    with graph.transaction() as change:
        change.erase(range(5 * edition - 5, 5 * edition))
        change.insert_or_assign(range(5 * edition, 5 * edition + 5), [[edition, chunk] for chunk in range(5)])
    print(graph.sequence(), flush=True)
"""


def test_a_block_commits_at_its_end_and_in_order(graph, rows):
    row = rows[7] + 1
    with graph.transaction() as change:
        change.erase([0, 1, 2])
        change.insert_or_assign(1, row)
        change.insert_or_assign([900, 901], rows[:2].astype(np.float64))
        change.erase(901)
        row[:] = 0
        assert len(graph) == 600
    assert change.committed
    assert sorted(graph) == [1, *range(3, 600), 900]
    assert (graph.get(1) == rows[7] + 1).all()
    with pytest.raises(RuntimeError, match="has ended"):
        change.erase(3)


@pytest.mark.parametrize(
    ("labels", "vectors", "error"),
    [
        (5, [1, 2], ValueError),
        (5, [np.nan] * 8, ValueError),
        ([5, 6], [[0] * 8], ValueError),
        (-1, [0] * 8, ValueError),
    ],
)
def test_bad_input_ends_the_block_and_changes_nothing(graph, labels, vectors, error):
    change = graph.transaction()
    change.erase(0)
    with pytest.raises(error), change:
        change.insert_or_assign(labels, vectors)
    assert not change.committed
    assert len(graph) == 600


def test_progress_can_cancel_a_transaction_but_not_change_it(graph, rows):
    with graph.transaction(progress=lambda done, total: False) as change:
        change.insert_or_assign(np.arange(1000, 1600), rows + 1)
    assert not change.committed
    change = graph.transaction(progress=lambda done, total: change.erase(1))
    change.erase(0)
    with pytest.raises(RuntimeError, match="in use"):
        change.commit()
    assert (len(graph), graph.stats().vertices, graph.verify()) == (600, 600, None)


def test_create_restores_a_backup_or_adopts_a_copy(tmp_path, graph):
    graph.save(tmp_path / "backup.deg")
    for folder, source in (("restored", tmp_path / "backup.deg"), ("adopted", graph)):
        DurableGraph.create(tmp_path / folder, source).close()
        with DurableGraph.reopen(tmp_path / folder) as durable:
            assert (durable.neighbors(5)[0] == graph.neighbors(5)[0]).all()
    with pytest.raises(FileExistsError):
        DurableGraph.create(tmp_path / "adopted", graph)
    with pytest.raises(ValueError, match="max_log_bytes"):
        DurableGraph.create(tmp_path / "other", graph, max_log_bytes=-1)
    assert not (tmp_path / "other").exists()


def test_statistics(tmp_path, graph):
    stats = graph.stats()
    assert (stats.items, stats.total_bytes) == (600, graph.memory_usage())
    with DurableGraph.create(tmp_path, graph, max_log_bytes=1000) as durable:
        for label in range(40):
            durable.erase(label)
        stats = durable.stats()
    assert isinstance(stats, deg_ann.DurableStats)
    assert (stats.items, stats.syncs, stats.checkpoint_error, durable.sequence()) == (560, 40, None, 40)
    assert stats.checkpoints >= 2
    assert stats.log_bytes <= 1000


def test_threads_share_syncs(tmp_path, graph, rows):
    writers = 16
    start = threading.Barrier(writers)

    def write(writer):
        start.wait()
        for label in range(1000 + writer, 1400, writers):
            durable.insert(label, rows[label - 1000] + 1)

    with DurableGraph.create(tmp_path, graph) as durable, ThreadPoolExecutor(writers) as pool:
        list(pool.map(write, range(writers)))
        assert durable.stats().syncs < durable.sequence() == 400
    assert len(DurableGraph.snapshot(tmp_path)) == 1000


def test_a_follower_sees_whole_transactions_of_a_writer_that_is_killed(tmp_path):
    def is_whole(labels):
        return sorted(labels) == list(range(min(labels), min(labels) + 5)) and min(labels) % 5 == 0

    with subprocess.Popen([sys.executable, "-c", WRITER, tmp_path], stdout=subprocess.PIPE) as writer:
        try:
            writer.stdout.readline()
            follower = DurableGraph.follow(tmp_path)
            for _ in range(300):
                written = int(writer.stdout.readline())
                follower.refresh()
                assert follower.sequence() >= written
                assert is_whole(follower.labels())
        finally:
            writer.kill()
    follower.refresh()
    with DurableGraph.reopen(tmp_path) as graph:
        assert (sorted(follower), follower.sequence()) == (sorted(graph), graph.sequence())
    assert not follower.refresh()
    assert not hasattr(follower, "insert")
    with pytest.raises(TypeError, match="follow the folder again"):
        pickle.dumps(follower)
    with pytest.raises(FileNotFoundError):
        DurableGraph.follow(tmp_path / "nowhere")
