"""Real number fields QQ(α), with signs decided in rational arithmetic."""

from __future__ import annotations

from itertools import pairwise
from typing import TypeAlias

from flint import fmpq, fmpq_poly


def count_roots(polynomial: fmpq_poly, low: fmpq, high: fmpq) -> int:
    """The number of roots of a squarefree polynomial in (low, high], by Sturm's theorem."""
    chain = [polynomial, polynomial.derivative()]
    while remainder := chain[-2] % chain[-1]:
        chain.append(-remainder / abs(remainder.leading_coefficient()))

    def sign_changes(at: fmpq) -> int:
        signs = [value > 0 for member in chain if (value := member(at))]
        return sum(left != right for left, right in pairwise(signs))

    return sign_changes(low) - sign_changes(high)


class NumberField:
    """QQ(α), where α is the only root of an irreducible polynomial in an interval."""

    def __init__(self, coefficients: fmpq_poly | list[fmpq], low: fmpq, high: fmpq) -> None:
        if (polynomial := fmpq_poly(coefficients)).degree() < 2:
            raise ValueError("the polynomial must have degree 2 or more")
        if [power for _, power in polynomial.factor()[1]] != [1]:
            raise ValueError("the polynomial is not irreducible over the rationals")
        roots = count_roots(polynomial, low, high) if low < high else 0
        if roots != 1:
            raise ValueError(f"the interval must hold exactly one root of the polynomial, not {roots}")
        self.polynomial, self.degree, self.interval = polynomial, int(polynomial.degree()), (low, high)
        # Cauchy's bound on the roots spares the bisection of a needlessly wide interval.
        reach = 1 + max(map(abs, polynomial.coeffs())) / abs(polynomial.leading_coefficient())
        self._brackets = [(max(low, -reach), min(high, reach))]

    def __reduce__(self) -> tuple[object, ...]:
        return NumberField, (self.polynomial.coeffs(), *self.interval)

    def number(self, coefficients: fmpq_poly | list[fmpq]) -> Scalar:
        """q0 + q1·α + …; a rational comes back as an fmpq."""
        reduced = fmpq_poly(coefficients) % self.polynomial
        return FieldNumber(self, reduced) if reduced.degree() > 0 else reduced[0]

    def bracket(self, level: int) -> tuple[fmpq, fmpq]:
        """An interval round α, at least 32·2^level bits narrower than that of the level before."""
        brackets = self._brackets
        while len(brackets) <= level + 1:
            brackets = self._brackets = [*brackets, self._narrowed(*brackets[-1], 16 << len(brackets))]
        return brackets[level + 1]

    def _narrowed(self, low: fmpq, high: fmpq, bits: int) -> tuple[fmpq, fmpq]:
        """Of 2^bits equal parts of the interval, the one with the root.

        The secant guesses it, and a change of sign confirms it. Failing that, take half the bits twice.
        """
        f, parts = self.polynomial, 1 << bits
        at_low, width = f(low), (high - low) / parts
        left = low + width * (parts * at_low / (at_low - f(high))).floor()
        if (f(left) < 0) != (f(left + width) < 0):
            return left, left + width
        if bits == 1:
            return (left + width, high) if left == low else (low, left)
        return self._narrowed(*self._narrowed(low, high, bits // 2), bits // 2)


class FieldNumber:
    """An irrational member of a number field, so never zero. Make one with `NumberField.number`."""

    __slots__ = ("field", "polynomial")

    def __init__(self, field: NumberField, polynomial: fmpq_poly) -> None:
        self.field, self.polynomial = field, polynomial

    def __reduce__(self) -> tuple[object, ...]:
        return NumberField.number, (self.field, self.polynomial.coeffs())

    def _operand(self, other: Scalar | int) -> fmpq_poly:
        if not isinstance(other, FieldNumber):
            return fmpq_poly([other])
        if other.field is not self.field:
            raise ValueError("the numbers lie in different fields")
        return other.polynomial

    def __add__(self, other: Scalar | int) -> Scalar:
        return self.field.number(self.polynomial + self._operand(other))

    def __sub__(self, other: Scalar | int) -> Scalar:
        return self.field.number(self.polynomial - self._operand(other))

    def __rsub__(self, other: Scalar | int) -> Scalar:
        return self.field.number(self._operand(other) - self.polynomial)

    def __mul__(self, other: Scalar | int) -> Scalar:
        return self.field.number(self.polynomial * self._operand(other))

    __radd__ = __add__
    __rmul__ = __mul__

    def __rtruediv__(self, other: Scalar | int) -> Scalar:
        unit, inverse, _ = self.polynomial.xgcd(self.field.polynomial)
        return self.field.number(self._operand(other) * inverse / unit[0])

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
        """A rational q with |self - q| < |q| / 2^bits."""
        # By the mean value theorem, with every coefficient of the derivative made positive.
        slope = fmpq_poly([abs(q) for q in self.polynomial.derivative().coeffs()])
        level = (bits // 64).bit_length()
        while True:
            low, high = self.field.bracket(level)
            value: fmpq = self.polynomial(low)
            if slope(max(abs(low), abs(high))) * (high - low) * 2**bits < abs(value):
                return value
            level += 1

    def height_bits(self) -> int:
        return max(q.height_bits() for q in self.polynomial.coeffs())


Scalar: TypeAlias = fmpq | FieldNumber


def approximate(number: Scalar, bits: int) -> fmpq:
    """A rational within a relative 2^-bits of the number; a rational is itself."""
    return number.approximate(bits) if isinstance(number, FieldNumber) else number
