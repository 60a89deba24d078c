"""The rationals that users get."""

from __future__ import annotations

import fractions
import numbers
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, cast

from flint import fmpq, fmpz

from exactfr._api.format_specs import formatted

_ALWAYS_PRINTABLE_BITS = 2000  # a host cannot set Python's limit below 640 digits


class Fraction(fractions.Fraction):
    """Python's own, but it prints at any length, and takes a format such as `.6f` before Python 3.12 too.

    It keeps the name, which its `repr` shows and by which gmpy2 knows a fraction.
    """

    __slots__ = ()

    def __format__(self, spec: str) -> str:
        return formatted(fmpq(self.numerator, self.denominator), spec, self)

    def __reduce__(self) -> tuple[Any, ...]:
        return _from_lowest_terms, (self.numerator, self.denominator)


def _closed(operation: Callable[..., Any]) -> Callable[..., Any]:
    def method(*operands: Any) -> Any:
        outcome = operation(*operands)
        is_plain = type(outcome) is fractions.Fraction
        return _from_lowest_terms(outcome.numerator, outcome.denominator) if is_plain else outcome

    return method


# So that 100 * value takes a format as well.
for _name in ("add", "sub", "mul", "truediv", "mod", "pow"):
    for _method in (f"__{_name}__", f"__r{_name}__"):
        setattr(Fraction, _method, _closed(getattr(fractions.Fraction, _method)))
for _method in ("__pos__", "__neg__", "__abs__", "__round__", "limit_denominator"):
    setattr(Fraction, _method, _closed(getattr(fractions.Fraction, _method)))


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


def _from_lowest_terms(numerator: fmpz | int, denominator: fmpz | int) -> fractions.Fraction:
    if max(numerator.bit_length(), denominator.bit_length()) <= _ALWAYS_PRINTABLE_BITS:
        return Fraction(int(numerator), int(denominator))
    return Fraction(cast(Fraction, _LowestTerms(as_int(numerator), as_int(denominator))))


def as_fraction(number: fmpq) -> fractions.Fraction:
    return _from_lowest_terms(number.p, number.q)
