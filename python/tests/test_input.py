"""What is converted, and what is refused."""

import array
import collections
import decimal
import tracemalloc

import ml_dtypes
import numpy as np
import pyarrow as pa
import pytest

from deg_ann import Graph

ROWS = np.arange(1, 13, dtype=np.float32).reshape(3, 4)


class Tensor:
    """Like those of PyTorch and pandas, it offers only __array__."""

    def __init__(self, values):
        self.values = values

    def __array__(self, dtype=None, copy=None):
        return np.asarray(self.values)


class Capsule:
    """It offers only DLPack."""

    def __init__(self, values):
        self.__dlpack__ = np.array(values).__dlpack__
        self.__dlpack_device__ = np.array(values).__dlpack_device__


ARROW_COLUMNS = [
    pa.array(ROWS.tolist()),
    pa.array(ROWS.tolist(), pa.list_(pa.float32(), 4)),
    pa.chunked_array([ROWS[:1].tolist(), ROWS[1:].tolist()], pa.large_list(pa.float32())),
]


def column_of_arrays():
    column = np.empty(3, object)
    column[:] = list(ROWS)
    return column


@pytest.mark.parametrize("dtype", ["float32", "float16", "uint8"])
@pytest.mark.parametrize(
    "given",
    [
        ROWS.tolist(),
        tuple(ROWS),
        *(ROWS.astype(kind) for kind in ("f8", "f2", "u1", "i1", "i4", "i8", "u8", ">f4", ">f8", "g", "O")),
        np.asfortranarray(ROWS),
        np.repeat(ROWS, 2, axis=1)[:, ::2],
        ROWS[::-1].copy()[::-1],
        np.frombuffer(b"." + ROWS.tobytes(), np.float32, offset=1).reshape(3, 4),
        Tensor(ROWS),
        column_of_arrays(),
        Capsule(ROWS),
        [Capsule(row) for row in ROWS],
        [Tensor(row) for row in ROWS],
        *(ROWS.astype(kind) for kind in (ml_dtypes.bfloat16, ml_dtypes.float8_e4m3fn)),
        list(ROWS.astype(ml_dtypes.bfloat16)),
        [list(row) for row in ROWS.astype(ml_dtypes.bfloat16)],
        [[decimal.Decimal(value) for value in row] for row in ROWS.tolist()],
        collections.deque(ROWS),
        dict(enumerate(ROWS)).values(),
        *ARROW_COLUMNS,
        list(ARROW_COLUMNS[1]),
    ],
)
def test_vectors_are_converted(given, dtype):
    graph = Graph(4, dtype=dtype)
    graph.insert([0, 1, 2], given)
    np.testing.assert_array_equal(graph.get([0, 1, 2]), ROWS)
    assert graph.search(given, 1)[0].tolist() == [[0], [1], [2]]


@pytest.mark.parametrize(
    "given",
    [
        [0, 1, 2],
        range(3),
        {0: "a", 1: "b", 2: "c"}.keys(),
        [0.0, np.int8(1), np.array(2)],
        array.array("H", [0, 1, 2]),
        np.array([0, 9, 1, 9, 2], np.uint64)[::2],
        Tensor([0, 1, 2]),
        Capsule([0, 1, 2]),
        pa.array([0, 1, 2]),
        list(pa.array([0, 1, 2])),
        pa.array([[0, 1, 2]])[0],
        *(np.arange(3).astype(kind) for kind in ("u8", "i8", ">i8", "i1", "u4", "f8", "f2", "O")),
    ],
)
def test_labels_are_converted(given):
    graph = Graph(4)
    graph.insert(given, ROWS)
    np.testing.assert_array_equal(graph.get(iter([0, 1, 2])), ROWS)


@pytest.mark.parametrize(
    "query",
    [
        *(column[1] for column in ARROW_COLUMNS),
        pa.array(ROWS[1]),
        list(pa.array(ROWS[1])),
        Capsule(ROWS[1]),
        ROWS[1].astype(ml_dtypes.bfloat16),
        range(5, 9),
    ],
)
def test_every_call_takes_one_vector_as_it_comes(query):
    graph = Graph(4)
    graph.insert([0, 2], (ROWS[row] for row in (0, 2)))
    assert graph.insert(pa.scalar(1), query)
    for labels, distances in (
        graph.search(query, 1),
        graph.search_exact(query, 1),
        graph.search_if(query, 1, bool),
        graph.search_among(query, 1, Capsule([0, 1])),
        graph.search_within(query, 1),
        graph.browse(query).next(1),
        graph.explore_if(Capsule(0), 1, bool),
    ):
        assert (labels.tolist(), distances.shape) == ([1], (1,))


