"""Signs of products, factor by factor."""

from __future__ import annotations

from math import prod

from flint import fmpq_mpoly

from exactfr._kernel.arithmetic.numbers import ONE
from exactfr._kernel.statements.proof import Fact, Square
from exactfr._polynomials.statements.derivation import Derivation


class NoSignError(Exception):
    """A sign that a move needs does not follow quickly."""


def signed_product(known: Derivation, polynomial: fmpq_mpoly, sign: str = ">=") -> tuple[int, Square]:
    """±1, and the polynomial times that as a product of facts with this sign. Raises NoSignError."""
    (unit, factors), base, names = polynomial.factor(), known.one, list[str]()
    for factor, power in factors:
        halves, count = divmod(power, 2) if sign == ">=" else (0, power)
        base *= factor**halves
        if count:
            if (name := known.signed(factor, sign, known.near_keys(factor))) is None:
                raise NoSignError
            names += [name] * count
            unit *= 1 if known.facts[name].polynomial == factor else (-1) ** count
    if not unit:
        raise NoSignError
    return (1 if unit > 0 else -1), Square(abs(unit), base, tuple(names))


def as_product(known: Derivation, polynomial: fmpq_mpoly, sign: str = ">=") -> Square:
    """The polynomial as a product of facts with this sign. What does not follow quickly is supposed."""
    try:
        side, square = signed_product(known, polynomial, sign)
    except NoSignError:
        if (name := known.suppose(Fact(polynomial, sign))) is None:
            raise
        return Square(ONE, known.one, (name,))
    if side < 0:
        raise NoSignError
    return square


def value_of(known: Derivation, square: Square) -> fmpq_mpoly:
    return prod(
        (known.facts[name].polynomial for name in square.factors), start=square.weight * square.base**2
    )
