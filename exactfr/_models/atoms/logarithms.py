"""Logarithms of numbers and of determinants, where they make up the whole objective."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq

from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.errors import UnsupportedError
from exactfr._models.affine import CONSTANT, ZERO_FORM, Affine, Rows, rational
from exactfr._models.atoms import powers, spectral
from exactfr._models.builder import ONLY_AS_THE_OBJECTIVE, Builder
from exactfr._models.logarithm import Logarithm


class Goal(NamedTuple):
    """What the conic program optimises."""

    form: Affine
    maximise: bool
    logarithm: Logarithm | None = None  # how the user's objective follows from it, if they differ
    positive: Sequence[int] = ()  # the requirements that hold strictly just where the logarithms are defined


class Logarithms:
    """Stands a placeholder in for each logarithm while an objective is read."""

    def __init__(self, builder: Builder) -> None:
        self.builder = builder
        self._matrices: dict[int, Rows] = {}  # by placeholder. A number is a matrix of order 1

    def of_number(self, form: Affine) -> Affine:
        return self.of_determinant([[form]])

    def of_determinant(self, rows: Rows) -> Affine:
        """Of the symmetric part, which must be definite."""
        if not rows:
            return ZERO_FORM
        placeholder = self.builder.logarithm()
        (key,) = placeholder.terms
        self._matrices[key] = rows
        return placeholder

    def goal(self, objective: Affine, maximise: bool) -> Goal:
        builder, sense = self.builder, 1 if maximise else -1
        weights = {
            key: rational(sense * objective.terms.get(key, ZERO), "the weight of a logarithm")
            for key in self._matrices
        }
        if any(weight < 0 for weight in weights.values()):
            raise UnsupportedError("it is not convex by the DCP rules: a logarithm can only be maximised")
        terms = {key: weight * len(self._matrices[key]) for key, weight in weights.items() if weight}
        if terms and objective.terms.keys() - terms.keys() - {CONSTANT}:
            raise UnsupportedError(f"a logarithm is added to other terms, but {ONLY_AS_THE_OBJECTIVE}")
        # A logarithm of weight 0 still has its domain.
        roots = {key: _root_of_determinant(builder, rows) for key, rows in self._matrices.items()}
        domains = [root for key, root in roots.items() if key not in terms]
        logarithm = None
        if terms:
            offset = rational(objective.constant, "a constant that is added to logarithms")
            logarithm = Logarithm(sense * sum(terms.values(), ZERO), offset)
            shares = _shares(builder, list(terms.values()))
            objective, maximise = powers.geometric_mean(builder, [roots[key] for key in terms], shares), True
            domains.append(objective)
        start = builder.count
        builder.nonneg(domains)
        return Goal(objective, maximise, logarithm, range(start, builder.count))


def _root_of_determinant(builder: Builder, rows: Rows) -> Affine:
    """The n-th root, for a semidefinite X of order n.

    It is the greatest geometric mean of the diagonal D of a lower triangular L with [[X, L], [Lᵀ, D]] ⪰ 0.
    For then X ⪰ L·D⁻¹·Lᵀ, whose determinant is that of D; and X's own LDLᵀ attains that.
    """
    order = range(len(rows))
    if len(rows) == 1:
        return rows[0][0]
    lower = [[builder.unknown() if j <= i else ZERO_FORM for j in order] for i in order]
    diagonal = [[lower[i][i] if j == i else ZERO_FORM for j in order] for i in order]
    builder.psd(spectral.bordered(rows, lower, diagonal))
    return powers.geometric_mean(builder, [lower[i][i] for i in order], [ONE] * len(rows))


def _shares(builder: Builder, weights: Sequence[fmpq]) -> list[fmpq]:
    """In proportion to the weights, or to the simple fractions that they were rounded from."""
    total = sum(weights, ZERO)
    shares = [weight / total for weight in weights]
    simple = list(map(powers.unrounded, shares))
    if simple == shares or sum(simple, ZERO) != 1:
        return shares
    builder.warnings.append(
        "the weights of the logarithms look rounded. The answer is about the simple fractions of their sum "
        "that they round from"
    )
    return simple
