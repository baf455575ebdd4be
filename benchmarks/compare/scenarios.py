"""The paper's three scenarios. Each ends with labels 0 to live - 1 in the index; a label is a row number."""

from collections.abc import Iterator
from typing import NamedTuple

SCENARIOS = ("T1", "T2", "T3")
# T3 swaps this many items at a time, so that a call's cost in Python does not count.
STREAM_STEP = 100


class Step(NamedTuple):
    erase: bool
    start: int
    stop: int


def steps(scenario: str, live: int) -> Iterator[Step]:
    """T2 continues from the index of T1; the others start from an empty one."""
    if scenario == "T1":
        yield Step(False, 0, live)
    elif scenario == "T2":
        yield Step(False, live, 2 * live)
        yield Step(True, live, 2 * live)
    elif scenario == "T3":
        yield Step(False, live, 2 * live)
        for start in range(0, live, STREAM_STEP):
            stop = min(start + STREAM_STEP, live)
            yield Step(True, live + start, live + stop)
            yield Step(False, start, stop)
    else:
        raise ValueError(f"unknown scenario {scenario!r}; choose from {', '.join(SCENARIOS)}")
