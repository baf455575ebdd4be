"""Progress of a long step, on standard error."""

import sys
import time


class Progress:
    """Redraws one line on a terminal; elsewhere it prints a line now and then, so that logs stay short."""

    def __init__(self, title: str, total: float | None, unit: str) -> None:
        self._title = title
        self._total = total
        self._unit = unit
        self._on_terminal = sys.stderr.isatty()
        self._done = 0.0
        self._next_draw = 0.0

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *_error: object) -> None:
        self._draw("\n")

    def update(self, done: float) -> None:
        self._done = done
        if time.monotonic() >= self._next_draw:
            self._next_draw = time.monotonic() + (0.2 if self._on_terminal else 10)
            self._draw("\r" if self._on_terminal else "\n")

    def _draw(self, end: str) -> None:
        of_total = f" of {self._total:,.0f}" if self._total else ""
        print(f"{self._title}: {self._done:,.0f}{of_total} {self._unit}", end=end, file=sys.stderr, flush=True)
