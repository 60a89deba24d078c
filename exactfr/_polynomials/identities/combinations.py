"""A few of many given squares whose positive combination vanishes: a linear program."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from flint import fmpq_mpoly

from exactfr._algebra.polynomials import combination
from exactfr._kernel.statements.proof import Square
from exactfr._polynomials.doubles import Array
from exactfr._polynomials.identities.fact_system import FactSystem
from exactfr._polynomials.tuning import caps, tolerances


def float_columns(polynomials: Sequence[fmpq_mpoly]) -> Array:
    rows: dict[Any, int] = {}
    places = [[rows.setdefault(monomial, len(rows)) for monomial in p.monoms()] for p in polynomials]
    columns = np.zeros((len(rows), len(polynomials)))
    for k, polynomial in enumerate(polynomials):
        columns[places[k], k] = list(map(float, polynomial.coeffs()))
    return columns


def vanishing_sum(
    system: FactSystem, columns: Array, wanted: Array, square_at: Callable[[int], Square]
) -> list[Square] | None:
    """`columns` holds the squares' coefficients. At least one that is `wanted` must take part."""
    norms = np.linalg.norm(columns, axis=0)
    columns = columns / np.where(norms > tolerances.NEGLIGIBLE, norms, 1)
    norms = np.abs(columns).max(axis=1, initial=0)
    columns = columns[norms > tolerances.NEGLIGIBLE] / np.sqrt(norms[norms > tolerances.NEGLIGIBLE, None])
    support = _least_squares_support(np.vstack([columns, wanted]))
    if not (first := [k for k in support if wanted[k]][:1]):
        return None
    squares = [square_at(k) for k in [*first, *(k for k in support if k != first[0])]]
    values = list(map(system.value, squares))
    weights = combination(values[1:], -values[0])
    if weights is None or any(weight < 0 for weight in weights):
        return None
    return [squares[0], *(s._replace(weight=s.weight * w) for s, w in zip(squares[1:], weights) if w)]


def _least_squares_support(matrix: Array) -> list[int]:
    """The support, largest first, of an x ≥ 0 with matrix·x = (0, …, 0, 1), or []: Lawson and Hanson."""
    norms = np.linalg.norm(matrix, axis=0)
    rows = (matrix / np.where(norms > 0, norms, 1)).T.copy()
    target = np.eye(1, len(matrix), len(matrix) - 1)[0]
    # Of equally good columns, an early one is taken: it is the simpler.
    preference = np.linspace(1, tolerances.LAST_PREFERENCE, len(rows))
    support, x, residual = np.zeros(0, dtype=int), np.zeros(0), target
    normal = np.zeros((0, 0))
    for _ in range(caps.SUPPORT_STEPS * (len(matrix) + caps.SUPPORT_STEPS)):
        if (size := np.linalg.norm(residual)) < tolerances.SOLVED:
            break
        gains = rows @ residual * preference
        gains[support] = 0
        if gains.max() <= max(tolerances.LEAST_GAIN * size, tolerances.RIDGE):
            break
        support, x = np.append(support, gains.argmax()), np.append(x, 0)
        smaller, normal = normal, np.empty((len(x), len(x)))
        normal[:-1, :-1] = smaller
        normal[-1] = normal[:, -1] = rows[support] @ rows[support[-1]]
        normal[-1, -1] += tolerances.RIDGE
        while True:
            chosen = rows[support]
            best = np.linalg.solve(normal, chosen @ target)
            if size < tolerances.REFINE_BELOW:
                best += np.linalg.solve(normal, chosen @ (target - best @ chosen))
            if (best > 0).all():
                break
            steps = np.where(best > 0, np.inf, x / np.where(x > best, x - best, 1))
            kept = np.arange(len(x)) != steps.argmin()
            support, x, normal = support[kept], (x + steps.min() * (best - x))[kept], normal[kept][:, kept]
        x, residual = best, target - best @ chosen
    return support[np.argsort(-x)].tolist() if np.linalg.norm(residual) < tolerances.NEARLY_SOLVED else []
