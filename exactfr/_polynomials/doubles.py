"""What the guesses in doubles share: a guard against overflow, and nonlinear least squares."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, TypeAlias, TypeVar

import numpy as np

from exactfr._polynomials.tuning import tolerances

Array: TypeAlias = np.ndarray[Any, Any]
_T = TypeVar("_T")


def guarded(run: Callable[[], Iterator[_T]]) -> Iterator[_T]:
    """Numbers beyond the range of doubles end one attempt, not the search."""
    try:
        outcomes = run()
        while True:
            with np.errstate(over="raise", invalid="raise", divide="raise", under="ignore"):
                outcome = next(outcomes, None)
            if outcome is None:
                return
            yield outcome
    except (OverflowError, FloatingPointError, np.linalg.LinAlgError):
        return


def least_squares(
    residual: Callable[[Array], Array], jacobian: Callable[[Array], Array], point: Array, most_steps: int
) -> tuple[Array, float]:
    """The point at which the residual vanishes or stalls, and its norm there: Levenberg and Marquardt."""
    errors, damping = residual(point), tolerances.FIRST_DAMPING
    sizes, (window, stalled) = [float(np.linalg.norm(errors))], tolerances.STALL
    while len(sizes) < most_steps and sizes[-1] >= tolerances.CONVERGED:
        if len(sizes) > window and sizes[-1] >= stalled * sizes[-1 - window]:
            break
        slopes = jacobian(point)
        normal = slopes.T @ slopes + (damping * sizes[-1] + tolerances.LEAST_DAMPING) * np.eye(len(point))
        moved = point - np.linalg.solve(normal, slopes.T @ errors)
        if np.linalg.norm(trial := residual(moved)) < sizes[-1]:
            point, errors, damping = moved, trial, damping / tolerances.DAMPING_FALL
        else:
            damping *= tolerances.DAMPING_RISE
        sizes.append(float(np.linalg.norm(errors)))
    return point, sizes[-1]
