"""Exact subspaces near the one on which a block's scaling is small, and near its complement."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import tee

import numpy as np
from flint import fmpq, fmpz_mat

from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ONE
from exactfr._kernel.cones import Column
from exactfr._search import tuning
from exactfr._search.presolve.entries import Floats
from exactfr._search.recover.iterate import Factor
from exactfr._search.recover.recognise import fractions_near


def simple_fractions(entries: Iterator[fmpq], gap: float) -> list[fmpq] | None:
    """For the entries of a subspace whose levels are `gap` bits from the others."""
    shares = tuning.ACCURACY_SHARES
    for share, copy in zip(shares, tee(entries, len(shares))):
        if found := fractions_near(copy, share * gap - 2, tuning.LEAST_EVIDENCE_BITS + gap / 16):
            return found
    return None


def echelon_bases(pivots: Sequence[int], rank: int, entries: Iterable[Scalar]) -> tuple[list[Column], ...]:
    """The range of the large pivots' rows, and its complement, from the entries of `Factor.echelon`."""
    large, small, numbers = pivots[:rank], pivots[rank:], iter(entries)
    spanning: dict[int, Column] = {i: {i: ONE} for i in large}
    vanishing: dict[int, Column] = {j: {j: ONE} for j in small}
    for i in large:
        for j in small:
            if entry := next(numbers):
                spanning[i][j], vanishing[j][i] = entry, -entry
    return tuple([basis[index] for index in sorted(basis)] for basis in (spanning, vanishing))


class Lattice:
    """The integer vectors under a block's scaling. Those that it nearly kills are the short ones.

    This finds a rational subspace at far less precision than its echelon form needs.
    """

    def __init__(self) -> None:
        self._basis: fmpz_mat | None = None  # each reduced basis starts the next reduction

    def reduce(self, factor: Factor) -> Floats:
        """The levels of the Gram–Schmidt vectors of a reduced basis, which mostly rise."""
        whole, exponent = factor.integral()
        known = self._basis
        reduced, change = (whole.transpose() if known is None else known * whole.transpose()).lll(True)
        self._basis = change if known is None else change * known
        rows = reduced.tolist()
        shifts = [max(max(entry.bit_length() for entry in row) - 60, 0) for row in rows]
        near = np.array([[float(entry >> shift) for entry in row] for row, shift in zip(rows, shifts)])
        lengths = np.abs(np.diagonal(np.linalg.qr(near.T, mode="r")))
        return np.asarray(2 * (np.log2(lengths + 1e-300) + shifts + exponent))

    def shortest(self, count: int) -> list[Column]:
        assert self._basis is not None
        return [{i: fmpq(n) for i, n in enumerate(row) if n} for row in self._basis.tolist()[:count]]

    def kernel(self, factor: Factor, count: int, gap: float) -> list[Column] | None:
        """So many vectors, if they are too much shorter than the rest for chance."""
        levels = self.reduce(factor)
        is_clear = levels[count:].min() - levels[:count].max() > tuning.LEAST_EVIDENCE_BITS + gap / 8
        return self.shortest(count) if is_clear else None
