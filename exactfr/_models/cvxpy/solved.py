"""`certify` on a CVXPY problem that a numerical solver has solved."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from math import isfinite
from typing import Any

import cvxpy
import numpy as np

from exactfr._api.calls import certified, solve
from exactfr._api.problem import Snap
from exactfr._api.result import Result, result_from
from exactfr._errors import UsageError
from exactfr._formats.solutions.solution import Solution, as_written
from exactfr._kernel.arithmetic.elements import Element
from exactfr._kernel.arithmetic.field import approximate
from exactfr._kernel.errors import UnsupportedError
from exactfr._kernel.limits import Limits
from exactfr._kernel.program import SIDES, Program
from exactfr._models.affine import Affine, ComplexForm
from exactfr._models.completion import completed_x, completed_y
from exactfr._models.cvxpy.translate import from_cvxpy
from exactfr._models.model_record import ModelRecord, Shaped
from exactfr._present.comparison import Comparison, Denial
from exactfr._present.report.terms import model_of

_DENIALS: dict[str, Denial] = {
    cvxpy.INFEASIBLE: "infeasible",
    cvxpy.INFEASIBLE_INACCURATE: "infeasible",
    cvxpy.UNBOUNDED: "unbounded",
    cvxpy.UNBOUNDED_INACCURATE: "unbounded",
    cvxpy.settings.INFEASIBLE_OR_UNBOUNDED: "infeasible or unbounded",
}


def certify_solved(
    problem: Any, snap: Snap, time_limit: float | None, limits: Limits, progress: Callable[[str], None] | None
) -> Result:
    if problem.status is None:
        raise UsageError(
            "this CVXPY problem has not been solved: call problem.solve() first, "
            'or let exactfr solve it, with method="exactfr" or from_cvxpy'
        )
    if problem.status not in (*_DENIALS, *cvxpy.settings.SOLUTION_PRESENT):
        raise UsageError(f'this CVXPY problem has no answer to certify: its status is "{problem.status}"')
    model = from_cvxpy(problem, snap=snap, limits=limits)
    if model._record.logarithm is not None:
        raise UnsupportedError(
            "a certificate cannot state a logarithm, so this solver's value cannot be compared with one. "
            'For proved bounds on it, solve with method="exactfr" or from_cvxpy'
        )
    running: dict[str, Any] = {"time_limit": time_limit, "limits": limits, "progress": progress}
    if problem.status in _DENIALS:  # CVXPY then holds no point
        result = solve(model, side="dual", **running)
        comparison = Comparison({}, searched=True, denial=_DENIALS[problem.status])
    else:
        record = model._record
        answer = partial(
            _solution, _unknowns(problem, record), _products(record), float(np.real(problem.value))
        )
        result = certified(model, answer, **running)
        given = result._circumstances.comparison
        assert given is not None
        # The solver's dual objective is not known.
        comparison = given._replace(objectives={s: q for s, q in given.objectives.items() if s == "dual"})
    return result_from(result._checked, result._circumstances._replace(comparison=comparison))


def _solution(
    unknowns: dict[int, float], products: list[tuple[Element, float]], value: float, program: Program
) -> Solution:
    _, sign, exact_offset = model_of(program)
    offset = approximate(exact_offset, 64)
    # CVXPY's value is NaN at a point that is just outside the objective's domain.
    stated = dict.fromkeys(SIDES, sign * (as_written(value) - offset)) if isfinite(value) else {}
    return Solution(dict(completed_x(program, products)), list(completed_y(program, unknowns)), stated)


def _unknowns(problem: Any, record: ModelRecord) -> dict[int, float]:
    """The entries of y that the variables hold."""
    found: dict[int, float] = {}
    variables = {variable.id: variable for variable in problem.variables()}
    for recorded in record.variables:
        variable = variables[recorded.key]
        value = variable.value if getattr(variable, "sparse_idx", None) is None else variable.value_sparse
        if value is None and variable.size:
            raise UsageError(f"the variable {variable.name()} has no value: solve the problem again")
        found.update(_matched(recorded.forms, value))
    return found


def _products(record: ModelRecord) -> list[tuple[Element, float]]:
    """Each dual value is the inner product of x with the effect of a nudge. A solver may give none."""
    slopes: dict[int, float] = {}
    for written in record.constraints:
        if not written.is_declaration:
            holders = written.source.dual_variables
            for forms, holder in zip(written.multiplier if holders[1:] else [written.multiplier], holders):
                slopes.update(_matched(forms, holder.value))
    return [(record.effects[nudge], slope) for nudge, slope in slopes.items() if nudge in record.effects]


def _matched(shaped: Shaped, array: Any) -> Iterator[tuple[int, float]]:
    """Each form is a multiple of one term at most. Gives the terms that the array's numbers determine."""
    forms = list(_flat(shaped))
    numbers: Any = [] if array is None else np.ravel(array.toarray() if hasattr(array, "toarray") else array)
    for form, number in zip(forms, numbers) if len(numbers) == len(forms) else ():
        parts = form if isinstance(form, ComplexForm) else [form]
        for part, value in zip(parts, (number.real, number.imag)):
            yield from ((k, float(value) / float(q)) for k, q in part.terms.items() if isfinite(value))  # type: ignore[arg-type]


def _flat(shaped: Shaped) -> Iterator[Affine | ComplexForm]:
    if isinstance(shaped, Affine | ComplexForm):
        yield shaped
    else:
        for item in shaped:
            yield from _flat(item)
