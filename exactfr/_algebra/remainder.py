"""The rational rows that sparse elimination leaves: their rank, and a minor to solve with."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import cached_property
from itertools import chain
from typing import Any, Generic, NamedTuple, TypeAlias, TypeVar, cast

from flint import fmpq, fmpq_mat, fmpz_mat, nmod_mat

from exactfr._algebra.matrices import pivot_columns, rational_rows
from exactfr._algebra.square import SquareSystem
from exactfr._algebra.vectors import Scaled
from exactfr._kernel.arithmetic.elements import combine
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ONE, ZERO

Combination: TypeAlias = dict[int, Scalar]
_K = TypeVar("_K", bound=Hashable)

# A row is weak if elimination leaves less than this share of it, but not nothing.
WEAK_SHARE = fmpq(1, 2**20)
_PRIME = 4179340454199820289

absolute = cast("Callable[[Scalar], Scalar]", abs)


class Minor(NamedTuple, Generic[_K]):
    """A largest nonsingular submatrix."""

    rows: list[int]
    keys: list[_K]


class Remainder(Generic[_K]):
    """With the rows as they were `before` elimination, doubles choose a well-conditioned minor."""

    def __init__(
        self, rows: dict[int, Mapping[_K, Scalar]], before: Sequence[Mapping[_K, Scalar]] | None
    ) -> None:
        self._rows, self._before = rows, before
        self._keys = list(dict.fromkeys(chain.from_iterable(rows.values())))

    def is_better_whole(self) -> bool:
        """Whether to leave these rows as they are, though they are not yet dense."""
        height, width, nonzeros = len(self._rows), len(self._keys), sum(map(len, self._rows.values()))
        if self._whole:
            return True
        # FLINT's step on an entry is some 40 times as quick as Python's.
        return self._before is None and nonzeros > 3 * max(height, width) and 40 * nonzeros > height * width

    @cached_property
    def minor(self) -> Minor[_K]:
        if not self._rows:
            return Minor([], [])
        if self._before is None:
            rows = list(self._rows)
            rows = [rows[k] for k in column_basis(self._integers(rows, self._keys).transpose())]
            if len(rows) == len(self._keys):
                return Minor(rows, self._keys)
            return Minor(rows, [self._keys[k] for k in column_basis(self._integers(rows, self._keys))])
        if self._whole:
            return Minor(list(self._rows), self._keys)
        (rows, keys), rank = self._by_strength
        if rank < len(rows):
            whole = nmod_mat(self._integers(rows, keys), _PRIME)
            keys = [keys[k] for k in pivot_columns(*whole.rref())]
            rows = [rows[k] for k in pivot_columns(*whole.transpose().rref())]
        return Minor(rows, keys[: len(rows)])

    @cached_property
    def _by_strength(self) -> tuple[Minor[_K], int]:
        """All rows and keys, the strongest first, and how many of them doubles see as independent."""
        import numpy as np
        from scipy.linalg import qr

        assert self._before is not None
        rows, place = list(self._rows), {key: k for k, key in enumerate(self._keys)}
        near = np.zeros((len(rows), len(place)))
        for line, (index, row) in zip(near, self._rows.items()):
            size = largest(self._before[index])
            line[list(map(place.__getitem__, row))] = [float(cast(fmpq, q / size)) for q in row.values()]
        triangle, columns = qr(near, mode="r", pivoting=True)
        rank = int((np.abs(np.diag(triangle)) > float(WEAK_SHARE)).sum())
        if 0 < rank < len(rows):
            rows = [rows[k] for k in qr(near[:, columns[:rank]].T, mode="r", pivoting=True)[1]]
        return Minor(rows, [self._keys[k] for k in columns]), rank

    def near_dependences(self) -> dict[int, Combination]:
        if not self._rows:
            return {}
        (rows, keys), rank = self._by_strength
        strong = Minor(rows[:rank], keys[:rank])
        return self._cancelled(sorted(set(self.minor.rows).difference(strong.rows)), strong)

    def relations(self) -> dict[int, Combination]:
        """For each dependent row, the combination with the others that vanishes."""
        return self._cancelled(sorted(self._rows.keys() - self.minor.rows), self.minor)

    def _cancelled(self, indices: list[int], minor: Minor[_K]) -> dict[int, Combination]:
        """Each of these rows, less the combination of the minor's that agrees with it on the minor's keys."""
        if not indices:
            return {}
        square, wanted = (self._dense(rows, minor.keys).transpose() for rows in (minor.rows, indices))
        shares: list[Any] = (-square.solve(wanted)).transpose().tolist()
        return {index: {index: ONE, **dict(zip(minor.rows, row))} for index, row in zip(indices, shares)}

    def solve(self, values: Sequence[Scalar]) -> Scaled[_K]:
        """`values` has one for each row that elimination began with."""
        if not any(values[index] for index in self._rows):
            return {}, ONE
        (rows, keys), square = self.solver
        found, scale = square.solve([values[index] for index in rows])
        return {key: q for key, q in zip(keys, found) if q}, scale

    def express(self, target: dict[_K, Scalar]) -> Scaled[int] | None:
        if not target:
            return {}, ONE
        if not target.keys() <= set(self._keys):
            return None
        (rows, keys), square = self.solver
        found, scale = square.transposed.solve([target.get(key, ZERO) for key in keys])
        if len(keys) < len(self._keys):
            total = combine(zip(found, map(self._rows.__getitem__, rows)))
            if total != combine([(scale, target)]):
                return None
        return {index: q for index, q in zip(rows, found) if q}, scale

    @cached_property
    def _whole(self) -> SquareSystem[_K] | None:
        """All the rows, if they lift. That confirms each solution, and needs no proof of their rank."""
        if len(self._rows) != len(self._keys):
            return None
        square = SquareSystem(list(self._rows.values()), self._keys)
        return square if square.lifts else None

    @cached_property
    def solver(self) -> tuple[Minor[_K], SquareSystem[_K]]:
        if self._whole:
            return Minor(list(self._rows), self._keys), self._whole
        return self.minor, SquareSystem([self._rows[index] for index in self.minor.rows], self.minor.keys)

    def _dense(self, indices: list[int], keys: list[_K]) -> fmpq_mat:
        return rational_rows([self._rows[index] for index in indices], keys)

    def _integers(self, indices: list[int], keys: list[_K]) -> fmpz_mat:
        return self._dense(indices, keys).numer_denom()[0]


def largest(row: Mapping[_K, Scalar]) -> Scalar:
    return max(map(absolute, row.values()))


def column_basis(m: fmpz_mat) -> list[int]:
    """The indices of columns that are a basis of the range.

    A minor that is nonzero modulo a prime is nonzero, so a full rank there is the true one. A lower
    rank there proves nothing, and elimination over the integers decides.
    """
    reduced: nmod_mat | fmpz_mat
    reduced, rank = nmod_mat(m, _PRIME).rref()
    narrow = m if m.ncols() <= m.nrows() else m.transpose()  # it has fewer columns to solve for
    if rank < narrow.ncols() and rank < narrow.rref()[2]:
        reduced, _, rank = m.rref()
    return pivot_columns(reduced, rank)
