"""A margin that doubles cannot see: f ≥ 0 is refuted by way of f + δ > 0, whose refutation may be tight."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from fractions import Fraction
from math import comb
from typing import cast

from flint import fmpq, fmpq_mpoly

from exactfr._kernel.statements.proof import Fact, Identity, Square
from exactfr._polynomials.lemmas import absurdity
from exactfr._polynomials.tuning import tolerances


def slack_of(facts: Mapping[str, Fact], focus: str) -> fmpq:
    """The δ that makes the constant term simple, or 0."""
    polynomial, sign = facts[focus]
    if ">" not in sign or polynomial.is_constant():
        return fmpq(0)
    constant = polynomial[(0,) * polynomial.context().nvars()]
    largest = max(map(abs, polynomial.coeffs()))
    # Over the integers, p < 0 is stated as -p - 1 ≥ 0.
    if sign == ">=" and constant and constant.q == 1 and largest > tolerances.LARGE_INTEGER:
        return fmpq(1)
    simple = Fraction(int(constant.p), int(constant.q)).limit_denominator(tolerances.SIMPLE_DENOMINATOR)
    slack = fmpq(simple.numerator, simple.denominator) - constant
    return slack if 0 < slack < largest / tolerances.TINY_SLACK else fmpq(0)


def without_slack(identity: Identity, focus: str, slack: fmpq, one: fmpq_mpoly) -> Identity:
    """From an identity in which the focus stands for f + δ, one in which it stands for f."""

    def expanded(square: Square) -> Iterator[Square]:
        others, power = tuple(name for name in square.factors if name != focus), square.factors.count(focus)
        for k in range(power + 1):
            yield Square(
                square.weight * comb(power, k) * slack ** (power - k), square.base, others + (focus,) * k
            )

    terms = (Square(fmpq(1), one, identity.positive), *identity.squares)
    first, *rest = (part for square in terms for part in expanded(square))
    return cast(Identity, absurdity([first, *rest], identity.multiples, lambda square: square is first))
