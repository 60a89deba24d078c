"""Arrays with more precision than doubles, whose products still run in BLAS.

A factor is cut into `depth` slices of 20 bits on a common scale, and a tail. Slices multiply without
rounding, so a product is right to 53 + 20·depth bits of its factors' scales (Ozaki's splitting).
At depth 0 all this is plain arithmetic in doubles.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from exactfr._search.presolve.entries import Floats

SLICE_BITS = 20


def bits_at(depth: int) -> int:
    return 53 + SLICE_BITS * depth


def terms_at(depth: int) -> int:
    return -(-bits_at(depth) // 53)


def power_above(sizes: Floats) -> Floats:
    """For each entry, the least power of two that exceeds its absolute value."""
    return np.asarray(np.ldexp(1.0, np.frexp(sizes)[1]))


class Sliced(NamedTuple):
    """tails[k] is what the first k slices leave. The members are arrays or sparse matrices."""

    slices: list[Any]
    tails: list[Any]


class Wide:
    """An unevaluated sum of arrays, each far smaller than the one before."""

    __slots__ = ("depth", "terms")
    __array_ufunc__ = None  # an array on the left defers to the methods here

    def __init__(self, terms: Sequence[Floats], depth: int) -> None:
        self.terms, self.depth = terms, depth

    @staticmethod
    def sum_of(terms: Sequence[Floats], depth: int) -> Wide:
        """Each sweep of error-free sums draws one term out of the rest."""
        rest, drawn = list(terms), list[Floats]()
        while len(drawn) + 1 < terms_at(depth) and len(rest) > 1:
            total, *rest = _swept(rest)
            drawn.append(total)
        drawn.append(sum(rest[1:], rest[0]))
        for k in range(len(drawn) - 1):  # after cancellation, the first term need not be the largest
            drawn[k:] = _swept(drawn[k:])
        return Wide(drawn, depth)

    @property
    def near(self) -> Floats:
        return self.terms[0]

    def at(self, depth: int) -> Wide:
        return Wide(self.terms[: terms_at(depth)], depth)

    def each(self, change: Callable[[Floats], Floats]) -> Wide:
        """A linear change that does not round: moving entries, or scaling them by powers of two."""
        return Wide([change(term) for term in self.terms], self.depth)

    def __getitem__(self, index: Any) -> Wide:
        return self.each(lambda term: term[index])

    def __neg__(self) -> Wide:
        return self.each(np.negative)

    @property
    def transposed(self) -> Wide:
        return self.each(lambda term: term.swapaxes(-1, -2))

    def __add__(self, other: Wide | Floats) -> Wide:
        other = _widened(other)
        return Wide.sum_of([*self.terms, *other.terms], max(self.depth, other.depth))

    def __sub__(self, other: Wide | Floats) -> Wide:
        return self + -other

    def __mul__(self, other: Wide | Floats | float) -> Wide:
        other = _widened(other)
        depth = max(self.depth, other.depth)
        return bilinear(np.multiply, self.sliced(depth, np.abs), other.sliced(depth, np.abs))

    def __matmul__(self, other: Wide | Floats) -> Wide:
        other = _widened(other)
        depth = max(self.depth, other.depth)
        return bilinear(np.matmul, self.sliced(depth, by_rows), other.sliced(depth, by_columns))

    def __rmatmul__(self, other: Floats) -> Wide:
        return _widened(other) @ self

    def sliced(self, depth: int, sizes: Callable[[Floats], Floats]) -> Sliced:
        """`sizes` bounds the entries, and must be the same for all those that one sum will meet."""
        cut = Sliced([], [self.near])
        if not depth:
            return cut
        rest, shift = list(self.terms), power_above(sizes(self.near)) * (1.5 * 2.0**52)
        for level in range(1, depth + 1):
            shift = shift * 2.0**-SLICE_BITS
            pieces = []
            for k in range(min(len(rest), 1 + level * SLICE_BITS // 53)):
                piece = rest[k] + shift
                piece -= shift
                rest[k] = rest[k] - piece
                pieces.append(piece)
            cut.slices.append(sum(pieces[1:], pieces[0]))
            cut.tails.append(sum(rest[1:], rest[0]))
        return cut


def bilinear(product: Callable[[Any, Any], Floats], left: Sliced, right: Sliced) -> Wide:
    """Any sum of products of an entry on the left and one on the right."""
    depth = len(left.slices)
    rounded = product(left.tails[depth], right.tails[0])
    if not depth:
        return Wide([rounded], 0)
    levels = []
    for k in range(depth):
        rounded += product(left.slices[k], right.tails[depth - k])
        level = product(left.slices[0], right.slices[k])
        for i in range(1, k + 1):
            level += product(left.slices[i], right.slices[k - i])
        levels.append(level)
    return Wide.sum_of([*levels, rounded], depth)


def joined(pieces: Sequence[Wide], axis: int = 0) -> Wide:
    if len(pieces) == 1:
        return pieces[0]
    terms = [
        np.concatenate([p.terms[k] if k < len(p.terms) else np.zeros_like(p.near) for p in pieces], axis)
        for k in range(max(len(piece.terms) for piece in pieces))
    ]
    return Wide(terms, max(piece.depth for piece in pieces))


def by_rows(matrix: Floats) -> Floats:
    return np.asarray(np.abs(matrix).max(axis=-1, keepdims=True, initial=0))


def by_columns(matrix: Floats) -> Floats:
    return np.asarray(np.abs(matrix).max(axis=max(matrix.ndim - 2, 0), keepdims=True, initial=0))


def _widened(array: Wide | Floats | float) -> Wide:
    return array if isinstance(array, Wide) else Wide([np.asarray(array)], 0)


def _swept(terms: Sequence[Floats]) -> list[Floats]:
    """The rounded sum, and then the errors that make up the exact one (Knuth's two-sum)."""
    total, errors = terms[-1], []
    for term in terms[-2::-1]:
        new = term + total
        share = new - term
        error = total - share
        share -= new
        share += term
        error += share
        errors.append(error)
        total = new
    return [total, *reversed(errors)]
