import datetime
import pickle

import numpy as np
import pytest

import deg_ann

NO_LABEL = 2**64 - 1


def attributes_of(row):
    tags = [tag for bit, tag in enumerate(["red", "sale", "new"]) if row >> bit & 1]
    return {"year": 2000 + row % 30, "tenant": f"t{row % 7}", "tags": tags} | ({"price": row / 4} if row % 2 else {})


@pytest.fixture
def shop(rows):
    graph = deg_ann.Graph(8, degree=12)
    assert graph.insert(np.arange(600), rows, [attributes_of(row) for row in range(600)]) == 600
    return graph


@pytest.mark.parametrize(
    ("where", "passes"),
    [
        ({}, lambda a: True),
        (
            {"year": {"$gte": 2020, "$lt": 2025.5}, "tenant": "t3"},
            lambda a: 2020 <= a["year"] <= 2025 and a["tenant"] == "t3",
        ),
        (
            {"$or": [{"year": np.int16(2001)}, {"tags": {"$contains": "new"}}]},
            lambda a: a["year"] == 2001 or "new" in a["tags"],
        ),
        ({"tenant": {"$in": np.array(["t1", "t9"])}}, lambda a: a["tenant"] == "t1"),
        ({"tags": {"$nin": ["red", "sale"]}}, lambda a: not {"red", "sale"} & set(a["tags"])),
        (
            {"tags": {"$not_contains": "red"}, "tenant": {"$gt": "t4"}},
            lambda a: "red" not in a["tags"] and a["tenant"] > "t4",
        ),
        ({"price": {"$ne": 0.25}}, lambda a: a.get("price", 0.25) != 0.25),
        ({"$not": {"price": {"$lte": 100}}}, lambda a: a.get("price", 101) > 100),
        ({"$and": [{"price": {"$exists": False}}, {"year": {"$eq": 2000}}]}, lambda a: a["year"] == 2000),
        ({"$labels": [30, 31, 9999], "year": 2000}, None),
        ({"$or": []}, lambda a: False),
        ({"unknown": 1}, lambda a: False),
    ],
)
def test_every_read_keeps_to_its_filter(shop, queries, distances, where, passes):
    passing = np.array([row for row in range(600) if passes(attributes_of(row))] if passes else [30], int)
    assert sorted(shop.labels(where)) == passing.tolist()
    nearest = passing[np.argsort(distances[:, passing], axis=1)[:, :5]]
    assert (shop.search_exact(queries, 5, where=where)[0] == nearest).all()
    assert (shop.search(queries, 5, where=where, patience=20)[0] == nearest).all()
    assert shop.search(queries[0], 5, where=where, patience=20)[0].tolist() == nearest[0].tolist()
    assert [label for label, _ in shop.browse(queries[0], where=where)][:5] == nearest[0].tolist()
    assert set(shop.explore(0, 600, where=where)[0]) == set(passing) - {0}
    assert set(shop.search_within(queries[0], 9, where=where)[0]) == set(passing[distances[0, passing] <= 9])


def test_a_batch_takes_a_filter_for_each_query(shop, queries):
    labels, distances = shop.search(queries[:3], 2, where=[{"price": 0.25}, None, {"year": 1900}])
    assert labels[0].tolist() == [1, NO_LABEL]
    assert (labels[1] == shop.search(queries[1], 2)[0]).all()
    assert np.isinf(distances[2]).all()
    with pytest.raises(ValueError, match="1 filters for 3 queries"):
        shop.search(queries[:3], 2, where=[{}])


def test_groups(shop, queries, distances):
    groups = shop.search_groups(queries[0], 3, "tenant", 2, where={"year": {"$lt": 2020}}, patience=20)
    order = [row for row in np.argsort(distances[0]) if row % 30 < 20]
    tenants = list(dict.fromkeys(row % 7 for row in order))[:3]
    assert [group.value for group in groups] == [f"t{tenant}" for tenant in tenants]
    assert [group.labels.tolist() for group in groups] == [
        [row for row in order if row % 7 == each][:2] for each in tenants
    ]


