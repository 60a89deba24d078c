"""Rationals from text. FLINT does the conversion, so Python's limit on digits plays no part."""

import re

from flint import fmpq, fmpz

from exactfr._kernel.errors import InputError
from exactfr._kernel.limits import DEFAULT_LIMITS, Limits

ZERO = fmpq(0)
ONE = fmpq(1)

_NUMBER = re.compile(
    r"([+-]?)(?:([0-9]+)/([0-9]+)|(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?[0-9]+))?)"
)
# Most numbers are short and plain, and Python's own integers convert those fastest.
_PLAIN_NUMBER = re.compile(r"([+-]?[0-9]{1,99})(?:\.([0-9]{1,99})|/([1-9][0-9]{0,99}))?")
_DIGITS_OF_A_DOUBLE = 330


def parse_rational(text: str, limits: Limits = DEFAULT_LIMITS) -> fmpq:
    """Read `p/q` or a decimal with an optional exponent, exactly."""
    limits.enforce("digits", len(text), "the length of a number")
    if not (match := _NUMBER.fullmatch(text)):
        raise InputError(f"{text[:40]!r} is not a number")
    sign, numerator, denominator, whole, fraction, exponent = match.groups("")
    if denominator and not fmpz(denominator):
        raise InputError(f"{text[:40]!r} has a zero denominator")
    power = int(fmpz(exponent.lstrip("+") or "0"))
    limits.enforce("exponent", abs(power), f"the exponent of {text[:40]!r}")
    value = fmpq(fmpz(numerator + whole + fraction), fmpz(denominator or "1"))
    return (-value if sign == "-" else value) * fmpq(10) ** (power - len(fraction))


class NumberReader(dict[str, fmpq]):
    """The numbers of one file, by their text. Each is read exactly, when it is first looked up."""

    def __init__(self, limits: Limits) -> None:
        self._limits, self._expanded_digits = limits, 0
        self.growth = 1  # how many times as long as a number its inverse may be

    def __missing__(self, text: str) -> fmpq:
        if len(text) <= self._limits.digits and (plain := _PLAIN_NUMBER.fullmatch(text)):
            whole, places, denominator = plain.groups("")
            self[text] = value = fmpq(int(whole + places), int(denominator or 10 ** len(places)))
            return value
        value = parse_rational(text, self._limits)
        if (added := (value.height_bits() * 3 // 10 - len(text)) * self.growth - _DIGITS_OF_A_DOUBLE) <= 0:
            return self.setdefault(text, value)
        self._expanded_digits += added  # at each use, since seven characters can stand for 100,000 digits
        self._limits.enforce("expanded_digits", self._expanded_digits, "the size with exponents written out")
        return value
