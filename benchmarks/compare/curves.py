"""Recall against speed: finding the points that matter, and reading a speed off them."""

import math
from collections.abc import Callable
from dataclasses import dataclass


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


def _has_levelled_off(points: list[Point]) -> bool:
    """Four times the time no longer removes a twentieth of the misses."""
    last = points[-1]
    return any(point.rate > 4 * last.rate and 1 - last.recall > 0.95 * (1 - point.recall) for point in points)


def trace(efforts: list[float], targets: list[float], run: Callable[[float], Point]) -> list[Point]:
    """Raises the effort until every target is reached, then halves the gap around each. Ordered by effort."""
    points: list[Point] = []
    for effort in efforts:
        points.append(run(effort))
        if points[-1].recall >= max(targets) or _has_levelled_off(points):
            break
    for target in targets:
        around = bracket(points, target)
        if len(around) == 2:
            low, high = (point.effort for point in around)
            middle = (low + high) // 2 if isinstance(low, int) else (low + high) / 2
            if middle != low:
                points.insert(points.index(around[1]), run(middle))
    return points
