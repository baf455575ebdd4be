# mypy: ignore-errors
import pytest

from compare.adapters.base import windows
from compare.curves import Point, rate_at, trace
from compare.plots import frontier


def misses_fall_with_effort(effort):
    return Point(effort, 1 - 1 / effort, 1e6 / effort)


def test_a_traced_curve_gives_the_speed_at_each_target():
    points = trace(windows(10), [0.95, 0.99], misses_fall_with_effort)
    assert rate_at(points, 0.95) == pytest.approx(1e6 / 20)
    assert rate_at(points, 0.99) == pytest.approx(1e6 / 100)
    assert [point.effort for point in points] == [10, 15, 18, 22, 34, 51, 76, 95, 114]


def test_speed_is_never_extrapolated():
    points = [Point(1, 0.97, 500), Point(2, 0.98, 300)]
    assert rate_at(points, 0.95) == 500
    assert rate_at(points, 0.99) is None


def test_full_recall_is_not_interpolated_towards():
    assert rate_at([Point(1, 0.9, 500), Point(2, 1.0, 300)], 0.99) == 300


def test_tracing_gives_up_when_recall_levels_off():
    points = trace(windows(10), [0.99], lambda effort: Point(effort, 0.9, 1e6 / effort))
    assert points[-1].effort == 51


def test_negative_epsilons_are_halved_as_fractions():
    points = trace([-0.2, 0.0], [0.95], lambda effort: Point(effort, 0.99 + effort / 2, 100))
    assert [point.effort for point in points] == [-0.2, -0.1, 0.0]


def test_the_frontier_drops_beaten_points():
    fast, beaten, thorough = Point(1, 0.9, 500), Point(2, 0.89, 400), Point(3, 0.99, 100)
    assert frontier([thorough, beaten, fast]) == [fast, thorough]
