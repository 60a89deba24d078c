"""Guessing the face that the slack is heading for.

On the path X ≈ TᵀT, and the slack is large exactly where X is small. The eigenvalues part at several
rates, so some gap among them is always wide, even when the one at the true rank is not. A guess is
the span of everything below a wide gap. It is only ever a guess: the caller tests it exactly.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from math import inf
from typing import Any, NamedTuple, TypeVar

import numpy as np
from flint import fmpq, fmpq_mat, fmpz_mat

from exactfr._algebra.faces import basis_of
from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.field import NumberField
from exactfr._kernel.arithmetic.matrices import from_rows
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import BlockFace, Column, Face
from exactfr._kernel.cones.nonneg import NonnegFace
from exactfr._kernel.cones.psd import PsdFace
from exactfr._search.oracles.fields import FieldTooSmall
from exactfr._search.oracles.guided.frame import Frame
from exactfr._search.oracles.guided.layout import Array, from_objects, mantissas, normalised_rows, objects
from exactfr._search.recover.recognise import recognise

# A gap counts if it is this many bits of X wide, and this share of the widest.
_LEAST_GAP = 3.0
_LEAST_SHARE = 0.3
_MOST_GUESSES = 3
_LARGEST_IRRATIONAL_ORDER = 40

Cell = tuple[int, int]
_T = TypeVar("_T")


class Guess(NamedTuple):
    """A face of the dual cone, and the field that it needs."""

    face: Face
    field: NumberField | None = None


class Tried:
    """Guesses already tested. A refuted one is not tried again; an undecided one is, at twice the depth."""

    def __init__(self) -> None:
        self._retry_at: dict[Any, float] = {}

    def first_success(
        self, guesses: Iterable[Guess], depth: float, test: Callable[[Guess], _T | None]
    ) -> _T | None:
        for guess in guesses:
            if depth < self._retry_at.get(key := _fingerprint(guess.face), 0):
                continue
            self._retry_at[key] = inf
            try:
                if found := test(guess):
                    return found
            except FieldTooSmall:
                raise
            except UndecidedError:
                self._retry_at[key] = 2 * depth
        return None


class FaceGuesser:
    def __init__(self, frame: Frame) -> None:
        self._frame = frame
        self._bases: dict[Cell, fmpz_mat] = {}  # each reduced basis starts the next reduction

    def _factors(self) -> Iterator[tuple[Cell, fmpz_mat, int]]:
        for group, factors in zip(self._frame.layout.groups, self._frame.factors()):
            for cell, (factor, exponent) in zip(group.cells, factors):
                yield cell, factor, exponent

    def rational(self) -> Iterator[Guess]:
        """Reduce the integer lattice under the form X. Its short vectors span X's near-kernel."""
        levels: dict[Cell, list[float]] = {}
        for cell, factor, exponent in self._factors():
            if factor.nrows() == 1:
                levels[cell] = [2.0 * exponent]
                continue
            known = self._bases.get(cell)
            lattice = factor.transpose() if known is None else known * factor.transpose()
            reduced, change = lattice.lll(True)
            self._bases[cell] = change if known is None else change * known
            levels[cell] = (2 * (_log_gram_schmidt(reduced) + exponent)).tolist()
        for threshold, _ in _wide_gaps(levels):
            counts = _counts_below(levels, threshold)
            rows = {
                cell: self._bases[cell].tolist()[:count]
                for cell, count in counts.items()
                if cell in self._bases
            }
            columns: dict[Cell, list[Column]] = {
                cell: [{i: fmpq(n) for i, n in enumerate(row) if n} for row in found]
                for cell, found in rows.items()
            }
            yield Guess(
                self._face(
                    counts, {cell: PsdFace(len(levels[cell]), found) for cell, found in columns.items()}
                )
            )

    def algebraic(self, field: NumberField | None, max_degree: int) -> Iterator[Guess]:
        """Write X's dominant range in echelon form, and recognise the entries in a number field."""
        if self._frame.layout.groups[-1].order > _LARGEST_IRRATIONAL_ORDER:
            return
        forms, pivots, levels = {}, {}, {}
        for cell, factor, exponent in self._factors():
            forms[cell] = objects(factor.transpose() * factor)
            pivots[cell], sizes = _diagonal_pivots(forms[cell])
            levels[cell] = [float(size + 2 * exponent) for size in reversed(sizes)]
        for threshold, width in _wide_gaps(levels):
            counts = _counts_below(levels, threshold)
            split = {
                cell: (order[: len(order) - counts[cell]], order[len(order) - counts[cell] :])
                for cell, order in pivots.items()
            }
            entries = [
                q
                for cell, (large, small) in split.items()
                for q in _echelon_entries(forms[cell], large, small)
            ]
            # The range is as accurate as the gap where the path is smooth, and always to its square root.
            attempts = (
                recognise(entries, int(share * width) - 6, field, max_degree) for share in (0.95, 0.5)
            )
            if entries and (found := next(filter(None, attempts), None)):
                numbers = iter(found[1])
                kernels = {}
                for cell, (large, small) in split.items():
                    columns: list[Column] = [
                        {i: -q for i in large if (q := next(numbers))} | {j: ONE} for j in small
                    ]
                    kernels[cell] = PsdFace(len(large) + len(small), columns)
                yield Guess(self._face(counts, kernels), found[0])

    def _face(self, counts: Mapping[Cell, int], matrices: Mapping[Cell, PsdFace]) -> Face:
        blocks: list[BlockFace] = []
        for k, (kind, size) in enumerate(self._frame.program.cone):
            if kind == "nonneg":
                blocks.append(NonnegFace(size, frozenset(i for i in range(size) if counts[k, i])))
            else:
                blocks.append(matrices[k, 0] if size > 1 else PsdFace(1, [{0: ONE}] * counts[k, 0]))
        return Face(tuple(blocks))


