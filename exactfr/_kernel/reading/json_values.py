"""JSON values of an expected type. An error names the path to the value."""

import json
from collections.abc import Callable, Collection
from typing import Any, NoReturn, TypeVar

from exactfr._kernel.errors import InputError, UnsupportedError
from exactfr._kernel.reading.json_text import NumberText

_T = TypeVar("_T")
_QUOTED = 40  # characters of a bad value that a message shows


def fail(path: str, cause: str) -> NoReturn:
    raise InputError(f"{path}: {cause}")


def shown(value: Any) -> str:
    """A few words for any value."""
    if isinstance(value, list):
        return "a list"
    if isinstance(value, dict):
        return "an object"
    text = value if isinstance(value, NumberText) else json.dumps(value, default=str)
    return text[:_QUOTED]


def json_object(
    value: Any, path: str, required: Collection[str], optional: Collection[str] | None
) -> dict[str, Any]:
    """With `optional` None, any further key is allowed."""
    if not isinstance(value, dict):
        fail(path, "expected an object")
    for key in required:
        if key not in value:
            fail(path, f"the key {key!r} is missing")
    for key in value:
        if optional is not None and key not in required and key not in optional:
            fail(path, f"the key {str(key)[:_QUOTED]!r} is unknown")
    return value


def json_list(value: Any, path: str, length: int | None = None) -> list[Any]:
    if not isinstance(value, list):
        fail(path, "expected a list")
    if length is not None and len(value) != length:
        fail(path, f"expected {length} items, not {len(value)}")
    return value


def each(value: Any, path: str, read: Callable[[Any, str], _T], length: int | None = None) -> list[_T]:
    """A list, with every item read."""
    return [read(item, f"{path}[{k}]") for k, item in enumerate(json_list(value, path, length))]


def json_integer(value: Any, path: str) -> int:
    """The exact type is asked for, here and below, since Python's True is also an int."""
    if type(value) is int:
        return value
    if isinstance(value, NumberText) and value.lstrip("-").isdigit():
        fail(path, "this integer is far too large")
    fail(path, f"expected a JSON integer, not {shown(value)}")


def json_index(value: Any, path: str, size: int) -> int:
    if type(value) is int and 0 <= value < size:
        return value
    fail(path, f"the index {json_integer(value, path)} is not between 0 and {size - 1}")


def choice(value: Any, path: str, choices: Collection[_T]) -> _T:
    for choice in choices:
        if type(value) is type(choice) and value == choice:
            return choice
    fail(path, f"expected one of {', '.join(str(choice).lower() for choice in choices)}, not {shown(value)}")


def versioned(value: Any, path: str, kind: str, required: Collection[str], newest: int = 1) -> dict[str, Any]:
    """An object that names this format, in a version that this release reads."""
    data = json_object(value, path, ("format", "version"), None)
    choice(data["format"], f"{path}.format", [kind])
    if json_integer(data["version"], f"{path}.version") > newest:
        raise UnsupportedError(f"{path}.version: version {data['version']} is newer than this release reads")
    choice(data["version"], f"{path}.version", range(1, newest + 1))
    return json_object(data, path, required, None)


def keyed(value: Any, path: str, readers: dict[str, Callable[[Any, str], Any]]) -> dict[str, Any]:
    """An object with any of these keys and no other, each read by its own reader."""
    data = json_object(value, path, (), readers)
    return {key: readers[key](item, f"{path}.{key}") for key, item in data.items()}
