"""Arrays of big integers, as stacks of small digits, so that BLAS multiplies them exactly.

The first axis holds the digits, lowest first, in base 2^20. They are balanced: each is about 2^19 at
most in size. A double then holds any sum of 2^14 products of two digits with no rounding.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import SupportsInt

import numpy as np

from exactfr._search.paths.rescaled.layout import Array

_BITS = 20
_BASE = 2.0**_BITS
_MOST_TERMS = 2**14
# So many digits make a number that a double's exponent still covers.
_DIGITS_IN_RANGE = 48


def from_integers(integers: Sequence[SupportsInt]) -> Array:
    values = list(map(int, integers))
    longest = max(map(int.bit_length, values), default=0)
    if longest <= 53:
        return from_doubles(np.array(values, dtype=float))
    from gmpy2 import mpz, unpack

    digits = np.zeros((longest // _BITS + 2, len(values)))
    for place, value in enumerate(values):
        found = list(map(float, unpack(mpz(abs(value)), _BITS)))
        digits[: len(found), place] = found if value > 0 else np.negative(found)
    return _trimmed(_carried(digits))


def from_doubles(whole: Array) -> Array:
    """The digits of doubles that are whole numbers."""
    digits = []
    while (carry := np.rint(whole / _BASE)).any():
        digits.append(whole - carry * _BASE)
        whole = carry
    return np.stack([*digits, whole])


def product(left: Array, right: Array) -> Array:
    """The matrix product over the last two axes. It is quickest if `left` has few digits."""
    shape = (*np.broadcast_shapes(left.shape[1:-2], right.shape[1:-2]), left.shape[-2], right.shape[-1])
    total = np.zeros((len(left) + len(right) + 1, *shape))
    between_carries = _MOST_TERMS // left.shape[-1]
    for place, digit in enumerate(left):
        total[place : place + len(right)] += digit @ right
        if (place + 1) % between_carries == 0:
            _carried(total)
    return _trimmed(_carried(total))


def joined(pieces: Sequence[Array], axis: int) -> Array:
    """Concatenation along an axis other than the digits'. Singles hold a digit, in half the room."""
    shape = [max(map(len, pieces)), *pieces[0].shape[1:]]
    shape[axis] = sum(piece.shape[axis] for piece in pieces)
    whole, start = np.zeros(shape, dtype=np.float32), 0
    for piece in pieces:
        end = start + piece.shape[axis]
        whole.swapaxes(1, axis)[: len(piece), start:end] = piece.swapaxes(1, axis)
        start = end
    return whole


def mantissas(digits: Array) -> tuple[Array, Array]:
    """The integers as doubles m and exponents e, with 1/2 ≤ |m| < 1 or m = 0."""
    values, shifts = np.zeros(digits.shape[1:]), np.zeros(digits.shape[1:], dtype=np.int64)
    for start in range(0, len(digits), _DIGITS_IN_RANGE):
        run = np.zeros(digits.shape[1:])
        for digit in digits[start : start + _DIGITS_IN_RANGE][::-1]:
            run *= _BASE
            run += digit
        if start:
            run = np.where(run != 0, run + np.ldexp(values, shifts - _BITS * start), 0)
            values, shifts = np.where(run != 0, run, values), np.where(run != 0, _BITS * start, shifts)
        else:
            values = run
    fractions, exponents = np.frexp(values)
    return fractions, exponents + shifts


def _carried(digits: Array) -> Array:
    """In place. Two rounds bring sums below 2^53 down to 2^19 + 2^13, if the top two digits were zero."""
    for _ in range(2):
        carry = digits[:-1] * (1 / _BASE)
        np.rint(carry, out=carry)
        digits[1:] += carry
        carry *= _BASE
        digits[:-1] -= carry
    return digits


def _trimmed(digits: Array) -> Array:
    count = len(digits)
    while count > 1 and not digits[count - 1].any():
        count -= 1
    return digits[:count]
