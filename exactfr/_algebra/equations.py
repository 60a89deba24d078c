"""The exact elimination of search: thousands of sparse linear equations, over the rationals or a field.

Most equations of a real problem have an unknown to themselves, or do once others are set aside. The
rest are eliminated in Markowitz's order, until what is left is better solved as a whole (`remainder`).
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from heapq import heapify, heappop, heappush
from itertools import chain
from operator import mul
from typing import Generic, TypeVar

from flint import fmpq

from exactfr._algebra.remainder import WEAK_SHARE, Combination, Minor, Remainder, absolute, largest
from exactfr._algebra.vectors import Scaled, divided
from exactfr._kernel.arithmetic.field import FieldNumber, Scalar
from exactfr._kernel.arithmetic.numbers import ONE, ZERO

_K = TypeVar("_K", bound=Hashable)

# A large pivot is at least a share of the largest entry in its row. Less will do if it causes no fill, and
# far less if no other row has its unknown at all, since then no other pivot passes its growth on.
_PIVOT_SHARE = fmpq(1, 2**4)
_LONE_PIVOT_SHARE = fmpq(1, 2**12)
_PRIVATE_PIVOT_SHARE = fmpq(1, 2**36)


class Equations(Generic[_K]):
    """Rows of coefficients. Pivots are large, so that a small residual gives a small solution.

    A prime may decide the rank of what is left dense. An unlucky one can only make a search fail.
    """

    _has_large_pivots = True

    def __init__(self, rows: Sequence[Mapping[_K, Scalar]]) -> None:
        self.given = rows
        self._rows = list(rows)
        self._pivots: list[tuple[int, _K]] = []
        self._operations: list[tuple[int, int, Scalar]] = []  # target -= factor·source
        self._users: dict[_K, set[int]] = {}
        for index, row in enumerate(rows):
            for key in row:
                try:
                    self._users[key].add(index)
                except KeyError:
                    self._users[key] = {index}
        self._live = {index for index, row in enumerate(rows) if row}
        self._remainder = self._eliminate()
        del self._users

    @cached_property
    def independent(self) -> list[int]:
        """The indices of a basis among the rows."""
        return sorted([index for index, _ in self._pivots] + self._remainder.minor.rows)

    @cached_property
    def solved_minor(self) -> Minor[_K]:
        """The rows that a solution meets, and the unknowns that it sets. It needs no proof of the rank."""
        (rows, keys), _ = self._remainder.solver
        return Minor([index for index, _ in self._pivots] + rows, [pivot for _, pivot in self._pivots] + keys)

    def _left(self) -> Remainder[_K]:
        rows = {index: self._rows[index] for index in sorted(self._live)}
        return Remainder(rows, self.given if self._has_large_pivots else None)

    def _eliminate(self) -> Remainder[_K]:
        rows, users, live = self._rows, self._users, self._live
        lone = [key for key, indices in users.items() if len(indices) == 1]
        waiting = [(len(rows[index]), index) for index in live]
        heapify(waiting)
        share, has_filled = _PRIVATE_PIVOT_SHARE if lone else _LONE_PIVOT_SHARE, False
        while live:
            if lone:
                lone, share = self._retire_lone(lone, share), _LONE_PIVOT_SHARE
                continue
            length, index = heappop(waiting)
            if index not in live or length != len(rows[index]):
                continue
            pivot = self._best(index, rows[index], _PIVOT_SHARE)
            assert pivot is not None
            if length > 1 and self._is_rational:
                if not has_filled and (left := self._left()).is_better_whole():
                    return left
                has_filled = True
                # Past this, a step costs more than its share of a dense solve.
                if (length - 1) * (len(users[pivot]) - 1) > 400 + len(live) ** 2 // 300:
                    break
            lone = self._retire(index, pivot)
            for target in sorted(users[pivot]):
                self._subtract(target, index, pivot, lone)
                if rows[target]:
                    heappush(waiting, (len(rows[target]), target))
                else:
                    live.remove(target)
            lone = [key for key in lone if len(users[key]) == 1]
        return self._left()

    @cached_property
    def _is_rational(self) -> bool:
        return FieldNumber not in map(type, chain.from_iterable(row.values() for row in self.given))

    def _retire_lone(self, lone: list[_K], share: fmpq) -> list[_K]:
        """All go before any that they free, so that chains of substitution stay short."""
        candidates: dict[int, list[_K]] = {}
        for key in lone:
            for index in self._users[key]:
                candidates.setdefault(index, []).append(key)
        freed = []
        for index, keys in candidates.items():
            if (pivot := self._best(index, keys, share)) is not None:
                freed += self._retire(index, pivot)
        return freed

    def _best(self, index: int, keys: Iterable[_K], share: fmpq) -> _K | None:
        """A pivot that is in few rows and brings a short denominator."""
        row, users = self._rows[index], self._users
        if len(row) == 1:
            return next(iter(keys))
        if not self._has_large_pivots:
            return min(keys, key=lambda key: (row[key].height_bits() > 1, len(users[key])))
        least = share * largest(row)
        sizes = {key: size for key in keys if (size := absolute(row[key])) >= least}
        fewest = min(map(len, map(users.__getitem__, sizes)), default=0)
        rare = (key for key in sizes if len(users[key]) == fewest)
        return min(rare, key=lambda key: (_inverse_bits(row[key]), -sizes[key]), default=None)

    def _retire(self, index: int, pivot: _K) -> list[_K]:
        """Set a row aside. Returns the unknowns that one row now has to itself."""
        self._pivots.append((index, pivot))
        self._live.remove(index)
        lone = []
        for key in self._rows[index]:
            others = self._users[key]
            others.remove(index)
            if len(others) == 1:
                lone.append(key)
        return lone

    def _subtract(self, target: int, source: int, pivot: _K, lone: list[_K]) -> None:
        row, users = self._rows[target], self._users
        if row is self.given[target] or not isinstance(row, dict):
            row = self._rows[target] = dict(row)
        factor = row[pivot] / self._rows[source][pivot]
        self._operations.append((target, source, factor))
        for key, value in self._rows[source].items():
            if key not in row:
                row[key] = -factor * value
                users[key].add(target)
            elif left := row[key] - factor * value:
                row[key] = left
            else:
                del row[key]
                users[key].remove(target)
                lone.append(key)

    def solve(self, values: Sequence[Scalar]) -> dict[_K, Scalar]:
        """Unknowns that give the independent rows these values. Those not named are zero."""
        return divided(*self.solve_scaled(values))

    def solve_scaled(self, values: Sequence[Scalar]) -> Scaled[_K]:
        """The same, before the long denominator of the remainder is divided out, at a gcd an entry."""
        owed = list(values)
        for target, source, factor in self._operations:
            if owed[source]:
                owed[target] -= factor * owed[source]
        found, scale = self._remainder.solve(owed)
        for index, pivot in reversed(self._pivots):
            row = self._rows[index]
            if left := owed[index] * scale - product(row, found):
                found[pivot] = left / row[pivot]
        return found, scale

    def are_consistent(self, values: Sequence[Scalar]) -> bool:
        dependent = set(range(len(values))).difference(self.independent)
        found = self.solve(values) if dependent else {}
        return all(product(self.given[index], found) == values[index] for index in dependent)

    def near_dependences(self) -> dict[int, Combination]:
        """For each weak row, the combination with other rows that almost cancels it."""
        found = self._remainder.near_dependences()
        for index, _ in self._pivots:
            row, given = self._rows[index], self.given[index]
            if row is not given and largest(row) < WEAK_SHARE * largest(given):
                found[index] = {index: ONE}
        return {index: self._of_given_rows(combination) for index, combination in found.items()}

    def express(self, target: Mapping[_K, Scalar]) -> Combination | None:
        """The target as a combination of the independent rows, or None if it is outside their span."""
        found = self.express_scaled(target)
        return None if found is None else divided(*found)

    def express_scaled(self, target: Mapping[_K, Scalar]) -> Scaled[int] | None:
        rest, used = self._reduced(target)
        if (in_remainder := self._remainder.express(rest)) is None:
            return None
        found, scale = in_remainder
        return self._of_given_rows({index: q * scale for index, q in used.items()} | found), scale

    def relations(self) -> list[Combination]:
        """A basis of the combinations of the rows that vanish."""
        dependent = sorted(set(range(len(self.given))).difference(self.independent))
        in_remainder = self._remainder.relations()
        return [self._of_given_rows(in_remainder.get(index, {index: ONE})) for index in dependent]

    @cached_property
    def _turn_of_pivot(self) -> dict[_K, int]:
        return {pivot: turn for turn, (_, pivot) in enumerate(self._pivots)}

    def _reduced(self, target: Mapping[_K, Scalar]) -> tuple[dict[_K, Scalar], Combination]:
        """What is left of the target without any pivot, and the multiples of eliminated rows taken off."""
        rest, used, turns = dict(target), {}, self._turn_of_pivot
        waiting = [turns[key] for key in rest if key in turns]
        heapify(waiting)
        while waiting:
            index, pivot = self._pivots[heappop(waiting)]
            if not rest[pivot]:
                continue
            used[index] = factor = rest[pivot] / self._rows[index][pivot]
            for key, value in self._rows[index].items():
                if key in rest:
                    rest[key] -= factor * value
                else:
                    rest[key] = -factor * value
                    if key in turns:
                        heappush(waiting, turns[key])
        return {key: value for key, value in rest.items() if value}, used

    @cached_property
    def _sources(self) -> dict[int, list[tuple[int, Scalar]]]:
        sources: dict[int, list[tuple[int, Scalar]]] = {}
        for target, source, factor in self._operations:
            sources.setdefault(target, []).append((source, factor))
        return sources

    @cached_property
    def _turn_of_row(self) -> dict[int, int]:
        return {index: turn for turn, (index, _) in enumerate(self._pivots)}

    def _of_given_rows(self, combination: Combination) -> Combination:
        """From a combination of the eliminated rows. Each had only earlier pivots' rows taken from it."""
        sources, turns = self._sources, self._turn_of_row
        waiting = [(-turns.get(index, len(turns)), index) for index in combination if index in sources]
        heapify(waiting)
        while waiting:
            amount = combination[target := heappop(waiting)[1]]
            for source, factor in sources[target] if amount else ():
                if source in combination:
                    combination[source] -= factor * amount
                else:
                    combination[source] = -factor * amount
                    if source in sources:
                        heappush(waiting, (-turns[source], source))
        return {index: q for index, q in combination.items() if q}


def product(row: Mapping[_K, Scalar], values: Mapping[_K, Scalar]) -> Scalar:
    shared = row.keys() & values.keys()
    return sum(map(mul, map(row.__getitem__, shared), map(values.__getitem__, shared)), ZERO)


def _inverse_bits(q: Scalar) -> int:
    """The length of the denominator of 1/q, or a stand-in for it."""
    return q.height_bits() if isinstance(q, FieldNumber) else q.p.bit_length()
