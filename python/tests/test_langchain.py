import pytest

pytest.importorskip("langchain_tests")

from langchain_tests.integration_tests import VectorStoreIntegrationTests

from deg_ann.langchain import DegVectorStore

EMBEDDING = VectorStoreIntegrationTests.get_embeddings()


class TestStandardSuite(VectorStoreIntegrationTests):
    @pytest.fixture
    def vectorstore(self, tmp_path):
        store = DegVectorStore(self.get_embeddings(), folder=tmp_path)
        yield store
        store.close()


def test_filters_scores_and_reopening(tmp_path):
    texts, metadata = ["foo", "bar", "baz"], [{"n": 1}, {"n": 2}, {"n": 3}]
    DegVectorStore.from_texts(texts, EMBEDDING, metadata, folder=tmp_path).close()
    store = DegVectorStore(EMBEDDING, folder=tmp_path)
    [(nearest, relevance)] = store.similarity_search_with_relevance_scores("bar", 1)
    assert (nearest.page_content, relevance) == ("bar", pytest.approx(1))
    retriever = store.as_retriever(search_type="mmr", search_kwargs={"k": 3, "filter": {"n": {"$ne": 2}}})
    assert sorted(found.page_content for found in retriever.invoke("bar")) == ["baz", "foo"]
    store.delete(filter={"n": {"$lt": 3}})
    assert [found.page_content for found in store.similarity_search("bar")] == ["baz"]
    store.close()


def test_a_store_needs_no_folder():
    store = DegVectorStore(EMBEDDING)
    store.add_texts(["old", "older"], document="one")
    store.add_texts(["new"], document="one")
    assert [found.page_content for found in store.similarity_search("old")] == ["new"]
    store.close()
