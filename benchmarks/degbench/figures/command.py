"""Runs the steps that a results folder still lacks, and reports on all that it has."""

import argparse
import sys
import time
from collections.abc import Callable
from pathlib import Path

from degbench.compare.command import processor
from degbench.compare.peers import environment_of_package
from degbench.errors import BenchError
from degbench.figures.report import write_report
from degbench.figures.steps import STEPS, Step
from degbench.folders import BUILD, ROOT


def _claim(folder: Path, scale: float) -> None:
    """Figures of other code, sizes or machines must not end up in one report."""
    now = f"{processor()}\nscale {scale:g}\nsources {environment_of_package(ROOT).source_checksum}\n"
    record = folder / "conditions.txt"
    if record.exists() and record.read_text(encoding="utf-8") != now:
        raise BenchError(f"{record} names another processor, scale or library; delete its folder, or give --out")
    folder.mkdir(parents=True, exist_ok=True)
    record.write_text(now, encoding="utf-8")


def _chosen(prefixes: list[str]) -> list[Step]:
    for prefix in prefixes:
        if not any(step.name.startswith(prefix) for step in STEPS):
            raise BenchError(f"no step's name begins with {prefix!r}; see --list")
    return [step for step in STEPS if not prefixes or step.name.startswith(tuple(prefixes))]


def figures(arguments: argparse.Namespace, run: Callable[[list[str]], None]) -> None:
    """`run` takes the words of another job."""
    folder = arguments.out or BUILD / "figures"
    steps = _chosen(arguments.steps)
    if arguments.list:
        print("\n".join(f"{step.name}: ./run {' '.join(step.words(arguments.scale))}" for step in steps))
        return

    def mark(step: Step) -> Path:
        return Path(folder, step.name, "finished.txt")

    if not arguments.report_only:
        _claim(folder, arguments.scale)
        for step in steps:
            if mark(step).exists():
                continue
            print(f"=== {step.name}", file=sys.stderr, flush=True)
            start = time.monotonic()
            run([*step.words(arguments.scale), f"--out={folder / step.name}"])
            mark(step).write_text(f"{time.monotonic() - start:.0f} s\n", encoding="utf-8")
    finished = [step for step in STEPS if mark(step).exists()]
    if not finished:
        raise BenchError(f"{folder} holds no finished step")
    print(f"{len(finished)} of {len(STEPS)} steps are finished; see {write_report(folder, finished)}")
