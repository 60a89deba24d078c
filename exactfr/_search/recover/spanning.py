"""Choosing, in doubles, a few elements of a face whose images under A span those of all the others."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from exactfr._algebra.congruence import symmetric_product
from exactfr._algebra.span import transposed
from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.elements import Element, Key, combine
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.cones import Column
from exactfr._kernel.program import Program
from exactfr._search import tuning
from exactfr._search.presolve.entries import Floats, Indices, Nodes, doubles, values_of


class Family(NamedTuple):
    """In a matrix block, u vᵀ + v uᵀ for u on the left and v on the right, or u uᵀ; else the u themselves."""

    left: Sequence[Column]
    right: Sequence[Column] | None

    def element(self, key: Key) -> Element:
        k, a, b = key
        u = self.left[a]
        if self.right is None:
            return {(k, i, i): q for i, q in u.items()}
        if (v := self.right[b]) is u:
            return {(k, i, j): p * q for i, p in u.items() for j, q in u.items() if i <= j}
        return symmetric_product(k, u, v)


def dense_columns(columns: Sequence[Column], size: int) -> Floats:
    matrix = np.zeros((len(columns), size))
    for row, column in zip(matrix, columns):
        row[list(column)] = doubles(column.values())
    return matrix.T


class ConstraintImages:
    """The constraints of one program, in doubles."""

    def __init__(self, program: Program) -> None:
        self._program, self._nodes = program, Nodes(program.cone)
        rows, first, second = self._nodes.entries(program.A)
        order = np.argsort(first, kind="stable")
        self._rows, self._first, self._second = rows[order], first[order], second[order]
        self._values = doubles(values_of(program.A))[order]

    def exact(self, families: Mapping[int, Family], key: Key) -> dict[int, Scalar]:
        element = families[key[0]].element(key)
        return combine(
            (q if at[1] == at[2] else 2 * q, self._columns.get(at, {})) for at, q in element.items()
        )

    @cached_property
    def _columns(self) -> dict[Key, dict[int, Scalar]]:
        return transposed(self._program.A)

    def reach(self, scales: Floats) -> Floats:
        """For each constraint: its largest entry, over the scales of that entry's row and column."""
        largest = np.zeros(len(self._program.A))
        np.maximum.at(largest, self._rows, np.abs(self._values) / scales[self._first] / scales[self._second])
        return largest

    def spanning(self, families: Mapping[int, Family], units: Floats | None = None) -> list[Key]:
        """The elements have scales and the constraints none; or the constraints have `units` instead."""
        chosen: list[Key] = []
        is_open = np.ones(len(self._program.A), bool)
        # A number that one constraint has to itself settles that constraint.
        for k, family in families.items():
            if family.right is None:
                chosen += self._private(k, family, is_open)
        keys, pieces = list[np.ndarray](), list[Floats]()
        for k, family in families.items() if is_open.any() else ():
            a, b, piece = self._images(k, family, is_open)
            distinct = _distinct_columns(piece)
            keys.append(np.stack([np.full(len(distinct), k), a[distinct], b[distinct]], axis=1))
            pieces.append(piece[:, distinct])
        if not pieces:
            return chosen
        matrix, all_keys = np.concatenate(pieces, axis=1), np.concatenate(keys).tolist()
        if units is not None:
            matrix = _normalised((matrix * units[is_open, None]).T).T
        return chosen + [tuple(all_keys[index]) for index in _well_spread(_normalised(matrix))]

    def _entries(self, k: int) -> tuple[Indices, Indices, Indices, Floats]:
        start = self._nodes.starts[k]
        run = slice(*np.searchsorted(self._first, [start, start + self._nodes.sizes[k]]))
        return self._rows[run], self._first[run] - start, self._second[run] - start, self._values[run]

    def _private(self, k: int, family: Family, is_open: np.ndarray) -> list[Key]:
        rows, indices, _, _ = self._entries(k)
        counts = np.bincount(indices, minlength=self._nodes.sizes[k])
        row_of = dict(zip(indices.tolist(), rows.tolist()))
        found = []
        for a, (i, *more) in enumerate(family.left):
            if not more and counts[i] == 1 and is_open[row_of[i]]:
                is_open[row_of[i]] = False
                found.append((k, a, a))
        return found

    def _images(self, k: int, family: Family, is_open: np.ndarray) -> tuple[Indices, Indices, Floats]:
        """The family's pairs, and their images on the open constraints. What only rounding left is zero."""
        size, count = int(self._nodes.sizes[k]), int(is_open.sum())
        rows, i, j, values = (part[is_open[self._entries(k)[0]]] for part in self._entries(k))
        rows, left = (np.cumsum(is_open) - 1)[rows], dense_columns(family.left, size)
        right = np.ones((1, 1)) if family.right is None else dense_columns(family.right, size)
        is_symmetric, shape = family.right is family.left, (left.shape[1], right.shape[1])
        a, b = np.triu_indices(shape[0]) if is_symmetric else np.indices(shape).reshape(2, -1)
        if count * len(a) > tuning.MOST_IMAGE_ENTRIES:
            raise UndecidedError("the face is too large to round on")
        images, touched = np.zeros((count, len(a))), np.unique(rows)
        for chunk in np.array_split(touched, 1 + len(touched) * size * len(right) // tuning.CHUNK_ENTRIES):
            stack, here = np.zeros((len(chunk), size, len(right))), np.isin(rows, chunk)
            layer = np.searchsorted(chunk, rows[here])
            if family.right is None:
                stack[layer, i[here], 0] = values[here]
            else:
                stack[layer, i[here], j[here]] = stack[layer, j[here], i[here]] = values[here]
            found = (left.T @ (stack @ right))[:, a, b]
            bound = (np.abs(left.T) @ (np.abs(stack) @ np.abs(right)))[:, a, b]
            images[chunk] = np.where(np.abs(found) > tuning.NOISE * bound, found, 0)
        return a, a if family.right is None else b, images


def _distinct_columns(matrix: Floats) -> Indices:
    """One of each nonzero column. Symmetry repeats them."""
    marks = np.random.default_rng(0).standard_normal(len(matrix)) @ _normalised(matrix)
    first = np.sort(np.unique(np.abs(marks).astype(np.float32), return_index=True)[1])
    return np.asarray(first[marks[first] != 0])


def _normalised(matrix: Floats) -> Floats:
    """Each nonzero row gets a largest entry of 1."""
    sizes = np.abs(matrix).max(axis=1, keepdims=True, initial=0)
    return matrix / np.where(sizes > 0, sizes, 1)


def _well_spread(matrix: Floats) -> list[int]:
    """Columns that span the range and are far from dependent, by Gram–Schmidt with threshold pivoting.

    Among those that are long enough the sparsest go first, since they keep the exact solution short.
    """
    rest = np.ascontiguousarray(matrix[np.abs(matrix).max(axis=1, initial=0) > 0].T)
    indices, counts, chosen = np.arange(len(rest)), np.count_nonzero(rest, axis=1), list[int]()
    noise = tuning.NOISE * np.linalg.norm(rest, axis=1)
    while len(chosen) < rest.shape[1]:
        lengths = np.linalg.norm(rest, axis=1)
        if not (is_left := lengths > 100 * noise[indices]).any():
            break
        rest, indices, lengths = rest[is_left], indices[is_left], lengths[is_left]
        least = tuning.PIVOT_SHARE * lengths.max()
        eligible = np.flatnonzero(lengths >= least)
        panel = eligible[np.lexsort((-lengths[eligible], counts[indices[eligible]]))][: 4 * rest.shape[1]]
        basis = np.zeros((min(len(panel), rest.shape[1] - len(chosen)), rest.shape[1]))
        rank = 0
        for index in panel:
            column = rest[index] - (basis[:rank] @ rest[index]) @ basis[:rank]
            if (length := np.linalg.norm(column)) >= least * (1 - 1e-9) and rank < len(basis):
                column -= (basis[:rank] @ column) @ basis[:rank]
                basis[rank], rank = column / length, rank + 1
                chosen.append(int(indices[index]))
        rest -= (rest @ basis[:rank].T) @ basis[:rank]
    return chosen
