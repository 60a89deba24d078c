"""Failures that belong to running the program, not to the mathematics or the input."""

from __future__ import annotations

import os
from contextlib import suppress
from typing import Any

from exactfr._errors import ExactfrError, InputError, LimitError, UndecidedError

# With one thread, sums are taken in one order, so the same input gives the same certificate.
ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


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


def checked_time_limit(seconds: Any) -> float | None:
    if seconds is None:
        return None
    with suppress(TypeError, ValueError, OverflowError):
        if not isinstance(seconds, bool) and float(seconds) > 0:
            return float(seconds)
    raise UsageError("a time limit must be a positive number of seconds")
