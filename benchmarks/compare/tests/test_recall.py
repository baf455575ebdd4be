# mypy: ignore-errors
import numpy as np
import pytest

from compare.truth import exact_answers

LINE = np.array([[0], [1], [2], [2], [9]], np.float32)


@pytest.mark.parametrize(
    ("found", "hits"),
    [([0, 1, 2], 3), ([3, 1, 0], 3), ([0, 1, 4], 2), ([0, 0, 0], 1), ([0, -1, 5], 1)],
    ids=["exact", "a tie", "a far label", "a repeated label", "labels that are not live"],
)
def test_hits(found, hits):
    assert exact_answers(LINE, LINE[:1], [3])[3].recall(np.array([found])) == hits / 3


def test_an_erased_label_is_not_taken_for_the_next_querys_hit():
    truth = exact_answers(LINE, LINE[[4, 0]], [1])[1]
    assert truth.recall(np.array([[5], [4]])) == 0


def test_answers_agree_with_sorting_across_query_blocks():
    random = np.random.default_rng(1)
    base, queries = random.normal(size=(300, 8)), random.normal(size=(120, 8))
    order = ((queries[:, None] - base) ** 2).sum(axis=2).argsort(axis=1)
    truths = exact_answers(base, queries, [1, 10])
    assert truths[10].recall(order[:, :10]) == 1
    assert truths[10].recall(order[:, 5:15]) == 0.5
    assert truths[1].recall(order[:, 1:2]) == 0
