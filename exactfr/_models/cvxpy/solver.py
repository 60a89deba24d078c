"""`problem.solve(method="exactfr")`: an exact answer, rounded into the places where CVXPY keeps one."""

from __future__ import annotations

import time
from contextlib import suppress
from fractions import Fraction
from math import copysign, inf
from typing import Any, NamedTuple

import cvxpy
import numpy as np
import scipy.sparse
from cvxpy.error import DCPError, DPPError, ParameterError, SolverError
from cvxpy.problems.problem import SolverStats
from cvxpy.reductions.solution import Solution
from cvxpy.utilities.debug_tools import build_non_disciplined_error_msg

from exactfr._api.arguments import checked_of
from exactfr._api.convert import to_element
from exactfr._api.problem import warn_about_data
from exactfr._api.solving import approach
from exactfr._errors import TimeLimitError, UndecidedError, UsageError
from exactfr._kernel.arithmetic.elements import Element, inner
from exactfr._kernel.arithmetic.field import approximate
from exactfr._kernel.arithmetic.numbers import ONE
from exactfr._kernel.errors import ExactfrError, UnsupportedError
from exactfr._models.answer import Answer
from exactfr._models.complex_number import Complex
from exactfr._models.cvxpy.translate import from_cvxpy
from exactfr._models.multipliers import best_multipliers, proved_multipliers, slopes
from exactfr._models.values import evaluated

# How near a point is to optimal, relative to the value, where none is proved optimal.
_NEAR = Fraction(1, 10**9)
_ROUGHLY = Fraction(1, 10**4)
# These steer CVXPY's compilation, or start an iteration. Neither takes place.
_IDLE_KEYWORDS = ("warm_start", "ignore_dpp", "canon_backend", "bibtex", "use_quad_obj")


# A solver's failure is a SolverError in CVXPY. These are also what exactfr's own calls raise.
class UnsupportedSolverError(UnsupportedError, SolverError):  # type: ignore[misc]
    pass


class UndecidedSolverError(UndecidedError, SolverError):  # type: ignore[misc]
    pass


class TimeLimitSolverError(TimeLimitError, SolverError):  # type: ignore[misc]
    pass


class _Outcome(NamedTuple):
    status: str
    value: float
    point: Any = None
    caveat: str | None = None


def register_cvxpy() -> None:
    """Let `problem.solve(method="exactfr", **options)` solve a CVXPY problem exactly.

    The options are those of `from_cvxpy` and of `Model.solve`. CVXPY's own attributes get doubles;
    `problem.solver_stats.extra_stats` is the exact `Answer`.
    """
    cvxpy.Problem.register_solve("exactfr", _solve)


def _solve(problem: Any, solver: Any = None, *, verbose: bool = False, **options: Any) -> float:
    if solver is not None and str(solver).lower() != "exactfr":
        raise UsageError(f'give method="exactfr" or solver={solver!r}, not both')
    if options.pop("solver_verbose", verbose):
        options.setdefault("progress", lambda message: print(f"exactfr: {message}"))
    started = time.perf_counter()
    try:
        _check_rules(problem, options)
        reading = {key: options.pop(key) for key in ("parameters", "snap") if key in options}
        model = from_cvxpy(problem, **reading, **{key: options[key] for key in options.keys() & {"limits"}})
        translated = time.perf_counter()
        answer = model.solve(**options)
        outcome = _outcome(answer, -1 if problem.objective.NAME == "maximize" else 1)
    except UnsupportedError as error:
        raise UnsupportedSolverError(*error.args) from None
    except UndecidedError as error:
        raise UndecidedSolverError(*error.args) from None
    except TimeLimitError as error:
        raise TimeLimitSolverError(*error.args) from None
    _store(problem, answer, outcome)
    problem._compilation_time, problem._solve_time = translated - started, time.perf_counter() - translated
    problem._solver_stats = SolverStats(
        "EXACTFR", problem._solve_time, problem._compilation_time, None, answer
    )
    if verbose:
        print(answer)
    if outcome.caveat:
        warn_about_data(outcome.caveat)
    return outcome.value


def _check_rules(problem: Any, options: dict[str, Any]) -> None:
    """Takes CVXPY's own keywords out of the options, and raises what CVXPY would."""
    for keyword in _IDLE_KEYWORDS:
        options.pop(keyword, None)
    given = set(map(id, options.get("parameters") or ()))
    for parameter in problem.parameters():
        is_sparse = getattr(parameter, "sparse_idx", None) is not None
        if id(parameter) not in given and (parameter.value_sparse if is_sparse else parameter.value) is None:
            raise ParameterError(f"the parameter {parameter.name()} has no value")
    for keyword in ("gp", "nlp", "requires_grad", "qcp"):
        if options.pop(keyword, False) and not (keyword == "qcp" and problem.is_dcp()):
            raise UnsupportedError(f"{keyword}=True is not supported")
    if not problem.is_dcp():
        causes = build_non_disciplined_error_msg(problem, "DCP")
        raise DCPError(f"Problem does not follow DCP rules. Specifically:\n{causes}")
    if options.pop("enforce_dpp", False) and not problem.is_dpp():
        raise DPPError("the problem does not follow the DPP rules")


