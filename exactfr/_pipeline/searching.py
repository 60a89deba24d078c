"""The stages of `solve` and of `certify`. Search is imported only when it starts."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from exactfr._errors import UndecidedError, UsageError
from exactfr._formats.solutions.solution import Solution
from exactfr._kernel.limits import Limits
from exactfr._kernel.program import SIDES, Program
from exactfr._kernel.rules import Checked
from exactfr._pipeline.judging import has_further_goal, shortfall
from exactfr._pipeline.posed import Posed
from exactfr._pipeline.stage import Stage, examined
from exactfr._present.comparison import Comparison
from exactfr._present.report.asked_bounds import asked_bounds
from exactfr._present.report.terms import model_of, model_sense
from exactfr._present.report.text import digits_known
from exactfr._run.news import tell
from exactfr._search.driver.goals import Options

SEARCH_MODULE = "exactfr._search.driver.order"  # for whoever would import it ahead of time

_OPPOSITE = (
    "<b, y> is about -<c, x>, so y may have the wrong sign: c - A*y must lie in the dual cone, "
    "which makes y minus SDPA's x"
)


class SolveRequest(NamedTuple):
    """What a solve is asked, in search's own terms."""

    options: Options
    method: str | None = None  # one of the papers', in the place of the default search
    watch: Callable[[Any], None] | None = None  # is given each step of the method


def searched(program: Program, question: SolveRequest) -> Iterator[Checked]:
    """Ever stronger results, at least one. Raises UndecidedError at the end if they fall short."""
    if question.method is not None:
        from exactfr._papers.dispatch import stages

        found = stages(question.method, program, question.options, question.watch)
    else:
        from exactfr._search.driver.order import solve_stages

        found = solve_stages(program, question.options)
    if (first := next(found, None)) is None:
        raise UndecidedError("nothing was proved")
    yield first
    yield from found


def solving(posed: Posed, question: SolveRequest, may_be_cut_short: bool = True) -> Iterator[Stage]:
    """Unless the work may be cut short, only its last result is worth checking."""
    options = replace(question.options, progress=partial(tell, "progress"), partial_results=may_be_cut_short)
    if has_further_goal(options):
        return examined(_towards_goal(posed.program, options), posed, options.limits)
    found = searched(posed.program, question._replace(options=options))
    return examined(map(Stage, found), posed, options.limits)


def require_models_side(program: Program, options: Options) -> None:
    side = model_of(program).side
    if side not in options.sides and (options.exact or asked_bounds(options.at_least, options.at_most)):
        raise UsageError(
            f"an exact value or a bound is about the model, which is the {side} side of the pair: "
            "side must include it"
        )


def _towards_goal(program: Program, options: Options) -> Iterator[Stage]:
    """A stage that meets the goal is enough, whatever then becomes of the search."""
    require_models_side(program, options)
    bounds, so_far = asked_bounds(options.at_least, options.at_most), ""
    missing: str | None = "nothing was proved"

    def progress(text: str) -> None:
        tell("progress", so_far + text)

    sought = replace(options, progress=progress)
    if options.exact:  # the exact value decides any bound
        sought = replace(sought, at_most=None, at_least=None)
    try:
        for checked in searched(program, SolveRequest(sought)):
            missing = shortfall(checked, options)
            yield Stage(checked, is_enough=missing is None)
            digits = digits_known(checked.model_claim)
            so_far = f"{digits} digits of the value are proved; " if digits else ""
            if bounds and bounds.verdict(checked.model_claim, model_sense(program)) == "refuted":
                return
    except UndecidedError:
        if missing is not None:
            raise
    if missing is not None:
        raise UndecidedError(missing)


def certifying(posed: Posed, solution: Solution, limits: Limits) -> Iterator[Stage]:
    """It is enough to prove both ends of the value, or infeasibility."""
    return examined(_from_solution(posed.program, solution, limits), posed, limits)


def _from_solution(program: Program, solution: Solution, limits: Limits) -> Iterator[Stage]:
    from exactfr._search.driver.given.certifier import Certifier

    certifier = Certifier(program, solution, limits, partial(tell, "progress"))
    is_suspect = _has_opposite_objectives(program, solution)
    for checked in certifier.stages():
        if is_suspect and certifier.objectives:  # a ray has none
            tell("warning", _OPPOSITE)
            is_suspect = False
        comparison = Comparison(certifier.objectives, certifier.has_searched)
        yield Stage(checked, certifier.is_settled, comparison=comparison)


def _has_opposite_objectives(program: Program, solution: Solution) -> bool:
    """To three digits, which is what the roughest answers have."""
    if len(solution.vectors) < 2:
        return False
    primal, dual = (solution.worked_out_objective(program, side) for side in SIDES)
    return 1000 * abs(primal + dual) < abs(primal)
