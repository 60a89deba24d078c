"""What a run may use: one thread, and so many seconds."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from exactfr._errors import UsageError

# With one thread, sums are taken in one order, so the same input gives the same certificate.
ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
POLL_SECONDS = 0.05  # between looks at a request to stop


def checked_time_limit(seconds: Any) -> float | None:
    if seconds is None:
        return None
    with suppress(TypeError, ValueError, OverflowError):
        if not isinstance(seconds, bool) and float(seconds) > 0:
            return float(seconds)
    raise UsageError("a time limit must be a positive number of seconds")
