"""What `attributes=` takes."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ._arrays import Distances, Labels

Value: TypeAlias = bool | int | float | str | list[str]
Row: TypeAlias = dict[str, Value | None]
# One mapping, one for each row, a mapping of columns, or a data frame.
AttributesLike: TypeAlias = Any


class Group(NamedTuple):
    """One answer of `search_groups`: an attribute's value, and the nearest items that have it."""

    value: Value
    labels: Labels
    distances: Distances


def checked_name(name: object) -> str:
    if not isinstance(name, str):
        raise TypeError(f"the field {name!r:.80}: its name must be a str")
    return name


def as_value(name: str, value: object) -> Value | None:
    """The value in one of Python's own types. None stands for a missing one."""
    if isinstance(value, np.bool_ | np.integer | np.floating) and not isinstance(value, np.timedelta64):
        value = float(value) if isinstance(value, np.floating) else value.item()
    if isinstance(value, int) and not -(2**63) <= value < 2**63:
        raise ValueError(f"the field {name!r:.80}: its integer does not fit 64 bits")
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if type(value).__name__ == "NAType":  # of pandas
        return None
    if isinstance(value, list | tuple | set | frozenset) or (isinstance(value, np.ndarray) and value.ndim == 1):
        if all(isinstance(text, str) for text in value):
            return sorted(value) if isinstance(value, set | frozenset) else list(value)
        raise TypeError(f"the field {name!r:.80}: a list may hold only texts")
    raise TypeError(
        f"the field {name!r:.80}: its value is {value!r:.80}; it must be an int, float, bool, str or list of str"
        " (give a date as a number, or as ISO text)"
    )


def as_row(attributes: object) -> Row:
    if not isinstance(attributes, Mapping):
        raise TypeError(f"the attributes are {attributes!r:.80}; they must be a dict of names and values")
    return {checked_name(name): as_value(name, value) for name, value in attributes.items()}


def _column(name: str, given: Any, count: int) -> list[Any]:
    if isinstance(given, str | bytes | Mapping) or not isinstance(given, Iterable):
        return [given] * count
    if getattr(getattr(given, "dtype", None), "kind", None) in ("m", "M"):
        raise TypeError(f"the field {name!r:.80}: give its dates as numbers, or as ISO text")
    # NumPy, pandas and Arrow convert a whole column faster than its cells.
    convert = getattr(given, "to_pylist", None) or getattr(given, "tolist", None)
    values = list(convert() if convert else given)
    if len(values) != count:
        raise ValueError(f"the field {name!r:.80}: it has {len(values)} values for {count} rows")
    return values


def as_rows(attributes: AttributesLike, count: int) -> Iterator[Row]:
    """For a batch. A column that is one value holds for every row."""
    names = attributes if isinstance(attributes, Mapping) else None
    if names is None:
        names = getattr(attributes, "column_names", getattr(attributes, "columns", None))
    if names is not None:
        columns = {checked_name(name): _column(name, attributes[name], count) for name in names}
        return ({name: as_value(name, values[row]) for name, values in columns.items()} for row in range(count))
    if isinstance(attributes, str) or not isinstance(attributes, Iterable):
        raise TypeError(f"the attributes are {attributes!r:.80}; they must be a dict for each row, or columns")
    rows = list(attributes)
    if len(rows) != count:
        raise ValueError(f"there are attributes for {len(rows)} of {count} rows")
    return (as_row({} if row is None else row) for row in rows)
