"""From definite Gram matrices in doubles to exact squares with short numbers.

LDLᵀ of a rounded matrix has numbers as long as its determinant. So a large matrix's *factor* is rounded,
coarsely, and what that leaves is diagonally dominant: a sum of squares of one or two terms.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, islice
from math import floor, log2
from typing import cast

import numpy as np
from flint import fmpq, fmpq_mat, fmpq_mpoly

from exactfr._algebra.polynomials import combination
from exactfr._algebra.semidefinite import weighted_squares
from exactfr._kernel.arithmetic.definite import IndefiniteError
from exactfr._kernel.arithmetic.matrices import Matrix
from exactfr._kernel.statements.proof import Square
from exactfr._polynomials.doubles import Array
from exactfr._polynomials.identities.coefficients import Part
from exactfr._polynomials.identities.combinations import vanishing_sum
from exactfr._polynomials.identities.fact_system import FactSystem, length_of
from exactfr._polynomials.identities.gram_faces import GramFace
from exactfr._polynomials.identities.templates import GramBlock
from exactfr._polynomials.tuning import caps, tolerances

_ONE = fmpq(1)


def simple_squares(
    system: FactSystem, parts: Sequence[Part], is_wanted: Callable[[GramBlock], bool]
) -> list[Square] | None:
    """An identity in which each base is a member of a basis, or the sum or difference of two."""
    choices = [(k, i, i, 0) for k, part in enumerate(parts) for i in range(len(part.basis))]
    for k, part in enumerate(parts):
        choices += [(k, i, j, sign) for i, j in combinations(range(len(part.basis)), 2) for sign in (-1, 1)]
    if len(choices) * len(parts[0].tensor) ** 2 > caps.TWO_TERM_WORK:
        return None
    columns = np.array(
        [
            (t := parts[k].tensor)[:, i, i] + 2 * sign * t[:, i, j] + sign**2 * t[:, j, j]
            for k, i, j, sign in choices
        ]
    )

    def square_at(place: int) -> Square:
        k, i, j, sign = choices[place]
        bases = parts[k].polynomials(system)
        return Square(_ONE, bases[i] + sign * bases[j], parts[k].block.factors)

    wanted = np.array([is_wanted(part.block) for part in parts])[[k for k, *_ in choices]]
    return vanishing_sum(system, columns.T, wanted, square_at)


def rounded_squares(
    system: FactSystem, face: GramFace, is_wanted: Callable[[GramBlock], bool]
) -> list[Square] | None:
    """The first wanted block is scaled to begin with 1."""
    parts, matrices = face
    anchor = next(k for k, part in enumerate(parts) if is_wanted(part.block))
    rounding = _GramRounding(system, parts, [matrix / matrices[anchor][0, 0] for matrix in matrices], anchor)
    largest = max(map(len, matrices))
    always, at_most = caps.ENTRYWISE_ORDERS
    orders = {1, min(largest, always), largest if largest <= at_most else always}
    results = [rounding.squares(small) for small in orders]
    return min(filter(None, results), key=length_of, default=None)


class _GramRounding:
    """Everything is rounded; then one entry for each independent equation, its pivot, is corrected."""

    def __init__(
        self, system: FactSystem, parts: Sequence[Part], matrices: Sequence[Array], anchor: int
    ) -> None:
        self._system, self._parts, self._matrices = system, parts, matrices
        self._bases = [part.polynomials(system) for part in parts]
        self._margins = [float(np.linalg.eigvalsh(matrix)[0]) for matrix in matrices]
        entries = [(k, i, j) for k, x in enumerate(matrices) for i in range(len(x)) for j in range(i, len(x))]
        columns = np.array([parts[k].tensor[:, i, j] * (1 + (i != j)) for k, i, j in entries])
        sizes = np.linalg.norm(columns, axis=1) + np.finfo(float).tiny
        # A good pivot has room to move, and touches few equations, so that corrections stay short.
        merits = (
            np.array(
                [self._margins[k] * (tolerances.PIVOT_PENALTY if k == anchor else 1) for k, _, _ in entries]
            )
            * sizes
        )
        merits /= np.maximum((np.abs(columns) > tolerances.ABSENT).sum(axis=1), 1) ** 2
        scales = np.maximum(sizes, tolerances.PIVOT_PENALTY * np.median(sizes))
        chosen = _independent_rows(columns / scales[:, None], merits)
        self._pivots = [entries[place] for place in chosen]
        self._inverse = np.linalg.pinv(columns[chosen].T)

    def squares(self, small: int) -> list[Square] | None:
        """Matrices of order up to `small` are rounded entry by entry, and the others through a factor."""
        if min(self._margins) <= 0:
            return None
        pairs = list(zip(self._matrices, self._margins))
        ladder = (
            [_rounded(x, margin, bits, len(x) <= small) for x, margin in pairs] for bits in caps.ROUNDING_BITS
        )
        likely = (roundings for roundings in ladder if self._seems_right(roundings, small))
        return next(filter(None, map(self._exactly, islice(likely, 2))), None)

    def _seems_right(self, roundings: Sequence[tuple[Array, int, Array]], small: int) -> bool:
        rests = [rest.copy() for _, _, rest in roundings]
        totals = (4.0**power * factor.T @ factor + rest for factor, power, rest in roundings)
        error = sum(np.tensordot(part.tensor, total) for part, total in zip(self._parts, totals))
        for (k, i, j), change in zip(self._pivots, self._inverse @ error):
            rests[k][i, j] = rests[k][j, i] = rests[k][i, j] - change
        return all(
            np.linalg.eigvalsh(rest)[0] > tolerances.SAFELY_DEFINITE * margin
            if len(rest) <= small
            else (2 * rest.diagonal() > np.abs(rest).sum(axis=1)).all()
            for rest, margin in zip(rests, self._margins)
        )

    def _exactly(self, roundings: Sequence[tuple[Array, int, Array]]) -> list[Square] | None:
        system, squares, rests = self._system, [], []
        total = 0 * system.one
        for part, bases, (factor, power, rest) in zip(self._parts, self._bases, roundings):
            rough = [base for row in factor.tolist() if (base := _combined(list(map(int, row)), bases))]
            squares += [Square(fmpq(4) ** power, base, part.block.factors) for base in rough]
            rests.append(exact := [[fmpq(*x.as_integer_ratio()) for x in row] for row in rest.tolist()])
            form = sum(b * _combined(row, bases) for b, row in zip(bases, exact))
            total += (form + fmpq(4) ** power * sum(b * b for b in rough)) * system.product(
                part.block.factors
            )
        columns = [
            system.reduced(
                (1 + (i != j))
                * self._bases[k][i]
                * self._bases[k][j]
                * system.product(self._parts[k].block.factors)
            )
            for k, i, j in self._pivots
        ]
        if (changes := combination(columns, system.reduced(total))) is None:
            return None
        for (k, i, j), change in zip(self._pivots, changes):
            rests[k][i][j] = rests[k][j][i] = rests[k][i][j] - change
        try:
            for part, bases, exact in zip(self._parts, self._bases, rests):
                squares += [
                    Square(weight, base, part.block.factors) for weight, base in _as_squares(exact, bases)
                ]
        except IndefiniteError:
            return None
        return squares


def _rounded(matrix: Array, margin: float, bits: int, is_small: bool) -> tuple[Array, int, Array]:
    """An integer factor F, a power p and a rest R, with matrix ≈ 4^p·FᵀF + R."""
    if is_small:
        grid = 2.0 ** (floor(log2(margin)) - bits)
        return np.zeros((0, len(matrix))), 0, np.rint(matrix / grid) * grid
    rest = 2.0 ** floor(log2(tolerances.DIAGONAL_SHARE * margin)) * np.eye(len(matrix))
    factor = np.linalg.cholesky(matrix - rest).T
    power = floor(log2(margin / np.abs(factor).max())) - bits
    return np.rint(factor / 2.0**power), power, rest


def _independent_rows(rows: Array, merits: Array) -> list[int]:
    """A basis of the row space, greedily by merit times distance from the span so far."""
    span, chosen = np.zeros((rows.shape[1], rows.shape[1])), list[int]()
    left = (rows**2).sum(axis=1)
    while len(chosen) < len(span) and left.max() > tolerances.NEGLIGIBLE:
        place = int((np.where(left > tolerances.PIVOT_THRESHOLD * left.max(), left, 0) * merits).argmax())
        vector, known = rows[place], span[: len(chosen)]
        for _ in range(2):
            vector = vector - known @ vector @ known
        if (size := np.linalg.norm(vector)) > tolerances.DEPENDENT:
            span[len(chosen)] = vector / size
            left -= (rows @ span[len(chosen)]) ** 2
            chosen.append(place)
        left[place] = 0
    return chosen


def _combined(weights: Sequence[int | fmpq], bases: Sequence[fmpq_mpoly]) -> fmpq_mpoly:
    return sum((weight * base for weight, base in zip(weights, bases) if weight), 0 * bases[0])


def _as_squares(matrix: list[list[fmpq]], bases: Sequence[fmpq_mpoly]) -> Iterator[tuple[fmpq, fmpq_mpoly]]:
    spare = [2 * row[i] - sum(map(abs, row)) for i, row in enumerate(matrix)]
    if min(spare) < 0:
        for _, weight, vector in weighted_squares(cast(Matrix, fmpq_mat(matrix))):
            yield weight, _combined(vector, bases)  # type: ignore[misc, arg-type]
        return
    yield from ((weight, base) for weight, base in zip(spare, bases) if weight)
    for i, j in combinations(range(len(matrix)), 2):
        if entry := matrix[i][j]:
            yield abs(entry), bases[i] + bases[j] if entry > 0 else bases[i] - bases[j]
