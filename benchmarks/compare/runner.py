"""One contender's worker, and the entry that its measurements go into."""

import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from functools import partial
from pathlib import Path

import numpy as np

from compare.adapters.base import Shape
from compare.curves import Point, trace
from compare.errors import PeerError
from compare.peers import Contender
from compare.remote import RemoteWorker
from compare.results import Curve, Entry
from compare.workload import Workload
from degbench.datasets import cache_folder


class Runner:
    """Takes one index through `scenarios`, each continuing from the last. After a failure it does nothing."""

    def __init__(self, contender: Contender, scenarios: list[str], work: Workload, logs: Path, timeout: float) -> None:
        self._contender = contender
        self._scenarios = scenarios
        self._work = work
        self._logs = logs
        self._timeout = timeout
        self._python = Path(sys.executable)
        self._worker: RemoteWorker | None = None
        self._failure: str | None = None

    def _start(self) -> RemoteWorker:
        peer, work = self._contender.peer, self._work
        deletes = any(scenario != "T1" and scenario in peer.scenarios for scenario in self._scenarios)
        shape = Shape(work.dimension, work.cosine, work.as_bytes, work.live, work.live * (2 if deletes else 1))
        arguments = {
            "adapter": peer.adapter if "." in peer.adapter else f"compare.adapters.{peer.adapter}",
            "setting": self._contender.setting,
            "shape": asdict(shape),
            "folder": str(work.folder),
        }
        name = re.sub(r"\W+", "-", f"{self._scenarios[0]} {peer.name} {self._contender.description}")
        return RemoteWorker(self._python, arguments, self._logs / f"{name}.log", self._timeout)

    @contextmanager
    def _reporting_to(self, entry: Entry) -> Iterator[None]:
        try:
            yield
        except PeerError as error:
            entry.problem = str(error)
            self._failure = f"not run, as {entry.scenario} failed"
            self.close()

    def _obstacle(self, scenario: str) -> str | None:
        peer = self._contender.peer
        if scenario not in peer.scenarios:
            return f"lacks {scenario}"
        if peer.most_live is not None and self._work.live > peer.most_live:
            return f"too slow for more than {peer.most_live:,} live items"
        return self._failure

    def enter(self, scenario: str) -> Entry:
        """Installs the peer, unless the entry says why it cannot take part."""
        peer = self._contender.peer
        entry = Entry(peer.name, self._contender.description, scenario, problem=self._obstacle(scenario))
        if entry.problem:
            self.close()
        elif peer.environment:
            with self._reporting_to(entry):
                self._python = peer.environment.python(cache_folder())
        return entry

    def build(self, entry: Entry) -> None:
        if entry.problem:
            return
        with self._reporting_to(entry):
            if self._worker is None:
                self._worker = self._start()
                if entry.scenario == "T2":
                    self._worker.call("update", scenario="T1")
            cost = self._worker.call("update", scenario=entry.scenario)
            entry.build_seconds, entry.bytes_per_item = cost["seconds"], cost["bytes"] / self._work.live

    def trace_curves(self, entry: Entry, recalls: list[float]) -> None:
        if self._worker is None:
            return
        with self._reporting_to(entry):
            self._worker.call("prepare_searches")
            for k in self._work.truths:
                for mode, efforts in self._worker.call("efforts", k=k).items():
                    entry.curves.append(Curve(k, mode, trace(efforts, recalls, partial(self._point, k, mode))))

    def repeat(self, entry: Entry, curve: Curve, point: Point) -> None:
        if self._worker is not None:
            with self._reporting_to(entry):
                point.rate = max(point.rate, self._rate(curve.k, curve.mode, point.effort))

    def _rate(self, k: int, mode: str, effort: float) -> float:
        assert self._worker is not None
        return self._work.queries / float(self._worker.call("search", k=k, mode=mode, effort=effort))

    def _point(self, k: int, mode: str, effort: float) -> Point:
        rate = self._rate(k, mode, effort)
        return Point(effort, self._work.truths[k].recall(np.load(self._work.folder / "found.npy")), rate)

    def close(self) -> None:
        worker, self._worker = self._worker, None
        if worker is not None:
            worker.close()
