"""A LangChain vector store on a `DocumentStore`. It needs the extra `deg-ann[langchain]`."""

import math
import pathlib
import shutil
import tempfile
import threading
import uuid
import weakref
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from langchain_core.documents import Document
from langchain_core.embeddings import Embeddings
from langchain_core.vectorstores import VectorStore
from langchain_core.vectorstores.utils import maximal_marginal_relevance

from ._documents import Chunk, DocumentStore
from ._places import Path, as_path
from ._where import Where

__all__ = ["DegVectorStore"]


def _document(chunk: Chunk) -> Document:
    return Document(page_content=chunk.text, metadata=chunk.metadata, id=chunk.id)


class DegVectorStore(VectorStore):
    """Searches take `filter=` as a `where` dict. Scores are distances, so less is nearer.

    Args:
        embedding: The first text that it embeds sets the dimension.
        folder: Where the store is kept. Without one, it lasts as long as this object.
        metric: For a new store, as for `Graph`. One that is there keeps its own.
    """

    def __init__(self, embedding: Embeddings, folder: Path | None = None, metric: str = "cosine") -> None:
        if folder is None:
            folder = tempfile.mkdtemp(prefix="deg-")
            weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        self._embedding, self._folder, self._metric = embedding, pathlib.Path(as_path(folder)).absolute(), metric
        self._opening = threading.Lock()
        self._store = DocumentStore(self._folder) if (self._folder / "graph.wal").exists() else None

    @property
    def embeddings(self) -> Embeddings:
        return self._embedding

    @classmethod
    def from_texts(
        cls,
        texts: list[str],
        embedding: Embeddings,
        metadatas: list[dict[Any, Any]] | None = None,
        *,
        ids: list[str] | None = None,
        **kwargs: Any,
    ) -> "DegVectorStore":
        store = cls(embedding, **kwargs)
        store.add_texts(texts, metadatas, ids=ids)
        return store

    def add_texts(
        self,
        texts: Iterable[str],
        metadatas: list[dict[Any, Any]] | None = None,
        *,
        ids: list[str] | None = None,
        **kwargs: Any,
    ) -> list[str]:
        """Stores all in one step. With `document=`, they take the place of all that document's chunks."""
        texts = list(texts)
        given = [None] * len(texts) if ids is None else ids
        chosen = [str(uuid.uuid4()) if id_ is None else id_ for id_ in given]
        vectors = self._embedding.embed_documents(texts) if texts else []
        with self._opening:
            if self._store is None and texts:
                self._store = DocumentStore(self._folder, len(vectors[0]), self._metric)
        if self._store is not None:
            self._store.upsert(chosen, vectors, texts, metadatas, document=kwargs.get("document"))
        return chosen

    def delete(self, ids: list[str] | None = None, **kwargs: Any) -> bool:
        """Removes the chunks with these ids, of this `document`, or that pass this `filter`. It needs one of them."""
        if self._store is not None:
            self._store.delete(ids, document=kwargs.get("document"), where=kwargs.get("filter"))
        return True

    def get_by_ids(self, ids: Sequence[str], /) -> list[Document]:
        return [] if self._store is None else [_document(chunk) for chunk in self._store.get(ids)]

    def similarity_search(self, query: str, k: int = 4, **kwargs: Any) -> list[Document]:
        return self.similarity_search_by_vector(self._embedding.embed_query(query), k, **kwargs)

    def similarity_search_by_vector(self, embedding: list[float], k: int = 4, **kwargs: Any) -> list[Document]:
        return [_document(chunk) for chunk in self._search(embedding, k, **kwargs)]

    def similarity_search_with_score(self, query: str, k: int = 4, **kwargs: Any) -> list[tuple[Document, float]]:
        chunks = self._search(self._embedding.embed_query(query), k, **kwargs)
        return [(_document(chunk), chunk.distance or 0.0) for chunk in chunks]

    def max_marginal_relevance_search(
        self, query: str, k: int = 4, fetch_k: int = 20, lambda_mult: float = 0.5, **kwargs: Any
    ) -> list[Document]:
        return self.max_marginal_relevance_search_by_vector(
            self._embedding.embed_query(query), k, fetch_k, lambda_mult, **kwargs
        )

    def max_marginal_relevance_search_by_vector(
        self, embedding: list[float], k: int = 4, fetch_k: int = 20, lambda_mult: float = 0.5, **kwargs: Any
    ) -> list[Document]:
        while self._store is not None:
            chunks = self._search(embedding, fetch_k, **kwargs)
            try:
                vectors = self._store.vectors(chunk.id for chunk in chunks)
            except KeyError:  # another thread has deleted one since
                continue
            places = maximal_marginal_relevance(np.array(embedding), vectors.tolist(), lambda_mult, k)
            return [_document(chunks[place]) for place in places]
        return []

    def close(self) -> None:
        """Lets go of the folder."""
        if self._store is not None:
            self._store.close()

    def _search(self, embedding: list[float], k: int, filter: Where | None = None, **effort: Any) -> list[Chunk]:
        return [] if self._store is None else self._store.search(embedding, k, where=filter, **effort)

    def _select_relevance_score_fn(self) -> Callable[[float], float]:
        """LangChain wants scores from 0 to 1, and takes vectors to be of length 1."""
        if (self._metric if self._store is None else self._store.metric) == "l2":
            return lambda squared: max(0.0, 1 - math.sqrt(squared / 2))
        return lambda distance: min(1.0, max(0.0, 1 - distance))
