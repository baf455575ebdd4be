"""Starts a worker process and calls it, turning a crash or a hang into a PeerError."""

import contextlib
import json
import select
import signal
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from degbench.environments import child_variables, last_line
from degbench.errors import PeerError

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class RemoteWorker:
    def __init__(self, python: Path, arguments: dict[str, Any], log: Path, timeout: float) -> None:
        self._log = log
        self._timeout = timeout
        variables = child_variables() | ONE_THREAD
        command = [str(python), "-m", "degbench.compare.worker", json.dumps(arguments)]
        self._scratch = tempfile.TemporaryDirectory(prefix="deg-worker-")
        with log.open("w") as errors:
            self._process = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=errors,
                cwd=self._scratch.name,
                env=variables,
                bufsize=0,
            )

    def call(self, name: str, **arguments: Any) -> Any:
        requests, answers = self._process.stdin, self._process.stdout
        assert requests is not None
        assert answers is not None
        with contextlib.suppress(BrokenPipeError):
            requests.write(json.dumps([name, arguments]).encode() + b"\n")
        if not select.select([answers], [], [], self._timeout)[0]:
            raise PeerError(f"timed out after {self._timeout:g} s in {name}")
        answer = answers.readline()
        if not answer:
            status = self._process.wait()
            cause = signal.strsignal(-status) if status < 0 else last_line(self._log)
            raise PeerError(f"crashed in {name}: {cause}")
        return json.loads(answer)

    def close(self) -> None:
        with self._scratch, self._process:
            self._process.kill()
