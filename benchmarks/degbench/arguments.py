"""The command line."""

import argparse
from collections.abc import Callable, Collection
from pathlib import Path
from typing import TypeVar

from degbench.compare.peers import PEERS, VARIANTS
from degbench.data.catalog import RECIPES
from degbench.folders import ROOT
from degbench.programs import OTHER_PROGRAMS, PAPER_PROGRAMS, Program, parse_flags
from degbench.results import SCENARIOS

NAME_HELP = f"{', '.join(RECIPES)}, or a file of base vectors"
T = TypeVar("T")


def _at_least(least: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not text.isdecimal() or int(text) < least:
            raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of at least {least}")
        return int(text)

    return parse


def _share(text: str) -> float:
    try:
        if 0 < float(text) < 1:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a number above 0 and below 1")


def _one_of(names: Collection[str]) -> Callable[[str], str]:
    def parse(text: str) -> str:
        if text not in names:
            raise argparse.ArgumentTypeError(f"{text!r} is not one of {', '.join(names)}")
        return text

    return parse


def _list_of(parse: Callable[[str], T]) -> Callable[[str], list[T]]:
    return lambda text: list(dict.fromkeys(parse(item) for item in text.split(",")))


def _bench_arguments(words: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="./run bench",
        usage="%(prog)s NAME [options] [the programs' flags]",
        description="Runs the paper's experiments on a data set, and writes its figures and tables.",
        epilog="Other flags, such as --rows, --systems, --scenarios, --query, --truth and --metric, go to the programs "
        "that take them. `--program P --help` lists the flags of P.",
        allow_abbrev=False,
        add_help=False,
    )
    add = parser.add_argument
    add("name", nargs="?", metavar="NAME", help=NAME_HELP)
    only = f"run only this; may be repeated (default: {', '.join(PAPER_PROGRAMS)})"
    add("--program", action="append", choices=PAPER_PROGRAMS + OTHER_PROGRAMS, help=only)
    add("--out", type=Path, help="the results folder (default: build/results/NAME)")
    add("--prepare-only", action="store_true", help="fetch or make the data set, and stop")
    add("--report-only", action="store_true", help="write the report from earlier results")
    add("-h", "--help", action="store_true", help="show this text")
    arguments, others = parser.parse_known_args(words)
    if arguments.help:
        print("\n".join(Program(name).help for name in arguments.program or []) or parser.format_help())
        parser.exit()
    if arguments.name is None:
        parser.error("NAME is missing; see --help")
    arguments.flags = parse_flags(others)
    return arguments


def _compare_arguments(words: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="./run compare", description="Measures deg beside other libraries.")
    add = parser.add_argument
    add("name", metavar="NAME", help=NAME_HELP)
    add("--query", help="the queries for a file of base vectors; an HDF5 file brings its own")
    add("--metric", help="l2, cosine, inner_product or hamming (default: the set's own, else l2)")
    add("--live", type=_at_least(100), help="items in the index when it is searched (default: half of the set)")
    add("--queries", type=_at_least(2), default=2000, help="most queries to use (default: %(default)s)")
    add("--bytes", action="store_true", help="give a set of bytes as bytes to the libraries that take them")
    add("--peers", type=_list_of(_one_of(PEERS)), default=",".join(PEERS), help="default: %(default)s")
    add("--scenarios", type=_list_of(_one_of(SCENARIOS)), default=",".join(SCENARIOS), help="default: %(default)s")
    add("--sweep", action=argparse.BooleanOptionalAction, default=False, help="try further settings of each library")
    add("--tuned", action="store_true", help="also measure deg with edge codes and estimated distances")
    add("--variants", type=_list_of(_one_of(VARIANTS)), default=[], help=f"also measure deg so: {', '.join(VARIANTS)}")
    add("--sweep-closest", type=_at_least(1), default=0, metavar="N", help="sweep only the N fastest other libraries")
    add("--k", type=_list_of(_at_least(1)), default="10,100", help="default: %(default)s")
    add("--recalls", type=_list_of(_share), default="0.95,0.99", help="default: %(default)s")
    add("--repeats", type=_at_least(0), default=3, help="interleaved rounds of searches (default: %(default)s)")
    add("--jobs", type=_at_least(1), default=1, help="builds at a time; searches run alone (default: %(default)s)")
    add("--timeout", type=_at_least(1), default=7200, help="seconds for one build or search (default: %(default)s)")
    add("--keep", action="store_true", help="keep the folder's earlier results for whatever this run leaves out")
    add("--out", type=Path, help="folder for the results (default: build/compare/NAME-SCALAR-LIVE)")
    add("--binding", type=Path, default=ROOT, help="a checkout or wheel of deg to measure (default: this checkout)")
    return parser.parse_args(words)


def _figures_arguments(words: list[str]) -> argparse.Namespace:
    description = "Measures all that the manual quotes. That takes hours, and goes on where it was interrupted."
    parser = argparse.ArgumentParser(prog="./run figures", description=description)
    add = parser.add_argument
    add("steps", nargs="*", metavar="STEP", help="only the steps whose names begin so (default: all)")
    add("--list", action="store_true", help="print the steps and their commands, and stop")
    add("--scale", type=_share, default=1.0, help="take this share of each size, for a trial")
    add("--out", type=Path, help="the results folder (default: build/figures)")
    add("--report-only", action="store_true", help="write the report from the finished steps")
    return parser.parse_args(words)


def parse_arguments(words: list[str]) -> argparse.Namespace:
    """The first word names the job."""
    jobs = {"bench": _bench_arguments, "compare": _compare_arguments, "figures": _figures_arguments}
    parser = argparse.ArgumentParser(prog="python -m degbench")
    parser.add_argument("job", choices=jobs)
    job = parser.parse_args(words[:1]).job
    return argparse.Namespace(job=job, **vars(jobs[job](words[1:])))
