"""Convex and concave functions with a rational conic form. Each returns a stand-in for its value."""

from __future__ import annotations

from collections.abc import Sequence

from exactfr._errors import UnsupportedError
from exactfr._exact.definite import IndefiniteError, weighted_squares
from exactfr._exact.matrices import from_rows
from exactfr._exact.numbers import ONE, ZERO
from exactfr._modelling.affine import CONCAVE, CONVEX, Affine, Builder, Rows

_ZERO, _ONE, _HALF = Affine.of(ZERO), Affine.of(ONE), Affine.of(ONE / 2)


def maximum(builder: Builder, forms: Sequence[Affine]) -> Affine:
    if all(form.is_constant for form in forms):
        return Affine.of(max(form.constant for form in forms))
    sign = any(builder.has_sign(form, 1) for form in forms) or -all(builder.has_sign(f, -1) for f in forms)
    t = builder.unknown(CONVEX, sign)
    builder.nonneg([t - form for form in forms])
    return t


def minimum(builder: Builder, forms: Sequence[Affine]) -> Affine:
    return -maximum(builder, [-form for form in forms])


def largest_magnitude(builder: Builder, forms: Sequence[Affine]) -> Affine:
    if all(form.is_constant for form in forms):
        return maximum(builder, [*forms, *(-form for form in forms)])
    t = builder.unknown(CONVEX, 1)
    for form in map(builder.growing, forms):
        builder.nonneg([t - form] if builder.has_sign(form, 1) and form.terms else [t - form, t + form])
    return t


def total_magnitude(builder: Builder, forms: Sequence[Affine]) -> Affine:
    return Affine.total(largest_magnitude(builder, [form]) for form in forms)


def norm(builder: Builder, forms: Sequence[Affine]) -> Affine:
    t = builder.unknown(CONVEX, 1)
    builder.second_order("soc", [t, *forms])
    return t


def squares_over(builder: Builder, forms: Sequence[Affine], divisor: Affine = _ONE) -> Affine:
    """‖forms‖² / divisor. The rotated cone takes it with no √2: 2·t·(divisor/2) ≥ ‖forms‖²."""
    if divisor.is_constant and divisor.constant > 0 and all(form.is_constant for form in forms):
        return Affine.total(form * form for form in forms) / divisor
    t = builder.unknown(CONVEX, 1)
    builder.second_order("rsoc", [t, divisor * _HALF, *forms])
    return t


def reciprocal(builder: Builder, form: Affine) -> Affine:
    return squares_over(builder, [_ONE], form)


def square_root(builder: Builder, form: Affine) -> Affine:
    root = builder.unknown()
    builder.second_order("rsoc", [form, _HALF, root])
    t = builder.unknown(CONCAVE, 1)
    builder.nonneg([root - t])
    return t


def huber(builder: Builder, form: Affine, threshold: Affine) -> Affine:
    """The least value over n of n² + 2·threshold·max(|form| - n, 0)."""
    near, t = builder.unknown(), builder.unknown(CONVEX, 1)
    far = largest_magnitude(builder, [form]) - near
    excess = maximum(builder, [far, _ZERO])
    builder.nonneg([t - squares_over(builder, [near]) - (threshold + threshold) * excess])
    return t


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


def largest_eigenvalue(builder: Builder, rows: Rows, sign: int = 0) -> Affine:
    """Of a matrix that is required to be symmetric."""
    skew = (entry - rows[j][i] for i, row in enumerate(rows) for j, entry in enumerate(row[:i]))
    builder.zero([difference for difference in skew if difference.terms])
    t = builder.unknown(CONVEX, sign)
    builder.psd([[t - a if i == j else -a for j, a in enumerate(row)] for i, row in enumerate(rows)])
    return t


def largest_singular_value(builder: Builder, rows: Rows) -> Affine:
    height, width = len(rows), len(rows[0])
    return largest_eigenvalue(
        builder, _bordered([[_ZERO] * height] * height, rows, [[_ZERO] * width] * width), 1
    )


def nuclear_norm(builder: Builder, rows: Rows) -> Affine:
    left, right = symmetric_unknown(builder, len(rows)), symmetric_unknown(builder, len(rows[0]))
    builder.psd(_bordered(left, rows, right))
    return _above(builder, (_trace(left) + _trace(right)) * _HALF)


def matrix_fraction(builder: Builder, rows: Rows, divisor: Rows) -> Affine:
    """The trace of Xᵀ P⁻¹ X, by a Schur complement."""
    corner = symmetric_unknown(builder, len(rows[0]))
    builder.psd(_bordered(divisor, rows, corner))
    return _above(builder, _trace(corner))


def symmetric_unknown(builder: Builder, order: int, sign: int = 0) -> list[list[Affine]]:
    upper = {(i, j): builder.unknown(sign=sign) for i in range(order) for j in range(i, order)}
    return [[upper[min(i, j), max(i, j)] for j in range(order)] for i in range(order)]


def _above(builder: Builder, form: Affine) -> Affine:
    """A stand-in for the least value of a nonnegative form in unknowns that serve nothing else."""
    t = builder.unknown(CONVEX, 1)
    builder.nonneg([t - form])
    return t


def _trace(rows: Rows) -> Affine:
    return Affine.total(row[i] for i, row in enumerate(rows))


def _bordered(top: Rows, corner: Rows, bottom: Rows) -> Rows:
    """[[top, corner], [cornerᵀ, bottom]]."""
    return [[*left, *right] for left, right in (*zip(top, corner), *zip(zip(*corner), bottom))]
