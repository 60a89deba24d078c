"""Clarabel's answer to a quadratic program, in doubles. It may be wrong in any way."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from exactfr._search import tuning
from exactfr._search.active_set.quadratic_program import Quadratic
from exactfr._search.active_set.rows import CONSTANT, Row, scale_of


class QuadraticGuess(NamedTuple):
    point: list[float]
    multipliers: list[float]
    looseness: list[float]  # a row's value over its multiplier, in like units: below 1 if it seems tight


def guess_optimum(problem: Quadratic) -> QuadraticGuess:
    """An interior point method ends near the middle of the optimal set, where rounding does no harm."""
    size, count = problem.size, len(problem.rows)
    nothing = QuadraticGuess([0.0] * size, [0.0] * count, [1.0] * count)
    if not problem.inequalities or not size:
        return nothing
    import clarabel
    import numpy as np
    from scipy import sparse

    try:
        scales = np.array([float(scale_of(row)) for row in problem.rows])
        rows, constants = _in_doubles(problem.rows, size)
        hessian, slope = _in_doubles(problem.gradient, size)
    except OverflowError:
        return nothing
    if scales.min() < 1 / tuning.CLARABEL_LARGEST:
        return nothing
    unit = max(np.abs(hessian.data).max(initial=0), np.abs(slope).max()) or 1.0
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = tuning.CLARABEL_TOLERANCE
    found = clarabel.DefaultSolver(
        sparse.triu(hessian / unit, format="csc"),
        slope / unit,
        sparse.csc_matrix(sparse.diags(-1 / scales) @ rows),
        constants / scales,
        [clarabel.ZeroConeT(problem.equations), clarabel.NonnegativeConeT(len(problem.inequalities))],
        settings,
    ).solve()
    with np.errstate(all="ignore"):
        multipliers = np.array(found.z) * unit / scales
        looseness = np.nan_to_num(np.abs(np.divide(found.s, found.z)))
    if not (np.abs([*found.x, *multipliers]) < tuning.CLARABEL_LARGEST).all():
        return nothing
    return QuadraticGuess(found.x, multipliers.tolist(), looseness.tolist())


def _in_doubles(rows: Sequence[Row], size: int) -> tuple[Any, Any]:
    """The coefficients as a sparse matrix, and the constants."""
    import numpy as np
    from scipy import sparse

    entries = [float(q) for row in rows for q in row.values()]  # type: ignore[arg-type]
    columns = [size if j == CONSTANT else j for row in rows for j in row]
    starts = np.cumsum([0, *map(len, rows)])
    whole = sparse.csr_matrix((entries, columns, starts), shape=(len(rows), size + 1), dtype=float)
    return whole[:, :size], whole[:, size].toarray().ravel()
