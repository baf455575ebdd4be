"""The order of a comparison: build every index, trace every curve, then repeat the deciding points in turns."""

import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from degbench.compare.peers import OURS, Contender, contenders
from degbench.compare.referee import Referee
from degbench.compare.runner import Runner
from degbench.curves import bracket, rate_at
from degbench.results import Entry, Results, closest_peers

# A setting or mode this much slower than its peer's best will not win by being repeated.
HOPELESS = 2.0


@dataclass(frozen=True)
class Plan:
    contenders: list[Contender]
    scenarios: list[str]
    repeats: int
    timeout: float
    logs: Path
    closest: int = 0  # so many of the fastest peers also get their further settings


def _say(entry: Entry, message: str) -> None:
    print(f"{entry.scenario} {entry.peer} ({entry.setting}): {message}", file=sys.stderr, flush=True)


def _repeat_in_turns(entries: dict[Runner, Entry], k: int, recall: float) -> None:
    rated = [
        (runner, entry, curve, rate)
        for runner, entry in entries.items()
        for curve in entry.curves
        if curve.k == k and (rate := rate_at(curve.points, recall))
    ]
    for runner, entry, curve, rate in rated:
        if rate * HOPELESS >= max(other for _, rival, _, other in rated if rival.peer == entry.peer):
            for point in bracket(curve.points, recall):
                runner.repeat(entry, curve, point)


def _build_all(entries: dict[Runner, Entry], jobs: int) -> None:
    pool = ThreadPoolExecutor(jobs)
    try:
        builds = {pool.submit(runner.build, entry): entry for runner, entry in entries.items()}
        for build in as_completed(builds):
            build.result()
            entry = builds[build]
            _say(entry, entry.problem or f"built in {entry.build_seconds:.1f} s")
    finally:
        # After an interrupt, the builds under way end when their workers are closed.
        pool.shutdown(wait=False, cancel_futures=True)


def _build_and_trace(
    runners: list[Runner], scenario: str, results: Results, save: Callable[[], None]
) -> dict[Runner, Entry]:
    conditions = results.conditions
    entries = {runner: runner.enter(scenario) for runner in runners}
    _build_all(entries, conditions.jobs)
    for runner, entry in entries.items():
        if not entry.problem:
            runner.trace_curves(entry, conditions.ks, conditions.recalls)
            _say(entry, entry.problem or "searched")
        # Only now, so that an interrupt leaves an earlier run's entry in place.
        results.add(entry)
        save()
    return entries


def _measure_scenario(
    runners: list[Runner], spare: list[Runner], scenario: str, plan: Plan, results: Results, save: Callable[[], None]
) -> None:
    """`spare` are the further settings, which only the closest peers get."""
    cells = results.conditions.cells
    entries = _build_and_trace(runners, scenario, results, save)
    closest = closest_peers([entry for entry in entries.values() if entry.peer != OURS.name], cells)[: plan.closest]
    for runner in spare:
        if runner.peer not in closest:
            runner.close()
    entries |= _build_and_trace([runner for runner in spare if runner.peer in closest], scenario, results, save)
    for repeat in range(plan.repeats):
        print(f"{scenario}: repeat {repeat + 1} of {plan.repeats}", file=sys.stderr, flush=True)
        for k, recall in cells:
            _repeat_in_turns(entries, k, recall)
        save()


def measure(plan: Plan, referee: Referee, results: Results, save: Callable[[], None]) -> None:
    """Adds to `results`, and calls `save` whenever they have grown."""
    peers = [contender.peer for contender in plan.contenders if contender.peer.name != OURS.name]
    further = [contender for peer in peers for contender in contenders(peer, sweep=plan.closest > 0)[1:]]
    for chain in (["T1", "T2"], ["T3"]):
        scenarios = [scenario for scenario in chain if scenario in plan.scenarios]
        runners, spare = (
            [Runner(contender, scenarios, referee, plan.logs, plan.timeout) for contender in field]
            for field in (plan.contenders, further)
        )
        with ExitStack() as workers:
            for runner in runners + spare:
                workers.callback(runner.close)
            for scenario in scenarios:
                _measure_scenario(runners, spare, scenario, plan, results, save)
