"""Python's own fractions, made so that they print at any length."""

from __future__ import annotations

import numbers
from dataclasses import dataclass
from fractions import Fraction
from typing import cast

from flint import fmpq, fmpz

_ALWAYS_PRINTABLE_BITS = 2000  # a host cannot set Python's limit below 640 digits


class _LongInt(int):
    """FLINT prints it, so Python's limit on the digits of an int plays no part."""

    def __repr__(self) -> str:
        return str(fmpz(self))


@numbers.Rational.register
@dataclass
class _LowestTerms:
    """`Fraction` takes the terms of a rational as they are: it neither converts them nor seeks their gcd."""

    numerator: int
    denominator: int


def as_int(number: fmpz | int) -> int:
    return _LongInt(int(number)) if number.bit_length() > _ALWAYS_PRINTABLE_BITS else int(number)


def as_fraction(number: fmpq, kind: type[Fraction] = Fraction) -> Fraction:
    if number.height_bits() <= _ALWAYS_PRINTABLE_BITS:
        return kind(int(number.p), int(number.q))
    return kind(cast(Fraction, _LowestTerms(as_int(number.p), as_int(number.q))))
