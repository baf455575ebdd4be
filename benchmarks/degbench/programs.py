"""Runs the compiled benchmark programs and files what they write."""

import os
import re
import subprocess
import tempfile
from pathlib import Path

from degbench.errors import BenchError
from degbench.folders import BUILD

Flags = dict[str, str | None]

PAPER_PROGRAMS = ("experiments", "growth", "restore")
OTHER_PROGRAMS = (
    "speed",
    "effort",
    "clusters",
    "churn",
    "edge_codes",
    "threads",
    "latency",
    "filters",
    "attributes",
    "queries",
    "memory",
    "persistence",
    "durable",
    "transactions",
    "on_disk",
    "runbook",
)
GROWTH_SYSTEMS = ("deg", "deg-paper")
RIVALS = ("creg", "hnswlib", "faiss-scan")


def parse_flags(arguments: list[str]) -> Flags:
    """Reads `--name=value`, `--name value` and a bare `--name`."""
    flags: Flags = {}
    awaiting_value = None
    for argument in arguments:
        if argument.startswith("--"):
            name, equals, value = argument[2:].partition("=")
            flags[name] = value if equals else None
            awaiting_value = None if equals else name
        elif awaiting_value is not None:
            flags[awaiting_value] = argument
            awaiting_value = None
        else:
            raise BenchError(f"{argument!r} is not a flag; see --help")
    return flags


def as_arguments(flags: Flags) -> list[str]:
    return [f"--{name}" if value is None else f"--{name}={value}" for name, value in flags.items()]


def built_program(name: str) -> Path:
    path = Path(os.environ.get("DEG_PROGRAMS") or BUILD / "benchmarks" / "benchmarks").absolute() / f"bench_{name}"
    if not path.exists():
        raise BenchError(f"{path} is not built; benchmarks/README.md lists what it needs")
    return path


class Program:
    def __init__(self, name: str) -> None:
        self.name = name
        self._path = built_program(name)
        self.help = subprocess.run([self._path, "--help"], capture_output=True, text=True, check=True).stdout

    def takes(self, flag: str) -> bool:
        if flag.startswith("benchmark_"):
            return "Google Benchmark" in self.help
        return flag in re.findall(r"^  --(\w+)", self.help, re.MULTILINE)

    def run(self, flags: Flags, results: Path) -> None:
        """Runs with those of `flags` that this program takes."""
        if self.name != "growth":
            self._run_as(self.name, flags, results)
            return
        # A run for each system, so that each can be measured again, or at another size, by itself.
        chosen = (flags.get("systems") or ",".join(GROWTH_SYSTEMS)).split(",")
        for system in chosen:
            if system not in RIVALS:
                self._run_as(f"growth-{system}", {**flags, "systems": system}, results)

    def _run_as(self, run_name: str, flags: Flags, results: Path) -> None:
        """Replaces the folder `run_name` of `results`, but only after a run that succeeds."""
        results.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=results, prefix=".") as scratch:
            fresh = Path(scratch) / "fresh"
            fresh.mkdir()
            outputs = {"series": str(fresh), "benchmark_out": str(fresh / "benchmarks.json")}
            arguments = as_arguments({name: value for name, value in {**outputs, **flags}.items() if self.takes(name)})
            if status := subprocess.run([self._path, *arguments], check=False).returncode:
                raise BenchError(f"{self._path.name} failed with status {status}")
            if any(fresh.iterdir()):
                if (results / run_name).exists():
                    (results / run_name).rename(Path(scratch) / "replaced")
                fresh.rename(results / run_name)
