"""Real number fields QQ(α), with signs decided in rational arithmetic.

A number is a polynomial in α, of lower degree than α's own. That one is irreducible, so two numbers are
equal exactly if their polynomials are, and a number is rational exactly if its polynomial is constant.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import pairwise
from typing import TypeAlias

from flint import fmpq, fmpq_poly

from exactfr._kernel.check_budget import charge, fraction_cost, integer_cost, is_metered

# By this much the first bracket of α is narrowed. Each later one gains twice as much as the one before, as
# the secant's guesses do.
_FIRST_BRACKET_BITS = 32


def count_roots(polynomial: fmpq_poly, low: fmpq, high: fmpq) -> int:
    """The number of roots of a squarefree polynomial in (low, high], by Sturm's theorem."""
    chain = [polynomial, polynomial.derivative()]
    while remainder := chain[-2] % chain[-1]:
        # A positive factor changes no sign, and keeps the coefficients short.
        chain.append(-remainder / abs(remainder.leading_coefficient()))

    def sign_changes(at: fmpq) -> int:
        values = [member(at) for member in chain]
        signs = [value > 0 for value in values if value]
        return sum(left != right for left, right in pairwise(signs))

    return sign_changes(low) - sign_changes(high)


class NumberField:
    """QQ(α), where α is the only root of an irreducible polynomial in an interval."""

    def __init__(self, coefficients: fmpq_poly | list[fmpq], low: fmpq, high: fmpq) -> None:
        """Raises ValueError unless these fix one irrational number."""
        polynomial = fmpq_poly(coefficients)
        if polynomial.degree() < 2:
            raise ValueError("the polynomial must have degree 2 or more")
        _, factors = polynomial.factor()
        if [power for _, power in factors] != [1]:
            raise ValueError("the polynomial is not irreducible over the rationals")
        # It has no rational root, so it does not matter whether the ends count.
        roots = count_roots(polynomial, low, high) if low < high else 0
        if roots != 1:
            raise ValueError(f"the interval must hold exactly one root of the polynomial, not {roots}")
        self.polynomial = polynomial
        self.degree = int(polynomial.degree())
        self.interval = (low, high)
        self.bits = _length(polynomial)
        # Cauchy's bound on the roots spares the bisection of a needlessly wide interval.
        reach = 1 + max(map(abs, polynomial.coeffs())) / abs(polynomial.leading_coefficient())
        self._brackets = [(max(low, -reach), min(high, reach))]

    def __reduce__(self) -> tuple[object, ...]:
        return NumberField, (self.polynomial.coeffs(), *self.interval)

    def __eq__(self, other: object) -> bool:
        """Equal fields have the same α, so their numbers may meet. A copy is equal to its original."""
        if not isinstance(other, NumberField):
            return NotImplemented
        return self is other or (self.polynomial, self.interval) == (other.polynomial, other.interval)

    def __hash__(self) -> int:
        return hash((self.degree, self.bits))

    @property
    def generator(self) -> FieldNumber:
        """α itself."""
        return FieldNumber(self, fmpq_poly([0, 1]))

    def is_generator(self, number: Scalar) -> bool:
        """Whether a number of any field is α: a root of the polynomial, and inside the interval."""
        if value_at(self.polynomial, number) != 0:
            return False
        low, high = self.interval
        return low < number < high

    def number(self, coefficients: fmpq_poly | list[fmpq]) -> Scalar:
        """q0 + q1·α + …; a rational comes back as an fmpq."""
        return _number(self, fmpq_poly(coefficients) % self.polynomial)

    def bracket(self, level: int) -> tuple[fmpq, fmpq]:
        """An interval round α, at least 32·2^level bits narrower than that of the level before."""
        brackets = self._brackets
        while len(brackets) <= level + 1:
            low, high = brackets[-1]
            bits = _FIRST_BRACKET_BITS << (len(brackets) - 1)
            # A new list each time, since another thread may be reading the old one.
            brackets = [*brackets, self._narrowed(low, high, bits)]
            self._brackets = brackets
        return brackets[level + 1]

    def _narrowed(self, low: fmpq, high: fmpq, bits: int) -> tuple[fmpq, fmpq]:
        """Of 2^bits equal parts of an interval round α, the one that holds α.

        The secant guesses it, and a change of sign proves it, since α is the only root. Failing that, take
        half the bits twice.
        """
        f = self.polynomial
        charge(4 * _evaluation_cost(self.degree, self.bits, longest([low, high]) + bits))
        parts = 1 << bits
        width = (high - low) / parts
        at_low = f(low)
        share = at_low / (at_low - f(high))  # between 0 and 1, since the ends differ in sign
        left = low + width * (parts * share).floor()
        right = left + width
        if (f(left) < 0) != (f(right) < 0):
            return left, right
        if bits == 1:  # then it is the other half
            return (right, high) if left == low else (low, left)
        low, high = self._narrowed(low, high, bits // 2)
        return self._narrowed(low, high, bits // 2)


class FieldNumber:
    """An irrational member of a number field, so never zero. Make one with `NumberField.number`."""

    __slots__ = ("_height_bits", "field", "polynomial")

    def __init__(self, field: NumberField, polynomial: fmpq_poly) -> None:
        self.field = field
        self.polynomial = polynomial
        self._height_bits = 0  # until it is asked for

    def __reduce__(self) -> tuple[object, ...]:
        return NumberField.number, (self.field, self.polynomial.coeffs())

    def _operand(self, other: Scalar | int) -> fmpq_poly:
        if not isinstance(other, FieldNumber):
            return fmpq_poly([other])
        if other.field is not self.field and other.field != self.field:
            raise ValueError("the numbers lie in different fields")
        return other.polynomial

    def __add__(self, other: Scalar | int) -> Scalar:
        return _number(self.field, self.polynomial + self._operand(other))

    def __sub__(self, other: Scalar | int) -> Scalar:
        return _number(self.field, self.polynomial - self._operand(other))

    def __rsub__(self, other: Scalar | int) -> Scalar:
        return _number(self.field, self._operand(other) - self.polynomial)

    def __mul__(self, other: Scalar | int) -> Scalar:
        if not isinstance(other, FieldNumber):
            return _number(self.field, self.polynomial * other)
        factor = self._operand(other)
        if is_metered():
            charge(_product_cost(self.field, _length(self.polynomial) + _length(factor)))
        return _number(self.field, self.polynomial * factor % self.field.polynomial)

    __radd__ = __add__
    __rmul__ = __mul__

    def __rtruediv__(self, other: Scalar | int) -> Scalar:
        """Euclid gives u·self + v·f = g, a nonzero constant since f is irreducible. At α, u·self = g."""
        if is_metered():
            charge(_inverse_cost(self.field, _length(self.polynomial)))
        g, u, _ = self.polynomial.xgcd(self.field.polynomial)
        return self.field.number(self._operand(other) * u / g[0])

    def __truediv__(self, other: Scalar | int) -> Scalar:
        return self * (fmpq(1) / other)

    def __neg__(self) -> FieldNumber:
        return FieldNumber(self.field, -self.polynomial)

    def __abs__(self) -> FieldNumber:
        return self if self > 0 else -self

    def __eq__(self, other: object) -> bool:
        return isinstance(other, FieldNumber) and self.polynomial == self._operand(other)

    def __hash__(self) -> int:
        return hash(tuple(self.polynomial.coeffs()))

    # An approximation whose error is smaller than itself has the right sign.

    def __lt__(self, other: Scalar | int) -> bool:
        return approximate(self - other, 0) < 0

    def __gt__(self, other: Scalar | int) -> bool:
        return approximate(self - other, 0) > 0

    def __le__(self, other: Scalar | int) -> bool:
        return not self > other

    def __ge__(self, other: Scalar | int) -> bool:
        return not self < other

    def __repr__(self) -> str:
        powers = ["", "*alpha", *(f"*alpha^{k}" for k in range(2, self.field.degree))]
        terms = [f"{q}{power}" for q, power in zip(self.polynomial.coeffs(), powers) if q]
        return " + ".join(terms).replace("+ -", "- ")

    def approximate(self, bits: int) -> fmpq:
        """A rational q with |self - q| < |q| / 2^bits.

        By the mean value theorem, |p(α) - p(low)| is at most the bracket's width times the largest |p'| on
        it. With every coefficient of p' made positive, the end further from 0 bounds that. The loop ends,
        since p(α) ≠ 0.
        """
        slope = fmpq_poly([abs(q) for q in self.polynomial.derivative().coeffs()])
        level = (bits // (2 * _FIRST_BRACKET_BITS)).bit_length()  # the first that may be narrow enough
        while True:
            low, high = self.field.bracket(level)
            if is_metered():
                degree = self.polynomial.degree()
                charge(2 * _evaluation_cost(degree, _length(self.polynomial), low.height_bits()))
            value: fmpq = self.polynomial(low)
            error = slope(max(abs(low), abs(high))) * (high - low)
            if error * 2**bits < abs(value):
                return value
            level += 1

    def height_bits(self) -> int:
        if not self._height_bits:
            self._height_bits = max(map(fmpq.height_bits, self.polynomial.coeffs()))
        return self._height_bits


Scalar: TypeAlias = fmpq | FieldNumber


def approximate(number: Scalar, bits: int) -> fmpq:
    """A rational within a relative 2^-bits of the number; a rational is itself."""
    return number.approximate(bits) if isinstance(number, FieldNumber) else number


def field_among(numbers: Iterable[Scalar]) -> NumberField | None:
    """That of the first irrational one."""
    return next((number.field for number in numbers if isinstance(number, FieldNumber)), None)


def coefficients_of(number: Scalar) -> list[fmpq]:
    """Of 1, α, α², … as far as the last that is not 0. A rational has just one."""
    return number.polynomial.coeffs() if isinstance(number, FieldNumber) else [number]


def value_at(polynomial: fmpq_poly, number: Scalar) -> Scalar:
    """By Horner's rule."""
    if is_metered():
        bits = number.height_bits() + _length(polynomial)
        charge(polynomial.length() * fraction_cost(bits, bits))
    total: Scalar = fmpq(0)
    for coefficient in reversed(polynomial.coeffs()):
        total = total * number + coefficient
    return total


def embed(number: Scalar, image: Scalar) -> Scalar:
    """The same real number in another field, if `image` is its own field's α there."""
    return value_at(number.polynomial, image) if isinstance(number, FieldNumber) else number


def is_negative(number: Scalar) -> bool:
    """As `number < 0`, which takes python-flint over twice as long for a rational."""
    return number.p < 0 if isinstance(number, fmpq) else number < 0


def longest(numbers: Iterable[Scalar]) -> int:
    """The bits of the longest numerator or denominator."""
    return max([number.height_bits() for number in numbers], default=0)


def _number(field: NumberField, reduced: fmpq_poly) -> Scalar:
    return FieldNumber(field, reduced) if reduced.degree() > 0 else reduced[0]


# Costs, for the budget.


def _length(polynomial: fmpq_poly) -> int:
    """The bits of its coefficients, over their common denominator."""
    return int(max(polynomial.numer().height_bits(), polynomial.denom().bit_length()))


def _product_cost(field: NumberField, bits: int) -> int:
    """Each of the steps of the division by α's polynomial may lengthen every coefficient."""
    bits += field.degree * field.bits
    return fraction_cost(bits, bits) + field.degree**2 * integer_cost(bits, field.bits)


def _inverse_cost(field: NumberField, bits: int) -> int:
    """The coefficients are as long as a resultant. FLINT builds them up one prime at a time."""
    bits = field.degree * (bits + field.bits)
    primes = 1 + bits // 64
    return field.degree * (fraction_cost(bits, bits) + primes * (integer_cost(bits, 0) + 50 * field.degree))


def _evaluation_cost(degree: int, bits: int, argument_bits: int) -> int:
    bits += degree * argument_bits
    return fraction_cost(bits, bits)
