"""Virtual environments with pinned packages, made on first use."""

import os
import subprocess
import sys
import venv
from dataclasses import dataclass
from pathlib import Path

from compare.errors import PeerError, UsageError

NUMPY = "numpy==2.4.6"


@dataclass(frozen=True)
class Environment:
    name: str
    requirements: tuple[str, ...]

    def python(self, cache: Path) -> Path:
        folder = cache / "venvs" / self.name
        python, record = folder / "bin" / "python", folder / "installed.txt"
        wanted = "\n".join(self.requirements) + "\n"
        if python.exists() and record.exists() and record.read_text() == wanted:
            return python
        print(f"installing {' '.join(self.requirements)}", file=sys.stderr, flush=True)
        venv.create(folder, symlinks=True)
        command = [sys.executable, "-m", "pip", "--python", str(python), "install", "--quiet", *self.requirements]
        install = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, check=False)
        if install.returncode:
            log = folder / "install.log"
            log.write_text(install.stdout)
            raise PeerError(f"will not install: {last_line(log)}")
        record.write_text(wanted)
        return python


def last_line(log: Path) -> str:
    lines = log.read_text(errors="replace").strip().splitlines()
    return lines[-1][:200] if lines else "no output"


def child_variables() -> dict[str, str]:
    """Environment variables with which another interpreter finds this package."""
    variables = os.environ | {"PYTHONPATH": str(Path(__file__).resolve().parents[1])}
    # A forced BLAS kernel would slow the packages that bring their own BLAS.
    return {name: value for name, value in variables.items() if name not in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE")}


def run_module(python: Path, module: str, *arguments: object) -> None:
    status = subprocess.call([python, "-m", module, *map(str, arguments)], env=child_variables())
    if status:
        raise UsageError(f"{module} failed with status {status}")
