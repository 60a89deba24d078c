"""Adding up the constraints that a symmetry of the data permutes.

Colours are refined until, for matrices and vectors that are constant on each colour, so are b, c, A x, A*y
and the square of a matrix. The central path is then of that kind, and averaging over the colours keeps
the cone (Permenter and Parrilo's partition subspace). So one multiplier a colour is enough.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from exactfr._algebra.data import entries_of, longest_bits
from exactfr._kernel.arithmetic.elements import Element, Key, combine
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.program import Program
from exactfr._search import tuning
from exactfr._search.presolve.entries import Floats, Indices, Nodes, doubles, values_of
from exactfr._search.presolve.reduced import Reduced

# Sums of 2^13 products of two such numbers are exact in doubles, whatever their order.
_LABEL_BITS = 20
_MOST_ORDER = 2**13


def merge_symmetric(program: Program) -> Reduced:
    """The program as it is, unless that leaves far fewer constraints."""
    most = len(program.A) * tuning.MERGED_SHARE
    orders = [size for kind, size in program.cone if kind == "psd"]
    if not orders or max(orders) > _MOST_ORDER or len(program.A) < tuning.FEWEST_TO_MERGE:
        return Reduced(program)
    rough = {
        (len(member), str(sum(member.values(), ZERO)), str(b)) for member, b in zip(program.A, program.b)
    }
    if len(rough) > most:
        return Reduced(program)
    # Doubles tell long constraints apart for less, but only exact numbers can show a symmetry.
    is_long = sum(map(len, program.A)) > sum(map(entries_of, program.cone))
    if (
        is_long
        and longest_bits(program) < tuning.BITS_OF_DOUBLES
        and not _Colours(program, _numbered_roughly).settle(most)
    ):
        return Reduced(program)
    if not (colours := _Colours(program, _numbered)).settle(most):
        return Reduced(program)
    of_row = colours.of_rows.tolist()
    orbits: list[list[int]] = [[] for _ in range(max(of_row) + 1)]
    for index, colour in enumerate(of_row):
        orbits[colour].append(index)
    members = [combine((ONE, program.A[index]) for index in orbit) for orbit in orbits]
    b = [program.b[orbit[0]] * len(orbit) for orbit in orbits]
    return Reduced(
        Program(program.cone, program.c, members, b),
        lambda x, _: colours.averaged(x),
        lambda y, _: [y[colour] for colour in of_row],
    )


class _Colours:
    """Of the constraints, and of the entries on and above each diagonal."""

    def __init__(self, program: Program, numbered: Callable[[list[Scalar]], Indices]) -> None:
        self._random = np.random.default_rng(0)
        self._nodes = nodes = Nodes(program.cone)
        self._counts = np.array([entries_of(block) for block in program.cone], np.intp)
        self._starts = np.cumsum(self._counts) - self._counts
        self._rows, first, second = nodes.entries(program.A)
        self._places = self._place(first, second)
        self._weights = self._labels(numbered(values_of(program.A)))

        every = np.arange(len(nodes.block))
        kinds = np.zeros(self._counts.sum(), np.intp)
        # No coordinate of a second-order cone is like any other.
        of_nodes = 1 + _numbered([block.type for block in program.cone])[nodes.block]
        kinds[self._place(every, every)] = np.where(nodes.of_type("soc", "rsoc"), -1 - every, of_nodes)
        costs = np.zeros_like(kinds)
        costs[self._place(*nodes.entries([program.c])[1:])] = 1 + numbered(values_of([program.c]))
        self.of_entries, self.of_rows = _refined(_refined(costs, 0 * costs), kinds), _numbered(program.b)

    def _place(self, first: Indices, second: Indices) -> Indices:
        nodes = self._nodes
        block, i, j = nodes.block[first], nodes.index[first], nodes.index[second]
        in_matrix = i * nodes.sizes[block] - i * (i + 1) // 2 + j
        return np.asarray(self._starts[block] + np.where(nodes.of_type("psd")[first], in_matrix, i))

    def _labels(self, colours: Indices) -> Indices:
        return np.asarray(self._random.integers(1, 2**_LABEL_BITS, colours.max(initial=0) + 1)[colours])

    def settle(self, most_row_colours: float) -> bool:
        """Random labels can hide a difference by chance, so two rounds in a row must show none."""
        quiet = 0
        while quiet < 2:
            before = self.of_rows.max() + self.of_entries.max()
            labels = self._labels(self.of_entries)
            products = _sums(self._rows, self._weights * labels[self._places], len(self.of_rows))
            self.of_rows = _refined(self.of_rows, products)
            if self.of_rows.max() >= most_row_colours:
                return False
            terms = self._weights * self._labels(self.of_rows)[self._rows]
            adjoint = _sums(self._places, terms, len(labels))
            self.of_entries = _refined(self.of_entries, adjoint + self._squared(labels))
            quiet = quiet + 1 if self.of_rows.max() + self.of_entries.max() == before else 0
        return True

    def _squared(self, labels: Indices) -> Indices:
        squares = np.where(self._is_in_matrix, 0, labels * labels)
        for (kind, size), start, count in zip(self._nodes.cone, self._starts, self._counts):
            if kind == "psd":
                upper = np.triu_indices(size)
                matrix: Floats = np.zeros((size, size))
                matrix[upper] = matrix.T[upper] = labels[start : start + count]
                squares[start : start + count] = (matrix @ matrix)[upper]
        return squares

    @cached_property
    def _is_in_matrix(self) -> np.ndarray:
        return np.repeat([block.type == "psd" for block in self._nodes.cone], self._counts)

    @cached_property
    def _keys(self) -> list[Key]:
        return [
            (k, i, j)
            for k, (kind, size) in enumerate(self._nodes.cone)
            for i in range(size)
            for j in (range(i, size) if kind == "psd" else [i])
        ]

    def averaged(self, x: Element) -> Element:
        totals: list[Scalar] = [ZERO] * (int(self.of_entries.max()) + 1)
        colours = self.of_entries[self._place(*self._nodes.entries([x])[1:])]
        for colour, value in zip(colours.tolist(), x.values()):
            totals[colour] += value
        means = [total / count for total, count in zip(totals, np.bincount(self.of_entries).tolist())]
        return {
            key: means[colour] for key, colour in zip(self._keys, self.of_entries.tolist()) if means[colour]
        }


def _numbered(values: Sequence[object]) -> Indices:
    """Equal values get equal numbers."""
    numbers: dict[str, int] = {}
    return np.array([numbers.setdefault(text, len(numbers)) for text in map(str, values)], np.intp)


def _numbered_roughly(values: list[Scalar]) -> Indices:
    return np.unique(doubles(values), return_inverse=True)[1].astype(np.intp)


def _sums(groups: Indices, terms: Indices, count: int) -> Indices:
    totals = np.zeros(count, np.intp)
    np.add.at(totals, groups, terms)
    return totals


def _refined(colours: Indices, marks: Indices) -> Indices:
    """Two keep one colour only if they have one mark."""
    numbers = np.unique(marks, return_inverse=True)[1]
    return np.unique(colours * len(marks) + numbers, return_inverse=True)[1].astype(np.intp)
