"""`prove`."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Iterator, Sequence
from typing import Any

from exactfr._api.verdict import Verdict, verdict_from
from exactfr._errors import TimeLimitError
from exactfr._formats.files import text_of
from exactfr._formats.opening import read_bytes
from exactfr._kernel.limits import DEFAULT_LIMITS, Limits
from exactfr._polynomials.questions import as_list
from exactfr._polynomials.statements.findings import findings
from exactfr._run.resources import checked_time_limit
from exactfr._run.worker import Worker


def prove(
    goal: Any, hypotheses: Any = (), *, time_limit: float | None = None, limits: Limits = DEFAULT_LIMITS
) -> Verdict:
    """Prove that the hypotheses imply the goal for all real values of the variables, or refute that.

    Each is made of relations and connectives, as text or sympy. The goal may also be a whole statement of
    Lean's or Coq's, or the Path of a file. Search gives up after about a minute. With a time limit it goes
    on until then instead, in a child process; TimeLimitError means that it had not even begun.

    >>> prove("x*y >= 0", ["x >= 0", "y >= 0"]).verdict
    'proved'
    >>> prove("x^2 >= x", "x > 0").counterexample
    {'x': Fraction(1, 2)}
    """
    given, integers = as_list(hypotheses), list[str]()
    if isinstance(goal, os.PathLike):
        goal = text_of(read_bytes(goal, limits))
    if not all(isinstance(item, str) for item in (goal, *given)):
        from exactfr._polynomials.statements.from_sympy import as_texts

        goal, given, integers = as_texts(goal, given, limits)
    if (seconds := checked_time_limit(time_limit)) is None:
        return deque(_verdicts(goal, given, None, limits, integers), maxlen=1)[0]
    latest: deque[Verdict] = deque(maxlen=1)
    try:
        with Worker() as worker:
            latest.extend(worker.run(_verdicts, goal, given, seconds, limits, integers, time_limit=seconds))
    except TimeLimitError:
        if not latest:
            raise
    return latest[0]


def _verdicts(
    goal: str, hypotheses: Sequence[str], seconds: float | None, limits: Limits, integers: Sequence[str]
) -> Iterator[Verdict]:
    for data, lines, point, _ in findings(goal, hypotheses, seconds, limits, integers):
        yield verdict_from(data, lines, point, limits)
