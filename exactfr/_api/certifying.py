"""`certify`."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any, NamedTuple

from exactfr._api.algebraic import to_rational
from exactfr._api.arguments import ProblemLike, naming, problem_of, within_reach
from exactfr._api.convert import items_of, to_element
from exactfr._api.fragile import UNSETTLED, examined
from exactfr._api.problem import Path, Snap, warn_about_data
from exactfr._api.result import Circumstances, Result, result_from
from exactfr._api.solving import last_stage, reporting_to
from exactfr._errors import UsageError
from exactfr._formats.json_write import element_to_json
from exactfr._formats.rounding import UNKNOWN, Rounding
from exactfr._formats.solutions.arrays import from_values
from exactfr._formats.solutions.files import read_solution
from exactfr._formats.solutions.solution import Solution
from exactfr._kernel.errors import located
from exactfr._kernel.limits import DEFAULT_LIMITS, Limits
from exactfr._kernel.program import Program
from exactfr._kernel.rules import Checked
from exactfr._present.comparison import Comparison
from exactfr._present.report.numbers import DIGITS
from exactfr._run.news import listening, tell
from exactfr._run.resources import checked_time_limit
from exactfr._run.tasks import Source
from exactfr._run.worker import Worker

_OPPOSITE = (
    "<b, y> is about -<c, x>, so y may have the wrong sign: c - A*y must lie in the dual cone, "
    "which makes y minus SDPA's x"
)


def certify(
    problem: ProblemLike,
    solution: Path | None = None,
    *,
    x: Any = None,
    y: Any = None,
    snap: Snap = False,
    time_limit: float | None = None,
    limits: Limits = DEFAULT_LIMITS,
    progress: Callable[[str], None] | None = None,
) -> Result:
    """Prove bounds on the value, or infeasibility, from a numerical solver's answer.

    Give the pair's x, y or both, or the solver's file. `result.solver` says how right its objectives are.
    Unless both ends or infeasibility are proved, `result.stopped` says why; if nothing is, that is raised.
    """
    if (solution is None) == (x is None and y is None):
        raise UsageError("give either a solution file, or x, y or both")
    if not isinstance(solution, str | os.PathLike | None):
        raise UsageError(
            f"solution must be a path, not {type(solution).__name__}: name vectors with x= and y="
        )
    if not isinstance(limits, Limits):
        raise UsageError("limits must be a Limits")
    arguments = within_reach(problem, limits), within_reach(solution, limits), x, y, snap, limits
    with Worker() as worker, listening(reporting_to(progress)):
        is_timed = checked_time_limit(time_limit) is not None
        results = (
            worker.run(_results, *arguments, time_limit=time_limit) if is_timed else _results(*arguments)
        )
        (result, is_settled, is_in_doubt), stopped = last_stage(results)
    if is_in_doubt:
        warn_about_data(UNSETTLED)
    return result_from(
        result._checked, result._circumstances._replace(stopped=None if is_settled else stopped)
    )


def _results(
    problem: ProblemLike, solution: Path | None, x: Any, y: Any, snap: Snap, limits: Limits
) -> Iterator[tuple[Result, bool, bool]]:
    with naming(problem):
        given = problem_of(problem, limits, snap)
    program = given._program
    if solution is None:
        answer = _from_arrays(x, y, program, limits)
    else:
        source = solution if isinstance(solution, Source) else Source(os.fsdecode(solution), limits)
        answer = solution_in(source, program)
    about_data = given._snap_report, given._rounding, given._legend
    for stage in answer_stages(program, answer, limits, warn_about_data, given._rounding):
        known = Circumstances(limits, given._names, DIGITS, None, *about_data, stage.comparison)
        yield result_from(stage.checked, known), stage.is_settled, stage.is_in_doubt


def _from_arrays(x: Any, y: Any, program: Program, limits: Limits) -> Solution:
    def plain(value: Any, depth: int = 0) -> Any:
        if isinstance(value, float):
            return float(value)
        limits.enforce("nesting", depth, "the depth of the lists")
        if (items := items_of(value)) is not None:
            return [plain(item, depth + 1) for item in items]
        return None if value is None else to_rational(value)

    with located("y"):
        y = plain(y)
    with located("x"):
        x = element_to_json(to_element(x, program.cone), program.cone) if isinstance(x, Mapping) else plain(x)
    return from_values(x, y, program, limits)


def solution_in(source: Source, program: Program) -> Solution:
    data, warnings = source.data(), list[str]()
    with located(source.name):
        solution = read_solution(data, program, source.limits, warnings)
    for warning in warnings:
        tell("warning", f"{source.name}: {warning}")
    return solution


class Stage(NamedTuple):
    checked: Checked
    comparison: Comparison
    is_settled: bool  # both ends of the value are proved, or infeasibility; what follows is a bonus
    is_in_doubt: bool  # as for a solve


def answer_stages(
    program: Program,
    solution: Solution,
    limits: Limits,
    warn: Callable[[str], None],
    rounding: Rounding = UNKNOWN,
) -> Iterator[Stage]:
    """Ever stronger results. Raises UndecidedError at the end unless the last one is settled."""
    from exactfr._search.given.claims import standing
    from exactfr._search.given.stages import Certifier

    certifier = Certifier(program, solution, limits, partial(tell, "progress"))
    if len(values := list(certifier.objectives.values())) == 2 and 1000 * abs(values[0] + values[1]) < abs(
        values[0]
    ):
        warn(_OPPOSITE)
    for checked, is_in_doubt in examined(certifier.stages(), limits, warn, rounding):
        comparison = Comparison(certifier.objectives, certifier.has_searched)
        yield Stage(checked, comparison, standing(checked.proof).is_settled, is_in_doubt)
