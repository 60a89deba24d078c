"""JSON text to plain values, with numbers kept as their text."""

from __future__ import annotations

import json
import re
from array import array
from collections import Counter
from collections.abc import Iterator
from itertools import accumulate
from typing import Any, NamedTuple

from exactfr._kernel.arithmetic.numbers import NOT_FINITE
from exactfr._kernel.errors import InputError, LimitError
from exactfr._kernel.limits import Limits, collector_paused

_PART_OF_A_TOKEN = re.compile(r"[-+.\w]*\s*")
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))
_DEPTH_CHANGES = bytes.maketrans(b"[{]}", b"\x01\x01\xff\xff")


class NumberText(str):
    """A JSON number that is not a small integer, exactly as it was written."""

    __slots__ = ()


class _Fault(NamedTuple):
    """Stands in the place of a value that is refused, until its path has been found."""

    cause: str


@collector_paused()
def parse_json(text: str, limits: Limits) -> Any:
    # A sparse entry is four values. This estimate spares parsing a file that only compression made small.
    limits.enforce("nonzeros", text.count(",") // 4, "$: the number of entries")
    limits.enforce("nesting", _depth(text), "$: the depth of the brackets")
    faults: list[_Fault] = []

    def fault(cause: str) -> _Fault:
        faults.append(_Fault(cause))
        return faults[-1]

    def unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any] | _Fault:
        if len(found := dict(pairs)) == len(pairs):
            return found
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        return fault(f"the key {key[:40]!r} is repeated")

    try:
        document = json.loads(
            text,
            object_pairs_hook=unique_keys,
            parse_int=lambda digits: int(digits) if len(digits) < 19 else NumberText(digits),
            parse_float=NumberText,
            parse_constant=lambda name: fault("NaN and infinity are not allowed"),
        )
        if faults:
            raise InputError(next(_located_faults(document, "$")))
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: {_cause(text, error)}") from None
    except RecursionError:
        raise LimitError("$: the brackets are nested more deeply than Python can follow") from None
    return document


def _cause(text: str, error: json.JSONDecodeError) -> str:
    is_at_end = error.msg != "Extra data" and _PART_OF_A_TOKEN.fullmatch(text, error.pos)
    if is_at_end or error.msg.startswith("Unterminated"):
        return "the JSON is truncated"
    if error.msg == "Expecting value" and NOT_FINITE.match(text, error.pos):
        return "NaN and infinity are not allowed"
    if "\ufffd" in text[max(error.pos - 1, 0) : error.pos + 1]:
        return "these bytes are not UTF-8: save the file in that encoding"
    return f"not JSON: {error.msg.removesuffix(' at')}"


def _depth(text: str) -> int:
    """The greatest depth of brackets outside strings, found without recursion."""
    data = text.encode("ascii", "replace").replace(b"\\\\", b"").replace(b'\\"', b"")
    # Dropping two neighbouring quotes leaves every bracket on its side of the strings' ends.
    marks = data.translate(None, _NOT_STRUCTURE).replace(b'""', b"")
    brackets = b"".join(marks.split(b'"')[::2])
    return max(accumulate(array("b", brackets.translate(_DEPTH_CHANGES))), default=0)


def _located_faults(value: Any, path: str) -> Iterator[str]:
    if isinstance(value, _Fault):
        yield f"{path}: {value.cause}"
    elif isinstance(value, list):
        for k, item in enumerate(value):
            yield from _located_faults(item, f"{path}[{k}]")
    elif isinstance(value, dict):
        for key, item in value.items():
            yield from _located_faults(
                item, f"{path}.{key}" if key.isidentifier() else f"{path}[{key[:40]!r}]"
            )
