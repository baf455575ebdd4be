# mypy: ignore-errors
"""A serial scan in the place of a library. The setting "fault" makes its erase fail."""

import os
import signal
import time

import numpy as np

from compare.adapters.base import Index


class Adapter(Index):
    def __init__(self, shape, setting):
        super().__init__(shape, setting)
        self.rows = {}

    def insert(self, labels, rows):
        print("chatter on standard output")
        self.rows.update(zip(labels.tolist(), rows, strict=True))

    def erase(self, labels):
        faults = {
            "signal": lambda: os.kill(os.getpid(), signal.SIGKILL),
            "exception": lambda: int("many"),
            "hang": lambda: time.sleep(60),
        }
        if "fault" in self.setting:
            faults[self.setting["fault"]]()
        for label in labels.tolist():
            del self.rows[label]

    def efforts(self, k):
        return {"scan": [1]}

    def search(self, queries, k, mode, effort):
        distances = ((queries[:, None] - np.array(list(self.rows.values()))) ** 2).sum(axis=2)
        return np.array(list(self.rows))[distances.argsort(axis=1)[:, :k]]
