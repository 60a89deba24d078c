"""`solve` and `approach`."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, Literal, cast

from exactfr._api.algebraic import to_rational
from exactfr._api.arguments import (
    CertificateLike,
    ProblemLike,
    checked_of,
    naming,
    problem_of,
    within_reach,
)
from exactfr._api.fragile import UNSETTLED, Stage, examined
from exactfr._api.problem import Problem, Snap, warn_about_data
from exactfr._api.result import Circumstances, Result, Sample, result_from
from exactfr._api.settings import MAX_DEGREE, Settings
from exactfr._errors import TimeLimitError, UndecidedError
from exactfr._kernel.errors import ExactfrError, located
from exactfr._kernel.limits import DEFAULT_LIMITS, Limits
from exactfr._kernel.program import SideName
from exactfr._kernel.rules import Checked
from exactfr._present.report.numbers import DIGITS
from exactfr._run.news import Kind, Listener, listening, tell, warn_the_caller
from exactfr._run.resources import checked_time_limit
from exactfr._run.sealing import sealed, unsealed
from exactfr._run.worker import Worker, call


def solve(
    problem: ProblemLike,
    *,
    side: Literal["primal", "dual", "both"] = "both",
    status_only: bool = False,
    degree: bool = False,
    digits: int = DIGITS,
    snap: Snap = False,
    oracle: Any = "auto",
    max_degree: int = MAX_DEGREE,
    method: str | None = None,
    time_limit: float | None = None,
    limits: Limits = DEFAULT_LIMITS,
    progress: Callable[[str], None] | None = None,
) -> Result:
    """Prove each side's status, minimal face, and value or unboundedness.

    If search stops short, the result holds what was proved, and `result.stopped` says why. If nothing
    was proved, UndecidedError or TimeLimitError is raised. With a time limit, reading, search
    and checking are all done in a child process.
    """
    settings = Settings(
        side=side,
        status_only=status_only,
        degree=degree,
        digits=digits,
        oracle=oracle,
        max_degree=max_degree,
        method=method,
        limits=limits,
    )
    if checked_time_limit(time_limit) is None:
        with naming(problem):
            given = problem_of(problem, limits, snap)
            stages = settings.stages(given._program, progress, partial_results=False)
            (checked, _), stopped = last_stage(_examined(stages, given, limits))
    else:
        with Worker() as worker, listening(reporting_to(progress)):
            replies = worker.run(
                _stages, within_reach(problem, limits), snap, settings, time_limit=time_limit
            )
            given = cast(Problem, next(replies) or problem)
            (last, is_in_doubt), stopped = last_stage(replies)
        checked = unsealed(last, given._program)
        if is_in_doubt:
            stopped = None
            warn_about_data(UNSETTLED)
    about_data = given._snap_report, given._rounding, given._legend
    return result_from(checked, Circumstances(limits, given._names, digits, stopped, *about_data))


def reporting_to(progress: Callable[[str], None] | None) -> Listener:
    def listen(kind: Kind, text: str) -> None:
        progress(text) if progress and kind == "progress" else warn_the_caller(kind, text)

    return listen


def _examined(stages: Iterator[Checked], given: Problem, limits: Limits) -> Iterator[Stage]:
    return examined(stages, limits, warn_about_data, given._rounding, given._strict)


def _stages(problem: ProblemLike, snap: Snap, settings: Settings) -> Iterator[Any]:
    """In the child: the problem, unless the parent has it, and then each stage without it.

    Stages stay sealed, since the parent opens only the last.
    """
    with naming(problem):
        given = problem_of(problem, settings.limits, snap)
        yield None if given is problem else given
        stages = settings.stages(given._program, partial(tell, "progress"))
        for checked, is_in_doubt in _examined(stages, given, settings.limits):
            yield sealed(checked, given._program), is_in_doubt


def last_stage(stages: Iterator[Any]) -> tuple[Any, ExactfrError | None]:
    """The last stage, and why there was no further one. With no stage at all, that error is raised."""
    best = next(stages)
    try:
        for best in stages:  # noqa: B007
            pass
    except (UndecidedError, TimeLimitError) as error:
        return best, error.with_traceback(None)
    return best, None


def approach(
    certificate: CertificateLike,
    epsilon: Any,
    *,
    side: SideName | None = None,
    time_limit: float | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Sample:
    """An exact point that is ε-optimal, ε-feasible, or past -1/ε in cost on an unbounded side.

    It comes from the certificate alone. `sample.result` is that certificate with the point added.
    """
    with located("epsilon"):
        exact = to_rational(epsilon)
    known = certificate._circumstances if isinstance(certificate, Result) else Circumstances()
    name, index, checked = call(
        _approached, within_reach(certificate, limits), side, exact, limits, time_limit=time_limit
    )
    result = result_from(checked, known._replace(limits=limits))
    return (result.primal if name == "primal" else result.dual).samples[index]


def _approached(
    certificate: CertificateLike, side: SideName | None, epsilon: Any, limits: Limits
) -> tuple[SideName, int, Checked]:
    from exactfr._api.approaching import approach_side

    with naming(certificate):
        name, (sample,), checked = approach_side(checked_of(certificate, limits), side, [epsilon], limits)
    return name, checked.proof.sides[name].witness.samples.index(sample), checked
