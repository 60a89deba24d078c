"""Exact numbers as text: fractions, decimals with a stated rounding, radicals and minimal polynomials."""

from __future__ import annotations

from collections.abc import Sequence
from math import gcd
from typing import Literal

from flint import fmpq, fmpz

from exactfr._kernel.arithmetic import equality
from exactfr._kernel.arithmetic.field import FieldNumber, Scalar, approximate
from exactfr._kernel.arithmetic.numbers import ONE, ZERO

DIGITS = 12
_SHORT = 60  # characters of a fraction or a radical that are still read at a glance
_SHORT_POLYNOMIAL = 240
_SHORT_BITS = 4000  # past this, no polynomial is short, and finding it would only take time


def show(number: Scalar, digits: int = DIGITS) -> str:
    """The exact number where that is short, and its decimal where that helps."""
    if not isinstance(number, FieldNumber):
        text = str(number)
        if len(text) <= 7 or (number.q == 1 and len(text) <= _SHORT):
            return text
        if len(text) <= _SHORT:
            return f"{text} ({_about(number, digits)})"
        return f"{_about(number, digits)} (a rational of {sum(map(str.isdigit, text))} digits)"
    if max(number.height_bits(), *(q.height_bits() for q in number.field.polynomial.coeffs())) > _SHORT_BITS:
        return f"{_about(number, digits)} (an algebraic number)"
    if radical := as_radical(number):
        return f"{radical} ({_about(number, digits)})"
    coefficients = minimal_polynomial(number)
    if len(text := polynomial_text(coefficients)) > _SHORT_POLYNOMIAL:
        return f"{_about(number, digits)} (an algebraic number of degree {len(coefficients) - 1})"
    return f"{_about(number, digits)} (a root of {text})"


def _about(number: Scalar, digits: int) -> str:
    rounded = round_to_digits(number, digits)
    return ("" if rounded == number else "about ") + decimal(rounded, digits)


def show_interval(low: Scalar, high: Scalar) -> str:
    """[low, high], rounded outwards just past the digit in which they first differ."""
    digits = 3
    if low != high:
        digits += max(exponent(max(-low, high)) - exponent(high - low), 0)
    return f"[{decimal(low, digits, 'down')}, {decimal(high, digits, 'up')}]"


def exponent(number: Scalar) -> int:
    """The e with 10^e ≤ |number| < 10^(e+1), for a nonzero number."""
    near = approximate(number, 8)
    power = (near.p.bit_length() - near.q.bit_length()) * 30103 // 100000
    size = max(number, -number)
    while size < fmpq(10) ** power:
        power -= 1
    while size >= fmpq(10) ** (power + 1):
        power += 1
    return power


def round_to_digits(number: Scalar, digits: int, towards: Literal["down", "up"] | None = None) -> fmpq:
    """The decimal with that many significant digits that is nearest, or next below or above."""
    if not number:
        return ZERO
    unit = fmpq(10) ** (exponent(number) + 1 - digits)
    scaled = number / unit
    if towards == "up":
        return -_floor(-scaled, digits) * unit
    return _floor(scaled if towards else scaled + fmpq(1, 2), digits) * unit


def _floor(number: Scalar, digits: int) -> fmpq:
    whole = fmpq(approximate(number, 4 * digits + 8).floor())
    return whole - 1 if number < whole else whole + 1 if number >= whole + 1 else whole


def decimal(number: Scalar, digits: int = DIGITS, towards: Literal["down", "up"] | None = None) -> str:
    if not (rounded := round_to_digits(number, digits, towards)):
        return "0"
    power, sign = exponent(rounded), "-" if rounded < 0 else ""
    figures = str(abs(rounded) * fmpq(10) ** (digits - 1 - power)).rstrip("0")
    if not -5 <= power < max(digits, DIGITS):
        return f"{sign}{figures[0]}.{figures[1:]}".rstrip(".") + f"e{power}"
    if power < 0:
        return f"{sign}0.{'0' * (-power - 1)}{figures}"
    return f"{sign}{figures[: power + 1].ljust(power + 1, '0')}.{figures[power + 1 :]}".rstrip(".")


def minimal_polynomial(number: FieldNumber) -> list[fmpz]:
    """Coprime integer coefficients, constant term first and leading one positive."""
    coefficients: list[fmpz] = equality.minimal_polynomial(number).numer().coeffs()
    return coefficients


def order(left: Scalar, right: Scalar) -> int:
    """The sign of left - right. They may lie in different fields, and none is sought that holds both."""
    if equality.is_same_number(left, right):
        return 0
    bits = 64
    while True:  # unequal numbers part at some precision
        a, b = approximate(left, bits), approximate(right, bits)
        if (isinstance(left, fmpq) and isinstance(right, fmpq)) or abs(a - b) * 2**bits > abs(a) + abs(b):
            return 1 if a > b else -1
        bits *= 2


def polynomial_text(coefficients: Sequence[fmpz]) -> str:
    terms = []
    for power, coefficient in reversed(list(enumerate(coefficients))):
        if coefficient:
            factor = [str(abs(coefficient))] if abs(coefficient) != 1 or not power else []
            variable = [] if not power else ["x" if power == 1 else f"x^{power}"]
            terms.append(("- " if coefficient < 0 else "+ ") + "*".join(factor + variable))
    return " ".join(terms).removeprefix("+ ")


def as_radical(number: FieldNumber) -> str | None:
    """The number in nested real radicals, if it is a rational plus a root of another such, and short."""
    coefficients = minimal_polynomial(number)
    degree = len(coefficients) - 1
    centre = -fmpq(coefficients[-2], degree * coefficients[-1])
    offset = number + -centre
    assert isinstance(offset, FieldNumber)
    # With the mean of its conjugates taken away, the polynomial is one in x^index.
    index = gcd(*(power for power, q in enumerate(minimal_polynomial(offset)) if q))
    if index == 1:
        return None
    radicand: Scalar = ONE
    for _ in range(index):
        radicand *= abs(offset)
    if isinstance(radicand, FieldNumber):
        if (inner := as_radical(radicand)) is None:
            return None
        factor, root = ONE, f"sqrt({inner})" if index == 2 else f"({inner})^(1/{index})"
    else:
        factor, rest = _take_out_powers(radicand, index)
        root = f"sqrt({rest})" if index == 2 else f"{rest}^(1/{index})"
    divisor = centre.q.lcm(factor.q)
    term = root if factor * divisor == 1 else f"{factor * divisor}*{root}"
    if centre:
        text = f"{centre * divisor} {'-' if offset < 0 else '+'} {term}"
        text = text if divisor == 1 else f"({text})"
    else:
        text = f"-{term}" if offset < 0 else term
    text += "" if divisor == 1 else f"/{divisor}"
    return text if len(text) <= _SHORT else None


def _take_out_powers(radicand: fmpq, index: int) -> tuple[fmpq, fmpz]:
    """A factor and an integer with radicand = factor^index · integer. Only short numbers are factorised."""
    factor, rest = fmpq(1, radicand.q), radicand.p * radicand.q ** (index - 1)
    if radicand.height_bits() <= 128:
        for prime, _ in radicand.p.factor() + radicand.q.factor():
            while rest % prime**index == 0:
                factor, rest = factor * prime, rest // prime**index
    return factor, rest
