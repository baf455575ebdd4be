"""The library's errors in Python's words. What the system refuses is the usual OSError, such as FileNotFoundError."""

import re
from collections.abc import Callable

from ._arrays import dtype_of

# In the order of deg::FileErrc, which starts at 1.
_CODES = (
    "truncated",
    "corrupt",
    "malformed",
    "mismatch",
    "unsupported_version",
    "unsupported_format",
    "value_out_of_range",
    "ambiguous",
)

# The keyword that takes each enumeration's choices.
_KEYWORDS = {
    "Storage": "storage",
    "InsertScheme": "insert_scheme",
    "RestoreScheme": "restore_scheme",
    "SearchScheme": "search_scheme",
    "DecimalMark": "decimal_mark",
    "VectorFormat": "format",
}
# Each is a C++ spelling, and what makes Python's of a match.
_SPELLINGS: tuple[tuple[str, Callable[[re.Match[str]], str]], ...] = (
    (r"(?<=Options::format to )(\w+) or (\w+)", lambda found: f"{found[1]!r} or {found[2]!r}"),
    (r"\b\w*Options::(?=\w)", lambda found: ""),
    (rf"\b({'|'.join(_KEYWORDS)})::(\w+)", lambda found: f"{_KEYWORDS[found[1]]}={found[2]!r}"),
    (r" = (true|false)\b", lambda found: f"={found[1].title()}"),
    (r"(scalar type is |dimension \d+ in )(float|half)\b", lambda found: found[1] + dtype_of(found[2]).name),
    (r"\b(float|half)(?= vectors under )", lambda found: dtype_of(found[1]).name),
    (r"(?<=\buse )(has or in|in or has|exists|in(?= for many))\b", lambda found: _as_operators(found[1])),
    (r"\bhas(?= is for lists)", lambda found: "$contains"),
    (r"\bscalar type\b", lambda found: "dtype"),
)
# A piece of the user's file. An apostrophe within a word starts none.
_QUOTED = re.compile(r"((?<!\w)'.*?'(?!\w))")


def _as_operators(calls: str) -> str:
    return " or ".join("$contains" if call == "has" else f"${call}" for call in calls.split(" or "))


def in_python(message: bytes) -> str:
    """A message of the library, with Python's keywords and values in place of C++'s."""
    parts = _QUOTED.split(message.decode(errors="backslashreplace"))
    parts[::2] = map(_respelled, parts[::2])
    return "".join(parts)


def _respelled(text: str) -> str:
    for pattern, spelling in _SPELLINGS:
        text = re.sub(pattern, spelling, text)
    return text


class FileError(OSError):
    """A file's contents are not what they should be. `code` names the cause, such as "truncated" or "corrupt"."""

    code: str = ""


def file_error(message: bytes, errno: int, content_cause: int) -> OSError:
    text = in_python(message)
    if not content_cause:
        return OSError(errno, text) if errno else OSError(text)
    error = FileError(text)
    error.code = _CODES[content_cause - 1]
    return error
