"""Other libraries' arrays and scalars as NumPy's and Python's."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

_NUMPY_PROTOCOLS = ("__array__", "__array_interface__", "__array_struct__")


def offers_array(value: object) -> bool:
    return hasattr(value, "__dlpack__") or _speaks_numpy(value)


def _speaks_numpy(value: object) -> bool:
    return any(hasattr(value, protocol) for protocol in _NUMPY_PROTOCOLS)


def as_array(value: Any) -> NDArray[Any]:
    """It shares the memory of `value` if it can."""
    if isinstance(value, np.ndarray) or _speaks_numpy(value) or not hasattr(value, "__dlpack__"):
        return np.asarray(value)
    return np.from_dlpack(value)


def unboxed(value: Any) -> Any:
    """What a cell of an Arrow column holds, or else `value` itself."""
    return value.as_py() if hasattr(value, "as_py") else value


def is_real(dtype: np.dtype[Any]) -> bool:
    """Types that other packages add to NumPy, such as bfloat16, have the kind "V"."""
    return dtype.kind in "fiub" or (dtype.kind == "V" and np.can_cast(dtype, np.float64))
