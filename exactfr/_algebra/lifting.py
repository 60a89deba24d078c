"""The exact solution of a large sparse system, from one factorisation in doubles (Wan's method).

Each solve in doubles gives the next binary digits of the solution, and the residual is kept exactly. Once
there are twice as many digits as the solution's denominator has, a continued fraction finds it. So the
work follows the length of the answer, and no number grows on the way. The answer is confirmed exactly.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain
from math import frexp
from operator import mul
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq, fmpz
from scipy import sparse
from scipy.sparse.linalg import splu

from exactfr._algebra.vectors import over_one_denominator

# The bits that a step asks of the doubles. A digit times a limb of a row, summed, fits in 63 bits.
_DIGIT_BITS = 32
# A step that gains fewer bits shows a matrix too nearly singular for doubles.
_LEAST_GAIN = 6
# A residual is about as long as the integers of its row, and must fit in a double.
_MOST_ROW_BITS = 900
# By how many bits a fraction must fit better than chance, to be worth an exact test.
_EVIDENCE_BITS = 16


class _Digits(NamedTuple):
    """Integers, in units of 2^-place."""

    integers: Any
    place: int


def lifting_for(rows: Sequence[dict[int, fmpq]]) -> Lifting | None:
    """None if the matrix is singular, or doubles cannot tell."""
    scaled = list(map(over_one_denominator, rows))
    integers = [{j: int(q.p) for j, q in row.items()} for row, _ in scaled]  # type: ignore[union-attr]
    if not all(integers) or max(map(_bits, integers)) > _MOST_ROW_BITS:
        return None
    try:
        lifting = Lifting(integers, [scale for _, scale in scaled])
    except RuntimeError:  # SuperLU met a zero pivot
        return None
    return lifting if lifting.is_accurate() else None


def _bits(row: dict[int, int]) -> int:
    return max(map(int.bit_length, row.values()))


class Lifting:
    """The system whose rows, times these `multipliers`, are these integers."""

    def __init__(self, rows: list[dict[int, int]], multipliers: list[fmpq]) -> None:
        self._rows, self._multipliers = rows, multipliers
        order, lengths = len(rows), list(map(len, rows))
        entries = np.array(list(chain.from_iterable(map(dict.values, rows))), dtype=object)
        columns, starts = np.fromiter(chain.from_iterable(rows), int), np.cumsum([0, *lengths])

        def matrix(data: Any) -> Any:
            return sparse.csr_array((data, columns.copy(), starts), shape=(order, order))

        self._row_scales = 0.5 ** np.array(list(map(_bits, rows)))
        self._near = matrix(entries.astype(float) * np.repeat(self._row_scales, lengths))
        self._factors = splu(self._near.tocsc())
        self._limb_bits = bits = 62 - _DIGIT_BITS - max(lengths).bit_length()
        signs, sizes = np.sign(entries).astype(np.int64), np.abs(entries)
        self._limbs = [
            matrix(signs * ((sizes >> low) & (2**bits - 1)).astype(np.int64))
            for low in reversed(range(0, max(map(_bits, rows)), bits))
        ]

    def is_accurate(self) -> bool:
        known = np.random.default_rng(0).uniform(-1, 1, len(self._rows))
        with np.errstate(all="ignore"):
            error = np.abs(self._factors.solve(self._near @ known) - known).max()
        return bool(error < 0.25**_LEAST_GAIN)

    def solve(self, right: Sequence[fmpq]) -> tuple[list[fmpq], fmpq] | None:
        """Integers, and their denominator. None if the doubles stopped gaining."""
        whole, scale = over_one_denominator(dict(enumerate(map(mul, right, self._multipliers))))
        wanted = [int(q.p) for q in whole.values()]  # type: ignore[union-attr]
        if not any(wanted):
            return [fmpq(0)] * len(wanted), scale
        # By Hadamard's bound no denominator is longer.
        longest = sum(_bits(row) + len(row).bit_length() for row in self._rows)
        # One random combination of the unknowns has nearly all of their denominator.
        weights = np.random.default_rng(0).integers(1, 2**8, len(wanted))
        steps: list[_Digits] = []
        next_try = 2 * _DIGIT_BITS
        for step in self._steps(wanted):
            steps.append(step)
            if step.place < next_try:
                continue
            mixed = _joined([_Digits(np.array([digits @ weights]), place) for digits, place in steps])
            denominator = _denominator(fmpz(mixed.integers[0]), step.place, int(weights.sum()))
            if denominator and (found := self._confirmed(_joined(steps), denominator, wanted)):
                return list(map(fmpq, found[0])), found[1] * scale
            if step.place > 2 * longest + 8 * _DIGIT_BITS:
                break
            next_try = step.place * 5 // 4
        return None

    def _steps(self, right: list[int]) -> Iterator[_Digits]:
        """Digits whose sum tends to the solution, for as long as they gain."""
        residual, held = np.array(right, dtype=object), 0  # it is in units of 2^-held
        place = None
        while True:
            unread = 0 if held else max(0, max(map(int.bit_length, residual)) - _MOST_ROW_BITS)
            leading = (residual >> unread if unread else residual).astype(float)
            near = self._factors.solve(leading * self._row_scales)
            if not np.isfinite(size := np.abs(near).max()):
                return
            shift = _DIGIT_BITS - frexp(size)[1]
            # Where the solution is a binary fraction the residual vanishes, and all later digits are zero.
            before, place = place, held - unread + shift if size else max(place or 0, held) + _DIGIT_BITS
            if before is not None and place < before + _LEAST_GAIN:
                return
            digits = np.rint(np.ldexp(near, shift)).astype(np.int64)
            if place >= held:
                residual, held = (residual << (place - held)) - self._times(digits), place
            else:
                residual = residual - (self._times(digits) << (held - place))
            yield _Digits(digits, place)

    def _times(self, digits: Any) -> Any:
        total = (self._limbs[0] @ digits).astype(object)
        for limb in self._limbs[1:]:
            total = (total << self._limb_bits) + (limb @ digits).astype(object)
        return total

    def _confirmed(
        self, near: _Digits, denominator: fmpz, right: list[int]
    ) -> tuple[list[fmpz], fmpz] | None:
        """The solution's numerators and denominator, which is a small multiple of this one."""
        values, place = list(map(fmpz, near.integers)), near.place
        for value in values:
            if (missing := _denominator(value * denominator, place, int(denominator))) is None:
                return None
            denominator *= missing
        half = fmpz(1) << (place - 1)
        found = [(value * denominator + half) >> place for value in values]
        for row, wanted in zip(self._rows, right):
            if sum(map(mul, row.values(), map(found.__getitem__, row))) != wanted * denominator:
                return None
        return found, denominator


def _joined(steps: list[_Digits]) -> _Digits:
    """Their sum. Halves are joined, so that few of the additions are long."""
    if len(steps) == 1:
        return _Digits(steps[0].integers.astype(object), steps[0].place)
    high, low = _joined(steps[: len(steps) // 2]), _joined(steps[len(steps) // 2 :])
    return _Digits((high.integers << (low.place - high.place)) + low.integers, low.place)


def _denominator(value: fmpz, place: int, size: int) -> fmpz | None:
    """That of the simplest fraction near value / 2^place, if it is too near for chance.

    The value is a sum of `size` terms, each of which may be wrong in its last digit.
    """
    error_bits = size.bit_length() + _DIGIT_BITS
    larger = fmpz(1) << place
    smaller, before, denominator = value % larger, fmpz(0), fmpz(1)
    while smaller.bit_length() > denominator.bit_length() + error_bits:
        quotient, rest = divmod(larger, smaller)
        larger, smaller = smaller, rest
        before, denominator = denominator, before + quotient * denominator
    return denominator if 2 * denominator.bit_length() + error_bits + _EVIDENCE_BITS < place else None
