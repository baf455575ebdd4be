"""The named data sets, and the cache that holds them as NAME.base.EXT and NAME.query.EXT."""

import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from degbench.data import bit_sets, local_sets, model_sets
from degbench.data.archives import unpack
from degbench.data.download import Source, download
from degbench.data.vector_files import Rows, read_vectors, write_vectors
from degbench.errors import BenchError
from degbench.folders import cache_folder
from degbench.programs import Flags


@dataclass(frozen=True)
class DataSet:
    name: str
    base: Path
    query: Path
    metric: str


@dataclass(frozen=True)
class Computed:
    """A set that `compute` makes, given a scratch folder."""

    metric: str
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

    metric: str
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


def _rows_of(name: str) -> tuple[Rows, Rows]:
    data = prepare(name)
    return read_vectors(data.base), read_vectors(data.query)


def _bursts(_scratch: Path) -> tuple[Rows, Rows]:
    items, queries = _rows_of("photo-sift")
    return local_sets.with_noisy_copies(items, 400_000), queries


def _bits_of(name: str, convert: Callable[[Rows, Rows], tuple[Rows, Rows]]) -> Computed:
    return Computed("hamming", "u8bin", lambda _scratch: convert(*_rows_of(name)))


_PAPER_SITE = "https://static.visual-computing.com/paper/DEG"
_TEXMEX_SIFT = Source(
    "ftp://ftp.irisa.fr/local/texmex/corpus/sift.tar.gz",
    "92f1270c5e3a0cb46b89983e72b0511e4df065c31a9fa0276d8c9b1fca5bc81a",
)

RECIPES: dict[str, Computed | Published] = {
    "sift1m": Published("l2", (_TEXMEX_SIFT, Source(f"{_PAPER_SITE}/sift.tar.gz"))),
    "deep1m": Published("l2", (Source(f"{_PAPER_SITE}/deep1m.tar.gz"),)),
    "glove": Published("cosine", (Source(f"{_PAPER_SITE}/glove-100.tar.gz"),)),
    "photo-sift": Computed("l2", "u8bin", local_sets.photo_sift),
    "fashion": Computed("l2", "u8bin", local_sets.fashion),
    "words": Computed("cosine", "fbin", local_sets.words),
    "bursts": Computed("l2", "u8bin", _bursts),
    "sentences": Computed("cosine", "fbin", model_sets.sentences),
    "glove50": Computed("cosine", "fbin", model_sets.glove50),
    "tokens": Computed("cosine", "fbin", model_sets.tokens),
    "next-token": Computed("inner_product", "fbin", model_sets.next_token),
    "fashion-hashes": _bits_of("fashion", bit_sets.picture_hashes),
    "photo-bits": _bits_of("photo-sift", partial(bit_sets.projected_bits, bits=256)),
    "words-bits": _bits_of("words", partial(bit_sets.projected_bits, bits=1024)),
    "sentences-bits": _bits_of("sentences", bit_sets.sign_bits),
}


def prepare(name: str) -> DataSet:
    """The set of that name, made or downloaded first unless it is cached."""
    recipe, folder = RECIPES[name], cache_folder()
    base, query = (folder / f"{name}.{part}.{recipe.extension}" for part in ("base", "query"))
    data = DataSet(name, base, query, recipe.metric)
    if not (base.exists() and query.exists()):
        folder.mkdir(parents=True, exist_ok=True)
        recipe.make(data)
    return data


def data_flags(name: str) -> Flags:
    """The flags that give a program the set of that name, or else the file."""
    if name in RECIPES:
        data = prepare(name)
        return {"base": str(data.base), "query": str(data.query), "metric": data.metric}
    if not Path(name).is_file():
        raise BenchError(f"{name!r} is neither a file nor one of the data sets {', '.join(RECIPES)}")
    return {"base": name}
