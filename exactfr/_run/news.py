"""What work says as it goes on. It reaches whoever listens, in this process or in the parent."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import Literal, TypeAlias

from exactfr._errors import DataWarning
from exactfr._present.report.text import harmless

Kind: TypeAlias = Literal["progress", "warning", "note", "trace"]
Listener: TypeAlias = Callable[[Kind, str], None]


def warn_the_caller(kind: Kind, text: str) -> None:
    """The library's own listener. A warning points at the caller's line, however deep inside it arises."""
    if kind == "warning":
        frame, level = sys._getframe(), 1
        while frame.f_back and frame.f_globals.get("__name__", "").startswith("exactfr."):
            frame, level = frame.f_back, level + 1
        warnings.warn(harmless(text.replace("--snap", "snap=True")), DataWarning, stacklevel=level)


_listener: ContextVar[Listener] = ContextVar("listener", default=warn_the_caller)


def tell(kind: Kind, text: str) -> None:
    _listener.get()(kind, text)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def showing_progress(show: Callable[[str], None] | None) -> AbstractContextManager[None]:
    """Progress goes to the function, or nowhere. All other news goes where it would have gone."""
    outer = _listener.get()

    def listen(kind: Kind, text: str) -> None:
        if kind != "progress":
            outer(kind, text)
        elif show:
            show(text)

    return listening(listen)
