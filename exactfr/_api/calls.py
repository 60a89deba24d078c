"""`solve`, `certify` and `approach`: arguments go to the pipeline, and its last stage becomes a Result."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial, wraps
from inspect import signature
from typing import Any, ParamSpec, Protocol, TypeVar

from exactfr._api.algebraic import to_rational
from exactfr._api.arguments import (
    CertificateLike,
    ProblemLike,
    checked_of,
    naming,
    problem_of,
    within_reach,
)
from exactfr._api.problem import Problem, Snap
from exactfr._api.result import Circumstances, Result, Sample, result_from
from exactfr._api.settings import Settings
from exactfr._formats.solutions.solution import Solution
from exactfr._kernel.errors import located
from exactfr._kernel.limits import DEFAULT_LIMITS, Limits
from exactfr._kernel.program import Program, SideName
from exactfr._kernel.rules import Checked
from exactfr._pipeline.posed import Posed
from exactfr._pipeline.searching import certifying, solving
from exactfr._pipeline.stage import Stage
from exactfr._pipeline.waiting import Stages, awaited
from exactfr._run.resources import checked_time_limit
from exactfr._run.worker import call

_P = ParamSpec("_P")
_K = TypeVar("_K")


@dataclass(frozen=True, kw_only=True)
class _SolveKeywords(Settings):
    snap: Snap = False
    time_limit: float | None = None
    progress: Callable[[str], None] | None = None


class _Solver(Protocol[_P]):
    def __call__(self, problem: ProblemLike, *none: _P.args, **keywords: _P.kwargs) -> Result: ...


def _spelt_out(kind: Callable[_P, _K]) -> Callable[[Callable[[ProblemLike, _K], Result]], _Solver[_P]]:
    """The function's second argument becomes the keywords of its class, for `help` and type checkers too."""

    def decorator(function: Callable[[ProblemLike, _K], Result]) -> _Solver[_P]:
        own = signature(function)
        shown = own.replace(parameters=[own.parameters["problem"], *signature(kind).parameters.values()])

        @wraps(function)
        def spelt_out(problem: ProblemLike, **keywords: Any) -> Result:
            if unknown := keywords.keys() - shown.parameters.keys():
                raise TypeError(f"{function.__name__}() got an unexpected keyword argument {min(unknown)!r}")
            return function(problem, kind(**keywords))  # type: ignore[call-arg]

        spelt_out.__signature__ = shown  # type: ignore[attr-defined]
        return spelt_out  # type: ignore[return-value]

    return decorator


@_spelt_out(_SolveKeywords)
def solve(problem: ProblemLike, asked: _SolveKeywords) -> Result:
    """Prove each side's status, minimal face, and value or unboundedness.

    If search stops short, the result holds what was proved, and `result.stopped` says why. If nothing
    was proved, UndecidedError or TimeLimitError is raised. With a time limit, reading, search
    and checking are all done in a child process.
    """
    work = partial(_solving, replace(asked, progress=None), asked.time_limit is not None)
    with naming(problem):
        return _result(problem, work, asked)


def _solving(settings: Settings, may_be_cut_short: bool, posed: Posed) -> Iterator[Stage]:
    return solving(posed, settings.question(), may_be_cut_short)


def certified(problem: ProblemLike, answer: Callable[[Program], Solution], **keywords: Any) -> Result:
    """`answer` reads the solver's answer, within the time limit."""
    asked = _SolveKeywords(**keywords)
    return _result(problem, partial(_certifying, answer, asked.limits), asked)


def _certifying(answer: Callable[[Program], Solution], limits: Limits, posed: Posed) -> Iterator[Stage]:
    return certifying(posed, answer(posed.program), limits)


def _result(problem: ProblemLike, work: Stages, asked: _SolveKeywords) -> Result:
    time_limit = checked_time_limit(asked.time_limit)
    read = partial(_posed, within_reach(problem, asked.limits), asked.snap, asked.limits)
    is_at_hand = isinstance(problem, Problem) and not asked.snap
    posed, stage, stopped = awaited(read() if is_at_hand else read, work, time_limit, asked.progress)
    known = posed.about._replace(digits=asked.digits, stopped=stopped, comparison=stage.comparison)
    if stage.comparison is None:  # it is a solve's
        known = known._replace(bounds=asked.bounds, was_exact_sought=asked.exact)
    return result_from(stage.checked, known)


def _posed(problem: ProblemLike, snap: Snap, limits: Limits) -> Posed:
    with naming(problem):
        given = problem_of(problem, limits, snap)
    known = Circumstances(
        limits, given._names, snap_report=given._snap_report, rounding=given._rounding, legend=given._legend
    )
    return Posed(given._program, given._rounding, given._strict, known)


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
    from exactfr._pipeline.approaching import approach_side

    with naming(certificate):
        name, (sample,), checked = approach_side(checked_of(certificate, limits), side, [epsilon], limits)
    return name, checked.proof.sides[name].witness.samples.index(sample), checked
