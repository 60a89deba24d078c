"""Where and why the kernel refused a JSON text. Only the wording is decided here."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from exactfr._kernel.errors import InputError, LimitError
from exactfr._kernel.limits import Limits
from exactfr._kernel.reading.json_text import strict_json

_PART_OF_A_TOKEN = re.compile(r"[-+.\w]*\s*")
_NOT_FINITE = re.compile(r"[+-]?(nan|inf)", re.IGNORECASE)
_NO_NAN = "NaN and infinity are not allowed"


def parse_json(text: str, limits: Limits) -> Any:
    try:
        return strict_json(text, limits)
    except LimitError:
        raise
    except InputError as refusal:
        raise InputError(_fault(text) or str(refusal)) from None


def _fault(text: str) -> str | None:
    try:  # objects become tuples of pairs, and only NaN and infinity become floats
        document = json.loads(text, object_pairs_hook=tuple, parse_int=str, parse_float=str)
    except json.JSONDecodeError as error:
        return _syntax_fault(text, error)
    except RecursionError:
        return None
    return next(_value_faults(document, "$"), None)


def _syntax_fault(text: str, error: json.JSONDecodeError) -> str:
    # In Shift-JIS, GBK and Big5, the second byte of a character may be a backslash.
    split_character = text.find("\ufffd\\", 0, error.pos + 2)
    if split_character >= 0 or "\ufffd" in text[max(error.pos - 1, 0) : error.pos + 1]:
        error = json.JSONDecodeError("", text, error.pos if split_character < 0 else split_character)
        cause = "these bytes are not UTF-8: save the file in that encoding"
    elif error.msg.startswith("Unterminated") or (
        error.msg != "Extra data" and _PART_OF_A_TOKEN.fullmatch(text, error.pos)
    ):
        cause = "the JSON is truncated"
    elif error.msg == "Expecting value" and _NOT_FINITE.match(text, error.pos):
        cause = _NO_NAN
    else:
        cause = f"not JSON: {error.msg.removesuffix(' at')}"
    return f"line {error.lineno}, column {error.colno}: {cause}"


def _value_faults(value: Any, path: str) -> Iterator[str]:
    if isinstance(value, float):
        yield f"{path}: {_NO_NAN}"
    elif isinstance(value, list):
        for k, item in enumerate(value):
            yield from _value_faults(item, f"{path}[{k}]")
    elif isinstance(value, tuple):
        for key, times in Counter(key for key, _ in value).items():
            if times > 1:
                yield f"{path}: the key {key[:40]!r} is repeated"
        for key, item in value:
            yield from _value_faults(item, f"{path}.{key}" if key.isidentifier() else f"{path}[{key[:40]!r}]")
