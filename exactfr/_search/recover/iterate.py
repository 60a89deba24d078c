"""An iterate of either path, as recovery reads it.

A block's shape is the scaling W with X = W S W. It is large where X lasts and S fades, and small where
S lasts. A level is log2 of one of its eigenvalues, or of a pivot that is near one.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np
from flint import fmpq, fmpz, fmpz_mat

from exactfr._kernel.program import Program, SideName, Vector
from exactfr._search.presolve.entries import Floats


def exactly(number: float) -> fmpq:
    return fmpq(*float(number).as_integer_ratio())


class Shape(ABC):
    @property
    @abstractmethod
    def levels(self) -> Floats:
        """One for each entry of a `nonneg` block; for other blocks, the greatest first."""


class Scalars(Shape):
    def __init__(self, levels: Floats) -> None:
        self._levels = levels

    @property
    def levels(self) -> Floats:
        return self._levels


class Axis(Scalars):
    """Of a second-order cone. The greater level belongs to the ray through (1, direction)."""

    def __init__(self, levels: Floats, direction: Floats) -> None:
        super().__init__(levels)
        self.direction = direction


class Factor(Shape):
    """W = TᵀT, with a Cholesky factorisation that takes the largest pivot first."""

    @property
    @abstractmethod
    def pivots(self) -> list[int]: ...

    @abstractmethod
    def echelon(self, rank: int) -> Iterator[fmpq]:
        """W[large, large]⁻¹ W[large, small] by rows, where the first `rank` pivots are the large."""

    @abstractmethod
    def integral(self) -> tuple[fmpz_mat, int]:
        """An integer matrix and an exponent of 2, whose product is near enough to T."""


class DoubleFactor(Factor):
    def __init__(self, factor: Floats) -> None:
        self._factor = factor

    @cached_property
    def _triangle(self) -> tuple[Floats, list[int]]:
        from scipy.linalg import qr

        triangle, pivots = qr(self._factor, mode="r", pivoting=True)
        return np.asarray(triangle, float), pivots.tolist()

    @property
    def levels(self) -> Floats:
        return np.asarray(2 * np.log2(np.abs(np.diag(self._triangle[0])) + 1e-300))

    @property
    def pivots(self) -> list[int]:
        return self._triangle[1]

    def echelon(self, rank: int) -> Iterator[fmpq]:
        triangle = self._triangle[0][:rank]
        return map(exactly, np.linalg.solve(triangle[:, :rank], triangle[:, rank:]).ravel().tolist())

    def integral(self) -> tuple[fmpz_mat, int]:
        exponent = int(self.levels[-1] / 2) - len(self._factor).bit_length() - 4
        rows = np.rint(np.ldexp(self._factor, -exponent)).tolist()
        return fmpz_mat([list(map(int, row)) for row in rows]), exponent


class IntegerFactor(Factor):
    def __init__(self, factor: fmpz_mat, exponent: int) -> None:
        self._factor, self._exponent = factor, exponent

    @cached_property
    def _triangle(self) -> tuple[np.ndarray, list[int]]:
        """The rows of Gaussian elimination, in integers. The least eigenvalue outweighs their roundings."""
        rest = np.array((self._factor.transpose() * self._factor).tolist(), dtype=object) << 16
        pivots = list(range(len(rest)))
        for k in range(len(rest)):
            best = k + int(np.argmax(rest.diagonal()[k:]))
            rest[[k, best]] = rest[[best, k]]
            rest[:, [k, best]] = rest[:, [best, k]]
            pivots[k], pivots[best] = pivots[best], pivots[k]
            rest[k, k] = max(rest[k, k], fmpz(1))
            row = rest[k, k + 1 :]
            rest[k + 1 :, k + 1 :] -= np.outer(row, row) // np.array([rest[k, k]], dtype=object)
        return rest, pivots

    @property
    def levels(self) -> Floats:
        bits = [pivot.bit_length() for pivot in self._triangle[0].diagonal()]
        return np.array([size + 2 * self._exponent - 16 for size in bits], float)

    @property
    def pivots(self) -> list[int]:
        return self._triangle[1]

    def echelon(self, rank: int) -> Iterator[fmpq]:
        rows = self._triangle[0]
        bits = rows[0, 0].bit_length()
        solved = rows[:rank, rank:] << bits
        for k in reversed(range(rank)):
            solved[k] = (solved[k] - rows[k, k + 1 : rank] @ solved[k + 1 :]) // rows[k, k : k + 1]
        return (fmpq(entry, 1 << bits) for entry in solved.flat)

    def integral(self) -> tuple[fmpz_mat, int]:
        return self._factor, self._exponent


class Iterate(NamedTuple):
    program: Program
    depth: float
    shapes: Mapping[int, Shape]  # of each block but the free and zero ones
    vector: Callable[[SideName], Vector]  # rational, and feasible to about a double's precision
    fine_vector: Callable[[SideName], Vector]  # the same, to the precision of the gap
