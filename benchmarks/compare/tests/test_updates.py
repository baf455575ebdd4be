# mypy: ignore-errors
import numpy as np
import pytest

from compare.adapters.marks import Marks
from compare.scenarios import steps


@pytest.mark.parametrize(("chain", "largest"), [(["T1"], 250), (["T1", "T2"], 500), (["T3"], 250)])
def test_scenarios_end_with_the_first_half(chain, largest):
    live, sizes = set(), []
    for step in (step for scenario in chain for step in steps(scenario, 250)):
        labels = set(range(step.start, step.stop))
        assert labels <= live if step.erase else not labels & live
        live ^= labels
        sizes.append(len(live))
    assert live == set(range(250))
    assert max(sizes) == largest


def test_marks_are_consolidated_at_a_tenth_of_the_index():
    marked, consolidated_at = [], []
    marks = Marks(marked.extend, lambda: consolidated_at.append(len(marked)))
    marks.count_inserted(1000)
    marks.erase(np.arange(50))
    marks.erase(np.arange(50, 300))
    assert marked == list(range(300))
    assert consolidated_at == [100, 190, 271]
