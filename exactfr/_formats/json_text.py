"""JSON text to plain values and back, with numbers kept as their text."""

from __future__ import annotations

import json
from typing import Any, NoReturn

from exactfr._errors import InputError, LimitError
from exactfr._limits import Limits


class NumberText(str):
    """A JSON number that is not a small integer, exactly as it was written."""

    __slots__ = ()


def parse_json(text: str, limits: Limits) -> Any:
    try:
        return json.loads(
            text,
            object_pairs_hook=_unique_keys,
            parse_int=lambda digits: int(digits) if len(digits) < 19 else NumberText(digits),
            parse_float=NumberText,
            parse_constant=_refuse_constant,
        )
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: not JSON: {error.msg}") from None
    except RecursionError:
        raise LimitError(f"the depth of the brackets is past the limit nesting={limits.nesting}") from None


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f"the key {key[:40]!r} is repeated")
        found[key] = value
    return found


def _refuse_constant(name: str) -> NoReturn:
    raise InputError(f"{name} is not a number")


def format_json(document: Any) -> str:
    return json.dumps(document, indent=1) + "\n"
