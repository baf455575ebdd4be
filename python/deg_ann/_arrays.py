"""Turns the labels and dtypes that users pass into those that the library reads. Each error names the row."""

import operator
from collections.abc import Iterable
from typing import Any, SupportsIndex, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from ._foreign import as_array, offers_array, unboxed

Labels: TypeAlias = NDArray[np.uint64]
Distances: TypeAlias = NDArray[np.float32]
LabelsLike: TypeAlias = ArrayLike | Iterable[SupportsIndex]

# NumPy's names of the scalar types, and the library's.
SCALARS = {"float32": "float", "float16": "half", "uint8": "uint8", "int8": "int8"}
_LABEL_END = 2**64


def scalar_of(dtype: DTypeLike) -> str:
    name = np.dtype(dtype).name
    if name not in SCALARS:
        raise ValueError(f"the dtype is {name}; it must be one of {', '.join(SCALARS)}")
    return SCALARS[name]


def dtype_of(scalar: str) -> np.dtype[Any]:
    return np.dtype(next(name for name in SCALARS if SCALARS[name] == scalar))


def is_one_label(labels: Any) -> bool:
    if type(labels) is int or isinstance(labels, str | bytes):
        return True
    if hasattr(labels, "ndim"):
        return bool(labels.ndim == 0)
    return not isinstance(labels, Iterable) and (not offers_array(labels) or as_array(labels).ndim == 0)


def as_label(value: Any, place: str = "the label") -> int:
    if type(value) is not int:
        value = _whole_number(value, place)
    if not 0 <= value < _LABEL_END:
        raise ValueError(f"{place} is {value}; it must be from 0 to 2**64 - 1")
    label: int = value
    return label


def _whole_number(value: Any, place: str) -> int:
    value = unboxed(value)
    if not isinstance(value, SupportsIndex) and offers_array(value):
        value = as_array(value)
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, float | np.floating):
        if not float(value).is_integer():
            raise ValueError(f"{place} is {value}; it must be a whole number")
        if abs(float(value)) >= _exact_end(np.asarray(value).dtype):
            raise ValueError(f"{place} is {value}, a float so large that it may have been rounded; give an integer")
        return int(value)
    if isinstance(value, bool | np.bool_) or not isinstance(value, SupportsIndex) or np.ndim(value) != 0:  # type: ignore[arg-type]
        raise TypeError(f"{place} is {value!r:.80}; it must be an integer")
    return operator.index(value)


def _exact_end(dtype: np.dtype[Any]) -> float:
    """From here on, a float of this type may stand for several integers."""
    return 2.0 ** min(np.finfo(dtype).nmant + 1, 53)


def as_labels(labels: Any) -> Labels:
    """A contiguous 1-D array, which shares its memory with `labels` if it can."""
    if offers_array(labels):
        labels = as_array(labels)
        if labels.ndim != 1:
            raise ValueError(f"the labels have the shape {labels.shape}; they must be 1-D")
        if _are_labels(labels):
            wide = labels.view(np.uint64) if labels.dtype == np.int64 else labels
            return np.require(wide, np.uint64, ["C", "A"])
    elif isinstance(labels, range) and labels and 0 <= labels[0] <= labels[-1] < _LABEL_END:
        return np.fromiter(labels, np.uint64, len(labels))
    else:
        # NumPy would make floats of a list that mixes small and very large integers.
        labels = list(labels)
        if set(map(type, labels)) == {int} and min(labels) >= 0 and max(labels) < _LABEL_END:
            return np.array(labels, np.uint64)
    return np.array([as_label(value, f"the label of row {row}") for row, value in enumerate(labels)], np.uint64)


def _are_labels(array: NDArray[Any]) -> bool:
    if array.dtype.kind == "f":
        return bool(np.all((array >= 0) & (array < _exact_end(array.dtype)) & (array == np.floor(array))))
    return array.dtype.kind == "u" or (array.dtype.kind == "i" and bool(np.all(array >= 0)))
