"""From an approximate solution to a rational one, however many unknowns there are.

Variables are fixed at simple numbers one by one, and the others move to make up for it. Once the facts that
hold with equality are linear in those that are left, they are solved exactly.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from fractions import Fraction

import numpy as np
from flint import fmpq, fmpq_mat, fmpq_mpoly

from exactfr._algebra.polynomials import variables_of
from exactfr._kernel.statements.proof import Fact
from exactfr._polynomials.agenda import Budget
from exactfr._polynomials.doubles import Array
from exactfr._polynomials.solutions.cells import Cells
from exactfr._polynomials.solutions.violations import Violations
from exactfr._polynomials.tuning import caps, costs, tolerances


def simple_near(number: float, most: int) -> fmpq:
    """The nearest fraction whose denominator is at most this."""
    return fmpq(*Fraction(float(number)).limit_denominator(most).as_integer_ratio())


def on_quadric(quadric: fmpq_mpoly, target: Mapping[int, fmpq], budget: Budget) -> Iterator[dict[int, fmpq]]:
    """Rational points of it, ever nearer the target: a line through one meets it again in another."""
    places, width = sorted(variables_of(quadric)), quadric.context().nvars()
    cells = Cells([Fact(quadric, "=")], places, caps.PROJECTED_TERMS, budget)
    guesses = (dict.fromkeys(places, fmpq(*simple)) for simple in ((0,), (1,), (2,), (1, 2)))
    known = next(filter(None, (cells.solution(g, set(places), caps.PROJECTED_TERMS) for g in guesses)), None)
    if known is None:
        return
    start = [known[k].number if k in known else fmpq(0) for k in range(width)]
    for bits in caps.SECANT_BITS:
        steps = [((target[k] - s) * 2**bits).round() if k in known else 0 for k, s in enumerate(start)]
        ahead, behind = (quadric(*(s + t * step for s, step in zip(start, steps))) for t in (1, -1))
        ratio = (behind - ahead) / (ahead + behind) if ahead + behind else 0
        yield {k: start[k] + ratio * steps[k] for k in places}


class Fixing:
    """The `own` variables are fixed before those that they define."""

    def __init__(
        self, violations: Violations, point: Array, margins: Array, own: Collection[int], budget: Budget
    ) -> None:
        self._violations, self._point, self._margins = violations, point, margins
        self._own, self._budget = own, budget
        self._fixed: dict[int, fmpq] = {}
        self._rests = [polynomial for polynomial, _ in violations.facts]  # with the fixed values put in
        self._stubborn: set[int] = set()  # no simple number would do for these

    def candidates(self) -> Iterator[dict[int, fmpq] | None]:
        """None after each step, and then points that may be solutions."""
        while curved := [polynomial for polynomial in self._tight() if polynomial.total_degree() > 1]:
            if not (self._fix_determined() or self._fix_on_quadric() or self._fix_one(curved)):
                return
            yield None
        yield from self._solved_linearly()

    def _equations(self) -> list[fmpq_mpoly]:
        return [p for p, sign in zip(self._rests, self._violations.signs) if sign == "=" and p]

    def _tight(self) -> list[fmpq_mpoly]:
        is_tight = (self._violations.signs == ">=") & (
            self._violations.values(self._point) < tolerances.TIGHT
        )
        return self._equations() + [
            p for p, wanted in zip(self._rests, is_tight) if wanted and not p.is_constant()
        ]

    def _fix_determined(self) -> bool:
        for equation in self._equations():
            if equation.total_degree() == 1 and len(places := variables_of(equation)) == 1:
                place = places.pop()
                value = -equation.subs({place: 0}).leading_coefficient() / equation.leading_coefficient()
                return self._fix([{place: value}])
        return False

    def _fix_on_quadric(self) -> bool:
        """One in which every variable is squared, so that none could be solved for."""
        for equation in self._equations():
            places = variables_of(equation)
            is_round = equation.total_degree() == 2 and sum(equation.degrees()) == 2 * len(places)
            if is_round and not places & self._stubborn:
                target = {k: fmpq(*float(self._point[k]).as_integer_ratio()) for k in places}
                if self._fix(on_quadric(equation, target, self._budget)):
                    return True
        return False

    def _fix_one(self, curved: Iterable[fmpq_mpoly]) -> bool:
        """First what is an integer already, then what is in the most terms that are not linear."""
        terms = [monomial for p in curved for monomial in p.monoms() if sum(monomial) > 1]
        uses = Counter({k: int(sum(n * n for n in powers)) for k, powers in enumerate(zip(*terms))})
        self._budget.charge(costs.setting_up(0, len(terms), len(self._point)))
        is_whole = np.abs(self._point - np.rint(self._point)) < tolerances.TIGHT
        if not (places := [k for k in +uses if k not in self._stubborn]):
            return False
        place = max(places, key=lambda k: (k in self._own, is_whole[k], uses[k]))
        values = dict.fromkeys(simple_near(self._point[place], most) for most in caps.FIXED_DENOMINATORS)
        if not self._fix({place: value} for value in values):
            self._stubborn.add(place)
        return len(self._stubborn) <= len(self._equations()) + caps.STUBBORN

    def _fix(self, choices: Iterable[dict[int, fmpq]]) -> bool:
        """The first choice that the other variables can make up for."""
        for values in choices:
            start, free = self._point.copy(), np.ones(len(self._point), dtype=bool)
            start[list(values)], free[[*values, *self._fixed]] = list(map(float, values.values())), False
            point, size = self._violations.least(start, free, self._margins)
            if size < tolerances.FEASIBLE:
                self._point, self._fixed = point, self._fixed | values
                self._rests = [p.subs(values) for p in self._rests]  # type: ignore[arg-type]
                self._budget.charge(costs.setting_up(len(self._rests), 0, 0))
                return True
        return False

    def _solved_linearly(self) -> Iterator[dict[int, fmpq]]:
        """The variables that the tight facts leave free are rounded ever more finely."""
        width = len(self._point)
        origin = [fmpq(0)] * width
        rows = [
            [*(p.derivative(k).leading_coefficient() for k in range(width)), p(*origin)]
            for p in self._tight()
        ]
        echelon, rank = fmpq_mat(rows).rref()
        pivots = {next(k for k, q in enumerate(row) if q): row for row in echelon.tolist()[:rank]}
        for most in caps.DENOMINATORS if width not in pivots else ():
            free = {k: simple_near(x, most) for k, x in enumerate(self._point) if k not in pivots}
            solved = {k: -sum((row[j] * x for j, x in free.items()), row[-1]) for k, row in pivots.items()}
            yield free | solved | self._fixed
