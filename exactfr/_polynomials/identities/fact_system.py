"""Facts in the form that the search works on: rescaled, and reduced by the equations among them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, partial
from math import prod
from operator import is_
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly

from exactfr._algebra.polynomials import primitive, variables_of
from exactfr._kernel.arithmetic.matrices import content
from exactfr._kernel.statements.proof import Fact, Identity, Multiple, Square
from exactfr._polynomials.agenda import Budget
from exactfr._polynomials.identities.ideal import ideal_of
from exactfr._polynomials.identities.symmetries import Symmetry
from exactfr._polynomials.lemmas import absurdity


class Chart(NamedTuple):
    """An affine change of coordinates: the variables in terms of the search's own, and the reverse."""

    forward: Sequence[fmpq_mpoly]
    back: Sequence[fmpq_mpoly]


def power_of_two(number: fmpq) -> fmpq:
    """One that is within a factor 2 of the number's size."""
    return fmpq(2) ** (number.p.bit_length() - number.q.bit_length())


class FactSystem:
    """`focus` names the denial of the goal, if there is one: proofs multiply it by as little as they can.

    The search is for squares whose sum lies in the ideal, and of which one is strictly positive.
    """

    def __init__(
        self,
        facts: Mapping[str, Fact],
        focus: str | None,
        budget: Budget,
        chart: Chart | None = None,
        symmetries: Sequence[Symmetry] = (),
    ) -> None:
        self.context = next(iter(facts.values())).polynomial.context()
        self.one = self.context.constant(1)
        self._chart, self.symmetries = chart, symmetries
        moved = {name: self.in_chart(fact.polynomial) for name, fact in facts.items()}
        self.ideal = ideal_of({name: p for name, p in moved.items() if facts[name].sign == "="}, budget)
        self.signs = {name: fact.sign for name, fact in facts.items()}
        self.factors: dict[str, fmpq_mpoly] = {}
        self._scales: dict[str, fmpq] = {}
        seen: set[str] = set()
        for name in sorted(facts, key=lambda name: (name != focus, self.signs[name] == ">=")):
            p = self.ideal.remainder(moved[name] ** (2 if self.signs[name] == "!=" else 1))
            is_idle = p.is_constant() and (p.leading_coefficient() > 0 if p else not self.is_strict([name]))
            key = str(primitive(p)[1])
            if not is_idle and self.signs[name] != "=" and (key not in seen or self.is_strict([name])):
                seen.add(key)
                self._scales[name] = power_of_two(max(map(abs, p.coeffs()), default=fmpq(1)))
                self.factors[name] = p / self._scales[name]
        self.focus = focus if focus in self.factors else None
        self._products: dict[tuple[str, ...], fmpq_mpoly] = {(): self.ideal.remainder(self.one)}
        self._moved = moved
        budget.charge_for(facts.values())

    @cached_property
    def variables(self) -> list[int]:
        return sorted(set[int]().union(*map(variables_of, [*self.factors.values(), *self.ideal.basis])))

    def in_chart(self, polynomial: fmpq_mpoly, back: bool = False) -> fmpq_mpoly:
        return polynomial.compose(*self._chart[back]) if self._chart else polynomial

    def reduced(self, polynomial: fmpq_mpoly) -> fmpq_mpoly:
        """It is 0 if the polynomial, summed over the symmetries, lies in the ideal."""
        images = [symmetry.of(polynomial) for symmetry in self.symmetries] or [polynomial]
        return self.ideal.remainder(sum(images[1:], images[0]))

    def leads_its_orbit(self, factors: tuple[str, ...]) -> bool:
        images = (sorted(symmetry.names[name] for name in factors) for symmetry in self.symmetries)
        return all(sorted(factors) <= image for image in images if set(image) <= self.factors.keys())

    def is_strict(self, factors: Iterable[str]) -> bool:
        return all(self.signs[name] != ">=" for name in factors)

    def product(self, factors: tuple[str, ...]) -> fmpq_mpoly:
        if factors not in self._products:
            self._products[factors] = self.ideal.remainder(
                self.product(factors[:-1]) * self.factors[factors[-1]]
            )
        return self._products[factors]

    def value(self, square: Square) -> fmpq_mpoly:
        return self.reduced(square.weight * square.base**2 * self.product(square.factors))

    def unscaled(self, squares: Iterable[Square]) -> tuple[list[Square], list[Multiple]] | None:
        """The same squares in the terms of the facts as given, and the multiples that cancel their sum."""
        weights: dict[tuple[str, tuple[str, ...]], Square] = {}
        total = 0 * self.one
        squares = [s._replace(weight=s.weight / prod(self._scales[k] for k in s.factors)) for s in squares]
        images = [
            Square(weight, symmetry.of(base), tuple(symmetry.names[name] for name in factors))
            for symmetry in self.symmetries
            for weight, base, factors in squares
        ]
        for weight, base, factors in images or squares:
            powers = (self._moved[name] ** (2 if self.signs[name] == "!=" else 1) for name in factors)
            total += prod(powers, start=weight * base * base)
            unit, base = primitive(self.in_chart(base, back=True))
            base = base if base.leading_coefficient() > 0 else -base
            key = str(base), tuple(sorted(factors))
            weights[key] = Square(
                weight * unit**2 + (weights[key].weight if key in weights else 0), base, key[1]
            )
        if (multipliers := self._cancelling(total)) is None:
            return None
        return list(weights.values()), [Multiple(self.in_chart(q, True), k) for k, q in multipliers.items()]

    def _cancelling(self, total: fmpq_mpoly) -> dict[str, fmpq_mpoly] | None:
        """If an equation to be proved lies in the ideal, its multipliers are shorter than its square's."""
        goal = self._moved[self.focus] if self.focus and self.signs[self.focus] == "!=" else None
        if goal and not total % goal and (multipliers := self.ideal.cancelling(goal)):
            return {name: multiplier * (total / goal) for name, multiplier in multipliers.items()}
        return self.ideal.cancelling(total)

    def with_positive_term(self, squares: Sequence[Square], multiples: Sequence[Multiple]) -> Identity | None:
        ranked = sorted(squares, key=lambda square: (self.focus not in square.factors, len(square.factors)))
        strict = (square for square in ranked if square.base.is_constant() and self.is_strict(square.factors))
        return absurdity(squares, multiples, partial(is_, next(strict, None)))


def length_of(squares: Sequence[Square]) -> int:
    """About the number of characters that they take, once all coefficients and weights are integers."""
    units = [primitive(square.base) for square in squares]
    weights = [square.weight * unit**2 for square, (unit, _) in zip(squares, units)]
    common = content(weights)
    return sum(
        len(str(weight / common)) + len(str(base)) + 4 * len(square.factors) + 8
        for weight, (_, base), square in zip(weights, units, squares)
    )
