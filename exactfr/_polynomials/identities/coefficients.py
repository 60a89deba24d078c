"""The linear equations on a template's Gram matrices, in doubles: one for each monomial."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from math import inf
from random import Random
from typing import NamedTuple

import numpy as np
from flint import fmpq_mpoly

from exactfr._algebra.polynomials import Monomial
from exactfr._polynomials.doubles import Array
from exactfr._polynomials.identities.fact_system import FactSystem
from exactfr._polynomials.identities.templates import GramBlock
from exactfr._polynomials.tuning import caps, costs, tolerances


class Part(NamedTuple):
    """A block on a face. Its squares are in the polynomials whose integer coefficients are `basis`'s rows."""

    block: GramBlock
    basis: Array
    tensor: Array  # (monomial, i, j): the coefficient in the facts' product times polynomials i and j
    scale: float  # brings the tensor to size 1

    def polynomials(self, system: FactSystem) -> list[fmpq_mpoly]:
        rows = ({m: int(q) for m, q in zip(self.block.monomials, row) if q} for row in self.basis.tolist())
        return list(map(system.context.from_dict, rows))

    def within(self, rows: Array) -> Part:
        return Part(self.block, rows @ self.basis, rows @ self.tensor @ rows.T, self.scale)


class _Image(NamedTuple):
    """Entry (i, j) of a block is at table[i, j]. An entry at places[k] adds values[k] to equation keys[k]."""

    table: Array
    places: Array
    keys: Array
    values: Array