HASHES = [b"\x01\x00", b"\x00\x00", b"\xff\x07"]


@pytest.mark.parametrize(
    "given",
    [
        HASHES,
        list(map(bytearray, HASHES)),
        list(map(memoryview, HASHES)),
        *(np.array(HASHES, kind) for kind in ("S2", "V2", "O")),
        pa.array(HASHES),
        pa.array(HASHES, pa.binary(2)),
        list(pa.array(HASHES)),
    ],
)
def test_bytes_are_packed_bits(given):
    graph = Graph(2, "hamming", "uint8")
    graph.insert([0, 1, 2], given)
    assert list(map(bytes, graph.get([0, 1, 2]))) == HASHES
    assert graph.search(given, 3)[1][1].tolist() == [0, 1, 11]
    assert graph.search(given[2], 1)[0].tolist() == [2]


def test_large_labels_stay_exact():
    graph = Graph(4)
    graph.insert([1, 2**64 - 1, np.uint64(2**63 + 1)], ROWS)
    assert sorted(graph) == [1, 2**63 + 1, 2**64 - 1]


def test_empty_batches():
    graph = Graph(4)
    assert (graph.insert([], []), graph.erase([]), graph.get([]).shape) == (0, 0, (0, 4))


def test_contiguous_arrays_are_not_copied():
    graph, rows, labels = Graph(256), np.ones((4000, 256), np.float32), np.zeros(4000, np.int64)
    tracemalloc.start()
    graph.insert(labels, rows)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < labels.nbytes


def with_value(value):
    rows = ROWS.astype(np.float64)
    rows[2, 1] = value
    return rows


@pytest.mark.parametrize(
    ("labels", "rows", "error", "message"),
    [
        ([0, -1, 2], ROWS, ValueError, "label of row 1 is -1"),
        (np.array([0, 1, -2]), ROWS, ValueError, "label of row 2 is -2"),
        ([0, 1.5, 2], ROWS, ValueError, "label of row 1 is 1.5"),
        (np.array([0, np.nan, 2]), ROWS, ValueError, "label of row 1 is nan"),
        (np.array([0, 1, 2**24], np.float32), ROWS, ValueError, "row 2 .* may have been rounded"),
        ([0, 1, 2**64], ROWS, ValueError, "label of row 2 is 18446744073709551616"),
        ([0, "1", 2], ROWS, TypeError, "label of row 1 is '1'"),
        ([0, None, 2], ROWS, TypeError, "label of row 1 is None"),
        (np.array([True, False, True]), ROWS, TypeError, "label of row 0"),
        (np.zeros((3, 1), int), ROWS, ValueError, r"shape \(3, 1\)"),
        (-1, ROWS[0], ValueError, "the label is -1"),
        ("abc", ROWS, TypeError, "the label is 'abc'"),
        (0, ROWS, ValueError, "one label for 3 rows"),
        ([0, 1], ROWS, ValueError, "2 labels for 3 rows"),
        ([0, 1, 2], ROWS.ravel(), ValueError, "the vector has 12 values, but the dimension is 4"),
        ([0, 1, 2], ROWS.T, ValueError, "row 0 has 3 values"),
        ([0, 1, 2], ROWS[None], ValueError, r"shape \(1, 3, 4\)"),
        ([0, 1, 2], [[1, 2, 3, 4], [1, 2, 3], [1, 2, 3, 4]], ValueError, "row 1 has 3 values"),
        ([0, 1], [[1, 2, 3, 4], None], ValueError, "row 1 is None"),
        ([0, 1], [None, [1, 2, 3, 4]], ValueError, "row 0 is None, not a vector"),
        ([0, 1], [None, ROWS[0]], ValueError, "row 0 is None, not a vector"),
        ([0, 1], [np.nan, ROWS[0]], ValueError, "row 0 is nan, not a vector"),
        ([0, 1], ["text", ROWS[0]], ValueError, "row 0 is 'text', not a vector"),
        ([0, 1], pa.array([None, [1, 2, 3, 4]]), ValueError, "row 0 is None, not a vector"),
        ([0, 1, 2], list(ROWS[:, None]), ValueError, r"row 0 has the shape \(1, 4\), but a vector has \(4,\)"),
        ([0, 1, 2], ROWS[:, None].tolist(), ValueError, r"row 0 has the shape \(1, 4\)"),
        ([0, 1], [ROWS[0], ROWS[1, :, None]], ValueError, r"row 1 has the shape \(4, 1\)"),
        ([0, 1], [ROWS[0], [1, 2, ROWS[1], 4]], TypeError, "value 2 of row 1"),
        ([0, 1], [ROWS[0], [1, 2, 10**400, 4]], ValueError, "value 2 of row 1 is too large"),
        ([0, 1], [ROWS[0], dict(enumerate(ROWS[1]))], ValueError, "row 1 is {0: .*not a vector"),
        ([0, 1], [{1, 2, 3, 4}, ROWS[1]], ValueError, "row 0 is {1, .*not a vector"),
        ([0], [b"abcd"], TypeError, "row 0 is bytes, which only a uint8 graph takes"),
        (0, [None, 2, 3, 4], TypeError, "value 0 of the vector is None"),
        ([0, 1], [[1, 2, 3, 4], [1, 2, None, 4]], TypeError, "value 2 of row 1 is None"),
        ([0, 1], [[1, 2, 3, 4], [1, 2, [3], 4]], TypeError, "value 2 of row 1"),
        ([0, 1, 2], ROWS.astype(str), TypeError, "value 0 of row 0"),
        ([0, 1, 2], ROWS.astype(complex), TypeError, "real number"),
        (0, None, TypeError, "the vectors are None"),
        (0, "text", TypeError, "the vectors are 'text'"),
        ([0, 1, 2], with_value(np.nan), ValueError, "value 1 of row 2 is NaN"),
        ([0, 1, 2], with_value(-np.inf).astype(np.float32), ValueError, "value 1 of row 2 is -infinity"),
        ([0, 1, 2], with_value(1e300), ValueError, r"value 1 of row 2 is 1e\+300"),
    ],
)
def test_bad_input_is_named_and_changes_nothing(labels, rows, error, message):
    graph = Graph(4)
    for write in (graph.insert, graph.insert_or_assign):
        with pytest.raises(error, match=message):
            write(labels, rows)
    assert len(graph) == 0


