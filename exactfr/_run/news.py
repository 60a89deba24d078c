"""What work says as it goes on. It reaches whoever listens, in this process or in the parent."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Literal, TypeAlias

Kind: TypeAlias = Literal["progress", "warning", "note", "trace"]
Listener: TypeAlias = Callable[[Kind, str], None]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


def tell(kind: Kind, text: str) -> None:
    if listener := _listener.get():
        listener(kind, text)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
