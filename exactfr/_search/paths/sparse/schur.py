"""The Schur complement M = A G Gᵀ Aᵀ, formed from sparse constraints.

In a psd block, M_ik = <A_i, W A_k W>. Between thin constraints that is a sum over pairs of their
entries. For a thick one, W A_k W is multiplied out on the rows that A_k has (Fujisawa, Kojima and Nakata).
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

from exactfr._search import tuning
from exactfr._search.paths.sparse.flat_program import FlatProgram, SparseMap
from exactfr._search.paths.sparse.scalings import MatrixScaling, ProductScaling, Scaling
from exactfr._search.paths.sparse.wide import (
    Sliced,
    Wide,
    bilinear,
    by_columns,
    joined,
    power_above,
    terms_at,
)
from exactfr._search.presolve.entries import Floats, Indices


class Schur:
    """What depends on the pattern alone is worked out once."""

    def __init__(self, data: FlatProgram, scaling: ProductScaling) -> None:
        self._order = data.A.shape[0]
        self._plain: dict[int, tuple[Indices, SparseMap]] = {}
        self._blocks: dict[int, list[_Block]] = {}
        for k, (part, span) in enumerate(scaling):
            order = part.factor.shape[-1] if isinstance(part, MatrixScaling) else 0
            if order and self._order * order**2 > tuning.SCHUR_SMALL_BLOCK:
                self._blocks[k] = [_Block(data, at, order) for at in range(span.start, span.stop, order**2)]
            else:
                self._plain[k] = data.columns(span.start, span.stop)

    def matrix(self, scaling: ProductScaling, depth: int) -> Wide:
        total = Wide([np.zeros((self._order, self._order)) for _ in range(terms_at(depth))], depth)
        for rows, columns, piece in self._pieces(scaling, depth):
            place = _mesh(rows, columns)
            for term, new in zip(total.terms, (total[place] + piece).terms):
                term[place] = new
        return total

    def _pieces(self, scaling: ProductScaling, depth: int) -> Iterator[tuple[Indices, Indices, Wide]]:
        for k, part in enumerate(scaling.parts):
            if isinstance(part, MatrixScaling) and k in self._blocks:
                weights = Wide([part.factor], depth) @ part.factor.mT
                for index, block in enumerate(self._blocks[k]):
                    yield from block.pieces(weights[index])
            else:
                yield from _plain_pieces(*self._plain[k], part, depth)


def _plain_pieces(
    rows: Indices, matrix: SparseMap, scaling: Scaling, depth: int
) -> Iterator[tuple[Indices, Indices, Wide]]:
    """With each constraint written out in full."""
    for chunk in _chunks(len(rows), matrix.shape[1]):
        yield rows, rows[chunk], matrix.times(scaling.squared(matrix.dense(depth, chunk)).transposed)


class _Block:
    def __init__(self, data: FlatProgram, start: int, order: int) -> None:
        run = data.run(start, start + order**2)
        self._whole, self._order = data.A, order
        i, j = np.divmod(data.A.columns[run] - start, order)
        member = data.A.rows[run]
        upper = i <= j
        self._rows, counts = np.unique(member[upper], return_counts=True)
        self._used, self._on_used = self._on_own_entries(run[upper], i[upper], j[upper], self._rows)

        supports = np.unique(member * order + i)
        sizes = np.bincount(supports // order)[self._rows]
        self._is_thin = is_thin = self._thin(counts, sizes, member[upper], (i * order + j)[upper])
        self._thin_rows = self._rows[is_thin]
        chosen = upper & np.isin(member, self._thin_rows)
        self._pairs, self._on_pairs = self._on_own_entries(run[chosen], i[chosen], j[chosen], self._thin_rows)

        # Thick constraints of like size are padded to one size, and multiplied as a stack.
        self._stacks: list[tuple[Indices, Indices, SparseMap]] = []
        classes = np.where(is_thin, 0, np.frexp(np.maximum(sizes, 8) - 1)[1])
        first = np.searchsorted(supports, member * order)
        local_i, local_j = (np.searchsorted(supports, member * order + index) - first for index in (i, j))
        for kind in np.unique(classes[~is_thin]):
            rows, size = self._rows[classes == kind], int(sizes[classes == kind].max())
            chosen = np.isin(member, rows)
            layer = np.searchsorted(rows, member[chosen])
            support = np.zeros((len(rows), size), np.intp)
            support[layer, local_i[chosen]] = i[chosen]
            places = layer * size + local_i[chosen], local_j[chosen]
            self._stacks.append((rows, support, data.A.part(run[chosen], *places, (support.size, size))))

    def _on_own_entries(
        self, run: Indices, i: Indices, j: Indices, rows: Indices
    ) -> tuple[Indices, SparseMap]:
        """The places above the diagonal that these entries have, and the map from a matrix's values there."""
        whole, weights = self._whole, np.where(i == j, 1.0, 2.0)
        places, columns = np.unique(i * self._order + j, return_inverse=True)
        return places, SparseMap(
            np.searchsorted(rows, whole.rows[run]),
            columns,
            (len(rows), len(places)),
            lambda depth: whole.values(depth).each(lambda term: term[run] * weights),
        )

    def _thin(self, counts: Indices, sizes: Indices, member: Indices, places: Indices) -> np.ndarray:
        """The constraints with the fewest entries, as many as make the estimated time least."""
        by_count = np.argsort(counts, kind="stable")
        rank = np.empty_like(by_count)
        rank[by_count] = np.arange(len(counts))
        first_use = np.full(self._order**2, len(counts))
        np.minimum.at(first_use, places, rank[np.searchsorted(self._rows, member)])
        pairs = np.cumsum(np.bincount(first_use + 1, minlength=len(counts) + 2))[:-1].astype(float)
        entries = np.concatenate([[0], np.cumsum(counts[by_count])])
        thick = self._order**2 * (1 + sizes[by_count] / 30) + 2 * len(self._used) + len(places) / 2
        times = pairs * (6 * pairs + entries / 2) + np.append(np.cumsum(thick[::-1])[::-1] + 1e5, 0)
        return np.asarray(rank < np.argmin(times))

    def pieces(self, weight: Wide) -> Iterator[tuple[Indices, Indices, Wide]]:
        thin, depth = self._thin_rows, weight.depth
        if len(thin):
            roots = power_above(np.sqrt(np.diag(weight.near)))
            cut = weight.sliced(depth, lambda _: np.outer(roots, roots) / 2)
            columns = [
                self._on_pairs.times(bilinear(partial(self._between_pairs, chunk), cut, cut))
                for chunk in _chunks(len(self._pairs), len(self._pairs))
            ]
            half = joined(columns, axis=1).transposed
            for chunk in _chunks(len(thin), len(self._pairs)):
                yield thin, thin[chunk], self._on_pairs.times(half[:, chunk].each(lambda term: term / 2))
        cut = weight.sliced(depth, by_columns)
        for rows, support, stored in self._stacks:
            size = support.shape[1]
            for chunk in _chunks(len(rows), self._order**2 // 4):
                left = Sliced(*([matrix[support[chunk]] for matrix in part] for part in cut))
                matrices = stored.dense(depth, slice(size * chunk.start, size * chunk.stop))
                right = (matrices.each(_as_squares) @ weight[support[chunk]]).sliced(depth, by_columns)
                products = self._on_used.times(bilinear(self._at_used, left, right))
                yield self._rows, rows[chunk], products
                if len(thin):
                    yield rows[chunk], thin, products[self._is_thin].transposed

    def _between_pairs(self, chunk: slice, left: Floats, right: Floats) -> Floats:
        i, j = np.divmod(self._pairs, self._order)
        on_i, on_j = left[:, i[chunk]], right[:, j[chunk]]
        return np.asarray(on_i[i] * on_j[j] + on_i[j] * on_j[i])

    def _at_used(self, left: Floats, right: Floats) -> Floats:
        return (left.mT @ right).reshape(len(left), -1).take(self._used, axis=1).T


def _as_squares(rows: Floats) -> Floats:
    return rows.reshape(-1, rows.shape[1], rows.shape[1])


def _chunks(count: int, length: int) -> Iterator[slice]:
    step = max(tuning.SCHUR_CHUNK // max(length, 1), 4)
    return (slice(start, start + step) for start in range(0, count, step))


def _mesh(rows: Indices, columns: Indices) -> tuple[slice | Indices, slice | Indices]:
    """An index for the submatrix, with slices where the increasing indices have no gaps."""
    first, second = (slice(k[0], k[-1] + 1) if k[-1] - k[0] + 1 == len(k) else k for k in (rows, columns))
    return (first, second) if slice in (type(first), type(second)) else (rows[:, None], columns)
