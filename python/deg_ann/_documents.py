"""Texts and their metadata beside a durable graph.

A chunk's row in SQLite is written and synced first, and never changed. The graph's commit is the only commit: a row
counts exactly while the graph has its label. Rows without one are swept later.
"""

import json
import math
import pathlib
import sqlite3
import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from ._attributes import Row, as_value, checked_name
from ._durable import DurableGraph
from ._places import Path, as_path
from ._transaction import Transaction
from ._vectors import VectorsLike
from ._where import Where

ID, DOCUMENT = "_id", "_document"
_MOST_TEXT_BYTES, _MOST_TEXTS = 65535, 4096

_SCHEMA = """
PRAGMA journal_mode = WAL;
PRAGMA synchronous = FULL;
CREATE TABLE IF NOT EXISTS chunks (
    label INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT NOT NULL, document TEXT, text TEXT NOT NULL, metadata TEXT NOT NULL
);
"""


@dataclass(frozen=True)
class Chunk:
    """A stored text. `distance` is set by a search."""

    id: str
    text: str
    metadata: dict[str, Any]
    document: str | None = None
    distance: float | None = None


def _texts(meaning: str, given: Iterable[str]) -> list[str]:
    texts = [given] if isinstance(given, str) else list(given)
    for text in texts:
        if not isinstance(text, str):
            raise TypeError(f"one of the {meaning} is {text!r:.80}; it must be a str")
    return texts


def _plain(value: object) -> Any:
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    raise TypeError(f"the metadata holds {value!r:.80}, which JSON cannot")


def _filterable(metadata: Mapping[str, Any]) -> Row:
    """The values that an attribute can hold. The others, such as nested ones, stay in SQLite alone."""
    row: Row = {}
    for name, given in metadata.items():
        if checked_name(name) in (ID, DOCUMENT):
            raise ValueError(f"the field {name!r} is the store's own; give the metadata another name")
        with suppress(TypeError, ValueError):
            value = as_value(name, given)
            texts = value if isinstance(value, list) else [value] if isinstance(value, str) else []
            fits = len(texts) <= _MOST_TEXTS and sum(len(text.encode()) for text in texts) <= _MOST_TEXT_BYTES
            if fits and not (isinstance(value, float) and math.isnan(value)):
                row[name] = value
    return row


