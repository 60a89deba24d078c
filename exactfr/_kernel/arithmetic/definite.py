"""Whether a symmetric matrix is positive semidefinite, with the evidence either way.

Plain elimination always decides, but its numbers may grow long. Shortcuts are usually much quicker, and now
and then much slower. So they race: before each stage of a shortcut, elimination gets a fixed share of that
stage's cost, and whichever ends first decides.
"""

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from heapq import heapify, heappop, heappush
from math import inf

from exactfr._kernel.arithmetic.coordinates import pays_to_expand
from exactfr._kernel.arithmetic.echelon import dense_reduced_basis, least_rank, normals, worst_cost
from exactfr._kernel.arithmetic.elements import Column, Part, full_rows
from exactfr._kernel.arithmetic.elimination import NegativeDirectionError, SymmetricElimination
from exactfr._kernel.arithmetic.field import FieldNumber, NumberField, Scalar, field_among, longest
from exactfr._kernel.arithmetic.minorant import LONGEST_ROW, Minorant, Pay
from exactfr._kernel.arithmetic.numbers import ZERO
from exactfr._kernel.check_budget import ENTRY, OPERATION, charge, fraction_cost, is_affordable

# Shortcuts may spend this many times what elimination has. So they lose by at most this factor, and when
# they win, the race has added about its inverse to their time.
_HEAD_START = 16
_TINY_ORDER = 4  # up to which elimination in fractions is quickest, with no race
_SPARSE = 16  # a matrix is sparse if its upper triangle has at most order² / this many entries
_FEW_BITS = 200_000  # in a small matrix, up to which elimination is quick, and its refutation the neater one

_FIRST_BITS = 96  # of a minorant: enough for whatever doubles can tell from singular, and still quick
_LONGEST_ENTRY_BITS = 1000  # longer entries are seldom a sign that more precision is needed
_LAST_BITS = 8192  # a last try on a large matrix, whose elimination may take hours
_ROUND_BITS = 32  # that a round of `dominance` gains at least


class IndefiniteError(Exception):
    """`vector` is a v with vᵀMv < 0."""

    def __init__(self, vector: list[Scalar]) -> None:
        super().__init__()
        self.vector = vector


def null_vectors(s: Part, indices: Sequence[int]) -> list[Column]:
    """Proves that S ⪰ 0, and gives a basis of its kernel. Raises NegativeDirectionError for any other S.

    S is taken on `indices`, which must increase, and cover its support.
    """
    field = field_among(s.values()) if FieldNumber in map(type, s.values()) else None
    if field is None and len(indices) <= _TINY_ORDER:
        elimination = SymmetricElimination(s, indices)
        elimination.run()
        return elimination.kernel()
    return _Race(s, indices, field).null_vectors()


class _ShortcutsEndedError(Exception):
    """They cannot decide, or cannot be afforded, or elimination has overtaken them."""


