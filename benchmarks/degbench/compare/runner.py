"""One contender's worker, and the entry that its measurements go into."""

import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path

from degbench.compare.peers import Contender
from degbench.compare.referee import Referee
from degbench.compare.remote import RemoteWorker
from degbench.curves import Point, trace
from degbench.errors import PeerError
from degbench.results import Curve, Entry


class Runner:
    """Takes one index through `scenarios`, each continuing from the last. After a failure it does nothing."""

    def __init__(
        self, contender: Contender, scenarios: list[str], referee: Referee, logs: Path, timeout: float
    ) -> None:
        self.peer = contender.peer.name
        self._contender = contender
        self._scenarios = scenarios
        self._referee = referee
        self._logs = logs
        self._timeout = timeout
        self._python = Path(sys.executable)
        self._worker: RemoteWorker | None = None
        self._failure: str | None = None

    def _start(self) -> RemoteWorker:
        peer, shape = self._contender.peer, self._referee.shape
        deletes = any(scenario != "T1" and scenario in peer.scenarios for scenario in self._scenarios)
        adapter = peer.adapter_for(shape.metric)
        assert adapter is not None
        arguments = {
            "adapter": adapter if "." in adapter else f"degbench.compare.adapters.{adapter}",
            "setting": self._contender.setting,
            "shape": asdict(shape if deletes else replace(shape, capacity=shape.live)),
            "folder": str(self._referee.folder),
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
        if peer.adapter_for(self._referee.shape.metric) is None:
            return f"not measured under {self._referee.shape.metric}"
        if scenario not in peer.scenarios:
            return f"lacks {scenario}"
        if peer.most_live is not None and self._referee.shape.live > peer.most_live:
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
                self._python = peer.environment.python()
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
            entry.build_seconds, entry.bytes_per_item = cost["seconds"], cost["bytes"] / self._referee.shape.live

    def trace_curves(self, entry: Entry, ks: list[int], recalls: list[float]) -> None:
        if self._worker is None:
            return
        with self._reporting_to(entry):
            self._worker.call("prepare_searches")
            for k in ks:
                for mode, efforts in self._worker.call("efforts", k=k).items():
                    entry.curves.append(Curve(k, mode, trace(efforts, recalls, partial(self._point, k, mode))))

    def repeat(self, entry: Entry, curve: Curve, point: Point) -> None:
        if self._worker is not None:
            with self._reporting_to(entry):
                point.rate = max(point.rate, self._rate(curve.k, curve.mode, point.effort))

    def _rate(self, k: int, mode: str, effort: float) -> float:
        assert self._worker is not None
        return self._referee.queries / float(self._worker.call("search", k=k, mode=mode, effort=effort))

    def _point(self, k: int, mode: str, effort: float) -> Point:
        rate = self._rate(k, mode, effort)
        return Point(effort, self._referee.recall(k), rate)

    def close(self) -> None:
        worker, self._worker = self._worker, None
        if worker is not None:
            worker.close()
