"""What threads share stays right without the GIL. All but the first test also run with it."""

import concurrent.futures
import subprocess
import sys
import sysconfig
import threading

import pytest

from deg_ann import DistanceCounter, Graph

THREADS = 4


def on_each_thread(work):
    start = threading.Barrier(THREADS)

    def run(number):
        start.wait()
        return work(number)

    with concurrent.futures.ThreadPoolExecutor(THREADS) as pool:
        return list(pool.map(run, range(THREADS)))


@pytest.mark.skipif(not sysconfig.get_config_var("Py_GIL_DISABLED"), reason="it needs a free-threaded Python")
def test_the_import_leaves_the_gil_off():
    program = "import sys, deg_ann, deg_ann.hnswlib; print(sys._is_gil_enabled())"
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "False\n"


def test_a_shared_counter_loses_nothing(graph, queries):
    def work(counter):
        for query in queries.repeat(50, axis=0):
            graph.search_among(query, 1, [1, 2, 3], counter=counter)
            graph.browse(query, counter=counter).next(1)

    alone, shared = DistanceCounter(), DistanceCounter()
    work(alone)
    on_each_thread(lambda _: work(shared))
    assert shared.count == THREADS * alone.count > 0


def test_a_shared_cursor_gives_each_item_once(graph, queries):
    for query in queries[:10]:
        cursor = graph.browse(query)
        pages = on_each_thread(lambda _, cursor=cursor: [label for label, _ in cursor])
        assert sorted(label for page in pages for label in page) == list(range(600))


def test_threads_write_and_filter_at_once(rows):
    def work(number):
        for label in range(number, 600, THREADS):
            assert graph.insert(label, rows[label].tolist())
            assert graph.search_if(rows[label], 1, label.__eq__)[0].tolist() == [label]

    graph = Graph(8)
    on_each_thread(work)
    assert (sorted(graph), graph.verify()) == (list(range(600)), None)
