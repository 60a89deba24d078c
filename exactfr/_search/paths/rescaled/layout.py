"""Where each entry of a standard cone lies in a flat array, with blocks of one order stacked."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple, SupportsInt, TypeAlias

import numpy as np
from flint import fmpq, fmpz_mat
from numpy.typing import NDArray

from exactfr._kernel.arithmetic.elements import Key
from exactfr._kernel.cones import Block

Array: TypeAlias = NDArray[Any]


class Group(NamedTuple):
    """Square cells of one order. A cell is (block, first index); a nonneg entry is a cell of order 1."""

    order: int
    cells: list[tuple[int, int]]
    span: slice


class Layout:
    def __init__(self, cone: Sequence[Block]) -> None:
        cells: dict[int, list[tuple[int, int]]] = {}
        for k, (kind, size) in enumerate(cone):
            order, starts = (size, [0]) if kind == "psd" else (1, range(size))
            cells.setdefault(order, []).extend((k, start) for start in starts)
        self.groups: list[Group] = []
        self.keys: list[Key] = []  # of the upper triangles
        uppers, mirrors, diagonals = [], [], []
        self.width = 0
        for order, members in sorted(cells.items()):
            rows, columns = np.triu_indices(order)
            place = np.empty((order, order), dtype=np.intp)
            place[rows, columns] = place[columns, rows] = np.arange(len(rows))
            numbers = np.arange(len(members))[:, None]
            uppers.append((self.width + order**2 * numbers + rows * order + columns).ravel())
            mirrors.append((len(self.keys) + len(rows) * numbers + place.ravel()).ravel())
            diagonals.append((self.width + order**2 * numbers + np.arange(order) * (order + 1)).ravel())
            pairs = list(zip(rows.tolist(), columns.tolist()))
            self.keys += [(k, start + i, start + j) for k, start in members for i, j in pairs]
            end = self.width + len(members) * order**2
            self.groups.append(Group(order, members, slice(self.width, end)))
            self.width = end
        self.upper = np.concatenate(uppers)  # the flat position of each key
        self.mirror = np.concatenate(mirrors)  # the key's number at each flat position
        self.diagonal = np.concatenate(diagonals)
        self.number = {key: index for index, key in enumerate(self.keys)}

    def split(self, flat: Array) -> list[Array]:
        """For each group, the last axis of `flat` as (cell, row, column)."""
        lead = flat.shape[:-1]
        return [
            flat[..., span].reshape(*lead, len(cells), order, order) for order, cells, span in self.groups
        ]

    def join(self, stacks: Sequence[Array]) -> Array:
        lead = stacks[0].shape[:-3]
        return np.concatenate(
            [stack.reshape(*lead, g.span.stop - g.span.start) for stack, g in zip(stacks, self.groups)],
            axis=-1,
        )

    def congruence(self, factors: Sequence[Array], flat: Array) -> Array:
        """F M Fᵀ in every cell."""
        pairs = zip(factors, self.split(flat))
        return self.join([m * f**2 if f.shape[-1] == 1 else f @ m @ f.mT for f, m in pairs])

    def per_entry(self, per_cell: Sequence[Array]) -> Array:
        """One value a cell, repeated over the cell's flat positions."""
        return np.concatenate([np.repeat(values, g.order**2) for values, g in zip(per_cell, self.groups)])


def rounded(values: Array) -> fmpz_mat:
    whole = np.rint(values)
    small = np.abs(whole).max(initial=0) < 2.0**62
    entries = whole.astype(np.int64).ravel().tolist() if small else list(map(int, whole.ravel().tolist()))
    return fmpz_mat(values.shape[0], values.shape[1], entries)


def objects(m: fmpz_mat) -> Array:
    return np.fromiter(m.entries(), dtype=object, count=m.nrows() * m.ncols()).reshape(m.nrows(), m.ncols())


def from_objects(values: Array) -> fmpz_mat:
    return fmpz_mat(values.shape[0], values.shape[1], values.ravel().tolist())


def power_of_two(exponent: SupportsInt) -> fmpq:
    return fmpq(2) ** int(exponent)


def normalised_rows(fractions: Array, exponents: Array) -> tuple[Array, Array]:
    """fractions·2^exponents as doubles of size at most 1 in each row, and the exponent taken out of each."""
    tops = np.where(fractions != 0, exponents, -(2**40)).max(axis=-1, initial=-(2**40))
    return np.ldexp(fractions, np.clip(exponents - tops[..., None], -2000, 0)), tops
