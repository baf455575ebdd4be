import argparse
import os
import platform
import re
import signal
import sys
import tempfile
from pathlib import Path

from compare.arguments import BUILD, parse_arguments
from compare.errors import PeerError, UsageError
from compare.extra_sets import EXTRA_RECIPES
from compare.measure import Plan, measure
from compare.peers import OURS, PEERS, contenders
from compare.plots import draw
from compare.results import Conditions, Results, earlier_results
from compare.table import report
from compare.workload import Selection, Workload, write_workload
from degbench.datasets import prepare
from degbench.errors import BenchError


def processor() -> str:
    model = re.search(r"^model name\s*: (.+)$", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    return model[1] if model else platform.machine()


def compare(arguments: argparse.Namespace, work: Workload) -> None:
    scalar = "byte" if work.as_bytes else "float"
    ks, recalls = sorted(arguments.k), sorted(arguments.recalls)
    conditions = Conditions(
        arguments.name, scalar, work.dimension, work.live, work.queries, ks, recalls, processor(), arguments.jobs
    )
    out = arguments.out or BUILD / "compare" / f"{arguments.name}-{scalar}-{work.live}"
    (out / "logs").mkdir(parents=True, exist_ok=True)
    stored = out / "results.json"
    results = earlier_results(stored, conditions) if arguments.keep and stored.exists() else Results(conditions)

    def save() -> None:
        results.save(stored)
        (out / "table.md").write_text(report(results))

    field = [contender for name in arguments.peers for contender in contenders(PEERS[name], arguments.sweep)]
    plan = Plan(field, arguments.scenarios, arguments.repeats, arguments.timeout, out / "logs")
    try:
        measure(plan, work, results, save)
    finally:
        draw(results, out)
    print(report(results))
    print(f"The table, plots and logs are in {out}", file=sys.stderr)
    if any(entry.peer == OURS.name and entry.problem and not entry.from_earlier_run for entry in results.entries):
        raise UsageError("deg itself failed; see the table")


def main() -> None:
    arguments = parse_arguments()
    # Unwinding ends the workers and removes the workload.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        if OURS.name in arguments.peers and not arguments.binding.is_file():
            raise UsageError(f"{arguments.binding} is missing: build the CMake preset 'benchmarks'")
        os.environ["DEG_BINDING"] = str(arguments.binding.resolve())
        data = prepare(arguments.name, EXTRA_RECIPES.get(arguments.name))
        with_deletes = arguments.scenarios != ["T1"]
        selection = Selection(arguments.live, arguments.queries, arguments.bytes, with_deletes, sorted(arguments.k))
        with tempfile.TemporaryDirectory(prefix="deg-compare-") as folder:
            compare(arguments, write_workload(data, selection, Path(folder)))
    except (UsageError, PeerError, BenchError, OSError) as error:
        sys.exit(f"compare: {error}")
    except KeyboardInterrupt:
        sys.exit("compare: interrupted; what was measured is saved")


if __name__ == "__main__":
    main()
