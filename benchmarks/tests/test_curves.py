import pytest

from degbench.compare.adapters.base import EPSILONS, windows
from degbench.curves import FINENESS, Point, bracket, frontier, rate_at, recall_at, trace


def misses_fall_with_effort(effort):
    return Point(effort, 1 - 1 / effort, 1e6 / effort)


def test_a_traced_curve_gives_the_speed_at_each_target():
    points = trace(windows(10), [0.95, 0.99], misses_fall_with_effort)
    assert rate_at(points, 0.95) == pytest.approx(1e6 / 20)
    assert rate_at(points, 0.99) == pytest.approx(1e6 / 100)


@pytest.mark.parametrize(
    ("ladder", "misses"),
    [(windows(100), lambda ef: (20 / ef) ** 2), (EPSILONS, lambda epsilon: min(1, 0.02 * 1e-9**epsilon))],
    ids=["windows", "epsilons"],
)
def test_every_kind_of_effort_closes_in_on_a_recall_that_the_plain_setting_overshoots(ladder, misses):
    points = trace(ladder, [0.95, 0.99], lambda effort: Point(effort, 1 - misses(effort), 100))
    for target in (0.95, 0.99):
        low, high = bracket(points, target)
        assert 1 - low.recall <= FINENESS * (1 - high.recall)


def test_speed_is_never_extrapolated():
    points = [Point(1, 0.97, 500), Point(2, 0.98, 300)]
    assert rate_at(points, 0.95) == 500
    assert rate_at(points, 0.99) is None


def test_full_recall_is_not_interpolated_towards():
    assert rate_at([Point(1, 0.9, 500), Point(2, 1.0, 300)], 0.99) == 300


def test_tracing_gives_up_when_recall_levels_off():
    points = trace(windows(10), [0.99], lambda effort: Point(effort, 0.9, 1e6 / effort))
    assert points[-1].effort == 7


def test_tracing_outlasts_a_slow_start():
    points = trace(windows(10), [0.99], lambda effort: Point(effort, 0.01 if effort < 100 else 1, 1e6 / effort))
    assert points[-1].recall == 1


def test_the_frontier_drops_beaten_points():
    fast, beaten, thorough = Point(1, 0.9, 500), Point(2, 0.89, 400), Point(3, 0.99, 100)
    assert frontier([thorough, beaten, fast]) == [fast, thorough]


def test_the_recall_at_a_speed_lies_between_the_points_around_it():
    points = [Point(1, 0.8, 4000), Point(2, 0.7, 2500), Point(3, 0.9, 1000)]
    assert recall_at(points, 2000) == pytest.approx(0.85)
    assert recall_at(points, 500) == 0.9
    assert recall_at(points, 5000) is None
