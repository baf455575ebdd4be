"""Turns real vectors into packed bits, as users of the Hamming distance do. Each recipe maps (base, queries)."""

import numpy as np

from degbench.data.vector_files import Rows

ROWS_AT_ONCE = 20_000
HASH_SIDE = 8


def sign_bits(base: Rows, queries: Rows) -> tuple[Rows, Rows]:
    """A bit for each value, as in binary embeddings."""
    return np.packbits(base > 0, axis=1), np.packbits(queries > 0, axis=1)


def projected_bits(base: Rows, queries: Rows, bits: int) -> tuple[Rows, Rows]:
    """The side on which a vector lies of each of `bits` random planes through the mean."""
    mean = base.mean(axis=0, dtype=np.float64).astype(np.float32)
    normals = np.random.default_rng(1).standard_normal((base.shape[1], bits), np.float32)

    def sides(rows: Rows) -> Rows:
        parts = np.array_split(rows, 1 + len(rows) // ROWS_AT_ONCE)
        return np.concatenate([np.packbits((part - mean) @ normals > 0, axis=1) for part in parts])

    return sides(base), sides(queries)


def picture_hashes(base: Rows, queries: Rows) -> tuple[Rows, Rows]:
    """Perceptual hashes of square pictures: which of the 8 x 8 lowest cosine frequencies lie above their median."""
    side = round(base.shape[1] ** 0.5)
    waves = np.cos(np.pi / side * np.outer(np.arange(HASH_SIDE), np.arange(side) + 0.5)).astype(np.float32)

    def hashes(rows: Rows) -> Rows:
        strengths = rows @ np.kron(waves, waves).T
        return np.packbits(strengths > np.median(strengths, axis=1, keepdims=True), axis=1)

    return hashes(base), hashes(queries)