class DocumentStore:
    """Texts, metadata and vectors by string id, in a folder. A crash keeps each write whole or not at all.

    Filters see the metadata's numbers, bools, texts and lists of texts, and also `_id` and `_document`. Any thread may
    call it. Use it in a `with` block, or call `close`.

    Args:
        folder: It has one writer at a time.
        dimension: The number of values in a vector. None opens a store that is there.
        metric: As for `Graph`.
        **keywords: For the `DurableGraph`, such as `dtype` or `max_log_bytes`.
    """

    def __init__(self, folder: Path, dimension: int | None = None, metric: str = "cosine", **keywords: Any) -> None:
        if dimension is None:
            self._graph = DurableGraph.reopen(folder, **keywords)
        else:
            self._graph = DurableGraph(folder, dimension, metric, **keywords)
        # Writers hold the first lock throughout, and the second, as readers do, only while they use SQLite.
        self._writing, self._database_lock = threading.RLock(), threading.Lock()
        self._unswept: list[int] = []
        database = pathlib.Path(as_path(folder)) / "chunks.sqlite3"
        try:
            if len(self._graph) > 0 and not database.exists():
                raise FileNotFoundError(f"{database} is missing, but the graph beside it has items")
            self._database = sqlite3.connect(database, check_same_thread=False)
            self._recover(database)
        except BaseException:
            self._graph.close()
            raise

    @property
    def dimension(self) -> int:
        """The number of values in a vector."""
        return self._graph.dimension

    @property
    def metric(self) -> str:
        """As `Graph.metric`."""
        return self._graph.metric

    def __len__(self) -> int:
        return len(self._graph)

    def upsert(
        self,
        ids: Iterable[str],
        vectors: VectorsLike,
        texts: Iterable[str],
        metadata: Sequence[Mapping[str, Any] | None] | None = None,
        *,
        document: str | None = None,
    ) -> None:
        """Stores chunks in one step, each in place of any with its id. Of a repeated id the last counts.

        With `document` they belong to that document, and take the place of all its chunks.
        """
        ids, texts = _texts("ids", ids), _texts("texts", texts)
        given = [None] * len(ids) if metadata is None else list(metadata)
        if not len(ids) == len(texts) == len(given):
            raise ValueError(f"there are {len(ids)} ids for {len(texts)} texts and {len(given)} dicts of metadata")
        if not all(each is None or isinstance(each, Mapping) for each in given):
            raise TypeError("the metadata must be a dict or None for each chunk")
        if not (document is None or isinstance(document, str)):
            raise TypeError(f"the document is {document!r:.80}; it must be a str")
        attributes = [
            _filterable(each or {}) | {ID: id_, DOCUMENT: document} for id_, each in zip(ids, given, strict=True)
        ]
        encoded = [json.dumps(dict(each or {}), default=_plain) for each in given]
        rows = [(id_, document, text, each) for id_, text, each in zip(ids, texts, encoded, strict=True)]
        replaced = {"$or": [{ID: {"$in": ids}}, *([] if document is None else [{DOCUMENT: document}])]}
        with self._changing(replaced) as change:
            if rows:
                labels = self._add_rows(rows)
                change.insert(labels, vectors, attributes)
                last = dict(zip(ids, labels, strict=True))
                change.erase([label for id_, label in zip(ids, labels, strict=True) if last[id_] != label])

    def delete(
        self, ids: Iterable[str] | None = None, *, document: str | None = None, where: Where | None = None
    ) -> int:
        """Removes in one step the chunks that fit all that is given, and returns how many."""
        if ids is None and document is None and where is None:
            raise ValueError("give ids, document or where; where={} removes every chunk")
        with self._writing:
            before = len(self)
            with self._changing(self._selection(ids, document, where)):
                pass
            return before - len(self)

    def get(
        self, ids: Iterable[str] | None = None, *, document: str | None = None, where: Where | None = None
    ) -> list[Chunk]:
        """The chunks that fit all that is given: in the order of `ids`, or else in that of their writing."""
        ids = None if ids is None else _texts("ids", ids)
        while True:
            chunks = self._chunks(sorted(self._graph.labels(self._selection(ids, document, where)).tolist()))
            if chunks is not None:
                by_id = {chunk.id: chunk for chunk in chunks}
                return chunks if ids is None else [by_id[id_] for id_ in ids if id_ in by_id]

    def vectors(self, ids: Iterable[str]) -> NDArray[Any]:
        """The vectors of these chunks, a row each. KeyError if one is not there."""
        with self._writing:
            labels = [self._graph.labels({ID: id_}) for id_ in _texts("ids", ids)]
            if any(len(found) == 0 for found in labels):
                raise KeyError("one of the ids is not there")
            return self._graph.get([found[0] for found in labels])

    def search(self, query: VectorsLike, k: int = 10, *, where: Where | None = None, **effort: Any) -> list[Chunk]:
        """The chunks nearest to one vector, nearest first. `effort` is as for `Graph.search`."""
        while True:
            labels, distances = self._graph.search(query, k, where=where, **effort)
            if labels.ndim != 1:
                raise ValueError("the query must be one vector")
            chunks = self._chunks(labels.tolist(), distances.tolist())
            if chunks is not None:
                return chunks

    def search_groups(
        self,
        query: VectorsLike,
        groups: int = 10,
        by: str = DOCUMENT,
        per_group: int = 1,
        *,
        where: Where | None = None,
        **effort: Any,
    ) -> list[list[Chunk]]:
        """The nearest distinct documents, or values of the metadata `by`, each as a list of its nearest chunks."""
        while True:
            found = self._graph.search_groups(query, groups, by, per_group, where=where, **effort)
            chunks = [self._chunks(group.labels.tolist(), group.distances.tolist()) for group in found]
            if None not in chunks:
                return [each for each in chunks if each is not None]

    def close(self) -> None:
        """Lets go of the folder."""
        with self._writing, self._database_lock:
            try:
                self._graph.close()
            finally:
                self._database.close()

    def __enter__(self) -> "DocumentStore":
        return self

    def __exit__(self, *raised: object) -> None:
        self.close()

    def __reduce__(self) -> NoReturn:
        raise TypeError("a DocumentStore cannot be pickled or copied, since its folder has one writer")

    @staticmethod
    def _selection(ids: Iterable[str] | None, document: str | None, where: Where | None) -> Where:
        by_id = {} if ids is None else {ID: {"$in": _texts("ids", ids)}}
        return {"$and": [by_id, {} if document is None else {DOCUMENT: document}, {} if where is None else where]}

    def _recover(self, path: pathlib.Path) -> None:
        try:
            self._database.executescript(_SCHEMA)
            stored = np.fromiter((label for (label,) in self._database.execute("SELECT label FROM chunks")), np.uint64)
            live = self._graph.labels()
            if not np.isin(live, stored).all():
                raise sqlite3.DatabaseError(f"{path} lacks the texts of some of the graph's items")
            self._unswept = np.setdiff1d(stored, live).tolist()
            self._sweep()
        except BaseException:
            self._database.close()
            raise

    @contextmanager
    def _changing(self, erased: Where) -> Iterator[Transaction]:
        with self._writing:
            old = self._graph.labels(erased)
            self._unswept += old.tolist()
            try:
                with self._graph.transaction() as change:
                    change.erase(old)
                    yield change
            finally:
                self._sweep()

    def _add_rows(self, rows: list[tuple[str, str | None, str, str]]) -> list[int]:
        """AUTOINCREMENT gives no label twice, so a swept row's label never stands for another text."""
        statement = "INSERT INTO chunks (id, document, text, metadata) VALUES (?, ?, ?, ?)"
        with self._database_lock, self._database:
            labels = [int(self._database.execute(statement, row).lastrowid or 0) for row in rows]
        self._unswept += labels
        return labels

    def _sweep(self) -> None:
        """A row may go only once the graph's folder is known to lack its label. If that fails, a later sweep tries."""
        dead = [(label,) for label in self._unswept if label not in self._graph]
        with suppress(OSError, sqlite3.OperationalError):
            if dead:
                self._graph.sync()
                with self._database_lock, self._database:
                    self._database.executemany("DELETE FROM chunks WHERE label = ?", dead)
            self._unswept = []

    def _chunks(self, labels: list[int], distances: list[float] | None = None) -> list[Chunk] | None:
        """None if a write has replaced one of them since the graph gave its label."""
        statement = "SELECT id, text, metadata, document FROM chunks WHERE label = ?"
        with self._database_lock:
            rows = [self._database.execute(statement, (label,)).fetchone() for label in labels]
        for label, row in zip(labels, rows, strict=True):
            if row is None and label in self._graph:
                raise sqlite3.DatabaseError("the text of one of the graph's items has been removed by another program")
        if None in rows:
            return None
        return [
            Chunk(id_, text, json.loads(metadata), document, None if distances is None else distances[place])
            for place, (id_, text, metadata, document) in enumerate(rows)
        ]
