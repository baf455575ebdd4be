"""What `where=` takes: the dicts that Chroma and Pinecone use."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np

from . import _native
from ._arrays import as_labels
from ._attributes import as_value, checked_name

Where: TypeAlias = Mapping[str, Any]

_COMPARISONS = ("$eq", "$ne", "$lt", "$lte", "$gt", "$gte", "$contains")
_OPERATORS = (*_COMPARISONS, "$in", "$nin", "$not_contains", "$exists")


def _items_of(name: str, operator: str, operand: object) -> list[Any]:
    if isinstance(operand, str | bytes | Mapping) or not isinstance(operand, Iterable):
        raise TypeError(f"the field {name!r:.80}: {operator} takes a list, not {operand!r:.80}")
    return list(operand)


def _comparison(name: str, operator: object, operand: object) -> _native.Filter:
    if operator in _COMPARISONS:
        return _native.comparison(name, str(operator)[1:], as_value(name, operand))
    if operator == "$not_contains":
        return ~_comparison(name, "$contains", operand)
    if operator in ("$in", "$nin"):
        values = [as_value(name, value) for value in _items_of(name, str(operator), operand)]
        listed = _native.comparison(name, "in", values)
        return listed if operator == "$in" else ~listed
    if operator == "$exists":
        if not isinstance(operand, bool | np.bool_):
            raise TypeError(f"the field {name!r:.80}: $exists takes True or False, not {operand!r:.80}")
        exists = _native.comparison(name, "exists", None)
        return exists if operand else ~exists
    raise ValueError(f"the field {name!r:.80}: there is no operator {operator!r:.80}; use {', '.join(_OPERATORS)}")


def _all_of(parts: Iterable[_native.Filter]) -> _native.Filter:
    whole = None
    for part in parts:
        whole = part if whole is None else whole & part
    return _native.Filter() if whole is None else whole


def _entry(key: object, value: Any, depth: int) -> _native.Filter:
    name = checked_name(key)
    if name == "$not":
        return ~as_filter(value, depth + 1)
    if name == "$labels":
        return _native.filter_of_labels(as_labels(value))
    if name in ("$and", "$or"):
        parts = [as_filter(part, depth + 1) for part in _items_of(name, name, value)]
        if name == "$and":
            return _all_of(parts)
        whole = parts[0] if parts else ~_native.Filter()
        for part in parts[1:]:
            whole |= part
        return whole
    if name.startswith("$"):
        raise ValueError(f"there is no operator {name!r:.80} between fields; use $and, $or, $not or $labels")
    if not isinstance(value, Mapping):
        return _comparison(name, "$eq", value)
    if not value:
        raise ValueError(f"the field {name!r:.80}: its condition is empty")
    return _all_of(_comparison(name, operator, operand) for operator, operand in value.items())


def as_filter(where: object, depth: int = 0) -> _native.Filter:
    """The entries of one dict must all hold."""
    if not isinstance(where, Mapping):
        raise TypeError(f"where is {where!r:.80}; it must be a dict, such as {{'year': {{'$gte': 2020}}}}")
    if depth > _native.max_filter_depth:
        raise ValueError(f"a filter may be nested at most {_native.max_filter_depth} deep")
    return _all_of(_entry(key, value, depth) for key, value in where.items())
