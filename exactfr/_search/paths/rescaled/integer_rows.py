"""The constraints as one table of big integers, under exact congruences and row operations."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any

import numpy as np
from flint import fmpq_mat, fmpz_mat

from exactfr._kernel.arithmetic.elements import Element
from exactfr._kernel.arithmetic.field import FieldNumber
from exactfr._search import tuning
from exactfr._search.paths.protocol import Stall
from exactfr._search.paths.rescaled import digits
from exactfr._search.paths.rescaled.layout import Array, Layout
from exactfr._search.recover.recognise import dyadic

# Pieces of about so many digits stay in the processor's cache.
_PIECE = 2**16


class Table:
    """Row i holds the upper triangles of Σ_j R_ij·(T A_j Tᵀ). `combinations` is R."""

    def __init__(self, members: Sequence[Element], layout: Layout, field_bits: int) -> None:
        self._layout, count = layout, len(members)
        self.combinations = fmpq_mat(count, count)
        numerators = []
        for row, member in enumerate(members):
            values: list[Any] = list(member.values())
            if FieldNumber in map(type, values):
                values = [dyadic(q, field_bits) for q in values]
            whole, self.combinations[row, row] = fmpq_mat(1, len(values), values).numer_denom()
            numerators += whole.entries()
        found = digits.from_integers(numerators)
        _require_room(len(found) * count * len(layout.keys))
        self._digits = np.zeros((len(found), count, len(layout.keys)), dtype=np.float32)
        rows = np.repeat(np.arange(count), list(map(len, members)))
        self._digits[:, rows, list(map(layout.number.__getitem__, chain.from_iterable(members)))] = found

    def mantissas(self) -> tuple[Array, Array]:
        return digits.mantissas(self._digits)

    def transform(self, factors: Sequence[Array]) -> None:
        """T ← F T, with whole numbers F: a stack of cells for each group."""
        layout, factor_digits = self._layout, list(map(digits.from_doubles, factors))
        done = []
        for rows in self._pieces(axis=1):
            stacks = layout.split(self._digits[:, rows][..., layout.mirror].astype(float))
            for g, factor in enumerate(factor_digits):
                if layout.groups[g].order > 1:
                    stacks[g] = digits.product(factor, digits.product(factor, stacks[g]).mT)
            flat = digits.joined([stack.reshape(*stack.shape[:2], -1) for stack in stacks], axis=2)
            done.append(flat[..., layout.upper])
        self._replace(done, axis=1)

    def combine_rows(self, change: fmpz_mat) -> None:
        """R ← change·R."""
        left = digits.from_integers(change.entries()).reshape(-1, change.nrows(), change.ncols())
        pieces = (self._digits[..., columns].astype(float) for columns in self._pieces(axis=2, least=64))
        self._replace([digits.product(left, piece).astype(np.float32) for piece in pieces], axis=2)
        self.combinations = fmpq_mat(change) * self.combinations

    def _pieces(self, axis: int, least: int = 1) -> Iterator[slice]:
        length = self._digits.shape[axis]
        step = max(least, _PIECE * length // self._digits.size)
        return (slice(start, start + step) for start in range(0, length, step))

    def _replace(self, pieces: Sequence[Array], axis: int) -> None:
        _require_room(sum(piece.size for piece in pieces))
        self._digits = digits.joined(pieces, axis)


def _require_room(count: int) -> None:
    if count > tuning.MOST_TABLE_DIGITS:
        raise Stall("following the path any further would take too much memory")
