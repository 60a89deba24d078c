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
_NOT_FINITE = re.compile(r"[+-]?(nan|inf|infinity|1\.#(inf|ind|qnan)0*)", re.IGNORECASE)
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


def is_integer(token: str) -> bool:
    digits = token[1:] if token[0] in "+-" else token
    return digits.isascii() and digits.isdigit()


def integer(token: str, what: str, least: int | None = None, most: int | None = None) -> int:
    if not is_integer(token):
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


class NumberReader:
    """Reads the numbers of one file exactly, and each distinct text only once."""

    def __init__(self, limits: Limits, *, fortran: bool = False) -> None:
        self.limits = limits
        self.seen: dict[str, fmpq] = {}
        self._fortran = fortran
        self._expanded_digits = 0

    def __call__(self, text: str) -> fmpq:
        if (value := self.seen.get(text)) is not None:
            return value
        try:
            spelled = text.translate(_FORTRAN) if self._fortran and ("D" in text or "d" in text) else text
            value = parse_rational(spelled, self.limits)
        except InputError as error:
            raise (_diagnosis(text) if type(error) is InputError else error) from None
        if (bits := value.height_bits() - 4 * len(text)) > _FREE_BITS:
            # Eight characters can stand for 100,000 digits, so each use counts towards the file's size.
            self._expanded_digits += bits * 3 // 10
            self.limits.enforce("file_bytes", self._expanded_digits, "the size with exponents written out")
        else:
            self.seen[text] = value
        return value


def _diagnosis(text: str) -> InputError:
    shown = repr(text[:40])
    if _NOT_FINITE.fullmatch(text):
        return InputError(f"{shown}: NaN and infinity are not allowed")
    if _COMPLEX.fullmatch(text):
        return UnsupportedError(f"{shown}: complex data are not supported")
    if _COMMA.fullmatch(text):
        return InputError(f"{shown}: {DECIMAL_COMMA}")
    if re.fullmatch(r"[+-]?[0-9]+/0+", text):
        return InputError(f"{shown} has a zero denominator")
    return InputError(f"{shown} is not a number")
