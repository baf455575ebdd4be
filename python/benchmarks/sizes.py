"""The resident bytes that one more item takes, for each kind of storage and several dimensions (Linux).

Sizes do not depend on the values, so the vectors are generated, and the graphs are built with little effort. The
figure is the growth from a third of the items to all of them, which leaves out a graph's fixed costs.
"""

import argparse
import ctypes
import multiprocessing
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

import deg_ann

DIMENSIONS = (128, 384, 768, 1024, 1536)
KINDS: dict[str, dict[str, Any]] = {
    "exact": {},
    "Half": {"dtype": "float16"},
    "compact": {"storage": "compact"},
    "on_disk": {"storage": "on_disk", "vector_folder": tempfile.gettempdir()},
}
PIECE, RANK = 2000, 6
PR_SET_THP_DISABLE = 41


def resident_bytes() -> int:
    """Without the parts of huge pages that hold nothing yet, since `main` has turned those pages off."""
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(1024 * int(line.split()[1]) for line in lines if line.startswith("RssAnon:"))


def bytes_an_item(dimension: int, kind: str, items: int) -> float:
    random = np.random.default_rng(0)
    directions = random.standard_normal((RANK, dimension), np.float32)
    graph = deg_ann.Graph(dimension, metric="cosine", k_ext=32, **KINDS[kind])
    sizes = []
    for first in range(0, items, PIECE):
        graph.insert(np.arange(first, first + PIECE), random.standard_normal((PIECE, RANK), np.float32) @ directions)
        sizes.append(resident_bytes())
    third = len(sizes) // 3
    return (sizes[-1] - sizes[third - 1]) / (PIECE * (len(sizes) - third))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--items", type=int, default=96_000)
    items = parser.parse_args().items
    if items < 3 * PIECE:
        parser.error(f"--items must be at least {3 * PIECE}")
    ctypes.CDLL(None).prctl(PR_SET_THP_DISABLE, 1, 0, 0, 0)
    print("values", *KINDS, sep="\t")
    # A process for each graph, so that none reuses the heap of another.
    with multiprocessing.Pool(1, maxtasksperchild=1) as pool:
        for dimension in DIMENSIONS:
            print(dimension, *(round(pool.apply(bytes_an_item, (dimension, kind, items))) for kind in KINDS), sep="\t")


if __name__ == "__main__":
    main()
