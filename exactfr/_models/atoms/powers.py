"""Rational powers, geometric means and p-norms, as trees of rotated second-order cones."""

from __future__ import annotations

from collections.abc import Sequence
from math import lcm, prod
from typing import cast

from flint import fmpq

from exactfr._algebra.radicals import raised
from exactfr._api.algebraic import as_fraction, to_rational
from exactfr._formats.decimals import approximate_text
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._models.affine import HALF_FORM, ONE_FORM, ZERO_FORM, Affine
from exactfr._models.atoms import piecewise, quadratic
from exactfr._models.builder import CONCAVE, CONVEX, Builder

# The depth of a tree is the length of its exponents' denominator.
_LARGEST_DENOMINATOR = 2**20
_LONGEST_RADICAND = 10**5  # in bits


def unrounded(exponent: fmpq) -> fmpq:
    """The simple fraction that a double stands for, such as 3/10 for 0.3; otherwise the number itself."""
    simple = to_rational(as_fraction(exponent).limit_denominator(_LARGEST_DENOMINATOR))
    return simple if abs(simple - exponent) * 2**48 <= abs(exponent) else exponent


def _counts(builder: Builder, weights: Sequence[fmpq]) -> list[int]:
    """Whole numbers in the proportion of the weights."""
    total = sum(weights, ZERO)
    shares = [weight / total for weight in weights]
    denominator = lcm(*(int(share.q) for share in shares))
    if denominator <= _LARGEST_DENOMINATOR:
        return [int((share * denominator).p) for share in shares]
    counts = [max(round(as_fraction(share) * _LARGEST_DENOMINATOR), 1) for share in shares]
    counts[counts.index(max(counts))] += _LARGEST_DENOMINATOR - sum(counts)
    move = max(abs(share - fmpq(count, _LARGEST_DENOMINATOR)) for share, count in zip(shares, counts))
    builder.warnings.append(
        "an exponent is not a simple fraction. The answer is about its power cone with the weights moved by "
        f"up to {approximate_text(move, 2)}, to multiples of 1/{_LARGEST_DENOMINATOR}"
    )
    return counts


def geometric_mean(builder: Builder, forms: Sequence[Affine], weights: Sequence[fmpq]) -> Affine:
    """Π form^weight over nonnegative forms, with the positive weights scaled to add up to 1."""
    factors = list(zip(forms, _counts(builder, weights), strict=True))
    degree = sum(count for _, count in factors)
    if all(form.is_constant and form.constant >= 0 for form in forms):
        numbers = [(form.constant, count) for form, count in factors]
        if sum(q.height_bits() * count for q, count in numbers) < _LONGEST_RADICAND:
            radicand = prod((raised(q, fmpq(count)) for q, count in numbers), start=cast(Scalar, ONE))
            if root := quadratic.rational_root(Affine.of(radicand), degree):
                return root
    # t^D ≤ Π form^count still holds after both sides are multiplied by t, up to a power of two.
    t, leaves = builder.unknown(), 1 << (degree - 1).bit_length()
    mean = _dyadic_mean(builder, [*factors, (t, leaves - degree)])
    builder.nonneg([mean - t, *(forms if leaves == 1 else ())])
    return builder.stand_in(t, CONCAVE, 1)


def _dyadic_mean(builder: Builder, factors: Sequence[tuple[Affine, int]]) -> Affine:
    """At most the geometric mean of the forms, each taken so many times. The counts add up to 2^k."""
    factors = [factor for factor in factors if factor[1]]
    if len(factors) == 1:
        return factors[0][0]
    left, right = _halves(factors)
    root = builder.unknown()
    builder.second_order(
        "rsoc", [_dyadic_mean(builder, left), _dyadic_mean(builder, right) * HALF_FORM, root]
    )
    return root


def _halves(factors: Sequence[tuple[Affine, int]]) -> tuple[list[tuple[Affine, int]], ...]:
    """The most frequent go first, since a half that one form fills needs no cone."""
    room, left, right = sum(count for _, count in factors) // 2, [], []
    for form, count in sorted(factors, key=lambda factor: -factor[1]):
        taken = min(count, room)
        room -= taken
        left.append((form, taken))
        right.append((form, count - taken))
    return left, right


def whole_power(builder: Builder, constant: Affine, exponent: int) -> Affine:
    base, times = constant.constant, abs(exponent)
    builder.limits.enforce("digits", times * base.height_bits() * 3 // 10, "the length of a power")
    result = Affine.of(raised(base, fmpq(times)))
    return result if exponent >= 0 else ONE_FORM / result


def power(builder: Builder, form: Affine, exponent: fmpq) -> Affine:
    """On CVXPY's domain: all numbers for the exponents 0, 1, 2, 4, 8, …, and otherwise nonnegative ones."""
    if exponent in (0, 1):
        return form if exponent else ONE_FORM
    may_be_rational = form.constant > 0 and exponent.q <= _LARGEST_DENOMINATOR
    if may_be_rational and (root := quadratic.rational_root(form, int(exponent.q))):
        return whole_power(builder, root, int(exponent.p))
    if exponent == 2:
        return quadratic.squares_over(builder, [form])
    if exponent == -1:
        return quadratic.squares_over(builder, [ONE_FORM], form)
    if exponent == ONE / 2:
        return quadratic.square_root(builder, form)
    if 0 < exponent < 1:
        return geometric_mean(builder, [form, ONE_FORM], [exponent, 1 - exponent])
    t = builder.unknown()
    if exponent < 0:
        builder.nonneg([geometric_mean(builder, [t, form], [ONE, -exponent]) - ONE_FORM])
    else:
        if not (exponent.q == 1 and int(exponent.p).bit_count() == 1) and not builder.has_sign(form, 1):
            form = _nonnegative(builder, form)
        root = geometric_mean(builder, [t, ONE_FORM], [ONE, exponent - 1])
        builder.nonneg([root - piecewise.largest_magnitude(builder, [form])])
    return builder.stand_in(t, CONVEX, 1)


def _nonnegative(builder: Builder, base: Affine) -> Affine:
    """Where a convex base is nonnegative is no convex set. CVXPY's conic form takes its positive part."""
    if builder.has_curvature(base, CONCAVE):
        builder.nonneg([base])
        return base
    builder.warnings.append(
        "the convex base of a power may be negative. The answer is about the power of its positive part, "
        "as with CVXPY's solvers: write pos(base) to say so"
    )
    return piecewise.maximum(builder, [base, ZERO_FORM])


def norm(builder: Builder, forms: Sequence[Affine], order: fmpq) -> Affine:
    """(Σ |x_i|^p)^(1/p). Below order 1 it is concave, and x must be nonnegative.

    It is t when the shares r_i = |x_i|^p·t^(1 - p) add up to t. Each share is bounded by a geometric mean.
    """
    if order == 1 or not forms:
        return piecewise.total_magnitude(builder, forms)
    if order == 2:
        return quadratic.norm(builder, forms)
    t, shares = builder.unknown(), [builder.unknown() for _ in forms]
    builder.nonneg([Affine.total(shares) - t if 0 < order < 1 else t - Affine.total(shares)])
    for form, share in zip(forms, shares):
        if order > 1:
            mean = geometric_mean(builder, [share, t], [ONE, order - 1])
            builder.nonneg([mean - piecewise.largest_magnitude(builder, [form])])
        elif order > 0:
            builder.nonneg([geometric_mean(builder, [form, t], [order, 1 - order]) - share])
        else:
            builder.nonneg([geometric_mean(builder, [form, share], [-order, ONE]) - t])
    return builder.stand_in(t, CONVEX if order > 1 else CONCAVE, 1)
