"""Whether a number that lies near a simple one has the digits that rounding leaves.

Exact data come near simple numbers too: products of halves give 2⁻³⁸ and 1 - 2⁻³⁶. But a rounded number
fills a double, or the digits that it was printed with, while exact ones have every length.
"""

from __future__ import annotations

from collections.abc import Collection

from flint import fmpq

from exactfr._formats.decimals import decimal_text, has_finite_decimal, magnitude

_BITS_OF_A_DOUBLE = 53
_DIGITS_OF_A_DOUBLE = 15  # it is printed with so many, or more
# The last bit that arithmetic in doubles leaves, against the size of the operands: 2⁻⁵³, give or take 2¹⁰.
_COARSEST_NOISE, _FINEST_NOISE = fmpq(1, 2**43), fmpq(1, 2**63)
_RANGE_OF_DOUBLES = 1000  # bits
# Binary places. Numbers with fewer are common in any file; those that lead up from here to noise are not.
_FIRST_RUNG, _LAST_RUNG, _WIDEST_STEP = 20, 35, 12


def are_written_exactly(numbers: Collection[fmpq]) -> bool:
    """Whether one is too long for any double, or binary fractions of ever more places lead up to noise."""
    if any(map(_is_too_long, numbers)):
        return True
    reached = _FIRST_RUNG
    for places in sorted(
        {x.q.bit_length() - 1 for x in numbers if _is_dyadic(x) and x.q * _COARSEST_NOISE < 1}
    ):
        if places - reached <= _WIDEST_STEP:
            reached = places
    return reached >= _LAST_RUNG


def is_rounding_of(x: fmpq, meant: fmpq) -> bool:
    """Whether `meant` has endless digits, and x is the double nearest to it, or the decimal cut from it."""
    if _is_dyadic(x):
        return not _is_dyadic(meant) and x == nearest_double(meant)
    return not has_finite_decimal(meant) and abs(x - meant) < _last_place(x)


def has_noise(x: fmpq, meant: fmpq, scale: fmpq) -> bool:
    """Whether arithmetic in doubles would give x for `meant`, among numbers of this scale."""
    size = max(abs(x), scale)
    if not _is_dyadic(x):
        return _digits(x) >= _DIGITS_OF_A_DOUBLE or abs(x - meant) <= _COARSEST_NOISE * size
    is_full = abs(x.p) * _COARSEST_NOISE >= 1
    return is_full or _FINEST_NOISE * size <= fmpq(1, x.q) <= _COARSEST_NOISE * size


def _is_too_long(x: fmpq) -> bool:
    if _is_dyadic(x):
        return bool(x.p.bit_length() > _BITS_OF_A_DOUBLE)
    if not has_finite_decimal(x) or _digits(x) <= _DIGITS_OF_A_DOUBLE + 2:  # any such may stand for a double
        return False
    return abs(x - nearest_double(x)) >= _last_place(x)


def _is_dyadic(x: fmpq) -> bool:
    return not x.q & (x.q - 1)


def _digits(x: fmpq) -> int:
    """The significant ones, of a finite decimal."""
    return len(decimal_text(abs(x), padding=0).partition("e")[0].replace(".", "").strip("0"))


def _last_place(x: fmpq) -> fmpq:
    return fmpq(10) ** (magnitude(x) + 1 - _digits(x))


def nearest_double(x: fmpq) -> fmpq:
    """0 if it is out of range."""
    if abs(x.p.bit_length() - x.q.bit_length()) > _RANGE_OF_DOUBLES:
        return fmpq(0)
    return fmpq(*(int(x.p) / int(x.q)).as_integer_ratio())
