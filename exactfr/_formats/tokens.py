"""Numbers and lines as text formats write them, with errors that say what is wrong."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from flint import fmpq

from exactfr._kernel.arithmetic.numbers import NumberReader
from exactfr._kernel.cones import Block
from exactfr._kernel.errors import InputError, UnsupportedError
from exactfr._kernel.limits import Limits

COMMENT_MARKS = '"*#%'
DECIMAL_COMMA = "a decimal comma is not read: write a point"

# The lines that a file may have besides one for each nonzero.
_SPARE_LINES = 100_000
_FORTRAN = re.compile(r"([+-]?[0-9.]+)[dD]([+-]?[0-9]+)")
_CAUSES = {
    r"[+-]?(nan|inf|infinity|1\.#(inf|ind|qnan)0*)": (InputError, ": NaN and infinity are not allowed"),
    r"[-+.0-9e]*[0-9.]\*?(i|j|im)": (UnsupportedError, ": complex data are not supported"),
    r"[+-]?[0-9.]*,[0-9]+(e[+-]?[0-9]+)?": (InputError, f": {DECIMAL_COMMA}"),
    r"[+-]?(\.?|[0-9.]+[ed][+-]?)": (InputError, " is not a number: is the file truncated?"),
}


class TextNumbers(NumberReader):
    """The numbers of SDPA and CBF, where Fortran's 1.5D+02 also occurs."""

    def __missing__(self, text: str) -> fmpq:
        if ("D" in text or "d" in text) and (parts := _FORTRAN.fullmatch(text)):
            return self[f"{parts[1]}e{parts[2]}"]
        try:
            return super().__missing__(text)
        except InputError as error:
            raise diagnosed(error) from None


def diagnosed(error: InputError) -> InputError:
    """The kernel's "is not a number", with the likely cause. Any other error stays as it is."""
    for pattern, (kind, cause) in _CAUSES.items():
        if found := re.fullmatch(f"(.*'(?:{pattern})') is not a number", str(error), re.IGNORECASE):
            return kind(f"{found[1]}{cause}")
    return error


def check_lines(text: str, limits: Limits) -> None:
    """Refuse, without taking it apart, a text that has room for far more numbers than the limit."""
    limits.enforce("nonzeros", text.count("\n") - _SPARE_LINES, "the number of lines")
    start, longest = 0, 5 * (limits.nonzeros + _SPARE_LINES)
    while start + longest < len(text):
        if not (start := text.rfind("\n", start, start + longest) + 1):
            limits.enforce("nonzeros", longest, "the length of a line, at 5 characters a number,")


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


def dense_size(cone: Sequence[Block]) -> int:
    """The count of numbers in an element that is written out in full."""
    return sum(size * size if kind == "psd" else size for kind, size in cone)
