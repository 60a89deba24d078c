"""The interval arithmetic of theory/balls.v, run here first to learn how much precision a file must give."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from flint import fmpq, fmpz

from exactfr._kernel.arithmetic.field import FieldNumber, NumberField, Scalar, approximate
from exactfr._kernel.arithmetic.numbers import ONE, ZERO

_FEWEST_BITS = 16
# Coq may hold a multiple of a numerator, which rounds differently. This much room covers that.
_ROOM = 4


class Ball(NamedTuple):
    """The numbers within the radius of the middle, both counted in units of 2^-bits."""

    bits: int
    middle: fmpz
    radius: fmpz

    def whole(self, n: fmpz) -> Ball:
        return Ball(self.bits, n << self.bits, fmpz(0))

    def plus_product(self, x: Ball, y: Ball) -> Ball:
        spread = y.radius * abs(x.middle) + x.radius * (abs(y.middle) + y.radius)
        middle = self.middle + (x.middle * y.middle >> self.bits)
        return Ball(self.bits, middle, self.radius + (spread >> self.bits) + 2)

    def values(self, coefficients: Sequence[fmpz]) -> Ball:
        found = self.whole(fmpz(0))
        for coefficient in reversed(coefficients):
            found = self.whole(coefficient).plus_product(self, found)
        return found

    def slopes(self, coefficients: Sequence[fmpz]) -> Ball:
        """Holds (p(x) - p(y)) / (x - y), for any x and y in this ball."""
        found = self.whole(fmpz(0))
        for k in range(len(coefficients), 0, -1):
            found = self.values(coefficients[k:]).plus_product(self, found)
        return found

    def sign(self) -> int:
        """0 if it is in doubt."""
        return (self.middle > _ROOM * self.radius) - (self.middle < -_ROOM * self.radius)

    def changes_sign(self, coefficients: Sequence[fmpz]) -> bool:
        ends = (Ball(self.bits, self.middle + side * self.radius, fmpz(0)) for side in (-1, 1))
        left, right = (end.values(coefficients).sign() for end in ends)
        return left * right < 0


def modulus(field: NumberField) -> list[fmpz]:
    """The coefficients of its polynomial, as coprime integers of which the last is positive."""
    coefficients: list[fmpz] = (field.polynomial / field.polynomial.leading_coefficient()).numer().coeffs()
    return coefficients


def location(field: NumberField, numbers: Iterable[Scalar]) -> Ball:
    """A ball round α, across which its polynomial changes sign and none of these numbers does."""
    irrational = {number for number in numbers if isinstance(number, FieldNumber)}
    numerators = [number.polynomial.numer().coeffs() for number in irrational]
    alpha, coefficients, bits = field.number([ZERO, ONE]), modulus(field), _FEWEST_BITS
    while True:
        middle = _floor(alpha * fmpq(2) ** bits)
        balls = (Ball(bits, middle, fmpz(2) ** k) for k in range(1, bits // 2))
        ball = next((ball for ball in balls if ball.changes_sign(coefficients)), None)
        if ball and all(ball.values(numerator).sign() for numerator in numerators):
            return ball
        bits += bits // 4


def narrow_interval(field: NumberField, numbers: Iterable[Scalar]) -> tuple[fmpq, fmpq]:
    """What the field's own interval has in common with that ball."""
    bits, middle, radius = location(field, numbers)
    low, high = (fmpq(middle + side * radius, 2**bits) for side in (-1, 1))
    return max(low, field.interval[0]), min(high, field.interval[1])


class Isolation(NamedTuple):
    """A root lies between low / unit and (low + 1) / unit. The ball holds both, and no other root."""

    low: fmpz
    unit: fmpz
    ball: Ball


def isolation(root: FieldNumber, coefficients: Sequence[fmpz]) -> Isolation:
    """With the fewest decimal places at which interval arithmetic shows the polynomial to be monotone."""
    unit = fmpz(1)
    while True:
        unit *= 10
        low = _floor(root * fmpq(unit))
        bits = _FEWEST_BITS + unit.bit_length()
        ball = Ball(bits, ((2 * low + 1) << bits) // (2 * unit), (fmpz(1) << bits) // (2 * unit) + 2)
        if ball.slopes(coefficients).sign():
            return Isolation(low, unit, ball)


def _floor(number: Scalar) -> fmpz:
    near = approximate(number, approximate(number, 0).floor().bit_length() + 2).floor()  # off by 1 at most
    return next(n for n in (near + 1, near, near - 1) if number >= fmpq(n))