@pytest.mark.parametrize("value", [0.5, -1, 256])
def test_bytes_are_never_rounded_or_wrapped(value):
    with pytest.raises(ValueError, match=r"value 1 of row 2 .* whole numbers from 0 to 255"):
        Graph(4, dtype="uint8").insert([0, 1, 2], with_value(value))


def test_a_bad_label_erases_nothing(graph):
    with pytest.raises(ValueError, match="row 2"):
        graph.erase([0, 1, -1])
    assert len(graph) == 600


def test_a_bad_query_is_named_by_its_row_in_the_whole_batch(graph, rows):
    queries = rows.copy()
    queries[555, 3] = np.nan
    for search in (graph.search, graph.search_exact, graph.search_within):
        with pytest.raises(ValueError, match="value 3 of row 555"):
            search(queries, 1, progress=lambda *_: None)
    with pytest.raises(ValueError, match="value 3 of row 555"):
        graph.search_if(queries, 1, bool)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"dimension": -1}, ValueError, "the dimension is -1"),
        ({"dimension": 2.5}, TypeError, "the dimension is 2.5"),
        ({"metric": "ip"}, ValueError, "l2, inner_product, cosine or hamming"),
        ({"dtype": "float64"}, ValueError, "float32, float16, uint8, int8"),
        ({"degree": 7}, ValueError, "the degree is 7"),
        ({"storage": "small"}, ValueError, "storage is 'small'; it must be one of exact, compact"),
        ({"use_codes": "no"}, TypeError, "True or False"),
        ({"k_ext": 0}, ValueError, "k_ext is 0"),
        ({"kext": 5}, TypeError, "kext"),
    ],
)
def test_bad_settings(arguments, error, message):
    with pytest.raises(error, match=message):
        Graph(**{"dimension": 4} | arguments)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"k": -1}, ValueError, "k is -1"),
        ({"k": None}, TypeError, "k is None"),
        ({"epsilon": -1}, ValueError, "epsilon is -1"),
        ({"epsilon": "much"}, TypeError, "epsilon is 'much'"),
        ({"patience": 0}, ValueError, "patience is 0"),
        ({"epsilon": 0, "patience": 1}, ValueError, "not both"),
        ({"options": 0.2}, TypeError, "SearchOptions"),
        ({"counter": 3}, TypeError, "DistanceCounter"),
        ({"threads": -2}, ValueError, "threads is -2"),
        ({"progress": True}, TypeError, "tqdm bar"),
    ],
)
def test_bad_search_options(graph, queries, arguments, error, message):
    with pytest.raises(error, match=message):
        graph.search(queries, **arguments)
