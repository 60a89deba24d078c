"""Waiting for the last stage of some work: here, or in a child process if there is a time limit."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeAlias, TypeVar

from exactfr._errors import TimeLimitError, UndecidedError
from exactfr._kernel.errors import ExactfrError
from exactfr._pipeline.posed import Posed
from exactfr._pipeline.stage import UNSETTLED, Stage
from exactfr._run.news import showing_progress, tell
from exactfr._run.sealing import sealed, unsealed
from exactfr._run.worker import Worker

_T = TypeVar("_T")
Stages: TypeAlias = Callable[[Posed], Iterator[Stage]]


class Ending(NamedTuple):
    posed: Posed
    stage: Stage
    stopped: ExactfrError | None  # why less is proved than was asked


def awaited(
    problem: Posed | Callable[[], Posed],
    work: Stages,
    time_limit: float | None,
    progress: Callable[[str], None] | None,
) -> Ending:
    """`problem` may be a function that reads it, within the time limit. Raises if nothing is proved."""
    with Worker() as worker, showing_progress(progress):
        if time_limit is None:
            posed = problem() if callable(problem) else problem
            stage, stopped = last_of(work(posed))
        else:
            replies = worker.run(_replies, problem, work, time_limit=time_limit)
            posed = next(replies) if callable(problem) else problem
            last, stopped = last_of(replies)
            stage = unsealed(last, posed.program)
    if stage.is_in_doubt:
        tell("warning", UNSETTLED)
    return Ending(posed, stage, None if stage.is_enough else stopped)


def _replies(problem: Posed | Callable[[], Posed], work: Stages) -> Iterator[Any]:
    """In the child: the problem, unless the parent has it, and then each stage without it.

    Stages stay sealed, since the parent opens only the last.
    """
    if callable(problem):
        yield (problem := problem())
    for stage in work(problem):
        yield sealed(stage, problem.program)


def last_of(results: Iterator[_T]) -> tuple[_T, ExactfrError | None]:
    """The last result, and why there was no further one. With no result at all, that error is raised."""
    best = next(results)
    try:
        for best in results:  # noqa: B007
            pass
    except (UndecidedError, TimeLimitError) as error:
        return best, error.with_traceback(None)
    return best, None
