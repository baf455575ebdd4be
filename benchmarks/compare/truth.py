"""Exact answers, and recall against them with ties as hits."""

import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from compare.adapters.base import Found, Rows

# Distances this close are a tie: float32 cannot tell them apart.
TIE = 1e-6
QUERY_BLOCK = 50


@dataclass(frozen=True)
class Truth:
    k: int
    live: int
    hits: NDArray[np.int64]  # query * live + label, for every label as near as the query's k-th

    def recall(self, found: Found) -> float:
        """A label that is repeated counts once, and one that is not live is a miss."""
        labels = found.astype(np.int64)
        keys = labels + self.live * np.arange(len(labels))[:, None]
        offered = np.unique(keys[(labels >= 0) & (labels < self.live)])
        return int(np.isin(offered, self.hits, assume_unique=True).sum()) / (len(labels) * self.k)


def exact_answers(base: Rows, queries: Rows, ks: list[int]) -> dict[int, Truth]:
    """By squared Euclidean distance, which ranks unit vectors as cosine does."""
    base = base.astype(np.float64)
    norms = np.einsum("ij,ij->i", base, base)
    hits: dict[int, list[NDArray[np.int64]]] = {k: [] for k in ks}
    for start in range(0, len(queries), QUERY_BLOCK):
        block = queries[start : start + QUERY_BLOCK].astype(np.float64)
        for row, products in enumerate(-2 * block @ base.T):
            distances = products + norms + block[row] @ block[row]
            nearest = np.sort(np.partition(distances, max(ks) - 1)[: max(ks)])
            for k in ks:
                bound = nearest[k - 1] + abs(nearest[k - 1]) * TIE + 1e-12
                hits[k].append(np.flatnonzero(distances <= bound) + (start + row) * len(base))
    return {k: Truth(k, len(base), np.concatenate(hits[k])) for k in ks}


def main(folder: Path, live: int, ks: list[int]) -> None:
    base, queries = (np.load(folder / f"{part}.float.npy", mmap_mode="r") for part in ("base", "queries"))
    for k, truth in exact_answers(base[:live], queries, ks).items():
        np.save(folder / f"hits.{k}.npy", truth.hits)


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]), [int(k) for k in sys.argv[3:]])
