"""Functions of a matrix. A complex one comes `embedded`, so that `copies` of each eigenvalue is 2."""

from __future__ import annotations

from flint import fmpq

from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ZERO
from exactfr._models.affine import ONE_FORM, ZERO_FORM, Affine, Rows, embedded
from exactfr._models.atoms.piecewise import above
from exactfr._models.builder import CONVEX, Builder

_ROUNDING = fmpq(1, 2**40)


def skew_part(rows: Rows) -> list[Affine]:
    """The forms that must vanish for the matrix to be symmetric."""
    skew = (entry - rows[j][i] for i, row in enumerate(rows) for j, entry in enumerate(row[:i]))
    return [form for form in skew if form.terms]


def is_symmetric_but_for_rounding(rows: Rows) -> bool:
    """Whether each unknown's matrix of coefficients is, and the constant one."""
    sizes: dict[int, Scalar] = {}
    for form in (form for row in rows for form in row):
        sizes.update({k: max(q, -q, sizes.get(k, ZERO)) for k, q in form.terms.items()})
    return all(max(q, -q) <= _ROUNDING * sizes[k] for form in skew_part(rows) for k, q in form.terms.items())


def largest_eigenvalue(builder: Builder, rows: Rows, sign: int = 0) -> Affine:
    """Of the symmetric part."""
    t = builder.unknown()
    builder.psd([[t - a if i == j else -a for j, a in enumerate(row)] for i, row in enumerate(rows)])
    return builder.stand_in(t, CONVEX, sign)


def sum_of_largest_eigenvalues(builder: Builder, rows: Rows, count: fmpq, copies: int) -> Affine:
    """The least value over Z ⪰ 0 of count·λ_max(X - Z) + trace Z."""
    if count * copies >= len(rows):
        return _trace(rows, copies)
    excess = symmetric_unknown(builder, len(rows), copies)
    builder.psd(excess)
    level = largest_eigenvalue(builder, _difference(rows, excess))
    return above(builder, [level.scaled(count) + _trace(excess, copies)], 0)


def largest_singular_value(builder: Builder, rows: Rows) -> Affine:
    top, bottom = ([[ZERO_FORM] * order] * order for order in (len(rows), len(rows[0])))
    return largest_eigenvalue(builder, bordered(top, rows, bottom), 1)


def nuclear_norm(builder: Builder, rows: Rows, copies: int) -> Affine:
    left = symmetric_unknown(builder, len(rows), copies)
    if len(rows) == len(rows[0]) and not skew_part(rows):
        # The least trace of P + N with X = P - N, which takes half the order.
        builder.psd(left)
        builder.psd(right := _difference(left, rows))
        return above(builder, [_trace(left, copies) + _trace(right, copies)])
    right = symmetric_unknown(builder, len(rows[0]), copies)
    builder.psd(bordered(left, rows, right))
    return above(builder, [_trace(left, 2 * copies) + _trace(right, 2 * copies)])


def matrix_fraction(builder: Builder, rows: Rows, divisor: Rows) -> Affine:
    """The trace of Xᵀ P⁻¹ X, by a Schur complement."""
    corner = symmetric_unknown(builder, len(rows[0]))
    builder.psd(bordered(divisor, rows, corner))
    return above(builder, [_trace(corner, 1)])


def identity(order: int) -> Rows:
    return [[ONE_FORM if i == j else ZERO_FORM for j in range(order)] for i in range(order)]


def symmetric_unknown(builder: Builder, order: int, copies: int = 1) -> Rows:
    indices = range(order // copies)
    upper = {(i, j): builder.unknown() for i in indices for j in indices[i:]}
    real = [[upper[min(i, j), max(i, j)] for j in indices] for i in indices]
    if copies == 1:
        return real
    upper = {(i, j): builder.unknown() for i, j in upper if i < j}
    imag = [[upper.get((i, j), ZERO_FORM) - upper.get((j, i), ZERO_FORM) for j in indices] for i in indices]
    return embedded(real, imag)


def _trace(rows: Rows, divisor: int) -> Affine:
    return Affine.total(row[i] for i, row in enumerate(rows)).scaled(fmpq(1, divisor))


def _difference(left: Rows, right: Rows) -> Rows:
    return [[a - b for a, b in zip(*pair)] for pair in zip(left, right)]


def bordered(top: Rows, corner: Rows, bottom: Rows) -> Rows:
    """[[top, corner], [cornerᵀ, bottom]]."""
    return [[*left, *right] for left, right in (*zip(top, corner), *zip(zip(*corner), bottom))]
