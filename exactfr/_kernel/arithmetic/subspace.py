"""Subspaces spanned by sparse columns, and symmetric forms on them.

Work follows the nonzeros: only the columns that a form meets are read, and parts that share no index
are treated apart. Each part is then dense, and goes to FLINT.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence, Set
from functools import cached_property
from itertools import chain, repeat
from typing import TypeAlias

from exactfr._kernel.arithmetic.definite import IndefiniteError, is_surely_definite, semidefinite_kernel
from exactfr._kernel.arithmetic.edited_copies import without
from exactfr._kernel.arithmetic.elements import Part, combine, matrix_part, part_matrix
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.matrices import (
    Matrix,
    echelon,
    from_sparse_rows,
    kernel,
    primitive,
    submatrix,
)
from exactfr._kernel.arithmetic.numbers import ONE, ZERO

Column: TypeAlias = dict[int, Scalar]

# Up to this order, looking for structure costs more than it saves.
_SMALL_ORDER = 24


class Subspace:
    """The range of a matrix V with `size` rows and independent columns."""

    def __init__(self, size: int, columns: Sequence[Column], derived_bits: int = 0) -> None:
        self.size, self.derived_bits = size, derived_bits
        self._given = columns
        self._live: Set[int] = frozenset(range(len(columns)))  # the given columns that V still has

    @property
    def dimension(self) -> int:
        return len(self._live)

    @cached_property
    def columns(self) -> Sequence[Column]:
        return [self._given[k] for k in sorted(self._live)]

    @cached_property
    def complement(self) -> Subspace:
        """The vectors orthogonal to every column."""
        found = [_column(support, v) for support, rows in _dense_groups(self.columns) for v in kernel(rows)]
        unused = sorted(set(range(self.size)).difference(*self.columns))
        return Subspace(self.size, sorted(found, key=max) + [{i: ONE} for i in unused])

    def has_basis(self, columns: Sequence[Column]) -> bool:
        """Whether these columns, of which nothing is known, are a basis of this subspace."""
        if len(columns) != self.dimension or not all(columns):
            return False
        other = Subspace(self.size, columns)
        is_triangular = len(set(map(min, columns))) == len(columns)
        if not is_triangular and other.complement.dimension != self.size - len(columns):
            return False
        return self.dimension == self.size or self.holds_range(other.gram())

    def gram(self) -> Part:
        """V Vᵀ."""
        support = sorted(set().union(*self.columns))
        if sum(len(column) ** 2 for column in self.columns) <= 4 * len(support) ** 2:
            return combine(
                (a, {(i, j): b for j, b in v.items() if i <= j}) for v in self.columns for i, a in v.items()
            )
        rows = from_sparse_rows(self.columns, support)
        return {(support[i], support[j]): q for (i, j), q in matrix_part(rows.transpose() * rows).items()}

    def holds_range(self, x: Part) -> bool:
        """Whether the range of the symmetric X lies in this subspace: X W = 0, for W the complement."""
        if self.dimension == self.size:
            return True
        w, support = self.complement, sorted(set().union(*x))
        rows = {i: w._rows.get(i, {}) for i in support}
        if sum(len(rows[i]) + len(rows[j]) for i, j in x) > 2 * len(support) ** 2:
            touched = [w._given[k] for k in set().union(*rows.values())]
            return not any((from_sparse_rows(touched, support) * part_matrix(x, support)).entries())
        terms: dict[int, list[tuple[Scalar, Column]]] = {i: [] for i in support}
        for (i, j), value in x.items():
            terms[i].append((value, rows[j]))
            if i != j:
                terms[j].append((value, rows[i]))
        return not any(map(combine, terms.values()))

    def null_part(self, s: Part) -> Subspace:
        """The members v with vᵀSv = 0. Raises IndefiniteError, with a member, unless VᵀSV ⪰ 0."""
        gone: set[int] = set()
        found: list[Column] = []
        for piece in self._pieces(s):
            units = self._units_under(piece)
            if units and len(piece) <= len(units) * max(len(units) // 16, 1) and is_surely_definite(piece):
                gone.update(units)
                continue
            live, product = self.compress(piece)
            mixed = [self._given[k] for k in live]
            try:
                found += [combine(zip(vector, mixed)) for vector in semidefinite_kernel(product)]
            except IndefiniteError as error:
                member = combine(zip(error.vector, mixed))
                raise IndefiniteError(primitive([member.get(i, ZERO) for i in range(self.size)])) from None
            gone.update(live)
        rest = self._without(gone)
        if not found:  # always so in a staircase basis: nothing is derived, and nothing grows
            return rest
        # The echelon form depends on the subspace alone, so a bad hint leaves no trace in it.
        columns = _echelon_columns([*rest.columns, *found])
        return Subspace(self.size, columns, max(q.height_bits() for c in columns for q in c.values()))

    def compress(self, s: Part) -> tuple[list[int], Matrix]:
        """The nonzero rows of VᵀSV, by their places among the given columns, and that matrix on them."""
        if units := self._units_under(s):
            return list(units), part_matrix(s, list(units.values()))
        support = sorted(set().union(*s))
        touched = self._meeting(support)
        rows = from_sparse_rows([self._given[k] for k in touched], support)
        product = rows * part_matrix(s, support) * rows.transpose()
        order = range(len(touched))
        live = [k for k in order if product[k, k] or any(product[k, j] for j in order)]
        kept = product if len(live) == len(order) else submatrix(product, live, live)
        return [touched[k] for k in live], kept

    @cached_property
    def _rows(self) -> dict[int, Column]:
        """The nonzero rows of the given columns."""
        rows: dict[int, Column] = {}
        for k, column in enumerate(self._given):
            for i, value in column.items():
                rows.setdefault(i, {})[k] = value
        return rows

    def _meeting(self, indices: Iterable[int]) -> list[int]:
        """The columns of V that are nonzero at one of these indices."""
        return sorted(k for k in set().union(*map(self._rows.get, indices, repeat(()))) if k in self._live)

    def _without(self, gone: set[int]) -> Subspace:
        rest = Subspace(self.size, ())
        rest._given, rest._rows, rest._live = self._given, self._rows, without(self._live, gone)
        return rest

    def _units_under(self, s: Part) -> dict[int, int] | None:
        """If VᵀSV is S itself, because just the unit vectors of its support meet it: column to index."""
        support, units = set().union(*s), {}
        for k in self._meeting(support):
            (i, value), *more = self._given[k].items()
            if more or value != ONE:
                return None
            units[k] = i
        return units if len(units) == len(support) else None

    def _pieces(self, s: Part) -> Iterable[Part]:
        """S, less the entries that V does not see, in terms that meet disjoint sets of columns."""
        support = set().union(*s)
        if unseen := {i for i in support if not any(k in self._live for k in self._rows.get(i, ()))}:
            s = {key: value for key, value in s.items() if unseen.isdisjoint(key)}
            support -= unseen
        if len(support) <= _SMALL_ORDER or 4 * len(s) > len(support) ** 2:
            return [s] if s else []
        meeting = {i: self._meeting([i]) for i in support}
        label = _components(chain(meeting.values(), ((meeting[i][0], meeting[j][0]) for i, j in s)))
        pieces: dict[int, Part] = {}
        for (i, j), value in s.items():
            pieces.setdefault(label[meeting[i][0]], {})[i, j] = value
        return pieces.values()


def _components(groups: Iterable[Collection[int]]) -> dict[int, int]:
    """A label for each member of a group. Two have the same one if overlapping groups join them."""
    parent: dict[int, int] = {}

    def root(node: int) -> int:
        while (above := parent.setdefault(node, node)) != node:
            parent[node] = parent[above]
            node = parent[node]
        return node

    for group in groups:
        roots = set(map(root, group))
        parent.update(dict.fromkeys(roots, min(roots)))
    return {node: root(node) for node in parent}


def _column(support: Sequence[int], entries: Sequence[Scalar]) -> Column:
    return {i: q for i, q in zip(support, entries) if q}


def _units(columns: Sequence[Column]) -> set[int]:
    return {i for column in columns if len(column) == 1 for i in column}


def _dense_groups(columns: Sequence[Column]) -> Iterator[tuple[list[int], Matrix]]:
    """The columns modulo the unit vectors among them, in groups with disjoint supports: each as rows."""
    units = _units(columns)
    rest = [(column, support) for column in columns if (support := column.keys() - units)]
    label = _components(support for _, support in rest)
    groups: dict[int, list[Column]] = {}
    for column, support in rest:
        groups.setdefault(label[min(support)], []).append(column)
    for group in groups.values():
        indices = sorted(set().union(*group) - units)
        yield indices, from_sparse_rows(group, indices)


def _echelon_columns(columns: Sequence[Column]) -> list[Column]:
    reduced = [_column(support, row) for support, rows in _dense_groups(columns) for row in echelon(rows)[0]]
    return sorted(reduced + [{i: ONE} for i in _units(columns)], key=min)
