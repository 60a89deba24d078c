"""Sparse members of a product of matrix and vector blocks, and linear maps on them."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import chain
from typing import TypeAlias, TypeVar

from exactfr._kernel.arithmetic.denominators import shared_denominator
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.matrices import Matrix, dot, from_sparse_rows, matrix
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.check_budget import ENTRY, charge

# (block, i, j) with i ≤ j. Entry i of a vector block is (block, i, i), so that in every block the
# inner product counts an entry twice exactly when i ≠ j. Zeros are left out.
Key: TypeAlias = tuple[int, int, int]
Element: TypeAlias = dict[Key, Scalar]
Part: TypeAlias = dict[tuple[int, int], Scalar]  # one block of an element
Column: TypeAlias = dict[int, Scalar]  # a vector, by its nonzero entries

_K = TypeVar("_K")

# FLINT's dense product beats Python's sparse one with more members than this, if over 1 in this many of
# their entries are nonzero.
_FEW_MEMBERS = 3
_DENSE_FROM_ONE_IN = 4
_TWO = ONE + ONE  # python-flint would convert a plain 2 for each product


def parts(element: Element) -> dict[int, Part]:
    """The nonzero blocks of an element, in order."""
    found: dict[int, Part] = {}
    for (block, i, j), value in element.items():
        if block not in found:
            found[block] = {}
        found[block][i, j] = value
    return dict(sorted(found.items()))


def join(blocks: Iterable[tuple[int, Part]]) -> Element:
    """The element with these blocks."""
    return {(block, i, j): value for block, part in blocks for (i, j), value in part.items()}


def vector_part(entries: Iterable[Scalar]) -> Part:
    return {(i, i): value for i, value in enumerate(entries) if value}


def part_vector(part: Part, size: int) -> list[Scalar]:
    return [part.get((i, i), ZERO) for i in range(size)]


def support_of(part: Part) -> list[int]:
    """The indices of the nonzero rows, in order."""
    return sorted(set(chain.from_iterable(part)))


def full_rows(part: Part) -> dict[int, Column]:
    """The nonzero rows of a symmetric matrix, on both sides of the diagonal."""
    rows: dict[int, Column] = {i: {} for i in support_of(part)}
    for (i, j), value in part.items():
        rows[i][j] = value
        rows[j][i] = value
    return rows


def matrix_part(m: Matrix) -> Part:
    """The upper triangle, which is all of a symmetric matrix."""
    return {(i, j): value for i, row in enumerate(m.tolist()) for j, value in enumerate(row[i:], i) if value}


def part_matrix(part: Part, indices: Sequence[int]) -> Matrix:
    """The symmetric matrix on `indices`, which must cover the part's support."""
    order = len(indices)
    charge(order * order * ENTRY)
    place = {index: k for k, index in enumerate(indices)}
    entries: list[Scalar] = [ZERO] * order**2
    for (i, j), value in part.items():
        entries[place[i] * order + place[j]] = value
        entries[place[j] * order + place[i]] = value
    return matrix(order, order, entries)


def inner(left: Element, right: Element) -> Scalar:
    """The trace product."""
    keys = left.keys() & right.keys()
    doubled = [left[key] if key[1] == key[2] else _TWO * left[key] for key in keys]
    return dot(doubled, [right[key] for key in keys])


def combine(terms: Iterable[tuple[Scalar, Mapping[_K, Scalar]]]) -> dict[_K, Scalar]:
    """Σ factor·vector, for sparse vectors of any kind."""
    total: dict[_K, Scalar] = {}
    for factor, vector in terms:
        if not factor:
            continue
        is_one = factor is ONE
        for key, value in vector.items():
            term = value if is_one else factor * value
            total[key] = total[key] + term if key in total else term
    return {key: value for key, value in total.items() if value}


def _combined(factors: Sequence[Scalar], vectors: Sequence[Mapping[_K, Scalar]]) -> dict[_K, Scalar]:
    """As `combine`, for factors that may be long fractions."""
    scale = shared_denominator(factors)
    if scale is ONE:
        return combine(zip(factors, vectors, strict=True))
    total = combine(zip([factor * scale for factor in factors], vectors, strict=True))
    return {key: value / scale for key, value in total.items()}


class LinearMap:
    """x ↦ (<A_i, x>) and its adjoint, as a FLINT matrix where the A_i are dense."""

    def __init__(self, members: Sequence[Element]) -> None:
        self.members = members
        self._keys: dict[Key, None] = dict.fromkeys(set().union(*members))
        nonzeros = sum(map(len, members))
        entries = len(members) * len(self._keys)
        self._is_dense = len(members) > _FEW_MEMBERS and _DENSE_FROM_ONE_IN * nonzeros > entries

    @cached_property
    def _dense(self) -> Matrix:
        return from_sparse_rows(self.members, self._keys)

    @cached_property
    def _columns(self) -> dict[Key, Column]:
        """For each key, its entries in the A_i, by i."""
        columns: dict[Key, Column] = {key: {} for key in self._keys}
        for index, member in enumerate(self.members):
            for key, value in member.items():
                columns[key][index] = value
        return columns

    def apply(self, x: Element) -> list[Scalar]:
        """Every <A_i, x>."""
        nonzero = self.apply_sparse(x)
        return [nonzero.get(i, ZERO) for i in range(len(self.members))]

    def apply_sparse(self, x: Element) -> dict[int, Scalar]:
        """The nonzero <A_i, x>, by i."""
        # An entry off the diagonal stands for two.
        doubled = {key: q if key[1] == key[2] else _TWO * q for key, q in x.items() if key in self._keys}
        if self._is_dense:
            column = matrix(len(self._keys), 1, [doubled.get(key, ZERO) for key in self._keys])
            return {i: value for i, value in enumerate((self._dense * column).entries()) if value}
        return _combined(list(doubled.values()), [self._columns[key] for key in doubled])

    def adjoint(self, y: Sequence[Scalar]) -> Element:
        """Σ y_i·A_i."""
        if self._is_dense:
            row = matrix(1, len(self.members), y) * self._dense
            return {key: value for key, value in zip(self._keys, row.entries()) if value}
        return _combined(y, self.members)
