"""Rationals from text. FLINT does the conversion, so Python's limit on digits plays no part."""

from __future__ import annotations

import re

from flint import fmpq, fmpz

from exactfr._kernel.errors import InputError, UnsupportedError
from exactfr._kernel.limits import DEFAULT_LIMITS, Limits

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


DECIMAL_COMMA = "a decimal comma is not read: write a point"
_FORTRAN = str.maketrans("dD", "ee")
# Most numbers are short and plain, and Python's own integers convert those fastest.
_PLAIN_NUMBER = re.compile(r"([+-]?[0-9]+)(?:\.([0-9]+)|/([1-9][0-9]*))?")
_SHORT = 60
NOT_FINITE = re.compile(r"[+-]?(nan|inf|infinity|1\.#(inf|ind|qnan)0*)", re.IGNORECASE)
_UNFINISHED = re.compile(r"[+-]?(\.?|[0-9.]+[eEdD][+-]?)")
_COMPLEX = re.compile(r"[-+.0-9eE]*[0-9.]\*?(i|j|im)", re.IGNORECASE)
_COMMA = re.compile(r"[+-]?[0-9.]*,[0-9]+([eE][+-]?[0-9]+)?")
# A number whose bits outnumber its characters by more than this has a large exponent: no double does.
_FREE_BITS = 1100


class NumberReader(dict[str, fmpq]):
    """The numbers of one file, by their text. Each is read exactly, when it is first looked up."""

    def __init__(self, limits: Limits, *, fortran: bool = False) -> None:
        self._limits = limits
        self._fortran = fortran
        self._short = min(_SHORT, limits.digits)
        self._expanded_digits = 0

    def __missing__(self, text: str) -> fmpq:
        if len(text) > self._short or not (plain := _PLAIN_NUMBER.fullmatch(text)):
            return self._general(text)
        whole, places, denominator = plain.groups()
        if places:
            value = fmpq(int(whole + places), 10 ** len(places))
        else:
            value = fmpq(int(whole), int(denominator)) if denominator else fmpq(int(whole))
        self[text] = value
        return value

    def _general(self, text: str) -> fmpq:
        try:
            spelled = text.translate(_FORTRAN) if self._fortran and ("D" in text or "d" in text) else text
            value = parse_rational(spelled, self._limits)
        except InputError as error:
            if self._fortran and _UNFINISHED.fullmatch(text):
                raise InputError(f"{text[:40]!r} is not a number: is the file truncated?") from None
            raise (_diagnosis(text) if type(error) is InputError else error) from None
        if (bits := value.height_bits() - 4 * len(text)) > _FREE_BITS:
            # Eight characters can stand for 100,000 digits, so each use counts.
            self._expanded_digits += bits * 3 // 10
            what = "the size of the numbers with their exponents written out"
            self._limits.enforce("expanded_digits", self._expanded_digits, what)
        else:
            self[text] = value
        return value


def _diagnosis(text: str) -> InputError:
    shown = repr(text[:40])
    if NOT_FINITE.fullmatch(text):
        return InputError(f"{shown}: NaN and infinity are not allowed")
    if _COMPLEX.fullmatch(text):
        return UnsupportedError(f"{shown}: complex data are not supported")
    if _COMMA.fullmatch(text):
        return InputError(f"{shown}: {DECIMAL_COMMA}")
    if re.fullmatch(r"[+-]?[0-9]+/0+", text):
        return InputError(f"{shown} has a zero denominator")
    return InputError(f"{shown} is not a number")
