"""Failures of search and of running the program. Those of input and of proofs are the kernel's."""

from __future__ import annotations

import os

from exactfr._kernel.errors import ExactfrError, InputError, LimitError


class DataWarning(UserWarning):
    """The data were read exactly, but may not be what was meant."""


class TimeLimitError(ExactfrError):
    """The time limit passed before there was an answer."""

    code = "time_limit"


class UndecidedError(ExactfrError):
    """Search stopped short. This says nothing about the problem."""

    code = "undecided"


class UsageError(InputError):
    code = "usage"


class InterruptError(UndecidedError):
    code = "interrupted"


class InternalError(UndecidedError):
    """A fault of exactfr itself, or of the machine. It says nothing about the problem."""

    code = "internal"


def as_our_error(error: Exception) -> ExactfrError:
    if isinstance(error, ExactfrError):
        return error
    if os.environ.get("EXACTFR_TRACEBACK"):
        import traceback

        traceback.print_exception(error)
    if isinstance(error, MemoryError):
        return LimitError("there is not enough memory")
    cause = f"{type(error).__name__}: {str(error)[:300]}"
    return InternalError(f"internal error ({cause}); set EXACTFR_TRACEBACK=1 to see where")
