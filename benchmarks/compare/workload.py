"""The rows, queries and exact answers of one comparison, in a folder that the workers map."""

import shutil
import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from compare.adapters.base import Rows
from compare.environments import NUMPY, Environment, run_module
from compare.errors import UsageError
from compare.truth import Truth
from degbench.datasets import DataSet, cache_folder

# The wheel's BLAS is many times faster than the one that a system's numpy may have.
FAST_NUMPY = Environment("numpy", (NUMPY,))


@dataclass(frozen=True)
class Workload:
    folder: Path
    dimension: int
    cosine: bool
    as_bytes: bool
    live: int
    queries: int
    truths: dict[int, Truth]


@dataclass(frozen=True)
class Selection:
    """The part of a set to use."""

    live: int | None  # None: half of the set
    queries: int
    as_bytes: bool
    with_deletes: bool
    ks: list[int]


def map_vectors(path: Path) -> Rows:
    try:
        first, second = np.fromfile(path, "<u4", 2).tolist()
        if path.suffix == ".fvecs":
            return np.memmap(path, "<f4", "r").reshape(-1, first + 1)[:, 1:]
        return np.memmap(path, "u1" if path.suffix == ".u8bin" else "<f4", "r", offset=8, shape=(first, second))
    except ValueError as error:
        raise UsageError(f"{path} is damaged ({error}); delete it to have it made again") from error


def live_count(selection: Selection, rows: int) -> int:
    most = rows // 2 if selection.with_deletes else rows
    live = selection.live or rows // 2
    if live > most:
        reason = ", as T2 and T3 also insert as many others" if selection.with_deletes else ""
        raise UsageError(f"--live {live} is too many: {rows:,} rows allow {most:,}{reason}")
    if max(selection.ks) > live:
        raise UsageError(f"k = {max(selection.ks)} is more than the {live} live items")
    return live


def _as_floats(rows: Rows, cosine: bool) -> Rows:
    floats = np.array(rows, np.float32)
    if cosine:
        floats /= np.maximum(np.linalg.norm(floats, axis=1, keepdims=True), np.finfo(np.float32).tiny)
    return floats


def _truths(folder: Path, stem: str, live: int, ks: list[int]) -> dict[int, Truth]:
    cached = {k: cache_folder() / "answers" / f"{stem}.{live}.{k}.npy" for k in ks}
    missing = [k for k in ks if not cached[k].exists()]
    if missing:
        run_module(FAST_NUMPY.python(cache_folder()), "compare.truth", folder, live, *missing)
    for k in missing:
        cached[k].parent.mkdir(exist_ok=True)
        partial = cached[k].with_suffix(".part")
        shutil.move(folder / f"hits.{k}.npy", partial)
        partial.replace(cached[k])
    return {k: Truth(k, live, np.load(cached[k])) for k in ks}


def write_workload(data: DataSet, selection: Selection, folder: Path) -> Workload:
    base, queries = map_vectors(data.base), map_vectors(data.query)[: selection.queries]
    cosine = data.metric == "cosine"
    if selection.as_bytes and (base.dtype != np.uint8 or cosine):
        raise UsageError(f"--bytes needs a set of bytes, but {data.name} holds floats")
    live = live_count(selection, len(base))
    for part, rows in (("base", base[: 2 * live if selection.with_deletes else live]), ("queries", queries)):
        np.save(folder / f"{part}.float.npy", _as_floats(rows, cosine))
        if selection.as_bytes:
            np.save(folder / f"{part}.byte.npy", rows)
    checksum = zlib.crc32(base[:live].tobytes(), zlib.crc32(queries.tobytes()))
    truths = _truths(folder, f"{data.name}.{checksum:08x}", live, selection.ks)
    return Workload(folder, base.shape[1], cosine, selection.as_bytes, live, len(queries), truths)
