"""Subspaces spanned by sparse columns, and symmetric forms on them.

Work follows the nonzeros: only the columns that a form meets are read, and parts that share no index
are treated apart.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence, Set
from functools import cached_property
from itertools import chain

from exactfr._kernel.arithmetic.definite import IndefiniteError, null_vectors
from exactfr._kernel.arithmetic.echelon import component_labels, normals, reduced_basis
from exactfr._kernel.arithmetic.edited_copies import without
from exactfr._kernel.arithmetic.elements import (
    Column,
    Part,
    combine,
    full_rows,
    matrix_part,
    part_matrix,
    support_of,
)
from exactfr._kernel.arithmetic.elimination import NegativeDirectionError
from exactfr._kernel.arithmetic.field import longest
from exactfr._kernel.arithmetic.matrices import Matrix, charge_product, from_sparse_rows, primitive
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.check_budget import OPERATION, charge, fraction_cost

__all__ = ["Column", "Subspace"]

# Up to this order, looking for structure costs more than it saves.
_SMALL_ORDER = 24
# A dense product in FLINT costs about as much as this many sparse operations for each entry of its result.
_DENSE_PRODUCT = 2


class Subspace:
    """The range of a matrix V with `size` rows and independent columns. It never changes."""

    def __init__(self, size: int, columns: Sequence[Column], derived_bits: int = 0) -> None:
        self.size = size
        self.derived_bits = derived_bits  # of the longest number that was derived for the columns
        self._given = columns
        self._live: Set[int] = frozenset(range(len(columns)))  # the given columns that V still has
        self._is_reduced = False  # whether they are known to be the reduced echelon basis

    @property
    def dimension(self) -> int:
        return len(self._live)

    @cached_property
    def columns(self) -> Sequence[Column]:
        return [self._given[k] for k in sorted(self._live)]

    @cached_property
    def complement(self) -> Subspace:
        """The vectors orthogonal to every column."""
        charge(self.size * OPERATION)
        basis = self.columns if self._is_reduced or not self.columns else reduced_basis(self.columns)
        found = normals(basis, range(self.size))
        found.sort(key=lambda normal: len(normal) == 1)  # the unit vectors go last
        complement = Subspace(self.size, found)
        complement._normals = self.columns
        return complement

    def has_basis(self, columns: Sequence[Column]) -> bool:
        """Whether these columns, of which nothing is known, are a basis of this subspace.

        They are if they are as many as its dimension, independent, and inside it.
        """
        if len(columns) != self.dimension or not all(columns):
            return False
        is_triangular = len(set(map(min, columns))) == len(columns)
        if not is_triangular and len(reduced_basis(columns)) < len(columns):
            return False
        if self.dimension == self.size:
            return True
        return self.holds_range(Subspace(self.size, columns).gram())

    def gram(self) -> Part:
        """V Vᵀ, whose range is this subspace."""
        support = sorted(set().union(*self.columns))
        operations = sum(len(column) ** 2 for column in self.columns) // 2
        bits = _longest_in(self.columns)
        if operations > _DENSE_PRODUCT * len(support) ** 2:
            charge_product(len(support), self.dimension, len(support), bits, bits)
            transposed = from_sparse_rows(self.columns, support)
            return _renamed(matrix_part(transposed.transpose() * transposed), support)
        charge(operations * fraction_cost(bits, bits))
        return combine(
            (a, {(i, j): b for j, b in column.items() if i <= j})
            for column in self.columns
            for i, a in column.items()
        )

    def holds_range(self, x: Part) -> bool:
        """Whether the range of the symmetric X lies in this subspace: X W = 0, for W the complement."""
        if self.dimension == self.size:
            return True
        support = support_of(x)
        w = {i: self._normal_rows.get(i, {}) for i in support}
        operations = sum(len(w[i]) + len(w[j]) for i, j in x)
        x_bits = longest(x.values())
        w_bits = _longest_in(w.values())
        if operations > _DENSE_PRODUCT * len(support) ** 2:
            met = [self._normals[k] for k in set().union(*w.values())]
            charge_product(len(met), len(support), len(support), w_bits, x_bits)
            product = from_sparse_rows(met, support) * part_matrix(x, support)
            return not any(product.entries())
        charge(operations * fraction_cost(x_bits, w_bits))
        product_rows = (combine((value, w[j]) for j, value in row.items()) for row in full_rows(x).values())
        return not any(product_rows)

    def null_part(self, s: Part) -> Subspace:
        """Proves that VᵀSV ⪰ 0, and gives the members v with vᵀSv = 0.

        Those are V times the kernel of VᵀSV. For any other S, raises IndefiniteError with a member.
        """
        gone: set[int] = set()  # the columns whose row of VᵀSV is not zero
        found: list[Column] = []  # the combinations of those on which S vanishes
        for piece in self._pieces(s):
            form = self._restricted(piece)
            live = support_of(form)
            try:
                found += map(self._member, null_vectors(form, live))
            except NegativeDirectionError as error:
                member = self._member(error.direction)
                raise IndefiniteError(primitive([member.get(i, ZERO) for i in range(self.size)])) from None
            gone.update(live)
        rest = self._without(gone)
        if not found:  # always so in a staircase basis: nothing is derived, and nothing grows
            return rest
        # The echelon form depends on the subspace alone, so a bad hint leaves no trace in it.
        columns = reduced_basis([self._given[k] for k in rest._live] + found)
        null = Subspace(self.size, columns, _longest_in(columns))
        null._is_reduced = True
        return null

    def compress(self, s: Part) -> tuple[list[int], Matrix]:
        """The nonzero rows of VᵀSV, by their places among the given columns, and that matrix on them."""
        form = self._restricted(s)
        live = support_of(form)
        return live, part_matrix(form, live)

    @cached_property
    def _is_identity(self) -> bool:
        """Whether V = I, as it is for a whole cone."""
        return self.dimension == self.size and all(v == {k: ONE} for k, v in enumerate(self._given))

    @cached_property
    def _rows(self) -> dict[int, Column]:
        """The nonzero rows of the given columns."""
        return _transposed(self._given)

    @cached_property
    def _normals(self) -> Sequence[Column]:
        """Any basis of the complement."""
        return self.complement.columns

    @cached_property
    def _normal_rows(self) -> dict[int, Column]:
        return _transposed(self._normals)

    def _meeting(self, indices: Iterable[int]) -> list[int]:
        """The columns of V that are nonzero at one of these indices."""
        given = set().union(*(self._rows.get(i, ()) for i in indices))
        return sorted(k for k in given if k in self._live)

    def _without(self, gone: set[int]) -> Subspace:
        """The span of the other columns, which shares this one's tables."""
        rest = Subspace(self.size, ())
        rest._given = self._given
        rest._rows = self._rows
        rest._live = without(self._live, gone)
        return rest

    def _member(self, weights: Column) -> Column:
        """V times a vector that is indexed by the given columns."""
        if self._is_identity:
            return weights
        columns = [self._given[k] for k in weights]
        charge(sum(map(len, columns)) * fraction_cost(longest(weights.values()), _longest_in(columns)))
        return combine(zip(weights.values(), columns))

    def _restricted(self, s: Part) -> Part:
        """VᵀSV, indexed by the given columns."""
        if self._is_identity:
            return s
        support = support_of(s)
        met = self._meeting(support)
        columns = [self._given[k] for k in met]
        if len(met) == len(support) and all(map(_is_unit, columns)):
            # These are the unit vectors of the support, so the product only renames the indices.
            column_of = {min(column): k for k, column in zip(met, columns)}
            return {_ordered(column_of[i], column_of[j]): value for (i, j), value in s.items()}
        v_bits = _longest_in(columns)
        s_bits = longest(s.values())
        charge_product(len(met), len(support), len(support), v_bits, s_bits)
        charge_product(len(met), len(support), len(met), v_bits + s_bits, v_bits)
        transposed = from_sparse_rows(columns, support)
        product = transposed * part_matrix(s, support) * transposed.transpose()
        return _renamed(matrix_part(product), met)

    def _pieces(self, s: Part) -> Iterable[Part]:
        """S, less the entries that V does not see, as a sum of terms that meet disjoint sets of columns.

        VᵀSV is then block diagonal, with one block for each term.
        """
        support = set(chain.from_iterable(s))
        unseen = {i for i in support if self._live.isdisjoint(self._rows.get(i, ()))}
        if unseen:
            s = {key: value for key, value in s.items() if unseen.isdisjoint(key)}
            support -= unseen
        is_half_full = 4 * len(s) > len(support) ** 2
        if len(support) <= _SMALL_ORDER or is_half_full:
            return [s] if s else []
        # Two columns are joined if they meet the same index, or the two indices of one entry.
        meeting = {i: self._meeting([i]) for i in support}
        entries = ((meeting[i][0], meeting[j][0]) for i, j in s)
        label = component_labels(chain(meeting.values(), entries))
        pieces: dict[int, Part] = {}
        for (i, j), value in s.items():
            pieces.setdefault(label[meeting[i][0]], {})[i, j] = value
        return pieces.values()


def _is_unit(column: Column) -> bool:
    return len(column) == 1 and ONE in column.values()


def _ordered(i: int, j: int) -> tuple[int, int]:
    return (i, j) if i <= j else (j, i)


def _renamed(part: Part, names: Sequence[int]) -> Part:
    """The names must increase."""
    return {(names[i], names[j]): value for (i, j), value in part.items()}


def _longest_in(columns: Iterable[Column]) -> int:
    return longest(entry for column in columns for entry in column.values())


def _transposed(columns: Sequence[Column]) -> dict[int, Column]:
    rows: dict[int, Column] = {}
    for k, column in enumerate(columns):
        for i, value in column.items():
            rows.setdefault(i, {})[k] = value
    return rows