def test_attributes_come_as_columns_and_data_frames(rows):
    pandas = pytest.importorskip("pandas")
    arrow = pytest.importorskip("pyarrow")
    columns = {"n": np.array([1, 2]), "x": np.float32([0.5, 2]), "ok": np.array([True, False]), "tags": [["a"], []]}
    expected = {"n": 2, "x": 2.0, "ok": False, "tags": []}
    frame = pandas.DataFrame(columns, index=[9, 8]).assign(gap=pandas.array([1, None], "Int64"))
    for given, extra in ((columns | {"doc": "d"}, {"doc": "d"}), (frame, {}), (arrow.table(columns), {})):
        graph = deg_ann.Graph(8)
        graph.insert([5, 6], rows[:2], attributes=given)
        assert graph.attributes(6) == expected | extra
        assert [type(graph.attributes(6)[name]) for name in expected] == [int, float, bool, list]


def test_writes(shop, rows):
    assert shop.set_attributes(1, {"year": 1999, "price": None})
    assert not shop.set_attributes(999, {"year": 1})
    assert not shop.insert_or_assign(1, rows[1] + 1)
    assert shop.attributes(1) == {"year": 1999, "tenant": "t1", "tags": ["red"]}
    assert shop.insert(700, rows[0], {"doc": "a\0'; DROP TABLE"})
    shop.set_attributes([2, 3], {"doc": "b"})
    with shop.transaction() as change:
        change.insert_or_assign([701], rows[:1], {"doc": "b"})
        change.erase_where({"doc": "b"})
        change.insert(702, rows[1], {"doc": "b"})
    assert shop.labels({"doc": "b"}).tolist() == [702]
    assert shop.erase_where({"year": {"$lte": 2000}}) == 21
    assert pickle.loads(pickle.dumps(shop)).attributes(700) == {"doc": "a\0'; DROP TABLE"}
    assert shop.attributes(1) is None
    assert shop.stats().attribute_bytes > 0


@pytest.mark.parametrize(
    ("value", "error"),
    [
        (float("nan"), ValueError),
        ("\ud800", ValueError),
        ("x" * 70_000, ValueError),
        (2**63, ValueError),
        (b"bytes", TypeError),
        ([1], TypeError),
        ({"nested": 1}, TypeError),
        (datetime.date(2020, 1, 1), TypeError),
    ],
    ids=lambda value: type(value).__name__,
)
def test_a_bad_value_is_named_and_changes_nothing(shop, rows, value, error):
    for write in (
        lambda: shop.insert(999, rows[0], {"odd": value}),
        lambda: shop.insert_or_assign([0, 999], rows[:2], [{"odd": 1}, {"odd": value}]),
        lambda: shop.set_attributes(0, {"year": 1, "odd": value}),
    ):
        with pytest.raises(error, match="'odd'"):
            write()
    assert (len(shop), shop.attributes(0)) == (600, attributes_of(0))


@pytest.mark.parametrize(
    ("where", "words"),
    [
        ({"year": "2020"}, "'year': it holds numbers"),
        ({"tenant": {"$gt": 3}}, "'tenant': it holds texts"),
        ({"tags": "red"}, r"'tags'.*\$contains"),
        ({"year": {"$like": 1}}, "'year': there is no operator"),
        ({"year": {"$gt": float("nan")}}, "'year'.*NaN"),
        ({"year": {"$in": 5}}, "'year'.*takes a list"),
        ({"year": None}, r"'year'.*\$exists"),
        ({"year": {}}, "'year'"),
        ({"$xor": []}, "no operator"),
        ("year > 3", "must be a dict"),
    ],
)
def test_a_bad_filter_is_named_and_erases_nothing(shop, queries, where, words):
    with pytest.raises((ValueError, TypeError), match=words):
        shop.search(queries[0], where=where)
    with pytest.raises((ValueError, TypeError), match=words):
        shop.erase_where(where)
    assert len(shop) == 600


def test_a_filter_beyond_the_limits_is_refused_at_once(shop):
    endless = {}
    endless["$not"] = endless
    with pytest.raises(ValueError, match="nested at most 64"):
        shop.labels(endless)
    with pytest.raises(ValueError, match="4,096 comparisons"):
        shop.labels({"$or": [{"year": year} for year in range(5000)]})


def test_a_transaction_whose_error_was_caught_commits_nothing(shop, rows):
    change = shop.transaction()
    with pytest.raises(ValueError, match="NaN"):
        change.insert([700, 701], rows[:2], [{"x": 1}, {"x": float("nan")}])
    with pytest.raises(RuntimeError, match="has ended"), change:
        pass
    assert 700 not in shop
