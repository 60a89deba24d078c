"""The public `certify`. It lives here because it takes a solved CVXPY problem too."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

from exactfr._api.arguments import ProblemLike, solution_of, within_reach
from exactfr._api.calls import certified
from exactfr._api.problem import Path, Snap
from exactfr._api.result import Result
from exactfr._errors import UsageError
from exactfr._kernel.limits import DEFAULT_LIMITS, Limits


def certify(
    problem: ProblemLike | Any,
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

    Give the pair's x, y or both, or the solver's file; or give a solved CVXPY problem alone.
    `result.solver` says how right the solver's objectives are. Unless both ends or infeasibility are proved,
    `result.stopped` says why; if nothing is, that is raised.
    """
    if not isinstance(limits, Limits):
        raise UsageError("limits must be a Limits")
    has_vectors = x is not None or y is not None
    if "cvxpy" in sys.modules and isinstance(problem, sys.modules["cvxpy"].Problem):
        if has_vectors or solution is not None:
            raise UsageError("a CVXPY problem holds its own answer: give no solution, x or y with it")
        from exactfr._models.cvxpy.solved import certify_solved

        return certify_solved(problem, snap, time_limit, limits, progress)
    if (solution is not None) == has_vectors:
        raise UsageError("give either a solution file, or x, y or both")
    if not isinstance(solution, str | os.PathLike | None):
        raise UsageError(
            f"solution must be a path, not {type(solution).__name__}: name vectors with x= and y="
        )
    answer = partial(solution_of, within_reach(solution, limits), x, y, limits=limits)
    return certified(problem, answer, snap=snap, time_limit=time_limit, limits=limits, progress=progress)
