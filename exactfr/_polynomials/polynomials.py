"""Sparse polynomials in named variables, with arithmetic that keeps within the size limits."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from operator import add
from typing import NamedTuple, TypeAlias

from exactfr._kernel.arithmetic.elements import combine
from exactfr._kernel.arithmetic.field import FieldNumber, Scalar
from exactfr._kernel.arithmetic.numbers import ONE
from exactfr._kernel.errors import InputError
from exactfr._kernel.limits import Limits
from exactfr._present.report.numbers import as_radical

# One exponent for each variable. Zero coefficients are left out.
Monomial: TypeAlias = tuple[int, ...]
Polynomial: TypeAlias = dict[Monomial, Scalar]


class Constraint(NamedTuple):
    """polynomial = 0, or polynomial ≥ 0."""

    polynomial: Polynomial
    is_equation: bool


def degree_of(polynomial: Polynomial) -> int:
    return max(map(sum, polynomial), default=0)


def times(left: Monomial, right: Monomial) -> Monomial:
    return tuple(map(add, left, right))


def product(left: Polynomial, right: Polynomial) -> Polynomial:
    return combine((q, {times(m, n): r for n, r in right.items()}) for m, q in left.items())


def reading_order(monomial: Monomial) -> tuple[int, ...]:
    """Higher degrees first, and within a degree the earlier variables."""
    return (-sum(monomial), *(-power for power in monomial))


def monomial_text(monomial: Monomial, names: Sequence[str]) -> str:
    factors = (name if power == 1 else f"{name}^{power}" for name, power in zip(names, monomial) if power)
    return "*".join(factors) or "1"


def generator_name(names: Sequence[str]) -> str:
    """What a number field's generator is called beside these variables."""
    name = "alpha"
    while name in names:
        name += "_"
    return name


def coefficient_text(number: Scalar, names: Sequence[str]) -> str:
    """A number as a factor. An irrational one is in radicals, or else in terms of the field's generator."""
    if not isinstance(number, FieldNumber):
        return str(number)
    return f"({as_radical(number) or str(number).replace('alpha', generator_name(names))})"


def polynomial_text(polynomial: Polynomial, names: Sequence[str]) -> str:
    text = ""
    for monomial in sorted(polynomial, key=reading_order):
        q = polynomial[monomial]
        factors = [coefficient_text(-q if q < 0 else q, names), monomial_text(monomial, names)]
        text += (" - " if q < 0 else " + ") + ("*".join(f for f in factors if f != "1") or "1")
    return "-" * text.startswith(" - ") + text[3:] or "0"


def natural_order(name: str) -> tuple[str, int, str]:
    """x2 comes before x10."""
    return re.sub(r"[0-9]+$", "", name), len(name), name


class Ring:
    """Arithmetic on input. It refuses, before doing it, any step that would pass a limit."""

    def __init__(self, names: Iterable[str], limits: Limits) -> None:
        self.names = tuple(sorted(set(names), key=natural_order))
        self.limits = limits
        self._places = {name: k for k, name in enumerate(self.names)}
        self._words = 0

    def constant(self, value: Scalar) -> Polynomial:
        self._spend(1, 0)
        return {(0,) * len(self.names): value} if value else {}

    def variable(self, name: str) -> Polynomial:
        self._spend(1, 0)
        place = self._places[name]
        return {(0,) * place + (1,) + (0,) * (len(self.names) - place - 1): ONE}

    def add(self, terms: Iterable[tuple[Scalar, Polynomial]]) -> Polynomial:
        terms = list(terms)
        # Denominators multiply when terms with the same monomial meet.
        sizes: dict[Monomial, int] = {}
        for _, polynomial in terms:
            for monomial, q in polynomial.items():
                sizes[monomial] = sizes.get(monomial, 0) + q.height_bits()
                self._spend(1, sizes[monomial])
        return combine(terms)

    def multiply(self, left: Polynomial, right: Polynomial) -> Polynomial:
        self.limits.enforce("exponent", degree_of(left) + degree_of(right), "the degree of a product")
        self._spend(len(left) * len(right), _bits(left) + _bits(right))
        return product(left, right)

    def invert(self, divisor: Polynomial) -> Polynomial:
        if not divisor:
            raise InputError("it divides by zero")
        if degree_of(divisor):
            raise InputError("it divides by a variable, so it is not a polynomial")
        return {monomial: ONE / q for monomial, q in divisor.items()}

    def power(self, base: Polynomial, exponent: int) -> Polynomial:
        self.limits.enforce("exponent", abs(exponent), "an exponent")
        if exponent < 0:
            base, exponent = self.invert(base), -exponent
        result = self.constant(ONE)
        for bit in bin(exponent)[2:]:
            result = self.multiply(result, result)
            if bit == "1":
                result = self.multiply(result, base)
        return result

    def _spend(self, terms: int, bits: int) -> None:
        self.limits.enforce("digits", bits * 3 // 10, "the length of a coefficient")
        self._words += terms * (1 + len(self.names) // 8 + bits // 256)
        self.limits.enforce("total_size", self._words, "the size of the expansion")


def _bits(polynomial: Polynomial) -> int:
    """About the size of the largest coefficient, once all are over a common denominator."""
    return max((q.height_bits() for q in polynomial.values()), default=0) + sum(
        denominator.bit_length()
        for denominator in {q.q for q in polynomial.values() if not isinstance(q, FieldNumber)}
    )
