"""Exact solutions of thousands of sparse linear equations, which change few unknowns and stay short.

Most equations of a real problem have an unknown to themselves, or do once others are set aside. The
rest are eliminated in Markowitz's order, and what has become dense by then goes to FLINT. Pivots are
large, so that a small residual gives a small solution.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from heapq import heapify, heappop, heappush
from itertools import chain, repeat
from math import inf
from operator import mul
from typing import Any, Generic, TypeVar

import numpy as np
from flint import fmpq, fmpq_mat, nmod_mat

from exactfr._algebra.span import Combination, pivot_columns
from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ONE, ZERO

_K = TypeVar("_K", bound=Hashable)

# A pivot is at least a share of the largest entry in its row. Less will do if it causes no fill, and
# far less if no other row has its unknown at all, since then no other pivot passes its growth on.
_PIVOT_SHARE = 2.0**-4
_LONE_PIVOT_SHARE = 2.0**-12
_PRIVATE_PIVOT_SHARE = 2.0**-36
# A row is weak if elimination leaves less than this share of it, but not nothing.
_WEAK_SHARE = 2.0**-20
# Ranks are read modulo this prime. An unlucky one can only make a search fail.
_PRIME = 4179340454199820289


class Equations(Generic[_K]):
    """Rows of rational coefficients. `independent` indexes a basis among them."""

    def __init__(self, rows: Sequence[Mapping[_K, Scalar]], most_dense_order: float = inf) -> None:
        self.given = rows
        self._rows: list[Any] = list(rows)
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
        self._eliminate()
        if len(self._live) > most_dense_order:
            raise UndecidedError("the equations are too dense")
        left = {index: self._rows[index] for index in sorted(self._live)}
        self._core = _DenseCore(left, [_largest(rows[index]) for index in left])
        self.independent = sorted([index for index, _ in self._pivots] + self._core.rows)
        del self._users

    def _eliminate(self) -> None:
        rows, users, live = self._rows, self._users, self._live
        lone = [key for key, indices in users.items() if len(indices) == 1]
        waiting = [(len(rows[index]), index) for index in live]
        heapify(waiting)
        share = _PRIVATE_PIVOT_SHARE if lone else _LONE_PIVOT_SHARE
        while live:
            if lone:
                # Those that are alone from the start go first, so that chains of substitution stay short.
                candidates: dict[int, list[_K]] = {}
                for key in lone:
                    for index in users[key]:
                        candidates.setdefault(index, []).append(key)
                lone = []
                for index, keys in candidates.items():
                    if (pivot := self._best(index, keys, share)) is not None:
                        lone += self._retire(index, pivot)
                share = _LONE_PIVOT_SHARE
                continue
            length, index = heappop(waiting)
            if index not in live or length != len(rows[index]):
                continue
            pivot = self._best(index, list(rows[index]), _PIVOT_SHARE)
            assert pivot is not None
            # Past this, a step costs more than its share of a dense solve.
            if (length - 1) * (len(users[pivot]) - 1) > 400 + len(live) ** 2 // 300:
                return
            lone = self._retire(index, pivot)
            for target in sorted(users[pivot]):
                self._subtract(target, index, pivot, lone)
                if rows[target]:
                    heappush(waiting, (len(rows[target]), target))
                else:
                    live.remove(target)
            lone = [key for key in lone if len(users[key]) == 1]

    def _best(self, index: int, keys: list[_K], share: float) -> _K | None:
        """Among the large entries: one in few rows, and then one that brings a short denominator."""
        row, users = self._rows[index], self._users
        if len(row) == 1:
            return keys[0]
        least = share * _largest(row)
        sizes = {key: size for key in keys if (size := abs(float(row[key]))) >= least}
        return min(sizes, key=lambda k: (len(users[k]), row[k].p.bit_length(), -sizes[k]), default=None)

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
        if self._rows[target] is self.given[target]:
            self._rows[target] = dict(self.given[target])
        row, users = self._rows[target], self._users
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
        owed = list(values)
        for target, source, factor in self._operations:
            if owed[source]:
                owed[target] -= factor * owed[source]
        found = self._core.solve(owed)
        for index, pivot in reversed(self._pivots):
            row = self._rows[index]
            if left := owed[index] - product(row, found):
                found[pivot] = left / row[pivot]
        return found

    def are_consistent(self, values: Sequence[Scalar]) -> bool:
        dependent = set(range(len(values))).difference(self.independent)
        found = self.solve(values) if dependent else {}
        return all(product(self.given[index], found) == values[index] for index in dependent)

    def near_dependences(self) -> dict[int, Combination]:
        """For each weak row, the combination with other rows that almost cancels it."""
        found = self._core.near_dependences()
        for index, _ in self._pivots:
            row, given = self._rows[index], self.given[index]
            if row is not given and _largest(row) < _WEAK_SHARE * _largest(given):
                found[index] = {index: ONE}
        return {index: self._of_given_rows(combination) for index, combination in found.items()}

    def express(self, target: Mapping[_K, Scalar]) -> Combination | None:
        """The target as a combination of the rows, or None if it is outside their span."""
        rest, used = dict(target), {}
        for index, pivot in self._pivots:
            if factor := rest.get(pivot):
                used[index] = factor = factor / self._rows[index][pivot]
                for key, value in self._rows[index].items():
                    rest[key] = rest.get(key, ZERO) - factor * value
        found = self._core.express({key: value for key, value in rest.items() if value})
        return None if found is None else self._of_given_rows(used | found)

    def _of_given_rows(self, combination: Combination) -> Combination:
        """From a combination of the eliminated rows."""
        for target, source, factor in reversed(self._operations):
            if target in combination:
                combination[source] = combination.get(source, ZERO) - factor * combination[target]
        return {index: q for index, q in combination.items() if q}


def _largest(row: Mapping[_K, Any]) -> float:
    return max(map(abs, map(float, row.values())))


def product(row: Mapping[_K, Scalar], values: Mapping[_K, Scalar]) -> Scalar:
    shared = row.keys() & values.keys()
    return sum(map(mul, map(row.__getitem__, shared), map(values.__getitem__, shared)), ZERO)


class _DenseCore(Generic[_K]):
    """Doubles choose well-conditioned columns, and where they see a lower rank, a prime decides."""

    def __init__(self, rows: dict[int, Mapping[_K, Any]], sizes: list[float]) -> None:
        """`sizes` are those that the rows had before elimination."""
        self.given, self.rows = rows, list(rows)
        self._strong: tuple[list[int], list[_K]] = [], []
        if not rows:
            return
        from scipy.linalg import qr  # small programs do without

        keys = list(dict.fromkeys(chain.from_iterable(rows.values())))
        place = {key: k for k, key in enumerate(keys)}
        near = np.zeros((len(rows), len(place)))
        for line, row, size in zip(near, rows.values(), sizes):
            line[list(map(place.__getitem__, row))] = list(map(float, row.values()))
            line /= size or 1
        triangle, columns = qr(near, mode="r", pivoting=True)
        rank = int((np.abs(np.diag(triangle)) > _WEAK_SHARE).sum())
        if 0 < rank < len(rows):
            self.rows = [self.rows[k] for k in qr(near[:, columns[:rank]].T, mode="r", pivoting=True)[1]]
        self._keys, self._all_keys = [keys[k] for k in columns], keys
        self._strong = self.rows[:rank], self._keys[:rank]
        if rank < len(rows):
            whole = nmod_mat(_dense(rows, self.rows, self._keys).numer_denom()[0], _PRIME)
            self._keys = [self._keys[k] for k in pivot_columns(*whole.rref())]
            self.rows = [self.rows[k] for k in pivot_columns(*whole.transpose().rref())]
        del self._keys[len(self.rows) :]

    @cached_property
    def _square(self) -> fmpq_mat:
        return _dense(self.given, self.rows, self._keys)

    def express(self, target: dict[_K, Scalar]) -> Combination | None:
        if not (target and self.rows):
            return None if target else {}
        solved = self._square.transpose().solve(_dense({0: target}, [0], self._keys).transpose())
        found: Combination = dict(zip(self.rows, solved.entries()))

        def holds(key: _K) -> bool:
            return sum(q * self.given[i].get(key, ZERO) for i, q in found.items()) == target.get(key, ZERO)

        return found if all(map(holds, chain(target, self._all_keys))) else None

    def near_dependences(self) -> dict[int, Combination]:
        strong, keys = self._strong
        if not (weak := self.rows[len(strong) :]):
            return {}
        square, wanted = (_dense(self.given, rows, keys).transpose() for rows in (strong, weak))
        shares: list[Any] = (-square.solve(wanted)).transpose().tolist()
        return {index: dict(zip(strong, row)) | {index: ONE} for index, row in zip(weak, shares)}

    def solve(self, values: Sequence[Any]) -> dict[_K, Scalar]:
        if not any(values[index] for index in self.rows):
            return {}
        solved = self._square.solve(fmpq_mat(len(self.rows), 1, [values[index] for index in self.rows]))
        return {key: q for key, q in zip(self._keys, solved.entries()) if q}


def _dense(rows: Mapping[int, Mapping[_K, Any]], indices: list[int], keys: list[_K]) -> fmpq_mat:
    entries: list[fmpq] = []
    for index in indices:
        entries += map(rows[index].get, keys, repeat(ZERO))
    return fmpq_mat(len(indices), len(keys), entries)
