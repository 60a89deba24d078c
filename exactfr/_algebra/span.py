"""Linear dependence among sparse vectors, exactly."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from heapq import heapify, heappop, heappush
from itertools import chain
from typing import Generic, TypeAlias, TypeVar, cast

from flint import fmpq_mat, fmpz_mat, nmod_mat

from exactfr._kernel.arithmetic.elements import combine
from exactfr._kernel.arithmetic.field import FieldNumber, Scalar
from exactfr._kernel.arithmetic.matrices import from_sparse_rows
from exactfr._kernel.arithmetic.numbers import ONE, ZERO

Combination: TypeAlias = dict[int, Scalar]
_K = TypeVar("_K", bound=Hashable)

_PRIME = 4179340454199820289


class Span(Generic[_K]):
    """The span of some vectors. `independent` indexes a basis among them."""

    def __init__(self, vectors: Sequence[Mapping[_K, Scalar]]) -> None:
        self._vectors = vectors
        counts = Counter(chain.from_iterable(vectors))
        nonzeros, shape = counts.total(), (len(vectors), len(counts))
        dense = nonzeros > 3 * max(shape) and 40 * nonzeros > shape[0] * shape[1] and not _irrational(vectors)
        self._solver = _DenseSolver(vectors, list(counts)) if dense else _SparseSolver(vectors, counts)
        self.independent = sorted(self._solver.independent)

    def express(self, target: Mapping[_K, Scalar]) -> Combination | None:
        """The target as a combination of the independent vectors, or None if it is outside the span."""
        if isinstance(self._solver, _DenseSolver) and _irrational([target]):
            basis = [vector if k in self.independent else {} for k, vector in enumerate(self._vectors)]
            self._solver = _SparseSolver(basis, Counter(chain.from_iterable(basis)))
        return self._solver.express(target)

    def relations(self) -> list[Combination]:
        """A basis of the combinations that vanish."""
        dependent = sorted(set(range(len(self._vectors))) - set(self.independent))
        expressed = self._solver.express_members([self._vectors[k] for k in dependent])
        return [{k: ONE} | {i: -q for i, q in found.items()} for k, found in zip(dependent, expressed)]


def earliest_basis(vectors: Sequence[Mapping[_K, Scalar]]) -> list[int]:
    """The indices of a basis among rational vectors, which favours those that come first."""
    keys = list(dict.fromkeys(chain.from_iterable(vectors)))
    return _column_basis(_rational_rows(vectors, keys).numer_denom()[0].transpose())


def _irrational(vectors: Sequence[Mapping[_K, Scalar]]) -> bool:
    return any(FieldNumber in map(type, vector.values()) for vector in vectors)


class _SparseSolver(Generic[_K]):
    """Elimination that takes short vectors and rare coordinates first, to keep the fill small."""

    def __init__(self, vectors: Sequence[Mapping[_K, Scalar]], counts: Counter[_K]) -> None:
        self.independent: list[int] = []
        self._position: dict[_K, int] = {}
        self._rows: list[tuple[_K, dict[_K, Scalar], Combination]] = []
        for index in sorted(range(len(vectors)), key=lambda k: len(vectors[k])):
            if len(self._rows) == len(counts):
                break
            rest, used = self._reduce(vectors[index])
            if rest:
                pivot = min(rest, key=lambda key: (rest[key].height_bits() > 1, counts[key]))
                inverse = ONE / rest[pivot]
                origin = combine([(-inverse * q, row) for q, row in used]) | {index: inverse}
                self._position[pivot] = len(self._rows)
                self._rows.append((pivot, combine([(inverse, rest)]), origin))
                self.independent.append(index)

    def _reduce(
        self, vector: Mapping[_K, Scalar]
    ) -> tuple[dict[_K, Scalar], list[tuple[Scalar, Combination]]]:
        rest, used, position = dict(vector), [], self._position
        waiting = [position[key] for key in rest if key in position]
        heapify(waiting)
        while waiting:
            pivot, row, origin = self._rows[heappop(waiting)]
            if not (factor := rest.get(pivot)):
                continue
            used.append((factor, origin))
            for key, value in row.items():
                if key not in rest:
                    rest[key] = -factor * value
                    if key in position:
                        heappush(waiting, position[key])
                elif left := rest[key] - factor * value:
                    rest[key] = left
                else:
                    del rest[key]
        return rest, used

    def express(self, target: Mapping[_K, Scalar]) -> Combination | None:
        rest, used = self._reduce(target)
        return None if rest else combine(used)

    def express_members(self, members: Sequence[Mapping[_K, Scalar]]) -> list[Combination]:
        return [combine(self._reduce(member)[1]) for member in members]


class _DenseSolver(Generic[_K]):
    """Finds a largest nonsingular submatrix, and solves with that in FLINT."""

    def __init__(self, vectors: Sequence[Mapping[_K, Scalar]], keys: list[_K]) -> None:
        rows = _rational_rows(vectors, keys).numer_denom()[0]
        self.independent = _column_basis(rows.transpose())
        self._basis = [vectors[k] for k in self.independent]
        if len(self._basis) < len(vectors):
            rows = _rational_rows(self._basis, keys).numer_denom()[0]
        self._keys = [keys[k] for k in _column_basis(rows)]
        self._square = _rational_rows(self._basis, self._keys).transpose()
        self._is_onto = len(self._keys) == len(keys)

    def express(self, target: Mapping[_K, Scalar]) -> Combination | None:
        (found,) = self.express_members([target])
        if self._is_onto:
            return found if target.keys() <= set(self._keys) else None
        total = combine((found.get(k, ZERO), vector) for k, vector in zip(self.independent, self._basis))
        return found if total == target else None

    def express_members(self, members: Sequence[Mapping[_K, Scalar]]) -> list[Combination]:
        if not members:
            return []
        solved = self._square.solve(_rational_rows(members, self._keys).transpose()).transpose().tolist()
        return [{k: q for k, q in zip(self.independent, row) if q} for row in solved]


def _rational_rows(vectors: Sequence[Mapping[_K, Scalar]], keys: list[_K]) -> fmpq_mat:
    return cast(fmpq_mat, from_sparse_rows(vectors, keys))


def _column_basis(m: fmpz_mat) -> list[int]:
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


def pivot_columns(reduced: nmod_mat | fmpz_mat, rank: int) -> list[int]:
    """Of a matrix in echelon form."""
    pivots, column = [], 0
    for row in range(rank):
        while not reduced[row, column]:
            column += 1
        pivots.append(column)
    return pivots


def transposed(vectors: Sequence[Mapping[_K, Scalar]]) -> dict[_K, Combination]:
    """For each coordinate, its nonzero values across the vectors."""
    columns: dict[_K, Combination] = {}
    for index, vector in enumerate(vectors):
        for key, value in vector.items():
            columns.setdefault(key, {})[index] = value
    return columns
