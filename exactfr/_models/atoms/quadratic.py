"""Functions that take one second-order cone."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq, fmpq_mat

from exactfr._algebra.matrices import added
from exactfr._algebra.semidefinite import weighted_squares
from exactfr._formats.decimals import approximate_text
from exactfr._kernel.arithmetic.definite import IndefiniteError
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.matrices import Matrix, from_rows, matrix
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.errors import UnsupportedError
from exactfr._models.affine import HALF_FORM, ONE_FORM, ZERO_FORM, Affine, Rows
from exactfr._models.atoms.gram_factor import gram_factor, least_shift
from exactfr._models.atoms.piecewise import above, largest_magnitude, maximum
from exactfr._models.builder import AFFINE, CONCAVE, CONVEX, Builder

# The most negative eigenvalue that CVXPY lets pass in a semidefinite parameter.
_NEARLY_SEMIDEFINITE = fmpq(1, 10**8)


def rational_root(form: Affine, degree: int = 2) -> Affine | None:
    power = form.constant
    if not form.is_constant or not isinstance(power, fmpq) or power < 0:
        return None
    root = fmpq(power.p.root(degree), power.q.root(degree))
    return Affine.of(root) if root**degree == power else None


def norm(builder: Builder, forms: Sequence[Affine]) -> Affine:
    if all(form.is_constant for form in forms) and (root := rational_root(squares_over(builder, forms))):
        return root
    t = builder.unknown()
    builder.second_order("soc", [t, *forms])
    return builder.stand_in(t, CONVEX, 1)


def modulus(builder: Builder, real: Affine, imag: Affine) -> Affine:
    """A form of the same magnitude as real + i·imag."""
    return norm(builder, [real, imag]) if real.terms and imag.terms else real + imag


def squares_over(builder: Builder, forms: Sequence[Affine], divisor: Affine = ONE_FORM) -> Affine:
    """‖forms‖² / divisor. The rotated cone takes it with no √2: 2·t·(divisor/2) ≥ ‖forms‖²."""
    if divisor.is_constant and divisor.constant > 0 and all(form.is_constant for form in forms):
        return Affine.total(form * form for form in forms) / divisor
    t = builder.unknown()
    builder.second_order("rsoc", [t, divisor * HALF_FORM, *forms])
    return builder.stand_in(t, CONVEX, 1)


def square_root(builder: Builder, form: Affine) -> Affine:
    if root := rational_root(form):
        return root
    t = builder.unknown()
    builder.second_order("rsoc", [form, HALF_FORM, t])
    return builder.stand_in(t, CONCAVE, 1)


def huber(builder: Builder, form: Affine, threshold: Affine) -> Affine:
    """The least value over n of n² + 2·threshold·max(|form| - n, 0)."""
    if form.is_constant and threshold.is_constant:
        near = Affine.of(min(max(form.constant, -form.constant), threshold.constant))
    else:
        near = builder.unknown()
    excess = maximum(builder, [largest_magnitude(builder, [form]) - near, ZERO_FORM])
    total = squares_over(builder, [near]) + (threshold + threshold) * excess
    return total if total.is_constant else above(builder, [total])


def quadratic_form(builder: Builder, forms: Sequence[Affine], rows: Rows) -> Affine:
    """xᵀ P x, as one sum of squares. A P that is nearly semidefinite is shifted until it is."""
    if not all(entry.is_constant for row in rows for entry in row):
        raise UnsupportedError("the matrix of a quadratic form must be constant")
    if all(form.is_constant for form in forms):
        return Affine.total(a * entry * b for a, row in zip(forms, rows) for b, entry in zip(forms, row))
    half = from_rows([[entry.constant / 2 for entry in row] for row in rows], len(rows))
    if not isinstance(half, fmpq_mat):
        return _irrational_form(builder, forms, added(half, half.transpose()))
    sign = -ONE if sum((half[i, i] for i in range(len(rows))), ZERO) < 0 else ONE
    m = (half + half.transpose()) * sign
    if not any(m.entries()):
        return ZERO_FORM
    try:
        weight, factor = gram_factor(m)
    except IndefiniteError:
        weight, factor = gram_factor(m := _shifted(builder, m, sign))
    forms = [_loosened(builder, forms, k, row) for k, row in enumerate(m.tolist())]
    terms = [Affine.total(form.scaled(q) for form, q in zip(forms, row) if q) for row in factor]
    return squares_over(builder, terms).scaled(sign * weight)


def _irrational_form(builder: Builder, forms: Sequence[Affine], m: Matrix) -> Affine:
    """By LDLᵀ, with a cone for each weight. Such data are exact, so no shift is called for."""
    order = m.nrows()
    sign = -ONE if any(m[i, i] < 0 for i in range(order)) else ONE
    m = matrix(order, order, [sign * entry for entry in m.entries()])
    try:
        squares = weighted_squares(m)
    except IndefiniteError:
        raise UnsupportedError("the matrix of a quadratic form is indefinite") from None
    forms = [_loosened(builder, forms, k, row) for k, row in enumerate(m.tolist())]
    terms: dict[Scalar, list[Affine]] = {}
    for _, weight, vector in squares:
        terms.setdefault(weight, []).append(Affine.total(map(Affine.scaled, forms, vector)))
    return Affine.total(squares_over(builder, terms[weight]).scaled(sign * weight) for weight in terms)


def _shifted(builder: Builder, m: fmpq_mat, sign: fmpq) -> fmpq_mat:
    """CVXPY's tolerance is absolute. Ours is also relative, so that a small indefinite matrix is refused."""
    size, order = max(map(abs, m.entries())), m.nrows()
    shift = least_shift(m, min(_NEARLY_SEMIDEFINITE * max(size, ONE), size / 1000))
    if shift is None:
        raise UnsupportedError("the matrix of a quadratic form is indefinite, by more than rounding explains")
    builder.warnings.append(
        "the matrix of a quadratic form is slightly indefinite, as rounding may have left it. The answer is "
        f"about that matrix with {approximate_text(sign * shift, 2)} added to its diagonal, the least shift "
        "that makes it semidefinite. To keep the data as they are, write the form with sum_squares"
    )
    return m + fmpq_mat([[shift if i == j else ZERO for j in range(order)] for i in range(order)])


def _loosened(builder: Builder, forms: Sequence[Affine], k: int, row: Sequence[Scalar]) -> Affine:
    """An unknown in place of a curved entry of x, if xᵀ P x only grows as it moves away from zero."""
    form = forms[k]
    if builder.has_curvature(form, AFFINE) or not (sign := builder.common_sign([form])):
        return form
    if not all(builder.has_sign(other.scaled(q), sign) for other, q in zip(forms, row)):
        return form
    bound = builder.unknown(sign)
    builder.nonneg([(bound - form).scaled(fmpq(sign))])
    return bound
