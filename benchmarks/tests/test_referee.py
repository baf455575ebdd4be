"""The scenarios and exact answers, as a comparison gets them."""

import numpy as np
import pytest

from degbench.compare.referee import start_referee
from degbench.data.vector_files import write_vectors
from degbench.errors import BenchError

pytestmark = pytest.mark.usefixtures("programs")
LINE = np.array([[0.5], [1], [2], [2], [9], [0.1]])


@pytest.fixture
def files(tmp_path):
    def write(base, queries, **more):
        write_vectors(tmp_path / "base.fbin", base)
        write_vectors(tmp_path / "query.fbin", queries)
        return {"base": tmp_path / "base.fbin", "query": tmp_path / "query.fbin", **more}

    return write


def recall(referee, found):
    np.array(found, np.int64).tofile(referee.folder / "found")
    return referee.recall(len(found[0]))


@pytest.mark.parametrize(
    ("found", "hits"),
    [([0, 1, 2], 3), ([3, 1, 0], 3), ([0, 1, 4], 2), ([0, 0, 0], 1), ([0, -1, 5], 1)],
    ids=["exact", "a tie", "a far label", "a repeated label", "labels that are not live"],
)
def test_hits(files, found, hits):
    with start_referee(files(LINE, LINE[:1], live=5), ["T1"], 3, False) as referee:
        assert recall(referee, [found]) == pytest.approx(hits / 3)


def test_tiny_inner_products_do_not_tie(files):
    with start_referee(files(LINE * 1e-9, LINE[:1], live=5, metric="inner_product"), ["T1"], 1, False) as referee:
        assert [recall(referee, [[label]]) for label in (4, 3)] == [1, 0]


def test_hamming_counts_bits_and_takes_only_bytes(files, capfd):
    base = np.array([[3, 0], [128, 0], [7, 1], [0, 64], [1, 1]])
    with start_referee(files(base, np.zeros((1, 2)), live=5, metric="hamming"), ["T1"], 1, False) as referee:
        assert referee.shape.as_bytes
        assert [recall(referee, [[label]]) for label in range(5)] == [0, 1, 0, 1, 0]
    with pytest.raises(BenchError), start_referee(files(LINE, LINE, metric="hamming"), ["T1"], 1, False):
        pass
    assert "0 to 255" in capfd.readouterr().err


@pytest.mark.parametrize(("chain", "largest", "calls"), [(["T1"], 250, 1), (["T1", "T2"], 500, 3), (["T3"], 250, 7)])
def test_scenarios_end_with_the_first_half(files, chain, largest, calls):
    with start_referee(files(np.ones((500, 1)), LINE), chain, 1, False) as referee:
        lines = [line for scenario in chain for line in (referee.folder / scenario).read_text().splitlines()]
    live, sizes = set(), []
    for update, first, stop in map(str.split, lines):
        labels = set(range(int(first), int(stop)))
        assert labels <= live if update == "erase" else not labels & live
        live ^= labels
        sizes.append(len(live))
    assert (live, max(sizes), len(sizes)) == (set(range(250)), largest, calls)


@pytest.mark.parametrize(
    ("live", "k", "as_bytes", "cause"), [(4, 1, False, "too few"), (3, 4, False, "k = 4"), (3, 1, True, "0 to 255")]
)
def test_impossible_selections_are_refused(files, capfd, live, k, as_bytes, cause):
    with pytest.raises(BenchError), start_referee(files(LINE, LINE, live=live), ["T1", "T2"], k, as_bytes):
        pass
    assert cause in capfd.readouterr().err
