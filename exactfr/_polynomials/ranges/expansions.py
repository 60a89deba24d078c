"""A polynomial is nonnegative if its coefficients are, once it is expanded between a variable's bounds.

The coefficients have one variable fewer, and are treated alike. On a box that is Bernstein's test, and for
a ≥ b ≥ c ≥ 0 it is the substitution of differences. What recurs is proved once, so a sum or a product of
twenty variables takes twenty steps.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import product
from math import comb

from flint import fmpq, fmpq_mpoly

from exactfr._algebra.polynomials import variables_of
from exactfr._kernel.arithmetic.numbers import ONE
from exactfr._kernel.statements.proof import Fact, Identity, Multiple, Square
from exactfr._polynomials.lemmas import Lemmas, absurdity, product_of
from exactfr._polynomials.ranges.bounds import Bound, Range, best_range, bounds_in, expanded, without_constant
from exactfr._polynomials.tuning import caps, costs


class Expansions:
    """The bounds are those among the named facts. One question may take the `allowance` of work."""

    def __init__(self, known: Lemmas, names: Iterable[str], allowance: float = costs.QUICK_EXPANSION) -> None:
        self._known, self._one, self._allowance = known, known.one, allowance
        self.box, self.relations = bounds_in(known.facts, names)
        self._proved: dict[str, tuple[fmpq, list[Square]]] = {}  # for a shape s: c, and the terms of s + c
        self._until = 0.0

    def fact(self, claim: Fact) -> str | None:
        """The name of this inequality, or of its strict form."""
        known = self._known
        if (squares := self._terms(claim.polynomial)) is None:
            return None
        if claim.sign == ">" and not any(map(known.is_positive, squares)):
            return None
        if (
            len(squares) == 1
            and len(names := squares[0].factors) == 1
            and known.facts[names[0]][0] == claim[0]
        ):
            return names[0]
        return known.derive(claim.polynomial, squares)

    def against(self, name: str) -> Identity | None:
        """A contradiction between the bounds and this fact."""
        known, one = self._known, self._one
        polynomial, sign = known.facts[name]
        if sign == "!=":
            return None if polynomial else Identity((name,), [], [])
        for side in (1, -1) if sign == "=" else (1,):
            if (squares := self._terms(-side * polynomial)) is not None:
                terms = squares if sign == "=" else [Square(ONE, one, (name,)), *squares]
                if identity := absurdity(
                    terms, [Multiple(side * one, name)] * (sign == "="), known.is_positive
                ):
                    return identity
        return None

    def _terms(self, polynomial: fmpq_mpoly) -> list[Square] | None:
        self._until = self._known.budget.spent + self._allowance
        return self._nonnegative(polynomial, self.relations)

    def _nonnegative(self, polynomial: fmpq_mpoly, relations: dict[int, list[Bound]]) -> list[Square] | None:
        """Terms that add up to it."""
        if polynomial.is_constant():
            number = polynomial.leading_coefficient()
            return None if number < 0 else self._constant(number)
        shape, unit, constant = without_constant(polynomial)
        if (key := str(shape)) not in self._proved or self._proved[key][0] > constant:
            tries = (self._between(shape + constant, *choice) for choice in self._choices(shape, relations))
            if (squares := next(filter(None, tries), None)) is None:
                return None
            margin, squares = _without_margin(squares)
            self._proved[key] = constant - margin, squares
        least, squares = self._proved[key]
        if len(squares) > caps.INLINED_TERMS:
            squares = [Square(ONE, self._one, (self._known.derive(shape + least, squares),))]
            self._proved[key] = least, squares
        squares = squares + self._constant(constant - least)
        return [square._replace(weight=square.weight * unit) for square in squares]

    def _choices(
        self, polynomial: fmpq_mpoly, relations: dict[int, list[Bound]]
    ) -> Iterator[tuple[int, Range, dict[int, list[Bound]]]]:
        """A variable, its range, and the relations left for the others. On a box any order will do."""
        places = sorted(variables_of(polynomial))
        yield places[0], best_range(polynomial, places[0], self.box), {}
        for place in sorted(filter(relations.get, places), key=lambda place: len(relations[place])):
            own, names = self.box.get(place, Range()), {bound.name for bound in relations[place]}
            left = {
                k: [bound for bound in bounds if bound.name not in names] for k, bounds in relations.items()
            }
            lows = [*(bound for bound in relations[place] if bound.slope > 0), own.low]
            highs = [*(bound for bound in relations[place] if bound.slope < 0), own.high]
            yield from ((place, Range(*pair), left) for pair in product(lows, highs) if pair != own)

    def _between(
        self, polynomial: fmpq_mpoly, place: int, between: Range, relations: dict[int, list[Bound]]
    ) -> list[Square] | None:
        known, degree, (low, high) = self._known, int(polynomial.degrees()[place]), between
        if known.budget.spent > self._until or degree > caps.EXPANDED_DEGREE:
            return None
        known.budget.charge(costs.expansion(degree, len(polynomial), self._one.context().nvars()))
        scale, multiplier = ONE, tuple[str, ...]()
        if low and high and (width := high.end - low.end).is_constant():
            if not width.leading_coefficient() > 0:
                return self._between(polynomial, place, Range(low), relations)
            scale = 1 / width.leading_coefficient() ** degree
        elif low and high:
            if (name := self._width(low, high)) is None:
                return None
            multiplier = (name,) * degree
        if (coefficients := expanded(polynomial, place, between)) is None:
            return None
        parts: dict[int, list[Square]] = {}
        for j in _least_first(coefficients):
            if (inner := self._nonnegative(coefficients[j] * scale, relations)) is None:
                return None
            parts[j] = inner
        squares = []
        if low and high and not multiplier and len(parts) > degree:
            # A margin that all have becomes a constant, which is positive though the bounds may be weak.
            apart = {j: _without_margin(inner) for j, inner in parts.items()}
            common = min(margin / comb(degree, j) for j, (margin, _) in apart.items())
            for j, (margin, rest) in apart.items():
                parts[j] = rest + self._constant(margin - common * comb(degree, j))
            squares = self._constant(common / scale)
        for j, inner in sorted(parts.items()):
            term = self._term(place, between, j, degree)
            squares += [product_of(term, square) for square in inner]
        if multiplier:
            return [Square(ONE, self._one, (known.derive(polynomial, squares, (), multiplier),))]
        return squares

    def _constant(self, number: fmpq) -> list[Square]:
        return [Square(number, self._one, ())] * (number > 0)

    def _term(self, place: int, between: Range, power: int, degree: int) -> Square:
        """What the coefficient of this index multiplies."""
        if not any(between):
            return Square(ONE, self._one.context().gen(place) ** (power // 2), ())
        weight, factors = ONE, tuple[str, ...]()
        for bound, times in zip(filter(None, between), (power, degree - power)):
            weight, factors = weight / abs(bound.slope) ** times, factors + (bound.name,) * times
        return Square(weight, self._one, factors)

    def _width(self, low: Bound, high: Bound) -> str | None:
        """A fact that the bounds differ."""
        squares = [Square(1 / abs(bound.slope), self._one, (bound.name,)) for bound in (low, high)]
        if not any(map(self._known.is_positive, squares)):
            squares = self._nonnegative(high.end - low.end, {}) or []
        is_strict = any(map(self._known.is_positive, squares))
        return self._known.derive(high.end - low.end, squares) if is_strict else None


def _without_margin(squares: list[Square]) -> tuple[fmpq, list[Square]]:
    """The sum of the terms that are numbers, and the other terms."""
    rest = [square for square in squares if square.factors or not square.base.is_one()]
    return sum((s.weight for s in squares if not s.factors and s.base.is_one()), fmpq(0)), rest


def _least_first(coefficients: list[fmpq_mpoly]) -> list[int]:
    """The places of those that are not 0. Of two that differ by a constant, the lesser implies the other."""
    places = [j for j, coefficient in enumerate(coefficients) if coefficient]
    return sorted(
        places, key=lambda j: (not coefficients[j].is_constant(), without_constant(coefficients[j])[2])
    )
