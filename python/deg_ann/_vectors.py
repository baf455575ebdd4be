"""Turns the vectors that users pass into arrays that the library reads. Each error names the row."""

import numbers
from collections.abc import Iterator, Mapping, Sequence, Set, ValuesView
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NoReturn, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._foreign import as_array, is_real, offers_array, unboxed
from ._pieces import Pieces, piece_rows


class SupportsDLPack(Protocol):
    @property
    def __dlpack__(self) -> Any: ...


VectorsLike: TypeAlias = ArrayLike | SupportsDLPack | Sequence[Any] | Iterator[Any] | ValuesView[Any] | Pieces

_READ_IN_PLACE = (np.float32, np.float64, np.float16, np.uint8, np.int8)
_TEXT = (str, bytes)


def as_vectors(values: Any, dimension: int, scalar: str = "float") -> NDArray[Any] | Pieces:
    """One vector or a batch, for a graph of that scalar type. The library checks the values themselves."""
    if isinstance(values, Pieces):
        return values
    return _Converter(dimension, takes_bytes=scalar == "uint8").convert(unboxed(values))


def _is_readable(array: NDArray[Any]) -> bool:
    return array.dtype in _READ_IN_PLACE and array.flags.c_contiguous and array.flags.aligned


def _readable(array: NDArray[Any]) -> NDArray[Any]:
    if _is_readable(array):
        return array
    if array.dtype.type in _READ_IN_PLACE:
        return np.array(array, array.dtype.type, order="C")
    return np.array(array, np.float32 if np.can_cast(array.dtype, np.float32) else np.float64, order="C")


def _has_length(value: object) -> bool:
    # A dict would give its keys, and a set its values in any order.
    return hasattr(value, "__len__") and not isinstance(value, (*_TEXT, Mapping, Set)) and getattr(value, "ndim", 1) > 0


def _is_collection(value: object) -> bool:
    """Whether it lists values or rows that NumPy would not find, or not name in its errors."""
    is_buffer = isinstance(value, (*_TEXT, bytearray, memoryview)) or offers_array(value)
    return isinstance(value, Sequence | Iterator | ValuesView) and not is_buffer


def _numbers(values: Any, place: str) -> NDArray[Any]:
    if isinstance(values, np.ndarray) and is_real(values.dtype):
        return values
    # NumPy has errors of its own for a list that holds lists.
    are_scalars = all(issubclass(kind, float | int | np.generic) for kind in set(map(type, values)))
    if are_scalars and is_real((array := np.asarray(values)).dtype):
        return array
    listed = values.tolist() if isinstance(values, np.ndarray) else values
    return np.array([_number(value, f"value {index} of {place}") for index, value in enumerate(listed)], np.float64)


def _number(value: Any, place: str) -> float:
    value = unboxed(value)
    if offers_array(value) and (array := as_array(value)).ndim == 0 and is_real(array.dtype):
        return float(array)
    if not isinstance(value, numbers.Real | Decimal):
        raise TypeError(f"{place} is {value!r:.80}; it must be a real number")
    try:
        return float(value)
    except OverflowError:
        raise ValueError(f"{place} is too large for a float") from None


