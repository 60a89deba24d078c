"""Solutions built one variable at a time, as in a cylindrical decomposition that skips what is dear.

Each variable takes a root of an equation, or else a simple number between the roots of the boundaries that
later variables project onto it. So a solution is found even where the solutions are very thin.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, pairwise
from math import comb
from random import Random
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly, fmpq_poly

from exactfr._algebra.polynomials import primitive, variables_of
from exactfr._kernel.statements.proof import Fact
from exactfr._polynomials.agenda import Budget
from exactfr._polynomials.real_line import has_sign, real_roots, simple_between
from exactfr._polynomials.tuning import caps, costs, tolerances

_TINY = fmpq(1, 2**tolerances.ZERO_BITS)


class Coordinate(NamedTuple):
    """Exactly `number`; or, with a polynomial in this and earlier variables, its root next to that."""

    number: fmpq
    root_of: fmpq_mpoly | None = None


class Cells:
    """`allowance` is the most terms that a projected polynomial may be expected to have."""

    def __init__(self, facts: Sequence[Fact], order: Sequence[int], allowance: int, budget: Budget) -> None:
        self._order, self._allowance, self._budget = order, allowance, budget
        budget.charge_for(facts)
        self._tests: dict[int, list[Fact]] = {place: [] for place in order}
        self._equations: dict[int, list[fmpq_mpoly]] = {place: [] for place in order}
        self._boundaries: dict[int, list[fmpq_mpoly]] = {place: [] for place in order}
        self._is_void = any(
            p.is_constant() and not has_sign(p.leading_coefficient(), sign) for p, sign in facts
        )
        for fact in facts:
            if not fact.polynomial.is_constant():
                self._tests[self._last(fact.polynomial)].append(fact)
                self._add(fact.polynomial, is_equation=fact.sign == "=")
        self._until = budget.spent + costs.PROJECTION * allowance
        for place in reversed(order[1:]):
            self._project(place)

    def solution(
        self, guess: Mapping[int, fmpq], rational: set[int], visits: int
    ) -> dict[int, Coordinate] | None:
        """Depth first, nearest to the guess first. Facts on irrational values are only tested closely."""
        point: dict[int, Coordinate] = {}
        stack = [self._values(0, point, guess)] if self._order else []
        while stack and (visits := visits - 1) >= 0:
            place = self._order[len(stack) - 1]
            point.pop(place, None)
            if (value := next(stack[-1], None)) is None:
                stack.pop()
            elif value.root_of is None or place not in rational:
                point[place] = value
                if len(stack) == len(self._order):
                    break
                stack.append(self._values(len(stack), point, guess))
        return point if len(point) == len(self._order) and not self._is_void else None

    def _last(self, polynomial: fmpq_mpoly) -> int:
        return max(variables_of(polynomial), key=self._order.index)

    def _add(self, polynomial: fmpq_mpoly, is_equation: bool = False) -> None:
        if polynomial.is_constant() or polynomial.total_degree() > 4 * caps.ROOT_DEGREE:
            return
        factors = [factor for factor, _ in polynomial.factor_squarefree()[1]]
        for part in [primitive(polynomial)[1]] if is_equation else factors:
            known = (self._equations if is_equation else self._boundaries)[self._last(part)]
            if part not in known and len(known) < caps.BOUNDARIES:
                known.append(part)

    def _project(self, place: int) -> None:
        def eliminate(left: fmpq_mpoly, right: fmpq_mpoly, is_equation: bool = False) -> None:
            if self._budget.spent > self._until:
                return
            self._budget.charge(costs.restriction(len(left) + len(right), len(self._order)))
            m, n = (int(p.degrees()[place]) for p in (left, right))
            degree = int(n * left.total_degree() + m * right.total_degree() - m * n)
            size = min(
                len(left) ** n * len(right) ** m, comb(degree + len(variables_of(left * right)) - 1, degree)
            )
            if n and size * (m + n) <= 2 * self._allowance * (caps.EQUATION_BONUS if is_equation else 1):
                self._budget.charge(costs.resultant(size * (m + n)))
                self._add(left.resultant(right, place), is_equation)

        equations = sorted(self._equations[place], key=lambda p: (p.degrees()[place], len(p)))
        boundaries = self._boundaries[place]
        for polynomial in equations[:1] or boundaries:
            eliminate(polynomial, leading := polynomial.derivative(place))
            while leading.degrees()[place]:
                leading = leading.derivative(place)
            self._add(leading)
        if equations:
            for other in (*equations[1:], *boundaries):
                eliminate(equations[0], other, is_equation=other in equations)
        else:
            for left, right in combinations(boundaries, 2):
                eliminate(left, right)

    def _values(
        self, depth: int, point: Mapping[int, Coordinate], guess: Mapping[int, fmpq]
    ) -> Iterator[Coordinate]:
        place = self._order[depth]
        numbers = {k: value.number for k, value in point.items()}
        blurred = {k for k, value in point.items() if value.root_of is not None}

        def restricted(polynomial: fmpq_mpoly) -> tuple[fmpq_poly, bool]:
            self._budget.charge(costs.restriction(len(polynomial), len(numbers)))
            is_exact = not (blurred and blurred & variables_of(polynomial))
            coefficients = [fmpq(0)] * (int(polynomial.degrees()[place]) + 1)
            for powers, q in polynomial.subs(numbers).terms():  # type: ignore[arg-type]
                coefficients[powers[place]] = q if is_exact or abs(q) > _TINY else fmpq(0)
            return fmpq_poly(coefficients), is_exact

        def roots(polynomial: fmpq_mpoly) -> Iterator[Coordinate]:
            line, is_exact = restricted(polynomial)
            for factor, _ in line.factor()[1] if line else ():
                if factor.degree() == 1:
                    yield Coordinate(-factor[0] / factor[1], None if is_exact else polynomial)
                else:
                    self._budget.charge(costs.real_roots(factor.degree()))
                    yield from (Coordinate(root, polynomial) for root in real_roots(factor))

        tests = [(*restricted(polynomial), sign) for polynomial, sign in self._tests[place]]

        def passes(value: Coordinate) -> bool:
            for line, is_exact, sign in tests:
                number = line(value.number)
                is_zero = not (is_exact and value.root_of is None) and abs(number) < _TINY
                if not has_sign(fmpq(0) if is_zero else number, sign):
                    return False
            return True

        if (equation := next((p for p in self._equations[place] if restricted(p)[0]), None)) is not None:
            values = list(roots(equation))
        else:
            yield from filter(passes, [Coordinate(guess[place])])
            values = [root for polynomial in self._boundaries[place] for root in roots(polynomial)]
            ends = sorted({value.number for value in values})
            ends = [ends[0] - 2, *ends, ends[-1] + 2] if ends else []
            values += [
                Coordinate(simple_between(low, high)) for low, high in pairwise(ends) if high - low > _TINY
            ]
            values = [value for value in values if value.number != guess[place]]
        yield from filter(passes, sorted(values, key=lambda value: abs(value.number - guess[place])))


def quick_point(facts: Sequence[Fact], budget: Budget) -> list[fmpq] | None:
    """A solution, or very nearly one, if a few tries find it."""
    order, random = sorted(set[int]().union(*(variables_of(fact.polynomial) for fact in facts))), Random(0)
    for _ in range(caps.QUICK_TRIES):
        guess = [fmpq(random.randint(1, 3), random.randint(1, 3)) for _ in facts[0].polynomial.degrees()]
        cells = Cells(facts, order, caps.PROJECTED_TERMS, budget)
        if (found := cells.solution(dict(enumerate(guess)), set(), 4 * len(order) + 4)) is not None:
            return [found[place].number if place in found else value for place, value in enumerate(guess)]
        order = random.sample(order, len(order))
    return None
