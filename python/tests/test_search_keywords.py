"""The keywords that all searches share."""

import inspect
import typing

import pytest

from deg_ann import DistanceCounter, Graph, SearchOptions

SHARED = "options=None, *, epsilon=None, patience=None, max_distances=None, counter=None"
QUERY = [0.5] * 8
# The released signature of each search, and arguments for it.
SEARCHES = {
    "search": (f"queries, k=10, {SHARED}, threads=0, progress=None", (QUERY, 5)),
    "search_if": (f"queries, k, allowed, {SHARED}, progress=None", (QUERY, 5, bool)),
    "search_among": (f"queries, k, labels, {SHARED}, threads=0, progress=None", (QUERY, 5, range(600))),
    "search_within": (f"queries, radius, {SHARED}, threads=0, progress=None", (QUERY, 3)),
    "browse": (f"query, {SHARED}", (QUERY,)),
    "browse_from": (f"label, {SHARED}", (7,)),
    "explore": (f"label, k=10, {SHARED}", (7, 5)),
    "explore_if": (f"label, k, allowed, {SHARED}", (7, 5, bool)),
    "explore_batch": (f"labels, k=10, {SHARED}, threads=0, progress=None", ([7], 5)),
}
pytestmark = pytest.mark.parametrize("name", SEARCHES)


def test_the_signature_is_the_released_one(name):
    method = getattr(Graph, name)
    parameters = inspect.signature(method).parameters.values()
    # A later keyword with a default changes no released call.
    released = [
        each for each in parameters if (each.name, each.kind, each.default) != ("where", each.KEYWORD_ONLY, None)
    ]
    plain = inspect.Signature([each.replace(annotation=each.empty) for each in released])
    assert str(plain) == f"(self, {SEARCHES[name][0]})"
    assert typing.get_type_hints(method)["epsilon"] == float | None


def test_a_keyword_is_the_field_of_its_name(graph, name):
    def cost(**keywords):
        counter = DistanceCounter()
        found = getattr(graph, name)(*SEARCHES[name][1], counter=counter, **keywords)
        if name.startswith("browse"):
            found.next(5)
        return counter.count

    assert cost(epsilon=None, patience=None, max_distances=None) == cost() > 0
    for field in ({"epsilon": -0.3}, {"patience": 0.1}, {"max_distances": 20}):
        assert cost(**field) == cost(options=SearchOptions(**field))


def test_a_bad_keyword_is_named(graph, name):
    search, arguments = getattr(graph, name), SEARCHES[name][1]
    with pytest.raises(TypeError, match=r"unexpected keyword argument 'eps'.* epsilon"):
        search(*arguments, eps=0.1)
    for keyword in ("epsilon", "patience", "max_distances", "counter"):
        with pytest.raises(TypeError, match=f"^{keyword} is 'x'"):
            search(*arguments, **{keyword: "x"})
