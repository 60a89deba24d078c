"""Plain symmetric elimination, LDLᵀ in exact numbers. It decides whether any matrix is semidefinite.

With a pivot d > 0 and its row d·ℓ, the matrix is d·ℓℓᵀ plus its Schur complement, and is semidefinite
exactly if that is. With a pivot of 0, a semidefinite matrix has nothing else in that row.
"""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from exactfr._kernel.arithmetic.elements import Column, Part
from exactfr._kernel.arithmetic.field import Scalar, is_negative, longest
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.check_budget import OPERATION, charge, fraction_cost


class NegativeDirectionError(Exception):
    """`direction` is a sparse v with vᵀSv < 0."""

    def __init__(self, direction: Column) -> None:
        super().__init__()
        self.direction = direction


class Pivot(NamedTuple):
    """One term weight·ℓℓᵀ. ℓ is 1 at `place`, 0 before it, and has the `multipliers` after it."""

    place: int
    weight: Scalar
    multipliers: Column
    bits: int  # about those of the longest multiplier


class SymmetricElimination:
    """The elimination of S, which can be paused. A row's place is its position in `order`."""

    def __init__(self, s: Part, order: Sequence[int]) -> None:
        self.order = order
        self.pivots: list[Pivot] = []
        self._next_place = 0
        self._spent = 0
        # From `_next_place` on, this is the upper triangle of the Schur complement.
        self._rows: list[Column] = [{} for _ in order]
        place_of = {index: place for place, index in enumerate(order)}
        for (i, j), value in s.items():
            first, second = place_of[i], place_of[j]
            if first > second:
                first, second = second, first
            self._rows[first][second] = value

    def run(self, most: float = inf) -> bool:
        """Go on while the cost so far stays within `most`.

        True proves that S is the sum of the pivots' terms, so semidefinite, with their number as its rank.
        Raises NegativeDirectionError if S turns out not to be.
        """
        while self._next_place < len(self.order):
            row = self._rows[self._next_place]
            bits = longest(row.values())
            updates = len(row) * (len(row) + 1) // 2
            cost = updates * fraction_cost(bits, bits)
            if self._spent + cost > most:
                return False
            charge(cost)
            self._spent += cost
            self._eliminate(self._next_place, bits)
            self._next_place += 1
        return True

    def kernel(self) -> list[Column]:
        """Once `run` has ended: a basis of the kernel, one vector for each place that had no pivot."""
        taken = {pivot.place for pivot in self.pivots}
        return [self._completed({place: ONE}) for place in range(len(self.order)) if place not in taken]

    def _eliminate(self, place: int, bits: int) -> None:
        """Pass to the Schur complement of this row, or refute S."""
        row = self._rows[place]
        weight = row.pop(place, ZERO)
        entries = [(j, row[j]) for j in sorted(row) if row[j]]
        row.clear()
        if not weight:
            if entries:
                j, entry = entries[0]
                # On t·e_place + e_j the form is 2·t·entry + s_jj, and this t makes it -1.
                t = -(self._rows[j].get(j, ZERO) + 1) / (2 * entry)
                raise NegativeDirectionError(self._completed({place: t, j: ONE}))
            return
        if is_negative(weight):
            raise NegativeDirectionError(self._completed({place: ONE}))
        inverse = ONE / weight if entries else ONE  # in a number field, an inverse is costly
        multipliers = {i: entry * inverse for i, entry in entries}
        for position, (i, multiplier) in enumerate(multipliers.items()):
            target = self._rows[i]
            for j, entry in entries[position:]:
                target[j] = target.get(j, ZERO) - multiplier * entry
        self.pivots.append(Pivot(place, weight, multipliers, bits))

    def _completed(self, tail: Column) -> Column:
        """The vector, by index, with entries at the pivots that make every term vanish on it.

        So S has the same value on it as the Schur complement has on `tail`.
        """
        vector = dict(tail)
        bits = longest(tail.values())
        for pivot in reversed(self.pivots):
            met = pivot.multipliers.keys() & vector.keys()
            charge(OPERATION + len(met) * fraction_cost(bits, pivot.bits))
            total = sum((pivot.multipliers[j] * vector[j] for j in met), ZERO)
            if total:
                vector[pivot.place] = -total
                bits = max(bits, total.height_bits())
        return {self.order[place]: value for place, value in vector.items()}