def _log_gram_schmidt(basis: fmpz_mat) -> Array:
    doubles, exponents = normalised_rows(*mantissas(objects(basis)))
    return np.asarray(np.log2(np.abs(np.diagonal(np.linalg.qr(doubles.T, mode="r"))) + 1e-300) + exponents)


def _wide_gaps(levels: Mapping[Cell, Sequence[float]]) -> list[tuple[float, float]]:
    """The middle and the width of the widest gaps that cut every cell's levels into a head and a tail."""
    pooled = sorted(level for cell in levels.values() for level in cell)
    gaps = sorted(((high - low, (high + low) / 2) for low, high in pairwise(pooled)), reverse=True)
    wide = [(middle, width) for width, middle in gaps if width >= max(_LEAST_GAP, _LEAST_SHARE * gaps[0][0])]
    return [
        (middle, width)
        for middle, width in wide[:_MOST_GUESSES]
        if not any(first > middle > second for cell in levels.values() for first, second in pairwise(cell))
    ]


def _counts_below(levels: Mapping[Cell, Sequence[float]], threshold: float) -> dict[Cell, int]:
    return {cell: sum(level < threshold for level in found) for cell, found in levels.items()}


def _diagonal_pivots(form: Array) -> tuple[list[int], list[int]]:
    """The pivots of a Cholesky factorisation that takes the largest first, and their sizes in bits."""
    rest, order, sizes = form.copy(), [], []
    for _ in range(len(form)):
        pivot = max((i for i in range(len(form)) if i not in order), key=lambda i: rest[i, i])
        value = max(rest[pivot, pivot], 1)
        order.append(pivot)
        sizes.append(value.bit_length())
        rest = rest - np.outer(rest[pivot], rest[pivot]) // value
    return order, sizes


def _echelon_entries(form: Array, large: list[int], small: list[int]) -> list[fmpq]:
    """X[large, large]⁻¹ X[large, small], column by column."""
    if not large or not small:
        return []
    square, coupling = (fmpq_mat(from_objects(form[np.ix_(large, columns)])) for columns in (large, small))
    return square.solve(coupling).transpose().entries()


def _fingerprint(face: Face) -> Any:
    """Equal for equal faces, whatever their bases."""
    return tuple(
        block.support if isinstance(block, NonnegFace) else _subspace(block) for block in face.blocks
    )


def _subspace(block: BlockFace) -> tuple[str, ...]:
    rows = from_rows(
        [[column.get(i, ZERO) for i in range(block.size)] for column in basis_of(block)], block.size
    )
    return tuple(map(str, rows.rref()[0].entries()))
