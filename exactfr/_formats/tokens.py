"""Numbers and lines as text formats write them, with errors that say what is wrong."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager

from flint import fmpq

from exactfr._errors import InputError, UnsupportedError
from exactfr._exact.numbers import parse_rational
from exactfr._limits import Limits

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


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` before the message of any input error."""
    try:
        yield
    except InputError as error:
        raise prefixed(place, error) from None


def prefixed(place: str, error: InputError) -> InputError:
    return type(error)(f"{place}: {error}")


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, stripped, counted from 1."""
    start = number = 0
    while start < len(text):
        # A piece at a time, so that a large file is never held as a list of lines.
        end = text.find("\n", start + 65536)
        end = len(text) if end < 0 else end
        for line in text[start:end].split("\n"):
            number += 1
            if line := line.strip():
                yield number, line
        start = end + 1


def integer(token: str, what: str, least: int | None = None, most: int | None = None) -> int:
    if not token.isascii() or not (token.isdigit() or (token[0] in "+-" and token[1:].isdigit())):
        raise InputError(f"expected an integer for {what}, not {token[:40]!r}")
    if len(token) > 19:
        raise InputError(f"{what} is far too large")
    value = int(token)
    if (least is not None and value < least) or (most is not None and value > most):
        if least is not None and most is not None and most < least:
            raise InputError(f"{what} is {value}, but none is declared")
        allowed = f"{least} or more" if most is None else f"between {least} and {most}"
        raise InputError(f"{what} is {value}, but must be {allowed}")
    return value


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
            # Eight characters can stand for 100,000 digits, so each use counts towards the file's size.
            self._expanded_digits += bits * 3 // 10
            self._limits.enforce("file_bytes", self._expanded_digits, "the size with exponents written out")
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
