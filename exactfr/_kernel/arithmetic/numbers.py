"""Rationals from text. FLINT does the conversion, so Python's limit on digits plays no part."""

import re
from typing import NamedTuple

from flint import fmpq, fmpz

from exactfr._kernel.errors import InputError
from exactfr._kernel.limits import DEFAULT_LIMITS, Limits

ZERO = fmpq(0)
ONE = fmpq(1)

_NUMBER = re.compile(
    r"""
    ([+-]?)
    (?: ([0-9]+) / ([0-9]+)           # a fraction
      | (?=\.?[0-9])                  # or a decimal, which has a digit on one side of its point at least
        ([0-9]*) (?: \.([0-9]*) )? (?: [eE]([+-]?[0-9]+) )?
    )""",
    re.VERBOSE,
)
# Most numbers are short and have no exponent. Python's own integers convert those fastest.
_PLAIN_NUMBER = re.compile(r"([+-]?[0-9]{1,99})(?:\.([0-9]{1,99})|/([1-9][0-9]{0,99}))?")
# Doubles reach from 5e-324 to 2e308. Exponents in that range are everyday data, and are not counted.
_DIGITS_OF_A_DOUBLE = 330
_QUOTED = 40  # characters of a bad number that a message shows


class _Written(NamedTuple):
    """numerator / denominator · 10^power, with the power not yet multiplied out."""

    numerator: fmpz
    denominator: fmpz
    power: int

    def value(self) -> fmpq:
        return fmpq(self.numerator, self.denominator) * fmpq(10) ** self.power


def parse_rational(text: str, limits: Limits = DEFAULT_LIMITS) -> fmpq:
    """Read `p/q` or a decimal with an optional exponent, exactly."""
    return _parse(text, limits).value()


def _parse(text: str, limits: Limits) -> _Written:
    limits.enforce("digits", len(text), "the length of a number")
    match = _NUMBER.fullmatch(text)
    if not match:
        raise InputError(f"{text[:_QUOTED]!r} is not a number")
    sign, top, bottom, whole, places, exponent = match.groups("")
    numerator = fmpz(top or whole + places)
    denominator = fmpz(bottom or "1")
    if not denominator:
        raise InputError(f"{text[:_QUOTED]!r} has a zero denominator")
    power = int(fmpz(exponent.lstrip("+") or "0"))
    limits.enforce("exponent", abs(power), f"the exponent of {text[:_QUOTED]!r}")
    if not numerator:
        return _Written(numerator, denominator, 0)
    return _Written(-numerator if sign == "-" else numerator, denominator, power - len(places))


def digits_in(bits: int) -> int:
    """About as many decimal digits: log₁₀ 2 is just over 0.3."""
    return bits * 3 // 10


class NumberReader(dict[str, fmpq]):
    """The numbers of one file, by their text. Each is read exactly, when it is first looked up."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._expanded_digits = 0
        self.growth = 1  # how many times as long as a number its inverse may be

    def __missing__(self, text: str) -> fmpq:
        plain = _PLAIN_NUMBER.fullmatch(text)
        if plain and len(text) <= self._limits.digits:
            whole, places, denominator = plain.groups("")
            value = fmpq(int(whole + places), int(denominator or 10 ** len(places)))
            self[text] = value
            return value
        written = _parse(text, self._limits)
        # Seven characters can stand for 100,000 digits. They are counted before they are multiplied out.
        digits = max(written.power, 0) + digits_in(written.numerator.bit_length())
        unwritten = max(digits, -written.power) - len(text)
        is_counted = self.count_unwritten(unwritten * self.growth)
        value = written.value()
        if not is_counted:  # one that is counted is not kept, so that each use of it counts
            self[text] = value
        return value

    def count_unwritten(self, digits: int) -> bool:
        """Count the digits that a number has beyond its text. False if they are too few to count."""
        if digits <= _DIGITS_OF_A_DOUBLE:
            return False
        self._expanded_digits += digits - _DIGITS_OF_A_DOUBLE
        self._limits.enforce("expanded_digits", self._expanded_digits, "the size with exponents written out")
        return True
