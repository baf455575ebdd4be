import random
import sqlite3
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from deg_ann import Chunk, DocumentStore

WRITER = """
import itertools, sys, deg_ann
store = deg_ann.DocumentStore(sys.argv[1], 2, "l2", max_log_bytes=8000)
for edition in itertools.count(int(sys.argv[2])):
    document, chunks = f"d{edition % 3}", range(1 + edition % 4)
    ids = [f"{document}/{chunk}" for chunk in chunks]
    vectors = [[edition, chunk] for chunk in chunks]
    store.upsert(ids, vectors, [str(edition)] * len(ids), [{"edition": edition}] * len(ids), document=document)
    print(edition, flush=True)
"""


def stored_rows(folder):
    with closing(sqlite3.connect(folder / "chunks.sqlite3")) as database:
        return database.execute("SELECT count(*) FROM chunks").fetchone()[0]


def test_chunks_by_id_document_and_filter(tmp_path):
    odd = "x'); DROP TABLE chunks; --\0"
    metadata = {"year": 2020, "nested": {"a": [1, None]}, "long": "x" * 70_000, "n": np.int64(3)}
    with DocumentStore(tmp_path, 2, "l2") as store:
        store.upsert(["a", "b", "c"], [[0, 0], [1, 0], [2, 0]], ["A", "B", "C"], document="one")
        store.upsert([odd, "e", "e"], [[5, 0], [6, 0], [7, 0]], [odd, "old", "E"], [metadata, None, {"year": 2021}])
        store.upsert(["b", "d"], [[1, 1], [3, 0]], ["B2", "D"], document="one")
        assert [chunk.id for chunk in store.get()] == [odd, "e", "b", "d"]
    with DocumentStore(tmp_path) as store:
        assert store.get(["d", "a", odd]) == [Chunk("d", "D", {}, "one"), Chunk(odd, odd, metadata)]
        assert store.search([7, 1], 1) == [Chunk("e", "E", {"year": 2021}, None, 1.0)]
        assert [chunk.id for chunk in store.search([7, 1], where={"year": {"$lt": 2021}})] == [odd]
        assert [[chunk.id for chunk in group] for group in store.search_groups([9, 0], per_group=5)] == [["d", "b"]]
        assert store.vectors(["e"]).tolist() == [[7, 0]]
        assert (store.delete(["b", "e"], document="one"), store.delete(where={"year": 2021}), store.delete([])) == (
            1,
            1,
            0,
        )
        store.upsert([], [], [], document="one")
        assert len(store) == stored_rows(tmp_path) == 1


def test_bad_input_changes_nothing(tmp_path):
    with DocumentStore(tmp_path, 2) as store:
        store.upsert(["a"], [[1, 0]], ["A"], document="one")
        for ids, vectors, texts, metadata in (
            (["a"], [[1, np.nan]], ["new"], None),
            (["a", "b"], [[1, 1]], ["new", "new"], None),
            (["a"], [[1, 1]], [], None),
            ([7], [[1, 1]], ["new"], None),
            (["a"], [[1, 1]], ["\ud800"], None),
            (["a"], [[1, 1]], ["new"], [{"_id": "b"}]),
            (["a"], [[1, 1]], ["new"], [{"x": object()}]),
        ):
            with pytest.raises((ValueError, TypeError)):
                store.upsert(ids, vectors, texts, metadata, document="one")
        with pytest.raises(ValueError, match="give ids"):
            store.delete()
        assert (store.get(), stored_rows(tmp_path)) == ([Chunk("a", "A", {}, "one")], 1)
    (tmp_path / "chunks.sqlite3").unlink()
    for _ in range(2):
        with pytest.raises(FileNotFoundError, match="is missing"):
            DocumentStore(tmp_path)


def test_readers_see_whole_documents(tmp_path):
    def write(edition):
        ids = [f"{edition}/{chunk}" for chunk in range(4)]
        store.upsert(ids, [[edition, chunk] for chunk in range(4)], [str(edition)] * 4, document="one")

    with DocumentStore(tmp_path, 2, "l2") as store, ThreadPoolExecutor(1) as pool:
        write(0)
        writing = pool.submit(lambda: [write(edition) for edition in range(1, 100)])
        while not writing.done():
            for chunks in (store.search([0, 0]), store.get(document="one")):
                assert [chunk.text for chunk in chunks] == [chunks[0].text] * 4
        writing.result()


def test_texts_and_graph_agree_after_any_kill(tmp_path):
    chance, newest = random.Random(1), 0
    for _ in range(12):
        with subprocess.Popen(
            [sys.executable, "-c", WRITER, tmp_path, str(newest + 1)], stdout=subprocess.PIPE
        ) as writer:
            try:
                for _ in range(3):
                    writer.stdout.readline()
                time.sleep(chance.uniform(0, 0.03))
            finally:
                writer.kill()
            acknowledged = max([newest + 3, *map(int, writer.stdout.read().split(b"\n")[:-1])])
        with DocumentStore(tmp_path) as store:
            newest = max(int(chunk.text) for chunk in store.get())
            assert newest in (acknowledged, acknowledged + 1)
            for edition in range(newest - 2, newest + 1):
                chunks = store.get(document=f"d{edition % 3}")
                assert chunks == store.get(where={"edition": edition})
                assert [chunk.text for chunk in chunks] == [str(edition)] * (1 + edition % 4)
                assert (store.vectors(chunk.id for chunk in chunks)[:, 0] == edition).all()
            assert stored_rows(tmp_path) == len(store)


def test_the_example_finds_a_docstring_by_its_meaning(tmp_path):
    pytest.importorskip("onnxruntime")
    pytest.importorskip("tokenizers")
    hub = pytest.importorskip("huggingface_hub")
    try:
        hub.hf_hub_download("Xenova/all-MiniLM-L6-v2", "onnx/model.onnx")
    except OSError as error:
        pytest.skip(f"the model cannot be downloaded: {error}")
    example = Path(__file__).parents[1] / "examples/search_by_meaning.py"
    command = [sys.executable, example, tmp_path, "what is the middle of these numbers", "--kind", "function"]
    lines = subprocess.run(command, check=True, capture_output=True, text=True).stdout.splitlines()
    assert lines[0] == "statistics"
    assert "statistics.median" in lines[1]
    assert len({line for line in lines if not line.startswith(" ")}) == 3
