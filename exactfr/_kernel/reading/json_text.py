"""JSON text to plain values, with numbers kept as their text."""

import json
from array import array
from itertools import accumulate
from typing import Any

from exactfr._kernel.errors import InputError, LimitError
from exactfr._kernel.limits import Limits, collector_paused

_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))
_DEPTH_CHANGES = bytes.maketrans(b"[{]}", b"\x01\x01\xff\xff")


class NumberText(str):
    """A JSON number that is not a small integer, exactly as it was written."""


@collector_paused()
def strict_json(text: str, limits: Limits) -> Any:
    # A sparse entry is four values. This estimate spares parsing a file that only compression made small.
    limits.enforce("nonzeros", text.count(",") // 4, "$: the number of entries")
    limits.enforce("nesting", _depth(text), "$: the depth of the brackets")
    try:
        return json.loads(
            text,
            object_pairs_hook=_with_unique_keys,
            parse_int=lambda digits: int(digits) if len(digits) < 19 else NumberText(digits),
            parse_float=NumberText,
            parse_constant=int,  # which refuses NaN and Infinity
        )
    except ValueError as error:
        raise InputError(f"not JSON: {error}") from None
    except RecursionError:
        raise LimitError("$: the brackets are nested more deeply than Python can follow") from None


def _with_unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(found := dict(pairs)) < len(pairs):
        raise ValueError("a key is repeated")
    return found


def _depth(text: str) -> int:
    """The greatest depth of brackets outside strings, found without recursion."""
    data = text.encode("ascii", "replace").replace(b"\\\\", b"").replace(b'\\"', b"")
    # Dropping two neighbouring quotes leaves every bracket on its side of the strings' ends.
    marks = data.translate(None, _NOT_STRUCTURE).replace(b'""', b"")
    brackets = b"".join(marks.split(b'"')[::2])
    return max(accumulate(array("b", brackets.translate(_DEPTH_CHANGES))), default=0)
