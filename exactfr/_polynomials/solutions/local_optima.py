"""Guesses by local optimisation in doubles: where is the last fact most nearly true, given the others?"""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mpoly
from scipy.optimize import minimize

from exactfr._algebra.polynomials import terms_of
from exactfr._kernel.statements.proof import Fact
from exactfr._polynomials.damped_newton import Array

_REACH = 1e4


class _Function:
    def __init__(self, polynomial: fmpq_mpoly) -> None:
        terms = terms_of(polynomial / max(map(abs, polynomial.coeffs())))
        self._powers, self._coefficients = np.array(list(terms)), np.array(list(map(float, terms.values())))
        unit = np.eye(self._powers.shape[1], dtype=int)
        self._lowered = np.maximum(self._powers[None] - unit[:, None], 0)

    def value(self, x: Array, shift: float = 0) -> Any:
        return (x**self._powers).prod(axis=1) @ self._coefficients - shift

    def gradient(self, x: Array, *_: float) -> Any:
        return ((x**self._lowered).prod(axis=2) * self._powers.T) @ self._coefficients


class LocalOptima:
    def __init__(self, facts: Sequence[Fact]) -> None:
        self._width = facts[0].polynomial.context().nvars()
        *self._others, self._last = [(_Function(p), sign) for p, sign in facts if not p.is_constant()]
        self._random = np.random.default_rng(0)

    def guesses(self) -> Iterator[dict[int, fmpq]]:
        """One local optimum from a random start, rounded ever more finely."""
        (objective, sign), random = self._last, self._random
        direction = random.choice([-1, 1]) if sign == "!=" else 1
        margin = random.choice([1e-2, 1e-4, 1e-7])
        constraints: Any = [
            {
                "type": "eq" if s == "=" else "ineq",
                "fun": f.value,
                "jac": f.gradient,
                "args": (margin * (s == ">"),),
            }
            for f, s in (*self._others, *[self._last] * (sign == "="))
            if s != "!="
        ]
        start = random.standard_normal(self._width) * random.choice([0.3, 1, 1, 3, 30])
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            found = minimize(  # type: ignore[call-overload]
                lambda x: -direction * objective.value(x),
                np.abs(start) if random.random() < 0.5 else start,
                jac=lambda x: -direction * objective.gradient(x),
                method="SLSQP",
                bounds=[(-_REACH, _REACH)] * self._width,
                constraints=constraints,
                options={"maxiter": 120, "ftol": 1e-18},
            )
        if np.isfinite(found.x).all() and found.fun < 1e-7:
            for digits in (0, 1, 2, 3, 5, 8, 13):
                near = (Fraction(float(x)).limit_denominator(10**digits) for x in found.x)
                yield {place: fmpq(q.numerator, q.denominator) for place, q in enumerate(near)}
