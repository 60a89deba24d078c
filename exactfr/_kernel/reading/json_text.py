"""JSON text to plain values, with numbers kept as their text."""

import json
from array import array
from itertools import accumulate
from typing import Any

from exactfr._kernel.errors import InputError, LimitError
from exactfr._kernel.limits import Limits, collector_paused

_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))
_DEPTH_CHANGES = bytes.maketrans(b"[{]}", b"\x01\x01\xff\xff")  # 1 and -1, as signed bytes
_VALUES_OF_AN_ENTRY = 4  # [block, i, j, number]
_BRACKETS_OF_AN_ENTRY = 4  # its own two, and a share of those round it
_DIGITS_OF_A_WORD = 18  # no size or index is longer. A longer integer is read as any other number is


class NumberText(str):
    """A JSON number that is not a small integer, exactly as it was written."""


@collector_paused()
def strict_json(text: str, limits: Limits) -> Any:
    """Refuses a repeated key, NaN and Infinity, and a text whose values would not fit the limits."""
    # These estimates spare parsing a file that only compression made small.
    limits.enforce("nonzeros", text.count(",") // _VALUES_OF_AN_ENTRY, "$: the number of entries")
    marks = _marks(text)
    brackets = len(marks) - marks.count(b'"')
    limits.enforce("nonzeros", brackets // _BRACKETS_OF_AN_ENTRY, "$: the number of brackets")
    limits.enforce("nesting", _depth(marks), "$: the depth of the brackets")
    try:
        return json.loads(
            text,
            object_pairs_hook=_with_unique_keys,
            parse_int=_integer,
            parse_float=NumberText,
            parse_constant=int,  # which refuses NaN and Infinity
        )
    except ValueError as error:
        raise InputError(f"not JSON: {error}") from None
    except RecursionError:
        raise LimitError("$: the brackets are nested more deeply than Python can follow") from None


def _integer(digits: str) -> int | NumberText:
    return int(digits) if len(digits) <= _DIGITS_OF_A_WORD else NumberText(digits)


def _with_unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        raise ValueError("a key is repeated")
    return found


def _marks(text: str) -> bytes:
    """The brackets, and enough of the quotes to tell which brackets are inside strings."""
    data = text.encode("ascii", "replace")
    # An escaped backslash goes first, since it cannot escape a quote that follows it.
    data = data.replace(b"\\\\", b"").replace(b'\\"', b"")
    # Dropping two neighbouring quotes leaves every bracket on its side of the strings' ends.
    return data.translate(None, _NOT_STRUCTURE).replace(b'""', b"")


def _depth(marks: bytes) -> int:
    """The greatest depth of brackets outside strings, found without recursion."""
    outside = b"".join(marks.split(b'"')[::2])
    changes = array("b", outside.translate(_DEPTH_CHANGES))
    return max(accumulate(changes), default=0)