@dataclass(frozen=True)
class _Converter:
    dimension: int
    # Only for uint8: the bytes that a database gives for other vectors are packed floats, not values.
    takes_bytes: bool

    def convert(self, values: Any) -> NDArray[Any] | Pieces:
        if _is_collection(values):
            return self._from_list(values if isinstance(values, list | tuple) else list(values))
        if (sliced := self._from_slices(values)) is not None:
            return sliced
        array = self._array(values)
        if array.ndim == 0 and not is_real(array.dtype):
            raise TypeError(f"the vectors are {values!r:.80}; they must be an array or a list of numbers")
        if array.shape == (0,):
            return np.empty((0, self.dimension), np.float32)
        if array.ndim == 1 and not is_real(array.dtype):
            return self._from_list(array)
        if array.ndim not in (1, 2):
            shapes = f"({self.dimension},) or (n, {self.dimension})"
            raise ValueError(f"the vectors have the shape {array.shape}; it must be {shapes}")
        if array.shape[-1] != self.dimension:
            self._refuse_shape("the vector" if array.ndim == 1 else "row 0", array.shape[-1:])
        return _readable(array) if array.ndim == 1 or _is_readable(array) else self._batch(array, len(array))

    def _array(self, values: Any) -> NDArray[Any]:
        array = as_array(values)
        holds_bytes = array.dtype.kind in "SV" and array.dtype.names is None and not is_real(array.dtype)
        if self.takes_bytes and holds_bytes and array.ndim < 2:
            # Taken one by one, NumPy's strings would lose the zeros at their end.
            return array[..., None].view(np.uint8)
        return array

    def _from_list(self, values: Any) -> NDArray[Any] | Pieces:
        if len(values) == 0:
            return np.empty((0, self.dimension), np.float32)
        if self._holds_rows(values):
            return self._batch(values, len(values))
        vector = _numbers(values, "the vector")
        if len(vector) != self.dimension:
            self._refuse_shape("the vector", vector.shape)
        return _readable(vector)

    def _holds_rows(self, values: Any) -> bool:
        first = unboxed(values[0])
        if _has_length(first) or isinstance(first, bytes) or (offers_array(first) and as_array(first).ndim > 0):
            return True
        # A missing first row, such as None or pandas' NaN, must not pass for the first value of one vector.
        if isinstance(first, numbers.Number) and first == first:
            return False
        return any(isinstance(row, bytes) or _has_length(row) for row in map(unboxed, values))

    def _from_slices(self, values: Any) -> Pieces | None:
        """For a large table, Arrow column or HDF5 dataset, of which NumPy would make a whole copy."""
        if isinstance(values, np.ndarray) or not hasattr(values, "__array__"):
            return None
        by_position = getattr(values, "iloc", values)
        try:
            count = len(values)
            if count <= piece_rows(self.dimension):
                return None
            head, again = as_array(by_position[:1]), as_array(by_position[:1])
        except (TypeError, LookupError):
            return None
        is_batch = head.shape == (1, self.dimension) or (head.shape == (1,) and self._holds_rows(head))
        return self._pieces(by_position, count) if is_batch and not np.may_share_memory(head, again) else None

    def _batch(self, rows: Any, count: int) -> NDArray[Any] | Pieces:
        return self._rows(rows, 0) if count <= piece_rows(self.dimension) else self._pieces(rows, count)

    def _pieces(self, rows: Any, count: int) -> Pieces:
        return Pieces(count, self.dimension, lambda first, end: self._rows(rows[first:end], first))

    def _rows(self, rows: Any, first: int) -> NDArray[Any]:
        if not isinstance(rows, list | tuple):
            rows = as_array(rows)
            if is_real(rows.dtype):
                return _readable(rows)
        return _readable(np.array([self._row(row, f"row {index}") for index, row in enumerate(rows, first)]))

    def _row(self, row: Any, place: str) -> NDArray[Any]:
        row = unboxed(row)
        if isinstance(row, bytes):
            if not self.takes_bytes:
                raise TypeError(f"{place} is bytes, which only a uint8 graph takes; unpack it with numpy.frombuffer")
            row = np.frombuffer(row, np.uint8)
        values = as_array(row) if not isinstance(row, list | tuple) and offers_array(row) else row
        if not _has_length(values):
            raise ValueError(f"{place} is {row!r:.80}, not a vector")
        shape = getattr(values, "shape", (len(values),))
        if len(shape) == 1 and shape[0] == 1 and _has_length(inner := next(iter(values))):
            shape = (1, len(inner))
        if shape != (self.dimension,):
            self._refuse_shape(place, shape)
        # Types that other packages add to NumPy cannot all be stacked with each other.
        return _readable(_numbers(values, place))

    def _refuse_shape(self, place: str, shape: tuple[int, ...]) -> NoReturn:
        if len(shape) == 1:
            raise ValueError(f"{place} has {shape[0]} values, but the dimension is {self.dimension}")
        raise ValueError(f"{place} has the shape {shape}, but a vector has ({self.dimension},); flatten it")
