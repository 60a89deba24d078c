"""Convex and concave functions with a rational conic form. Each returns a stand-in for its value."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq

from exactfr._kernel.arithmetic.definite import IndefiniteError, weighted_squares
from exactfr._kernel.arithmetic.matrices import from_rows
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.errors import UnsupportedError
from exactfr._models.affine import CONCAVE, CONVEX, Affine, Builder, Rows

_ZERO, _ONE, _HALF = Affine.of(ZERO), Affine.of(ONE), Affine.of(ONE / 2)


def maximum(builder: Builder, forms: Sequence[Affine]) -> Affine:
    if all(form.is_constant for form in forms):
        return Affine.of(max(form.constant for form in forms))
    sign = any(builder.has_sign(form, 1) for form in forms) or -all(builder.has_sign(f, -1) for f in forms)
    return _above(builder, forms, sign)


def minimum(builder: Builder, forms: Sequence[Affine]) -> Affine:
    return -maximum(builder, [-form for form in forms])


def sum_of_largest(builder: Builder, forms: Sequence[Affine], count: fmpq) -> Affine:
    """The least value over q of count·q + Σ max(form - q, 0)."""
    level = builder.unknown()
    excess = Affine.total(maximum(builder, [form - level, _ZERO]) for form in forms)
    sign = all(builder.has_sign(form, 1) for form in forms)
    return _above(builder, [level.scaled(min(count, fmpq(len(forms)))) + excess], sign)


def largest_magnitude(builder: Builder, forms: Sequence[Affine]) -> Affine:
    if all(form.is_constant for form in forms):
        return maximum(builder, [*forms, *(-form for form in forms)])
    grown = list(map(builder.growing, forms))
    return _above(builder, [*grown, *(-form for form in grown if not builder.has_sign(form, 1))])


def total_magnitude(builder: Builder, forms: Sequence[Affine]) -> Affine:
    return Affine.total(largest_magnitude(builder, [form]) for form in forms)


def norm(builder: Builder, forms: Sequence[Affine]) -> Affine:
    if all(form.is_constant for form in forms) and (root := _rational_root(squares_over(builder, forms))):
        return root
    t = builder.unknown()
    builder.second_order("soc", [t, *forms])
    return builder.stand_in(t, CONVEX, 1)


def squares_over(builder: Builder, forms: Sequence[Affine], divisor: Affine = _ONE) -> Affine:
    """‖forms‖² / divisor. The rotated cone takes it with no √2: 2·t·(divisor/2) ≥ ‖forms‖²."""
    if divisor.is_constant and divisor.constant > 0 and all(form.is_constant for form in forms):
        return Affine.total(form * form for form in forms) / divisor
    t = builder.unknown()
    builder.second_order("rsoc", [t, divisor * _HALF, *forms])
    return builder.stand_in(t, CONVEX, 1)


def square_root(builder: Builder, form: Affine) -> Affine:
    if root := _rational_root(form):
        return root
    t = builder.unknown()
    builder.second_order("rsoc", [form, _HALF, t])
    return builder.stand_in(t, CONCAVE, 1)


def _rational_root(form: Affine) -> Affine | None:
    square = form.constant
    if not form.is_constant or not isinstance(square, fmpq) or square < 0:
        return None
    root = fmpq(square.p.isqrt(), square.q.isqrt())
    return Affine.of(root) if root * root == square else None


def huber(builder: Builder, form: Affine, threshold: Affine) -> Affine:
    """The least value over n of n² + 2·threshold·max(|form| - n, 0)."""
    near = builder.unknown()
    far = largest_magnitude(builder, [form]) - near
    excess = maximum(builder, [far, _ZERO])
    return _above(builder, [squares_over(builder, [near]) + (threshold + threshold) * excess])


def quadratic_form(builder: Builder, forms: Sequence[Affine], rows: Rows) -> Affine:
    """xᵀ P x as weighted squares, by LDLᵀ. A Cholesky factor would be irrational."""
    if not all(entry.is_constant for row in rows for entry in row):
        raise UnsupportedError("the matrix of a quadratic form must be constant")
    for sign in (ONE, -ONE):
        half = from_rows([[sign * entry.constant / 2 for entry in row] for row in rows], len(rows))
        try:
            squares = weighted_squares(half + half.transpose())
        except IndefiniteError:
            continue
        return Affine.total(
            squares_over(builder, [Affine.total(map(Affine.scaled, forms, vector))]).scaled(sign * weight)
            for _, weight, vector in squares
        )
    raise UnsupportedError("the matrix of a quadratic form is indefinite, in exact arithmetic")


def require_symmetric(builder: Builder, rows: Rows) -> None:
    skew = (entry - rows[j][i] for i, row in enumerate(rows) for j, entry in enumerate(row[:i]))
    builder.zero([difference for difference in skew if difference.terms])


def largest_eigenvalue(builder: Builder, rows: Rows, sign: int = 0) -> Affine:
    """Of the symmetric part."""
    t = builder.unknown()
    builder.psd([[t - a if i == j else -a for j, a in enumerate(row)] for i, row in enumerate(rows)])
    return builder.stand_in(t, CONVEX, sign)


def sum_of_largest_eigenvalues(builder: Builder, rows: Rows, count: fmpq) -> Affine:
    """The least value over Z ⪰ 0 of count·λ_max(X - Z) + trace Z."""
    excess = _symmetric_unknown(builder, len(rows))
    builder.psd(excess)
    level = largest_eigenvalue(builder, [[a - z for a, z in zip(*pair)] for pair in zip(rows, excess)])
    return _above(builder, [level.scaled(min(count, fmpq(len(rows)))) + _trace(excess)], 0)


def largest_singular_value(builder: Builder, rows: Rows) -> Affine:
    height, width = len(rows), len(rows[0])
    return largest_eigenvalue(
        builder, _bordered([[_ZERO] * height] * height, rows, [[_ZERO] * width] * width), 1
    )


def nuclear_norm(builder: Builder, rows: Rows) -> Affine:
    left, right = _symmetric_unknown(builder, len(rows)), _symmetric_unknown(builder, len(rows[0]))
    builder.psd(_bordered(left, rows, right))
    return _above(builder, [(_trace(left) + _trace(right)) * _HALF])


def matrix_fraction(builder: Builder, rows: Rows, divisor: Rows) -> Affine:
    """The trace of Xᵀ P⁻¹ X, by a Schur complement."""
    corner = _symmetric_unknown(builder, len(rows[0]))
    builder.psd(_bordered(divisor, rows, corner))
    return _above(builder, [_trace(corner)])


def trace_of_inverse(builder: Builder, rows: Rows) -> Affine:
    indices = range(len(rows))
    return matrix_fraction(builder, [[_ONE if i == j else _ZERO for j in indices] for i in indices], rows)


def _symmetric_unknown(builder: Builder, order: int) -> list[list[Affine]]:
    upper = {(i, j): builder.unknown() for i in range(order) for j in range(i, order)}
    return [[upper[min(i, j), max(i, j)] for j in range(order)] for i in range(order)]


def _above(builder: Builder, forms: Sequence[Affine], sign: int = 1) -> Affine:
    """A stand-in for the largest of the forms, minimised over the unknowns that serve nothing else."""
    t = builder.unknown()
    builder.nonneg([t - form for form in forms])
    return builder.stand_in(t, CONVEX, sign)


def _trace(rows: Rows) -> Affine:
    return Affine.total(row[i] for i, row in enumerate(rows))


def _bordered(top: Rows, corner: Rows, bottom: Rows) -> Rows:
    """[[top, corner], [cornerᵀ, bottom]]."""
    return [[*left, *right] for left, right in (*zip(top, corner), *zip(zip(*corner), bottom))]
