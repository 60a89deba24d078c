"""Rationals from text. FLINT does the conversion, so Python's limit on digits plays no part."""

from __future__ import annotations

import re

from flint import fmpq, fmpz

from exactfr._errors import InputError
from exactfr._limits import DEFAULT_LIMITS, Limits

ZERO = fmpq(0)
ONE = fmpq(1)

_NUMBER = re.compile(
    r"([+-]?)(?:([0-9]+)/([0-9]+)|(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?[0-9]+))?)"
)


def parse_rational(text: str, limits: Limits = DEFAULT_LIMITS) -> fmpq:
    """Read `p/q` or a decimal with an optional exponent, exactly."""
    limits.enforce("digits", len(text), "the length of a number")
    match = _NUMBER.fullmatch(text)
    if not match:
        raise InputError(f"{text[:40]!r} is not a number")
    sign, numerator, denominator, whole, fraction, exponent = match.groups("")
    if denominator:
        if not fmpz(denominator):
            raise InputError(f"{text[:40]!r} has a zero denominator")
        value = fmpq(fmpz(numerator), fmpz(denominator))
    else:
        value = fmpq(fmpz(whole + fraction))
        if exponent or fraction:
            power = int(fmpz(exponent.lstrip("+") or "0"))
            limits.enforce("exponent", abs(power), f"the exponent of {text[:40]!r}")
            value *= fmpq(10) ** (power - len(fraction))
    return -value if sign == "-" else value
