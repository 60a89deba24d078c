"""`problem.solve(method="exactfr")`: its keywords, errors and statistics."""

from __future__ import annotations

import time
from inspect import signature
from typing import Any

from cvxpy.error import DCPError, DPPError, ParameterError, SolverError
from cvxpy.problems.problem import SolverStats
from cvxpy.utilities.debug_tools import build_non_disciplined_error_msg

from exactfr._api.calls import solve
from exactfr._api.problem import warn_about_data
from exactfr._errors import TimeLimitError, UndecidedError
from exactfr._kernel.errors import UnsupportedError
from exactfr._models.cvxpy.outcome import outcome_of, store
from exactfr._models.cvxpy.translate import from_cvxpy

# These steer CVXPY's compilation, or start an iteration. Neither takes place.
_IDLE_KEYWORDS = ("warm_start", "ignore_dpp", "canon_backend", "bibtex", "use_quad_obj", "solver_path")
# These ask for what is no conic program.
_UNSUPPORTED_KEYWORDS = ("gp", "nlp", "requires_grad", "qcp")
_KNOWN_KEYWORDS = {
    *signature(solve).parameters,
    *_UNSUPPORTED_KEYWORDS,
    *("parameters", "solver_verbose", "enforce_dpp"),
}


# A solver's failure is a SolverError in CVXPY. These are also what exactfr's own calls raise.
class UnsupportedSolverError(UnsupportedError, SolverError):  # type: ignore[misc]
    pass


class UndecidedSolverError(UndecidedError, SolverError):  # type: ignore[misc]
    pass


class TimeLimitSolverError(TimeLimitError, SolverError):  # type: ignore[misc]
    pass


def solve_as_cvxpy(problem: Any, solver: Any = None, *, verbose: bool = False, **options: Any) -> float:
    if solver is not None and str(solver).lower() != "exactfr":
        # A library built on CVXPY names its own solver, with options that only that solver knows.
        options = {key: value for key, value in options.items() if key in _KNOWN_KEYWORDS}
    if options.pop("solver_verbose", verbose):
        options.setdefault("progress", lambda message: print(f"exactfr: {message}"))
    started = time.perf_counter()
    try:
        _check_rules(problem, options)
        reading = {key: options.pop(key) for key in ("parameters", "snap") if key in options}
        model = from_cvxpy(problem, **reading, **{key: options[key] for key in options.keys() & {"limits"}})
        translated = time.perf_counter()
        answer = model.solve(**options)
        outcome = outcome_of(answer, -1 if problem.objective.NAME == "maximize" else 1)
    except UnsupportedError as error:
        raise UnsupportedSolverError(*error.args) from None
    except UndecidedError as error:
        raise UndecidedSolverError(*error.args) from None
    except TimeLimitError as error:
        raise TimeLimitSolverError(*error.args) from None
    store(problem, answer, outcome)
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
    for keyword in _UNSUPPORTED_KEYWORDS:
        if options.pop(keyword, False) and not (keyword == "qcp" and problem.is_dcp()):
            raise UnsupportedError(f"{keyword}=True is not supported")
    if not problem.is_dcp():
        causes = build_non_disciplined_error_msg(problem, "DCP")
        raise DCPError(f"Problem does not follow DCP rules. Specifically:\n{causes}")
    if options.pop("enforce_dpp", False) and not problem.is_dpp():
        raise DPPError("the problem does not follow the DPP rules")