def _outcome(answer: Answer, sense: int) -> _Outcome:
    """`sense` is 1 for a minimum, and -1 for a maximum."""
    if answer.status == "weakly_infeasible":
        caveat = (
            "the problem is weakly infeasible: no point is feasible, but points come as close as you wish. "
            'The status is "infeasible"; a numerical solver may report a solution'
        )
        return _Outcome(cvxpy.INFEASIBLE, sense * inf, None, caveat)
    if "infeasible" in (answer.status or ""):
        return _Outcome(cvxpy.INFEASIBLE, sense * inf)
    if answer.unbounded:
        return _Outcome(cvxpy.UNBOUNDED, -sense * inf)
    if answer.solution is not None:
        return _Outcome(cvxpy.OPTIMAL, _double(answer.value), answer.solution)
    stopped, witness = answer.result.stopped, checked_of(answer.result).proof.sides["dual"].witness
    ends: Any = (answer.value, answer.value) if answer.value is not None else answer.bounds or (None, None)
    low, high = ends
    if low is None or high is None:
        raise stopped or UndecidedError(f"only the status was asked for, and it is {answer.status}")
    value, size = (low, high)[sense > 0], max(abs(low), abs(high), 1)
    if answer.attained and answer.value is None and witness.solution is not None:
        point = answer.point
    else:
        point = answer.approach(Fraction(_double(size)) * _NEAR + (0 if low == high else 2 * (high - low)))
    if stopped is not None and high - low > _NEAR * size:
        is_rough = isinstance(stopped, TimeLimitError) or high - low > _ROUGHLY * size
        caveat = f"the value is only proved to lie in [{_double(low)}, {_double(high)}]: {stopped}"
        return _Outcome(
            cvxpy.USER_LIMIT if is_rough else cvxpy.OPTIMAL_INACCURATE, _double(value), point, caveat
        )
    if answer.attained:
        return _Outcome(cvxpy.OPTIMAL, _double(value), point)
    truth = "is not attained: no point is optimal" if answer.attained is False else "may not be attained"
    caveat = (
        f'the value {_double(value)} {truth}. The status is "optimal_inaccurate", and the variables hold a '
        f"feasible point whose objective is within about {float(_NEAR * size):.0e} of the value"
    )
    return _Outcome(cvxpy.OPTIMAL_INACCURATE, _double(value), point, caveat)


def _multipliers(answer: Answer) -> Element | None:
    """Exact ones if they exist, and else ones that prove nearly the value."""
    proof = checked_of(answer.result).proof
    if (x := proved_multipliers(proof)) is not None or answer.unbounded is not False or answer.point is None:
        return x
    program, witness = proof.program, proof.sides["dual"].witness
    assert witness.bound is not None
    if (x := best_multipliers(proof)) is not None:
        return x
    result = answer._with_other_side()
    if (x := proved_multipliers(checked_of(result).proof)) is not None:
        return x
    bound = approximate(program.side("primal").cost(witness.bound), 60)
    size = max(abs(bound), ONE)
    with suppress(ExactfrError):
        x = to_element(approach(result, size / _NEAR.denominator, side="primal").point, program.cone)
        if result.primal.point is not None and inner(program.c, x) - bound < size / _ROUGHLY.denominator:
            return x
    warn_about_data("no multipliers were found that prove the value, or nearly so. The dual values are None")
    return None


def _store(problem: Any, answer: Answer, outcome: _Outcome) -> None:
    """As `problem.unpack` does. That would evaluate the objective in doubles, which fails on a closure."""
    primal, dual = {}, {}
    for variable in problem.variables():
        array = None if outcome.point is None else _doubles(outcome.point[variable], variable.is_complex())
        if array is not None:
            array = array.reshape(variable.shape)
            if variable.attributes["diag"] and variable.ndim == 2:
                array = scipy.sparse.diags_array(np.diag(array))
            primal[variable.id] = array
        variable.save_value(array)
    record, x = answer._model._record, _multipliers(answer)
    at = None if x is None else slopes(record, x)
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
    problem._status, problem._value = outcome.status, outcome.value
    problem._solution = Solution(
        outcome.status, outcome.value, primal, dual, {"solver_specific_stats": answer}
    )


def _double(number: Any) -> float:
    try:
        return float(number)
    except OverflowError:
        return copysign(inf, 1 if number > 0 else -1)


def _doubles(exact: Any, is_complex: bool) -> Any:
    def rounded(number: Any) -> Any:
        if isinstance(number, list):
            return list(map(rounded, number))
        is_real = not isinstance(number, Complex)
        return _double(number) if is_real else complex(_double(number.real), _double(number.imag))

    array = np.array(rounded(exact))
    return array.astype(complex) if is_complex else array