class _Race:
    def __init__(self, s: Part, indices: Sequence[int], field: NumberField | None) -> None:
        self.s = s
        self.indices = indices
        self.field = field
        self.is_sparse = _SPARSE * len(s) <= len(indices) ** 2
        self._is_half_full = 4 * len(s) > len(indices) ** 2
        self._longest = longest(s.values())
        # Reordering the rows of a full matrix gains nothing.
        self._quick_order = indices if self._is_half_full else _shortest_rows_first(s, indices)
        self._least_plain_cost = len(s) * OPERATION  # of an elimination that runs to its end
        self._shortcuts_cost = 0
        self._winner: SymmetricElimination | None = None

    def null_vectors(self) -> list[Column]:
        with suppress(_ShortcutsEndedError):
            return self._by_shortcuts()
        # With two orders of elimination, the race goes on between them.
        allowance = OPERATION if len(self._eliminations) > 1 else inf
        while self._winner is None:
            allowance *= 2
            self._run_eliminations(allowance)
        return self._winner.kernel()

    # The plain way.

    @cached_property
    def _eliminations(self) -> list[SymmetricElimination]:
        """The given order may keep the numbers short, and the other keeps the rows short."""
        orders = [self.indices]
        if list(self._quick_order) != list(self.indices):
            orders.append(self._quick_order)
        return [SymmetricElimination(self.s, order) for order in orders]

    def _run_eliminations(self, allowance: float) -> None:
        for elimination in self._eliminations:
            if elimination.run(allowance / len(self._eliminations)):
                self._winner = elimination
                return

    def _wait(self, cost: int) -> None:
        """Give elimination its share of a cost that a shortcut may be about to spend."""
        self._shortcuts_cost += cost
        allowance = self._shortcuts_cost // _HEAD_START
        if allowance >= self._least_plain_cost:
            self._run_eliminations(allowance)
        if self._winner is not None:
            raise _ShortcutsEndedError

    def _pay(self, cost: int) -> None:
        if not is_affordable(cost):
            raise _ShortcutsEndedError
        self._wait(cost)
        charge(cost)

    # The shortcuts.

    def _by_shortcuts(self) -> list[Column]:
        """A rank modulo a prime tells which shortcut can succeed. A sparse matrix may be spared it."""
        precisions = self._precisions()
        if self.is_sparse and self._is_definite(self.s, self._quick_order, [precisions.pop(0)]):
            return []
        order = len(self.indices)
        if self.field is None or pays_to_expand(order, self.field):
            self._pay(order**2 * ENTRY + order**3 // 3)
            rank = least_rank(self.s, self.indices)
            if self._is_half_full:  # the average pivot then updates a third of the entries, or more
                self._least_plain_cost *= max(rank // 3, 1)
            if rank < order:
                return self._by_core(rank)
        if self._is_definite(self.s, self._quick_order, precisions):
            return []
        raise _ShortcutsEndedError

    def _by_core(self, rank: int) -> list[Column]:
        """The core is the principal submatrix on a basis of the columns. S ⪰ 0 if the core is definite.

        For any vector is one on those columns plus one of the kernel, which changes nothing in vᵀSv.
        """
        if self.field is not None and not pays_to_expand(rank, self.field):
            raise _ShortcutsEndedError
        # The indices are negated so that the kernel comes out in reduced echelon form, as faces want it.
        rows = [{-j: value for j, value in row.items()} for row in full_rows(self.s).values()]
        if rows and self.is_sparse:  # for a dense matrix, elimination has the same long numbers to find
            self._wait(worst_cost(rows, rank))
        basis = dense_reduced_basis(rows, rank)
        kept = {-min(vector) for vector in basis}
        core = {(i, j): value for (i, j), value in self.s.items() if i in kept and j in kept}
        order = [i for i in self._quick_order if i in kept]
        if not self._is_definite(core, order, self._precisions()):
            raise _ShortcutsEndedError
        kernel = normals(basis, (-i for i in self.indices))
        return [{-j: value for j, value in vector.items()} for vector in kernel]

    def _precisions(self) -> list[int]:
        """A matrix whose entries have b bits is seldom nearer to singular than 2^-2b, unless it is so."""
        bits = min(self._longest, _LONGEST_ENTRY_BITS)
        second = 2 * (_FIRST_BITS + bits)
        if len(self.indices) <= LONGEST_ROW or self.field is not None:
            return [_FIRST_BITS, second]
        # On a dense matrix, precision costs little and a second try costs much.
        first = _FIRST_BITS if self.is_sparse else max(_FIRST_BITS, bits + _ROUND_BITS)
        return [first, second, _LAST_BITS]

    def _is_definite(self, s: Part, order: Sequence[int], precisions: Sequence[int]) -> bool:
        """True proves it of this principal submatrix, and False proves nothing. It may also refute S."""
        if any((i, i) not in s for i in order):
            self._refute_by_pairs(s)
            return False
        for bits in precisions:
            try:
                minorant = Minorant(s, order, bits, self._pay)
            except OverflowError:
                self._refute_by_pairs(s)
                return False
            if not minorant.eliminate_short_rows():
                suspect = [1]  # the row of the pivot that failed
            elif minorant.eliminated == len(order):
                return True
            else:
                from exactfr._kernel.arithmetic.dominance import examine  # numpy is slow to import

                is_definite, suspect = examine(minorant.remainder(), bits // _ROUND_BITS, self._pay)
                if is_definite:
                    return True
            if suspect:
                self._refute_if_negative(s, minorant.lifted(suspect))
        return False

    def _refute_by_pairs(self, s: Part) -> None:
        """Refute S if one of its principal submatrices of order 2 is not semidefinite."""
        self._leave_small_to_elimination()
        self._pay(2 * len(s) * fraction_cost(self._longest, self._longest))
        for (i, j), value in s.items():
            first = s.get((i, i), ZERO)
            second = s.get((j, j), ZERO)
            if first < 0 or value * value > first * second:
                pair = {(i, i): first, (j, j): second, (i, j): value}
                SymmetricElimination(pair, sorted({i, j})).run()

    def _refute_if_negative(self, s: Part, v: Column) -> None:
        """Refute S if vᵀSv < 0."""
        if _form(s, v, self._pay) < 0:
            self._leave_small_to_elimination()
            raise NegativeDirectionError(v)

    def _leave_small_to_elimination(self) -> None:
        if len(self.indices) <= LONGEST_ROW and len(self.s) * self._longest <= _FEW_BITS:
            raise _ShortcutsEndedError


def _form(s: Part, v: Column, pay: Pay) -> Scalar:
    """vᵀSv."""
    met = {(i, j): value for (i, j), value in s.items() if i in v and j in v}
    pay(2 * len(met) * fraction_cost(longest(met.values()), longest(v.values())))
    by_row: Column = dict.fromkeys(v, ZERO)
    for (i, j), value in met.items():
        product = value * v[j]
        by_row[i] += product if i == j else 2 * product
    return sum((v[i] * total for i, total in by_row.items()), ZERO)


def _shortest_rows_first(s: Part, indices: Sequence[int]) -> list[int]:
    """An order of elimination that keeps the fill small, for as long as some row is short."""
    neighbours: dict[int, set[int]] = {i: set() for i in indices}
    for i, j in s:
        if i != j:
            neighbours[i].add(j)
            neighbours[j].add(i)
    waiting = [(len(row), i) for i, row in neighbours.items()]
    heapify(waiting)
    order = []
    while waiting and waiting[0][0] < LONGEST_ROW:
        length, i = heappop(waiting)
        if i not in neighbours or len(neighbours[i]) != length:
            continue  # the row has changed since, and is waiting under its new length
        order.append(i)
        row = neighbours.pop(i)
        for j in row:
            neighbours[j] |= row
            neighbours[j] -= {i, j}
            heappush(waiting, (len(neighbours[j]), j))
    return order + list(neighbours)
