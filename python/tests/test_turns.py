"""Calls that wait for another thread's write."""

import concurrent.futures
import contextlib
import io
import multiprocessing
import pickle
import signal
import threading

import pytest

from deg_ann import DurableGraph, Graph

# Only so that a failure ends. No test comes near it.
TIMEOUT = 60

pytestmark = pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="it needs a timer that sends a signal")

WRITES = {
    "insert": lambda graph, folder: graph.insert(5, [5]),
    "insert a batch": lambda graph, folder: graph.insert([5], [[5]]),
    "assign": lambda graph, folder: graph.insert_or_assign(0, [5]),
    "assign a batch": lambda graph, folder: graph.insert_or_assign([0], [[5]]),
    "erase": lambda graph, folder: graph.erase(0),
    "erase a batch": lambda graph, folder: graph.erase([0]),
    "refine": lambda graph, folder: graph.refine(1),
    "reserve": lambda graph, folder: graph.reserve(9),
    "shrink_to_fit": lambda graph, folder: graph.shrink_to_fit(),
    "clear": lambda graph, folder: graph.clear(),
    "save to a path": lambda graph, folder: graph.save(folder / "saved"),
    "save to a file": lambda graph, folder: graph.save(io.BytesIO()),
}
PLAIN_WRITES = WRITES | {"pickle": lambda graph, folder: pickle.dumps(graph)}
DURABLE_WRITES = WRITES | {
    "sync": lambda graph, folder: graph.sync(),
    "checkpoint": lambda graph, folder: graph.checkpoint(),
    "close": lambda graph, folder: graph.close(),
}


@contextlib.contextmanager
def held(graph):
    """Another thread inserts the label 0, and keeps its turn until the block ends or sets the event."""
    begun, may_end = threading.Event(), threading.Event()

    def linger(done, total):
        begun.set()
        assert may_end.wait(TIMEOUT)

    with concurrent.futures.ThreadPoolExecutor(1) as pool:
        writer = pool.submit(graph.insert, [0], [[0]], progress=linger)
        assert begun.wait(TIMEOUT)
        try:
            yield may_end
        finally:
            may_end.set()
        assert writer.result() == 1


@contextlib.contextmanager
def signal_soon(handler):
    before = signal.signal(signal.SIGALRM, handler)
    try:
        signal.setitimer(signal.ITIMER_REAL, 0.05)
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)


def check_that_ctrl_c_ends_the_wait(graph, write, folder):
    with held(graph), pytest.raises(KeyboardInterrupt), signal_soon(signal.default_int_handler):
        write(graph, folder)
    assert (list(graph), graph.get(0).tolist(), (folder / "saved").exists()) == ([0], [0], False)
    assert graph.insert(1, [1])


@pytest.mark.parametrize("write", PLAIN_WRITES.values(), ids=PLAIN_WRITES)
def test_ctrl_c_ends_a_wait(write, tmp_path):
    check_that_ctrl_c_ends_the_wait(Graph(1), write, tmp_path)


@pytest.mark.parametrize("write", DURABLE_WRITES.values(), ids=DURABLE_WRITES)
def test_ctrl_c_ends_a_wait_for_a_durable_graph(write, tmp_path):
    with DurableGraph(tmp_path, 1) as graph:
        check_that_ctrl_c_ends_the_wait(graph, write, tmp_path)


def test_a_signal_handler_may_save_while_its_thread_waits(tmp_path):
    def save(*_):
        may_end.set()
        graph.save(tmp_path / "saved")

    graph = Graph(1)
    with held(graph) as may_end, signal_soon(save):
        graph.insert(1, [1])
    assert (list(Graph.load(tmp_path / "saved")), sorted(graph)) == ([0], [0, 1])


@pytest.mark.parametrize("write", WRITES.values(), ids=WRITES)
def test_a_write_from_a_callback_is_refused_without_a_wait(write, tmp_path):
    graph = Graph(1)
    with held(graph), pytest.raises(RuntimeError, match="may read the graph"):
        graph.search_if([0], 1, lambda label: write(graph, tmp_path))
    with pytest.raises(RuntimeError, match="may read the graph"):
        graph.erase([0], progress=lambda done, total: write(graph, tmp_path))


def refuse_to_write(graph):
    with pytest.raises(RuntimeError, match="forked"):
        graph.erase(0)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_child_does_not_wait_for_a_thread_of_its_parent():
    graph = Graph(1)
    child = multiprocessing.get_context("fork").Process(target=refuse_to_write, args=(graph,), daemon=True)
    with held(graph):
        child.start()
    child.join(TIMEOUT)
    assert child.exitcode == 0
