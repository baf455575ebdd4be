"""The keywords that all searches share. native/effort.hpp parses them."""

import inspect
from collections.abc import Callable
from typing import Any, TypedDict, TypeVar

from ._native import DistanceCounter

_Method = TypeVar("_Method", bound=Callable[..., Any])


class Effort(TypedDict, total=False):
    """`SearchableGraph.search` describes these. None is the same as leaving one out."""

    epsilon: float | None
    patience: float | None
    max_distances: int | None
    counter: DistanceCounter | None


def lists_effort(method: _Method) -> _Method:
    """Shows a method's `**effort` as its keywords to `help`, `inspect` and notebooks. It adds nothing to a call."""
    signature = inspect.signature(method)
    own = [each for each in signature.parameters.values() if each.kind is not each.VAR_KEYWORD]
    shared = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
        for name, annotation in Effort.__annotations__.items()
    ]
    positional = sum(each.kind is not each.KEYWORD_ONLY for each in own)
    listed = signature.replace(parameters=[*own[:positional], *shared, *own[positional:]])
    method.__signature__ = listed  # type: ignore[attr-defined]
    annotations = {name: hint for name, hint in method.__annotations__.items() if name != "effort"}
    method.__annotations__ = annotations | Effort.__annotations__
    return method
