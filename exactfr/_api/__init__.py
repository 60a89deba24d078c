"""The library's face, and the bridges between its public types and the inner ones."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from exactfr._api.calls import checked_of, program_of
    from exactfr._api.problem import problem_from
    from exactfr._api.result import result_from

__all__ = ["checked_of", "problem_from", "program_of", "result_from"]


def __getattr__(name: str) -> Any:
    """Late, since the command line needs only a few small modules of this package."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module("exactfr._api.calls"), name)
