"""The command line."""

import argparse
from collections.abc import Callable, Collection
from pathlib import Path
from typing import TypeVar

from compare.extra_sets import EXTRA_RECIPES
from compare.peers import PEERS
from compare.scenarios import SCENARIOS
from degbench.datasets import RECIPES

BUILD = Path(__file__).resolve().parents[2] / "build"
T = TypeVar("T")


def _at_least(least: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not text.isdecimal() or int(text) < least:
            raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of at least {least}")
        return int(text)

    return parse


def _recall(text: str) -> float:
    try:
        if 0 < float(text) < 1:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a recall above 0 and below 1")


def _one_of(names: Collection[str]) -> Callable[[str], str]:
    def parse(text: str) -> str:
        if text not in names:
            raise argparse.ArgumentTypeError(f"{text!r} is not one of {', '.join(names)}")
        return text

    return parse


def _list_of(parse: Callable[[str], T]) -> Callable[[str], list[T]]:
    return lambda text: list(dict.fromkeys(parse(item) for item in text.split(",")))


def parse_arguments(words: list[str] | None = None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="compare", description="Measures deg beside other libraries.")
    add = parser.add_argument
    add("name", choices=[*RECIPES, *EXTRA_RECIPES], help="the data set")
    add("--live", type=_at_least(100), help="items in the index when it is searched (default: half of the set)")
    add("--queries", type=_at_least(2), default=2000, help="most queries to use (default: %(default)s)")
    add("--bytes", action="store_true", help="give a set of bytes as bytes to the libraries that take them")
    add("--peers", type=_list_of(_one_of(PEERS)), default=",".join(PEERS), help="default: %(default)s")
    add("--scenarios", type=_list_of(_one_of(SCENARIOS)), default=",".join(SCENARIOS), help="default: %(default)s")
    add("--sweep", action=argparse.BooleanOptionalAction, default=False, help="try further settings of each library")
    add("--k", type=_list_of(_at_least(1)), default="10,100", help="default: %(default)s")
    add("--recalls", type=_list_of(_recall), default="0.95,0.99", help="default: %(default)s")
    add("--repeats", type=_at_least(0), default=3, help="interleaved rounds of searches (default: %(default)s)")
    add("--jobs", type=_at_least(1), default=1, help="builds at a time; searches run alone (default: %(default)s)")
    add("--timeout", type=_at_least(1), default=7200, help="seconds for one build or search (default: %(default)s)")
    add("--keep", action="store_true", help="keep the folder's earlier results for whatever this run leaves out")
    add("--out", type=Path, help="folder for the results (default: build/compare/NAME-SCALAR-LIVE)")
    add("--binding", type=Path, default=BUILD / "benchmarks" / "deg_binding.so", help="our side's shared library")
    return parser.parse_args(words)
