"""Approximate solutions: the least squares of the amounts by which facts fail, in doubles."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from exactfr._kernel.statements.proof import Fact
from exactfr._polynomials.agenda import Budget
from exactfr._polynomials.doubles import Array, least_squares
from exactfr._polynomials.tuning import caps, costs


class Violations:
    """Each fact is scaled to a largest coefficient of 1. A term lists only the variables that it has."""

    def __init__(self, facts: Sequence[Fact], budget: Budget) -> None:
        self.facts, self._budget = [fact for fact in facts if not fact.polynomial.is_constant()], budget
        self.width = facts[0].polynomial.context().nvars()
        self.signs = np.array([sign for _, sign in self.facts])
        scaled = [p / max(map(abs, p.coeffs())) for p, _ in self.facts]
        self._rows = np.arange(len(scaled)).repeat(list(map(len, scaled)))
        self._coefficients = np.array([float(q) for p in scaled for q in p.coeffs()])
        powers = np.array([list(map(int, monomial)) for p in scaled for monomial in p.monoms()])
        self._places = np.argsort(powers == 0, kind="stable")[:, : np.count_nonzero(powers, axis=1).max()]
        self._powers = np.take_along_axis(powers, self._places, axis=1)
        budget.charge_for(facts)

    def values(self, point: Array) -> Array:
        terms = self._coefficients * (point[self._places] ** self._powers).prod(axis=1)
        return np.bincount(self._rows, terms)

    def least(self, start: Array, free: Array, margins: Array) -> tuple[Array, float]:
        """A local minimum over the free variables, and its norm. A fact with != keeps its side."""
        sides = np.where((self.signs == "!=") & (self.values(start) < 0), -1, 1)
        is_equation, point = self.signs == "=", start.copy()

        def residual(entries: Array) -> Array:
            point[free] = entries
            gaps = sides * self.values(point) - margins
            return np.where(is_equation | (gaps < 0), gaps, 0)

        def jacobian(entries: Array) -> Array:
            self._budget.charge(costs.newton_step(self._places.size, len(sides), len(entries)))
            weights = sides * (is_equation | (residual(entries) < 0))
            return np.asarray(weights[:, None] * self._gradients(point)[:, free])

        point[free], size = least_squares(residual, jacobian, start[free], caps.SOLUTION_STEPS)
        return point, size

    def _gradients(self, point: Array) -> Array:
        bases = point[self._places]
        factors = bases**self._powers
        slopes = self._coefficients[:, None] * self._powers * bases ** np.maximum(self._powers - 1, 0)
        slopes[:, 1:] *= factors[:, :-1].cumprod(axis=1)
        slopes[:, :-1] *= factors[:, :0:-1].cumprod(axis=1)[:, ::-1]
        cells = self._rows[:, None] * self.width + self._places
        totals = np.bincount(cells.ravel(), slopes.ravel(), len(self.facts) * self.width)
        return totals.reshape(len(self.facts), self.width)
