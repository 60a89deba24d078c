"""What a run may use: one thread, and so many seconds."""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from exactfr._errors import TimeLimitError, UsageError

# With one thread, sums are taken in one order, so the same input gives the same certificate.
ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
_LONGEST_ALARM = 1e8  # seconds; some systems refuse more
POLL_SECONDS = 0.05  # between looks at a request to stop


def checked_time_limit(seconds: Any) -> float | None:
    if seconds is None:
        return None
    with suppress(TypeError, ValueError, OverflowError):
        if not isinstance(seconds, bool) and float(seconds) > 0:
            return float(seconds)
    raise UsageError("a time limit must be a positive number of seconds")


def out_of_time(seconds: float | None) -> TimeLimitError:
    return TimeLimitError(f"the time limit of {seconds:g} s passed")


@contextmanager
def limited_wait(seconds: float | None) -> Iterator[None]:
    """For the command, whose signals are its own: an alarm ends a wait for input that does not come."""
    if (
        seconds is None
        or not hasattr(signal, "setitimer")
        or threading.current_thread() is not threading.main_thread()
    ):
        yield
        return

    def ring(*_: object) -> None:
        raise out_of_time(seconds)

    previous = signal.signal(signal.SIGALRM, ring)
    try:
        signal.setitimer(signal.ITIMER_REAL, min(seconds, _LONGEST_ALARM))
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
