"""An exact answer, rounded into the places where CVXPY keeps one."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from math import inf, log
from typing import Any, NamedTuple, cast

import cvxpy
import numpy as np
import scipy.sparse
from cvxpy.reductions.solution import Solution

from exactfr._api.algebraic import to_scalar
from exactfr._api.arguments import checked_of
from exactfr._api.calls import approach
from exactfr._api.convert import to_element
from exactfr._api.problem import warn_about_data
from exactfr._errors import TimeLimitError, UndecidedError
from exactfr._kernel.arithmetic.elements import Element
from exactfr._kernel.arithmetic.field import approximate
from exactfr._kernel.arithmetic.numbers import ONE
from exactfr._kernel.errors import ExactfrError
from exactfr._kernel.program import ModelSide, Vector, as_list
from exactfr._models.answer import Answer
from exactfr._models.complex_number import Complex
from exactfr._models.multipliers import best_multipliers, proved_multipliers
from exactfr._models.values import Values, evaluated
from exactfr._present.report.sizes import is_far_off, size_claims

# How near a point is to optimal, relative to the value, where none is proved optimal.
_NEAR = Fraction(1, 10**9)
_ROUGHLY = Fraction(1, 10**4)
_STEPS_INSIDE = (1e-12, 1e-9, 1e-6)
_TINY = 1e-300  # stands for a mean that doubles round to 0


class CvxpyOutcome(NamedTuple):
    status: str
    value: float
    point: Any = None
    caveat: str | None = None


def outcome_of(answer: Answer, sense: int) -> CvxpyOutcome:
    """`sense` is 1 for a minimum, and -1 for a maximum."""
    outcome = _outcome(answer, sense)
    if answer._bounds is None or answer.verdict == "proved":
        return outcome
    failure = f"the bound is {answer.verdict}: {answer._bounds.sentence(answer._claim, answer._sense)}"
    return outcome._replace(caveat=". Also, ".join(filter(None, (failure, outcome.caveat))))


def _outcome(answer: Answer, sense: int) -> CvxpyOutcome:
    if answer.status == "weakly_infeasible":
        caveat = (
            "the problem is weakly infeasible: no point is feasible, but points come as close as you wish. "
            'The status is "infeasible"; a numerical solver may report a solution'
        )
        return CvxpyOutcome(cvxpy.INFEASIBLE, sense * inf, None, caveat)
    if "infeasible" in (answer.status or ""):
        return CvxpyOutcome(cvxpy.INFEASIBLE, sense * inf)
    if answer.unbounded:
        return CvxpyOutcome(cvxpy.UNBOUNDED, -sense * inf)
    if is_far_off(answer._claim):
        caveat = (
            f"{size_claims(answer._claim)[0]}, where the size is the constraints' total slack. "
            f'It is not known whether there is a larger one. The status is "{cvxpy.INFEASIBLE_INACCURATE}"'
        )
        return CvxpyOutcome(cvxpy.INFEASIBLE_INACCURATE, sense * inf, None, caveat)
    stopped = answer.result.stopped
    ends: Any = (answer.value, answer.value) if answer.value is not None else answer.bounds or (None, None)
    low, high = ends
    if answer.solution is not None:  # the ends differ only for a logarithm, and by less than a double shows
        return CvxpyOutcome(cvxpy.OPTIMAL, _double(low), answer.solution)
    if answer.verdict is not None and (low, high) != (None, None) and not _is_narrow(low, high):
        # Search has ended where the user said it may. The value is the end that the point reaches, if any.
        reached, other = (high, low) if sense > 0 else (low, high)
        return CvxpyOutcome(cvxpy.USER_LIMIT, _double(other if reached is None else reached), answer.point)
    if low is None or high is None:
        raise stopped or UndecidedError("CVXPY needs the value, which these options do not ask for")
    witness = checked_of(answer.result).proof.sides["dual"].witness
    value, size = (low, high)[sense > 0], max(abs(low), abs(high), 1)
    epsilon = Fraction(_double(size)) * _NEAR + (0 if low == high else 2 * (high - low))
    if answer.attained and answer.value is None and witness.solution is not None:
        point = answer.point
    else:
        point = answer.approach(epsilon)
    if stopped is not None and not _is_narrow(low, high):
        is_rough = isinstance(stopped, TimeLimitError) or high - low > _ROUGHLY * size
        caveat = f"the value is only proved to lie in [{_double(low)}, {_double(high)}]: {stopped}"
        return CvxpyOutcome(
            cvxpy.USER_LIMIT if is_rough else cvxpy.OPTIMAL_INACCURATE, _double(value), point, caveat
        )
    if answer.attained:
        return CvxpyOutcome(cvxpy.OPTIMAL, _double(value), point)
    status, truth = cvxpy.OPTIMAL, "is proved, but not whether any point attains it"
    if answer.attained is False:
        status, truth = cvxpy.OPTIMAL_INACCURATE, "is not attained: no point is optimal"
    caveat = (
        f'the value {_double(value)} {truth}. The status is "{status}", and the variables hold a feasible '
        f"point whose objective is within about {_double(epsilon):.0e} of the value"
    )
    return CvxpyOutcome(status, _double(value), point, caveat)


def _is_narrow(low: Any, high: Any) -> bool:
    return low is not None and high is not None and high - low <= _NEAR * max(abs(low), abs(high), 1)


def _multipliers(answer: Answer) -> Element | None:
    """Exact ones if they exist, and else ones that prove nearly the value."""
    proof = checked_of(answer.result).proof
    if answer.status == "weakly_infeasible":
        return None
    if (x := proved_multipliers(proof)) is not None or answer.unbounded is not False or answer._is_infeasible:
        return x
    if answer.point is None:  # then only a bound was sought
        return None if answer._model._record.logarithm else best_multipliers(proof)
    program, witness = proof.embedded, proof.sides["dual"].witness
    assert witness.bound is not None
    if (x := best_multipliers(proof)) is not None:
        return x
    result = answer.result if answer.result.stopped else answer._with_other_side()
    if (x := proved_multipliers(checked_of(result).proof)) is not None:
        return x
    bound = approximate(program.side("primal").cost(witness.bound), 60)
    size = max(abs(bound), ONE)
    with suppress(ExactfrError):
        sample = approach(result, size / _NEAR.denominator, side="primal")
        if result.primal.point is not None and to_scalar(sample.value) - bound < size / _ROUGHLY.denominator:
            return to_element(sample.point, program.cone)
    warn_about_data("no multipliers were found that prove the value, or nearly so. The dual values are None")
    return None


def store(problem: Any, answer: Answer, outcome: CvxpyOutcome) -> None:
    """As `problem.unpack` does, but with the proved value in place of the objective at the point."""
    primal = {}
    for primal in _points(problem, answer, outcome):
        _store_point(problem, primal)
        if not primal or _is_in_the_domain(problem, answer, outcome.value):
            break
    _store_point(problem, primal)  # to evaluate some atoms, CVXPY solves for their variables
    dual = _store_multipliers(answer)
    problem._status, problem._value = outcome.status, outcome.value
    problem._solution = Solution(
        outcome.status, outcome.value, primal, dual, {"solver_specific_stats": answer}
    )


def _points(problem: Any, answer: Answer, outcome: CvxpyOutcome) -> Iterator[dict[int, Any]]:
    """The point; for where CVXPY cannot evaluate it, as at 0²/0, points a little inside; and it again."""

    def rounded(values: Any) -> dict[int, Any]:
        return {v.id: _doubles(values[v], v.is_complex()).reshape(v.shape) for v in problem.variables()}

    yield (point := {} if outcome.point is None else rounded(outcome.point))
    proof = checked_of(answer.result).proof
    y = as_list(cast(Vector, proof.sides["dual"].witness.point))
    inside, model = rounded(Values(answer._model._record.variables, y)), cast(ModelSide, proof.embedded.model)
    worse = _double(approximate(model.value_of(-proof.embedded.side("dual").cost(y)), 60))
    if (logarithm := answer._model._record.logarithm) is not None:
        worse = _double(logarithm.factor) * log(max(worse, _TINY)) + _double(logarithm.offset)
    for step in _STEPS_INSIDE:
        share = step / max(abs(worse - outcome.value) / max(abs(outcome.value), 1), 1)
        yield {key: np.asarray(array + share * (inside[key] - array)) for key, array in point.items()}
    yield point


def _store_point(problem: Any, point: dict[int, Any]) -> None:
    for variable in problem.variables():
        array = point.get(variable.id)
        if array is not None and variable.attributes["diag"] and variable.ndim == 2:
            array = scipy.sparse.diags_array(np.diag(array))
        variable.save_value(array)


def _is_in_the_domain(problem: Any, answer: Answer, value: float) -> bool:
    """Whether CVXPY gets numbers from the nonlinear atoms. If not, it may raise an error of any kind."""
    record = answer._model._record
    sides = [
        side for c in record.constraints if c.auxiliary and not c.is_declaration for side in c.source.args
    ]
    with warnings.catch_warnings(action="ignore"), suppress(Exception):
        if record.objective and not abs(problem.objective.value - value) < _ROUGHLY * max(abs(value), 1):
            return False
        return not any(np.isnan(side.value).any() for side in sides if not side.is_constant())
    return False


def _store_multipliers(answer: Answer) -> dict[int, Any]:
    dual = {}
    record, x = answer._model._record, _multipliers(answer)
    at = None if x is None else answer._slopes(x)
    for written in record.constraints:
        if written.is_declaration:
            continue
        constraint, holders = written.source, written.source.dual_variables
        parts: list[Any] = [None] * len(holders)
        if at is not None:
            exact = evaluated(written.multiplier, at)
            parts = [_doubles(part, constraint.is_complex()) for part in (exact if holders[1:] else [exact])]
            parts = [a.reshape(holder.shape) if not a.size else a[()] for a, holder in zip(parts, holders)]
            dual[constraint.id] = parts if holders[1:] else parts[0]
        for holder, part in zip(holders, parts):
            holder.save_value(part)
    return dual


def _double(number: Any) -> float:
    try:
        return float(number)
    except OverflowError:
        return inf if number > 0 else -inf


def _doubles(exact: Any, is_complex: bool) -> Any:
    def rounded(number: Any) -> Any:
        if isinstance(number, list):
            return list(map(rounded, number))
        is_real = not isinstance(number, Complex)
        return _double(number) if is_real else complex(_double(number.real), _double(number.imag))

    array = np.array(rounded(exact))
    return array.astype(complex) if is_complex else array
