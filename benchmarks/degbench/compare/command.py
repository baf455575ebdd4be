"""The steps of `./run compare`."""

import argparse
import platform
import re
import sys
from dataclasses import replace
from pathlib import Path

from degbench.compare.measure import Plan, measure
from degbench.compare.peers import OURS, PEERS, contenders, environment_of_package
from degbench.compare.referee import Referee, start_referee
from degbench.compare.report import draw, report
from degbench.data.catalog import data_flags
from degbench.errors import BenchError
from degbench.folders import BUILD
from degbench.results import Conditions, Results, earlier_results


def processor() -> str:
    model = re.search(r"^model name\s*: (.+)$", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    return model[1] if model else platform.machine()


def compare(arguments: argparse.Namespace) -> None:
    peers = [
        replace(OURS, environment=environment_of_package(arguments.binding)) if name == OURS.name else PEERS[name]
        for name in arguments.peers
    ]
    variants = [*arguments.variants, *(["tuned"] if arguments.tuned else [])]
    field = [contender for peer in peers for contender in contenders(peer, arguments.sweep, variants)]
    given = {name: value for name in ("query", "metric", "live", "queries") if (value := vars(arguments)[name])}
    flags = data_flags(arguments.name) | given | ({"rows": str(2 * arguments.live)} if arguments.live else {})
    with start_referee(flags, arguments.scenarios, max(arguments.k), arguments.bytes) as referee:
        conditions = _conditions(arguments, referee)
        out = arguments.out or BUILD / "compare" / f"{conditions.data_set}-{conditions.scalar}-{conditions.live}"
        (out / "logs").mkdir(parents=True, exist_ok=True)
        stored = out / "results.json"
        results = earlier_results(stored, conditions) if arguments.keep and stored.exists() else Results(conditions)

        def save() -> None:
            results.save(stored)
            (out / "table.md").write_text(report(results), encoding="utf-8")

        plan = Plan(
            field,
            arguments.scenarios,
            arguments.repeats,
            arguments.timeout,
            out / "logs",
            0 if arguments.sweep else arguments.sweep_closest,
        )
        try:
            measure(plan, referee, results, save)
        finally:
            draw(results, out)
    print(report(results))
    print(f"The table, plots and logs are in {out}", file=sys.stderr)
    if any(entry.peer == OURS.name and entry.problem and not entry.from_earlier_run for entry in results.entries):
        raise BenchError("deg itself failed; see the table")


def _conditions(arguments: argparse.Namespace, referee: Referee) -> Conditions:
    shape = referee.shape
    name, scalar = Path(arguments.name).name, "byte" if shape.as_bytes else "float"
    ks, recalls = sorted(arguments.k), sorted(arguments.recalls)
    return Conditions(
        name, scalar, shape.dimension, shape.live, referee.queries, ks, recalls, processor(), arguments.jobs
    )
