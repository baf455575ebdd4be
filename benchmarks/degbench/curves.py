"""Recall against speed: finding the points that matter, and reading a speed off them."""

import math
from collections.abc import Callable
from dataclasses import dataclass

# Every library is measured equally finely, whatever the unit of its effort: the gap around a target is halved
# until the misses at its ends differ by this factor at most.
FINENESS = 1.25
MOST_HALVINGS = 8


@dataclass
class Point:
    effort: float
    recall: float
    rate: float  # queries a second, the best of its runs


def bracket(points: list[Point], target: float) -> list[Point]:
    """The first point that reaches the target, after its predecessor if it has one; empty if none does."""
    for position, point in enumerate(points):
        if point.recall >= target:
            return points[max(0, position - 1) : position + 1]
    return []


def rate_at(points: list[Point], target: float) -> float | None:
    """Interpolates log speed against log misses, along which these curves are nearly straight."""
    around = bracket(points, target)
    if len(around) < 2:
        return around[0].rate if around else None
    low, high = around
    if high.recall == 1:
        return high.rate
    share = math.log((1 - low.recall) / (1 - target)) / math.log((1 - low.recall) / (1 - high.recall))
    return float(low.rate * (high.rate / low.rate) ** share)


def frontier(points: list[Point]) -> list[Point]:
    """The points that no other beats in both recall and speed, fastest first."""
    kept: list[Point] = []
    for point in sorted(points, key=lambda point: (-point.rate, -point.recall)):
        if not kept or point.recall > kept[-1].recall:
            kept.append(point)
    return kept


def recall_at(points: list[Point], rate: float) -> float | None:
    """The highest recall at that speed or more, interpolated linearly against log speed; None if none is so fast."""
    best = frontier(points)
    fast = [point for point in best if point.rate >= rate]
    if not fast or len(fast) == len(best):
        return fast[-1].recall if fast else None
    low, high = best[len(fast) - 1 : len(fast) + 1]
    return low.recall + (high.recall - low.recall) * math.log(low.rate / rate) / math.log(low.rate / high.rate)


def _has_levelled_off(points: list[Point]) -> bool:
    """Four times the time no longer removes a twentieth of the misses. A low recall may yet take off."""
    last = points[-1]
    stalls = any(point.rate > 4 * last.rate and 1 - last.recall > 0.95 * (1 - point.recall) for point in points)
    return stalls and last.recall > 0.5


def trace(efforts: list[float], targets: list[float], run: Callable[[float], Point]) -> list[Point]:
    """Raises the effort until every target is reached, then narrows the gap around each. Ordered by effort."""
    points: list[Point] = []
    for effort in efforts:
        points.append(run(effort))
        if points[-1].recall >= max(targets) or _has_levelled_off(points):
            break
    for target in targets:
        for _ in range(MOST_HALVINGS):
            around = bracket(points, target)
            if len(around) < 2 or 1 - around[0].recall <= FINENESS * (1 - around[1].recall):
                break
            low, high = (point.effort for point in around)
            middle = (low + high) // 2 if isinstance(low, int) else (low + high) / 2
            if middle == low:
                break
            points.insert(points.index(around[1]), run(middle))
    return points
