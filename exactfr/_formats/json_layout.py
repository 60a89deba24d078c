"""JSON values as text that a person can read."""

from __future__ import annotations

import json
from itertools import chain
from typing import Any

from exactfr._kernel.limits import collector_paused
from exactfr._kernel.reading.json_text import NumberText

_WIDTH = 100


@collector_paused()
def format_json(document: Any) -> str:
    """ASCII text with a matrix row, or a sparse entry, on each line."""
    return _layout(document, "") + "\n"


def _layout(value: Any, indent: str) -> str:
    if isinstance(value, NumberText):
        return str(value)
    inner = indent + " "
    if isinstance(value, dict):
        opening, closing = "{}"
        items = [f"{json.dumps(str(key))}: {_layout(item, inner)}" for key, item in value.items()]
        is_one_line = sum(map(len, items)) < _WIDTH or _is_scalar(value)
    elif isinstance(value, list | tuple) and not (kinds := set(map(type, value))) <= {str, int}:
        if kinds == {list} and (table := _table(value, indent)):
            return table
        opening, closing = "[]"
        items = [_layout(item, inner) for item in value]
        is_one_line = len(items) == 1 or all(map(_is_scalar, value)) or all(map(_is_indexed, value))
    else:
        return json.dumps(value)
    if is_one_line and not any("\n" in item for item in items):
        return opening + ", ".join(items) + closing
    return f"{opening}\n{inner}" + f",\n{inner}".join(items) + f"\n{indent}{closing}"


def _table(rows: list[Any] | tuple[Any, ...], indent: str) -> str | None:
    """Rows of strings and integers, which are most of a large file, in one call of the encoder."""
    if not set(map(type, chain.from_iterable(rows))) <= {str, int}:
        return None
    text = json.dumps(rows, check_circular=False)
    if len(rows) == 1 or all(map(_is_indexed, rows)):
        return text
    if text.count("], [") != len(rows) - 1:  # a string holds the separator
        return None
    return f"[\n{indent} " + text[1:-1].replace("], [", f"],\n{indent} [") + f"\n{indent}]"


def _is_scalar(value: Any) -> bool:
    return value.keys() == {"alpha"} if isinstance(value, dict) else not isinstance(value, list | tuple)


def _is_indexed(value: Any) -> bool:
    """Whether this is an [index, number] of a sparse column."""
    return isinstance(value, list) and len(value) == 2 and type(value[0]) is int
