"""The option structs of the C++ library, with its field names and defaults. Choices are strings."""

from dataclasses import dataclass, replace
from typing import Any, Literal, TypeVar

import numpy as np

from . import _native
from ._places import Path, as_path

_Struct = TypeVar("_Struct", "Options", "ReadOptions")


def shortest(value: float) -> float:
    """The number that was given for a C++ `float`: 0.1, and not 0.10000000149."""
    return float(np.format_float_scientific(np.float32(value)))


def _plain(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: shortest(value) if isinstance(value, float) else value for name, value in fields.items()}


_DEFAULTS = _plain(_native.default_options())


@dataclass(frozen=True, kw_only=True)
class Options:
    """How a graph is built. The short names are the paper's.

    Attributes:
        k_ext: Candidates that an insert chooses its edges from; at least `degree` are used.
        eps_ext: The epsilon of an insert's search.
        k_opt, eps_opt, i_opt: Results, epsilon and most rounds of the searches that try to improve one edge.
        optimized_edges: How many of an erase's new edges, longest first, it tries to improve.
        insert_scheme: How a new vertex gets its edges.
        restore_scheme: How the vertices that lost an edge are linked again.
        search_scheme: "guided" enters through a sample of the vertices, "paper" through one.
        storage: "compact" keeps only codes, so `get` and distances are approximate. "on_disk" keeps the codes in memory
            and the vectors in a file.
        use_codes: Walk on byte codes wherever they are fine enough.
        keep_exits: Cut edges that have a detour, and not simply the longest, so that clusters keep their exits.
        seven_bit_codes: Round codes to 7 bits where that saves a cache line.
        four_bit_codes: From 192 dimensions on, also keep half a byte a value for searches to walk on.
        edge_codes: Keep signs beside the edges, by which a search passes over most neighbours without fetching them.
        short_weights: Keep the lengths of edges in 16 bits; never under the inner product.
        code_bits: The bits a value of the code that walks use: 2, 4 or 8. With 0 the graph chooses.
        vector_folder: Where a `Graph` with `storage="on_disk"` keeps its vector file. It is not saved.
    """

    k_ext: int = _DEFAULTS["k_ext"]
    eps_ext: float = _DEFAULTS["eps_ext"]
    k_opt: int = _DEFAULTS["k_opt"]
    eps_opt: float = _DEFAULTS["eps_opt"]
    i_opt: int = _DEFAULTS["i_opt"]
    optimized_edges: int = _DEFAULTS["optimized_edges"]
    insert_scheme: Literal["extend", "split_longest", "split_cheapest"] = _DEFAULTS["insert_scheme"]
    restore_scheme: Literal["matching_first", "breadth_first", "range_search"] = _DEFAULTS["restore_scheme"]
    search_scheme: Literal["guided", "paper"] = _DEFAULTS["search_scheme"]
    storage: Literal["exact", "compact", "on_disk"] = _DEFAULTS["storage"]
    use_codes: bool = _DEFAULTS["use_codes"]
    keep_exits: bool = _DEFAULTS["keep_exits"]
    seven_bit_codes: bool = _DEFAULTS["seven_bit_codes"]
    four_bit_codes: bool = _DEFAULTS["four_bit_codes"]
    edge_codes: bool = _DEFAULTS["edge_codes"]
    short_weights: bool = _DEFAULTS["short_weights"]
    code_bits: int = _DEFAULTS["code_bits"]
    vector_folder: Path | None = None

    def __post_init__(self) -> None:
        if self.vector_folder is not None:
            object.__setattr__(self, "vector_folder", as_path(self.vector_folder))

    @staticmethod
    def paper() -> "Options":
        """The paper's values and steps, on exact distances from one entry vertex. Its degree is 30."""
        return options_from(_native.paper_options())


def options_from(fields: dict[str, Any]) -> Options:
    return Options(**_plain(fields))


@dataclass(frozen=True)
class SearchOptions:
    """How hard a search tries. With neither `epsilon` nor `patience`, it chooses by itself.

    Attributes:
        epsilon: Vertices up to this share beyond the k-th distance are expanded. Above -1.
        patience: The effort as a multiple of the one that a search chooses by itself. Above 0.
        max_distances: Stops after so many distances, once k results are held. 0 is no cap.
        true_distances: If false, results that are surely among the k keep their code's estimate, and are sorted by it.
    """

    epsilon: float | None = None
    patience: float | None = None
    max_distances: int = 0
    true_distances: bool = True


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """How a vector file is read. None leaves a choice to the reader, whose errors name the field that settles a doubt.

    Attributes:
        max_rows: Read no more than the first so many rows.
        format: Such as "fvecs", "fbin", "npy", "table", "json" or "word_text".
        header_lines: Text: the lines to pass over at the top.
        skip_columns: The columns on the left that are not coordinates.
        max_columns: Keep no more than so many columns, after the skipped ones.
        decimal_mark: Text: whether one and a half is 1.5 or 1,5.
        word_dimension: Word text: how many fields at the end of a line are the vector.
        vector_field: Tables, JSON and dumps: the column or field that holds the vector as a list.
        id_field, id_column: The one that holds the ids, by its name or by its place from 0.
        table_name: PostgreSQL dumps: the table to read.
    """

    max_rows: int | None = None
    format: str | None = None
    header_lines: int | None = None
    skip_columns: int | None = None
    max_columns: int | None = None
    decimal_mark: Literal["detect", "point", "comma"] | None = None
    word_dimension: int | None = None
    vector_field: str | None = None
    id_field: str | None = None
    id_column: int | None = None
    table_name: str | None = None


def merged(kind: type[_Struct], options: _Struct | None, fields: dict[str, Any]) -> _Struct:
    """`options`, or the defaults, with these fields changed."""
    if options is not None and not isinstance(options, kind):
        raise TypeError(f"options is {options!r:.80}; it must be a deg_ann.{kind.__name__}")
    return replace(options or kind(), **fields)