class Images:
    """Templates share most of their blocks. A monomial's key is a random linear form in its exponents."""

    def __init__(self, system: FactSystem) -> None:
        self.system = system
        self._form = np.array(
            [Random(k).getrandbits(62) for k in range(system.context.nvars())], dtype=np.int64
        )
        self._remainders: dict[int, tuple[Array, Array]] = {}
        self.of = cache(self._image)
        self._terms = cache(lambda factors: self._arrays(system.product(factors)))

    def _arrays(self, polynomial: fmpq_mpoly) -> tuple[Array, Array]:
        powers = np.array([list(map(int, m)) for m in polynomial.monoms()], dtype=np.int64)
        return powers.reshape(len(polynomial), len(self._form)), np.array(
            list(map(float, polynomial.coeffs()))
        )

    def _image(self, factors: tuple[str, ...], monomials: tuple[Monomial, ...]) -> _Image:
        powers, values = self._terms(factors)
        if len(monomials) == 1 and not any(monomials[0]) and not self.system.symmetries:
            return _Image(
                np.zeros((1, 1), dtype=int), np.zeros(len(values), dtype=int), powers @ self._form, values
            )
        basis, order = np.array(monomials, dtype=np.int64), len(monomials)
        own = basis @ self._form
        sums, first, table = np.unique((own[:, None] + own).ravel(), return_index=True, return_inverse=True)
        keys = (sums[:, None] + powers @ self._form).ravel()
        places, values = np.arange(len(sums)).repeat(len(values)), np.tile(values, len(sums))
        if len(keys) and (self.system.ideal.basis or self.system.symmetries):
            exponents = (basis[first // order] + basis[first % order])[:, None] + powers
            remainders = list(map(self._remainder, keys.tolist(), exponents.reshape(len(keys), -1)))
            lengths = [len(own_keys) for own_keys, _ in remainders]
            keys, weights = map(np.concatenate, zip(*remainders))
            places, keys, values = _merged(places.repeat(lengths), keys, values.repeat(lengths) * weights)
        return _Image(table.reshape(order, order), places, keys, values)

    def _remainder(self, key: int, exponents: Array) -> tuple[Array, Array]:
        if key not in self._remainders:
            monomial = self.system.context.term(exp_vec=tuple(exponents.tolist()))
            powers, values = self._arrays(self.system.reduced(monomial))
            self._remainders[key] = powers @ self._form, values
        return self._remainders[key]


def _merged(places: Array, keys: Array, values: Array) -> tuple[Array, Array, Array]:
    """Like terms added, without those that cancel."""
    distinct, rows = np.unique(keys, return_inverse=True)
    pairs, where = np.unique(places * len(distinct) + rows, return_inverse=True)
    sums = np.bincount(where, values)
    kept = np.abs(sums) > tolerances.CANCELLED * np.bincount(where, np.abs(values))
    places, rows = np.divmod(pairs[kept], max(len(distinct), 1))
    return places, distinct[rows], sums[kept]


class Coefficients:
    """Only the monomials are kept whose squares can occur, which includes Newton's polytope."""

    def __init__(self, images: Images, blocks: Sequence[GramBlock]) -> None:
        found = [images.of(*block) for block in blocks]
        kept = _possible_squares(found)
        self._images: list[_Image] = []
        self.blocks: list[GramBlock] = []
        for block, (table, *terms), rows in zip(blocks, found, kept):
            if len(rows):
                self.blocks.append(GramBlock(block.factors, tuple(block.monomials[k] for k in rows.tolist())))
                if len(rows) < len(table):
                    live = np.zeros(table.max() + 1, dtype=bool)
                    live[table := table[rows[:, None], rows]] = True
                    terms = [column[live[terms[0]]] for column in terms]
                self._images.append(_Image(table, *terms))
        keys = np.sort(np.concatenate([image.keys for image in self._images] or [np.zeros(0)]))
        self._keys = keys[np.append(True, keys[1:] != keys[:-1])[: len(keys)]]
        self._symmetries = len(images.system.symmetries)

    @property
    def cost(self) -> float:
        """That of finding a face."""
        orders, rows = [len(block.monomials) for block in self.blocks], len(self._keys)
        if rows * sum(order**2 for order in orders) > caps.TENSOR_ENTRIES:
            return inf
        return costs.gram_face(orders, rows, self._symmetries)

    def parts(self) -> list[Part]:
        parts = []
        for block, (table, places, keys, values) in zip(self.blocks, self._images):
            columns = np.zeros((len(self._keys), table.max() + 1))
            columns[np.searchsorted(self._keys, keys), places] = values
            size = np.linalg.norm(columns[:, table.diagonal()], axis=0).mean()
            parts.append(Part(block, np.eye(len(table)), columns[:, table], 1 / (size or 1)))
        return parts


def _possible_squares(images: Sequence[_Image]) -> list[Array]:
    """If only diagonal entries meet in an equation, all with one sign, then they are 0; and so on."""
    orders = [len(image.table) for image in images]
    firsts, starts = np.cumsum([0, *orders]), np.cumsum([0, *(image.table.max() + 1 for image in images)])
    entries = np.concatenate([image.table.ravel() + start for image, start in zip(images, starts)])
    left, right = np.concatenate([_pairs(order) + first for order, first in zip(orders, firsts)], axis=1)
    diagonal = entries[left == right]
    places = np.concatenate([image.places + start for image, start in zip(images, starts)])
    keys, rows = np.unique(np.concatenate([image.keys for image in images]), return_inverse=True)
    is_rising = np.concatenate([image.values for image in images]) > 0
    alive = np.ones(firsts[-1], dtype=bool)
    while True:
        on, off, doomed = np.zeros((3, starts[-1]), dtype=bool)
        on[diagonal[alive]] = off[entries[alive[left] & alive[right] & (left < right)]] = True
        rises, falls = np.zeros((2, len(keys)), dtype=bool)
        rises[rows[off[places] | (on[places] & is_rising)]] = True
        falls[rows[off[places] | (on[places] & ~is_rising)]] = True
        doomed[places[(rises != falls)[rows] & on[places]]] = True
        if not doomed.any():
            return [np.flatnonzero(alive[first:last]) for first, last in pairwise(firsts)]
        alive &= ~doomed[diagonal]


@cache
def _pairs(order: int) -> Array:
    return np.indices((order, order)).reshape(2, -1)
