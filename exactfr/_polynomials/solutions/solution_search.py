"""Many quick tries at a solution, from simple numbers and by descent. Rational ones are preferred."""

from __future__ import annotations

import random
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, partial
from itertools import count, cycle, pairwise

import numpy as np
from flint import fmpq, fmpq_mpoly, fmpq_poly

from exactfr._algebra.polynomials import variables_of
from exactfr._kernel.arithmetic.field import FieldNumber, Scalar, approximate
from exactfr._kernel.errors import UnsupportedError
from exactfr._kernel.statements.expansion import context
from exactfr._kernel.statements.proof import Fact
from exactfr._polynomials.agenda import Budget
from exactfr._polynomials.doubles import guarded
from exactfr._polynomials.solutions.cells import Cells, Coordinate
from exactfr._polynomials.solutions.evaluation import holds_at
from exactfr._polynomials.solutions.fixing import Fixing, on_quadric, simple_near
from exactfr._polynomials.solutions.violations import Violations
from exactfr._polynomials.tuning import caps, costs, tolerances

_SIMPLE = [
    fmpq(p, q) for p, q in ((0, 1), (1, 1), (1, 1), (2, 1), (1, 2), (3, 1), (4, 1), (1, 4), (1, 3), (9, 1))
]


class SolutionSearch:
    """Only the first `own` variables are the user's. The rest are defined by them, and may be irrational."""

    def __init__(self, facts: Sequence[Fact], budget: Budget, own: int | None = None) -> None:
        self._facts, self._budget = facts, budget
        self._width = facts[0].polynomial.context().nvars()
        self._used = sorted(set[int]().union(*(variables_of(fact.polynomial) for fact in facts)))
        self._own = {place for place in self._used if own is None or place < own}
        self._random, self._effort, self._began = random.Random(0), 0.0, budget.spent
        self._cells = cache(self._decomposed)
        # Each way, with the work that it has had. Simple numbers refute most statements in few variables.
        is_few = len(self._own) <= caps.FEW_VARIABLES
        starts = (0, costs.HEAD_START) if is_few else (costs.CROWDED_START, 0)
        self._ways = {self._by_cells(): starts[0], self._by_descent(): starts[1]}
        self._share = costs.SOLUTION_SHARE if is_few else costs.CROWDED_SHARE
        self.irrational: list[Scalar] | None = None

    def advance(self, effort: float, rivals_work: float) -> list[Scalar] | None:
        """An exact solution in which the user's variables are rational. Any other is kept in `irrational`."""
        budget = self._budget
        self._effort = max(effort, costs.MATURITY * (budget.spent - self._began))
        work = self._share * max(rivals_work, min(effort, costs.IDLE_RIVAL))
        until = budget.spent + min(work, budget.left)
        while True:
            way, before = min(self._ways, key=self._ways.__getitem__), budget.spent
            budget.charge(costs.GUESS)
            point = (
                None if (found := next(way)) is None or len(found) < len(self._used) else self._exact(found)
            )
            self._ways[way] += budget.spent - before
            if point is not None:
                if not any(isinstance(point[place], FieldNumber) for place in self._own):
                    return self._simplified(point)
                self.irrational = self.irrational or point
            if budget.spent > until:
                return None

    def _decomposed(self, order: tuple[int, ...], allowance: int, equal: tuple[int, ...] = ()) -> Cells:
        variables = self._facts[0].polynomial.context().gens()
        diagonal = [Fact(variables[i] - variables[j], "=") for i, j in pairwise(equal)]
        return Cells([*diagonal, *self._facts], order, allowance, self._budget)

    def _simplified(self, point: list[Scalar]) -> list[Scalar]:
        """A solution nearby with much shorter numbers, if one comes easily."""
        bits = max((point[place].height_bits() for place in self._own), default=0)
        cells = self._cells(tuple(self._used), caps.PROJECTED_TERMS)
        for places in range(0, min(bits // 2 - 3, 24), 2):
            guess = {k: fmpq((approximate(point[k], 64) * 2**places).round(), 2**places) for k in self._used}
            found = cells.solution(guess, self._own, 2 * len(guess) + 4)
            is_short = found and all(2 * found[place].number.height_bits() <= bits for place in self._own)
            if found and is_short and (simpler := self._exact(found)):
                return simpler
        return point

    def _by_cells(self) -> Iterator[dict[int, Coordinate] | None]:
        for turn in count():
            order = list(self._used)
            if turn > 1:
                self._random.shuffle(order)
            if turn % 3 != 2:
                order.sort(key=lambda place: place not in self._own)
            level = turn % 2 * sum(self._effort > effort for effort in costs.PROJECTION_EFFORTS)
            allowance = caps.PROJECTED_TERMS * 4**level
            cells, visits = self._cells(tuple(order), allowance), 3 * len(order) + allowance // 3
            rational = self._own if turn < 4 or self.irrational else set()
            yield cells.solution(self._guess(turn), rational, visits)
            if turn % 4 == 1 and len(own := [place for place in order if place in self._own]) > 1:
                # A symmetric statement tends to fail where all its variables, or all but one, are equal.
                equal = tuple(sorted(own[turn % 8 > 1 :]))
                yield self._cells(tuple(self._used), caps.PROJECTED_TERMS, equal).solution(
                    self._guess(turn), rational, visits
                )
            if self.irrational and turn % 4 == 0:
                for guess in self._on_secants(self.irrational):
                    yield cells.solution(guess, self._own, len(order) + 2)

    def _by_descent(self) -> Iterator[dict[int, Coordinate] | None]:
        violations = Violations(self._facts, self._budget) if self._used else None
        generator = np.random.default_rng(0)
        for margin in cycle(tolerances.MARGINS):
            yield None
            if violations:
                yield from guarded(partial(self._from_random_start, violations, margin, generator))

    def _from_random_start(
        self, violations: Violations, margin: float, generator: np.random.Generator
    ) -> Iterator[dict[int, Coordinate]]:
        """First every inequality is given a margin, so that only those are tight in the end that must be."""
        signs = violations.signs
        point = generator.standard_normal(self._width) * generator.choice(tolerances.START_SIZES)
        point, free = np.abs(point) if generator.integers(2) else point, np.ones(self._width, dtype=bool)
        point, size = violations.least(point, free, margin * (signs != "="))
        loose = [">", "!=", ">="] if size < tolerances.FEASIBLE else [">", "!="]
        margins = tolerances.MARGIN_KEPT * margin * np.isin(signs, loose)
        point, size = violations.least(point, free, margins)
        if size < tolerances.FEASIBLE:
            for values in Fixing(violations, point, margins, self._own, self._budget).candidates():
                yield {place: Coordinate(value) for place, value in (values or {}).items()}
        # Cells can finish where the solutions are too thin for doubles, or irrational.
        if size < tolerances.NEARLY_FEASIBLE and len(self._own) <= caps.FEW_VARIABLES:
            cells = self._cells(tuple(self._used), caps.PROJECTED_TERMS)
            for most in caps.DENOMINATORS:
                guess = {place: simple_near(x, most) for place, x in enumerate(point)}
                rational = self._own if self.irrational else set()
                yield cells.solution(guess, rational, 2 * len(self._used) + 4) or {}

    def _guess(self, turn: int) -> dict[int, fmpq]:
        choice = self._random.choice
        if turn < 2:
            return dict.fromkeys(self._used, fmpq(turn))
        powers = [0, 0, 1, -1, self._random.randint(-12, 12)] if turn % 5 == 0 else [0]
        signs = choice([[1], [1, -1]])
        values = [choice(_SIMPLE) * choice(signs) * fmpq(10) ** choice(powers) for _ in self._used]
        if turn % 5 == 3:  # one variable far from all the others
            values = [fmpq(choice(signs))] * len(values)
            values[:1] = [choice(signs) * fmpq(10) ** self._random.randint(-4, 4)]
            self._random.shuffle(values)
        return dict(zip(self._used, values))

    def _on_secants(self, point: Sequence[Scalar]) -> Iterator[dict[int, fmpq]]:
        """Rational points near this one, on an equation of degree 2."""
        target = {place: approximate(x, 2 * caps.SECANT_BITS[-1]) for place, x in enumerate(point)}
        for polynomial, sign in self._facts:
            if sign == "=" and polynomial.total_degree() == 2 and variables_of(polynomial) <= self._own:
                yield from (target | near for near in on_quadric(polynomial, target, self._budget))

    def _exact(self, found: Mapping[int, Coordinate]) -> list[Scalar] | None:
        point: list[Scalar] = [fmpq(0)] * self._width
        # Each square root may double the degree of the field, so points with many wait for a greater effort.
        first, growth, last = caps.FIELD_DEGREES
        highest = min(first + growth * self._effort, last)
        self._budget.charge_for(self._facts)
        try:
            for place, (number, polynomial) in found.items():
                point[place] = number
                if polynomial is not None:
                    degree = next((x.field.degree for x in point if isinstance(x, FieldNumber)), 1)
                    self._budget.charge(costs.field_extension(degree))
                    point = _with_root(point, place, polynomial, highest)
        except (UnsupportedError, ValueError):
            return None
        return point if all(holds_at(fact, point) for fact in self._facts) else None


def _with_root(point: list[Scalar], place: int, polynomial: fmpq_mpoly, highest: float) -> list[Scalar]:
    """The point in a field, of degree up to about `highest`, with the root that its entry approximates."""
    from exactfr._api.algebraic import in_one_field
    from exactfr._search.recover.recognise import field_of_root

    near, plane = [approximate(x, 200) for x in point], context(2)
    polynomial = min((factor for factor, _ in polynomial.factor()[1]), key=lambda factor: abs(factor(*near)))
    alpha, root = plane.gens()

    def lifted(line: fmpq_poly) -> fmpq_mpoly:
        return sum((q * alpha**k for k, q in enumerate(line.coeffs())), 0 * alpha)

    images = [lifted(x.polynomial) if isinstance(x, FieldNumber) else plane.constant(x) for x in point]
    norm = polynomial.compose(*images[:place], root, *images[place + 1 :], ctx=plane)
    if field := next((x.field for x in point if isinstance(x, FieldNumber)), None):
        norm %= lifted(field.polynomial)
        if norm.degrees()[1] == 1:
            b, a = (field.number([norm[j, k] for j in range(field.degree)]) for k in (0, 1))
            return [*point[:place], -b / a, *point[place + 1 :]]
        if 2 * field.degree > highest:
            raise ValueError("the field would be too large")
        norm = norm.resultant(lifted(field.polynomial), 0) if norm.degrees()[0] > 0 else norm
    factors = fmpq_poly([norm[0, k] for k in range(norm.degrees()[1] + 1)]).factor()[1]
    factor = min((f for f, _ in factors), key=lambda f: abs(f(near[place]) / f.leading_coefficient()))
    value = -factor[0] / factor[1] if factor.degree() == 1 else field_of_root(factor, near[place]).generator
    return in_one_field([*point[:place], value, *point[place + 1 :]])
