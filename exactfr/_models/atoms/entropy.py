"""The semidefinite approximation of relative entropy that CVXPY solves, by Fawzi, Saunderson and Parrilo."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from flint import fmpq

from exactfr._api.algebraic import to_rational
from exactfr._models.affine import ONE_FORM, Affine, Rows
from exactfr._models.atoms import spectral
from exactfr._models.atoms.piecewise import above
from exactfr._models.builder import Builder


class Quadrature(NamedTuple):
    """log x = 2^roots·log(x^(1/2^roots)), and that logarithm is an integral, taken at so many nodes."""

    nodes: int
    roots: int


def operator_bound(builder: Builder, x: Rows, y: Rows, rule: Quadrature) -> Rows:
    """A matrix that is at least the approximate X^½·log(X^½·Y⁻¹·X^½)·X^½, for symmetric X and Y."""
    builder.warnings.append(
        f"the answer is about CVXPY's approximation of entropy, with m={rule.nodes} and k={rule.roots}"
    )
    order, mean = len(x), y
    for _ in range(rule.roots):
        builder.psd(spectral.bordered(mean, mean := spectral.symmetric_unknown(builder, order), x))
    base, total = np.array(x), []
    for node, weight in zip(*np.polynomial.legendre.leggauss(rule.nodes)):
        # On (0, 1) the node is t, and the term is at most the perspective of (z - 1) / (t·(z - 1) + 1).
        term, t = np.array(spectral.symmetric_unknown(builder, order)), (to_rational(node) + 1) / 2
        corner = base * Affine.of(1 / t) - term
        builder.psd(
            spectral.bordered((np.array(mean) - base - term).tolist(), term.tolist(), corner.tolist())
        )
        total.append(term * Affine.of(-to_rational(weight) * fmpq(2) ** (rule.roots - 1)))
    return list(np.sum(total, axis=0).tolist())


def relative_entropy(builder: Builder, x: Rows, y: Rows, rule: Quadrature) -> Affine:
    """trace(X·log X - X·log Y), which is <vec I, D·vec I> for the operator entropy D of X ⊗ I and I ⊗ Y."""
    one, diagonal = np.array(spectral.identity(len(x))), range(0, len(x) ** 2, len(x) + 1)
    bound = operator_bound(
        builder, np.kron(np.array(x), one).tolist(), np.kron(one, np.array(y)).tolist(), rule
    )
    return above(builder, [Affine.total(bound[i][j] for i in diagonal for j in diagonal)], 0)


def entropy(builder: Builder, x: Rows, rule: Quadrature) -> Affine:
    """-trace(X·log X): the greatest entropy of a decreasing vector that majorises the eigenvalues."""
    levels = [builder.unknown() for _ in x]
    builder.zero([Affine.total(levels) - Affine.total(row[i] for i, row in enumerate(x))])
    for count in range(1, len(x)):
        largest = spectral.sum_of_largest_eigenvalues(builder, x, fmpq(count), 1)
        builder.nonneg([Affine.total(levels[:count]) - largest, levels[count - 1] - levels[count]])
    bounds = (operator_bound(builder, [[level]], [[ONE_FORM]], rule)[0][0] for level in levels)
    return -above(builder, [Affine.total(bounds)], 0)
