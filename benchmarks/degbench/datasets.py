"""The named data sets, and the cache that holds them as NAME.base.EXT and NAME.query.EXT."""

import os
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, Protocol

from . import local_sets
from .archives import unpack
from .download import Source, download
from .errors import BenchError
from .vector_files import Rows, write_vectors

Metric = Literal["l2", "cosine"]


@dataclass(frozen=True)
class DataSet:
    name: str
    base: Path
    query: Path
    metric: Metric


class Recipe(Protocol):
    @property
    def metric(self) -> Metric: ...

    @property
    def extension(self) -> str: ...

    def make(self, data: DataSet) -> None:
        """Creates the two files of `data`."""


@dataclass(frozen=True)
class Computed:
    """A set that `compute` makes, given a scratch folder."""

    metric: Metric
    extension: str
    compute: Callable[[Path], tuple[Rows, Rows]]

    def make(self, data: DataSet) -> None:
        with tempfile.TemporaryDirectory() as scratch:
            base, queries = self.compute(Path(scratch))
        write_vectors(data.base, base)
        write_vectors(data.query, queries)


@dataclass(frozen=True)
class Published:
    """A set in a tar archive of .fvecs files, from the first of its sources that answers."""

    metric: Metric
    sources: tuple[Source, ...]
    extension: str = "fvecs"

    def make(self, data: DataSet) -> None:
        archive = data.base.with_name(f"{data.name}.tar.gz")
        if not archive.exists():
            self._fetch(archive)
        try:
            unpack(archive, {data.base: _is_base, data.query: _is_query})
        except BenchError as error:
            raise BenchError(f"{error}; delete it to download it again") from error
        archive.unlink()

    def _fetch(self, archive: Path) -> None:
        failures = []
        for source in self.sources:
            try:
                download(source, archive)
                return
            except BenchError as error:
                failures.append(str(error))
        raise BenchError("\n".join([*failures, f"Run again to resume, or put a copy at {archive}"]))


# The releases disagree on the rest of the names. Archives made on macOS add a hidden twin of each file.
def _is_base(name: str) -> bool:
    return name.endswith("_base.fvecs") and not name.startswith(".")


def _is_query(name: str) -> bool:
    return name.endswith("_query.fvecs") and not name.endswith("_explore_query.fvecs") and not name.startswith(".")


_PAPER_SITE = "https://static.visual-computing.com/paper/DEG"
_TEXMEX_SIFT = Source(
    "ftp://ftp.irisa.fr/local/texmex/corpus/sift.tar.gz",
    "92f1270c5e3a0cb46b89983e72b0511e4df065c31a9fa0276d8c9b1fca5bc81a",
)

RECIPES: dict[str, Recipe] = {
    "sift1m": Published("l2", (_TEXMEX_SIFT, Source(f"{_PAPER_SITE}/sift.tar.gz"))),
    "deep1m": Published("l2", (Source(f"{_PAPER_SITE}/deep1m.tar.gz"),)),
    "glove": Published("cosine", (Source(f"{_PAPER_SITE}/glove-100.tar.gz"),)),
    "photo-sift": Computed("l2", "u8bin", local_sets.photo_sift),
    "fashion": Computed("l2", "u8bin", local_sets.fashion),
    "words": Computed("cosine", "fbin", local_sets.words),
}


def cache_folder() -> Path:
    return Path(os.environ.get("DEG_DATA") or Path.home() / ".cache" / "deg")


def prepare(name: str, recipe: Recipe | None = None) -> DataSet:
    """The set of that name, made or downloaded first unless it is cached. `recipe` serves sets not in RECIPES."""
    recipe = recipe or RECIPES.get(name)
    if recipe is None:
        raise BenchError(f"there is no data set {name!r}; choose from {', '.join(RECIPES)}")
    folder = cache_folder()
    base, query = (folder / f"{name}.{part}.{recipe.extension}" for part in ("base", "query"))
    data = DataSet(name, base, query, recipe.metric)
    if not (base.exists() and query.exists()):
        folder.mkdir(parents=True, exist_ok=True)
        recipe.make(data)
    return data
