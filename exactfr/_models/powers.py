"""Rational powers, geometric means and p-norms, as trees of rotated second-order cones."""

from __future__ import annotations

from collections.abc import Sequence
from math import lcm
from typing import cast

from flint import fmpq

from exactfr._kernel.arithmetic.numbers import ONE
from exactfr._kernel.errors import UnsupportedError
from exactfr._models import functions
from exactfr._models.affine import CONCAVE, CONVEX, Affine, Builder

# A larger denominator comes from a rounded fraction, such as the double next to 1/3.
_LARGEST_DENOMINATOR = 2**20
_ONE, _HALF = Affine.of(ONE), Affine.of(ONE / 2)


def geometric_mean(builder: Builder, forms: Sequence[Affine], weights: Sequence[fmpq]) -> Affine:
    """Π form^weight over nonnegative forms, with the positive weights scaled to add up to 1."""
    total = sum(weights, fmpq(0))
    shares = [weight / total for weight in weights]
    denominator = lcm(*(int(share.q) for share in shares))
    if denominator > _LARGEST_DENOMINATOR:
        raise UnsupportedError("an exponent is not a simple fraction; if it was rounded, pass snap=True")
    # t^D ≤ Π form^count still holds after both sides are multiplied by t, up to a power of two.
    t, leaves = builder.unknown(), 1 << (denominator - 1).bit_length()
    factors = [(form, int((share * denominator).p)) for form, share in zip(forms, shares, strict=True)]
    mean = _dyadic_mean(builder, [*factors, (t, leaves - denominator)])
    builder.nonneg([mean - t, *(forms if leaves == 1 else ())])
    return builder.stand_in(t, CONCAVE, 1)


def _dyadic_mean(builder: Builder, factors: Sequence[tuple[Affine, int]]) -> Affine:
    """At most the geometric mean of the forms, each taken so many times. The counts add up to 2^k."""
    factors = [factor for factor in factors if factor[1]]
    if len(factors) == 1:
        return factors[0][0]
    room, left, right = sum(count for _, count in factors) // 2, [], []
    for form, count in factors:
        taken = min(count, room)
        room -= taken
        left.append((form, taken))
        right.append((form, count - taken))
    root = builder.unknown()
    builder.second_order("rsoc", [_dyadic_mean(builder, left), _dyadic_mean(builder, right) * _HALF, root])
    return root


def whole_power(builder: Builder, constant: Affine, exponent: fmpq) -> Affine:
    base, times = cast(fmpq, constant.constant), abs(int(exponent.p))
    builder.limits.enforce("digits", times * base.height_bits() * 3 // 10, "the length of a power")
    return Affine.of(base**times) if exponent >= 0 else _ONE / Affine.of(base**times)


def power(builder: Builder, form: Affine, exponent: fmpq) -> Affine:
    """On CVXPY's domain: all numbers for the exponents 0, 1, 2, 4, 8, …, and otherwise nonnegative ones."""
    if exponent in (0, 1):
        return form if exponent else _ONE
    is_symmetric = exponent.q == 1 and exponent > 0 and int(exponent.p).bit_count() == 1
    if form.is_constant and exponent.q == 1 and (is_symmetric or form.constant > 0):
        return whole_power(builder, form, exponent)
    if exponent == 2:
        return functions.squares_over(builder, [form])
    if exponent == -1:
        return functions.squares_over(builder, [_ONE], form)
    if exponent == ONE / 2:
        return functions.square_root(builder, form)
    if 0 < exponent < 1:
        return geometric_mean(builder, [form, _ONE], [exponent, 1 - exponent])
    t = builder.unknown()
    if exponent < 0:
        builder.nonneg([geometric_mean(builder, [t, form], [ONE, -exponent]) - _ONE])
    else:
        if not is_symmetric and not builder.has_sign(form, 1):
            builder.nonneg([form])
        root = geometric_mean(builder, [t, _ONE], [ONE, exponent - 1])
        builder.nonneg([root - functions.largest_magnitude(builder, [form])])
    return builder.stand_in(t, CONVEX, 1)


def norm(builder: Builder, forms: Sequence[Affine], order: fmpq) -> Affine:
    """‖x‖ ≤ t exactly when |x_i|^p ≤ r_i·t^(p - 1) for some r with Σ r_i ≤ t."""
    if order <= 1:
        raise UnsupportedError(f"the {order}-norm is not supported: the order must be 1 or more")
    if order == 2:
        return functions.norm(builder, forms)
    t, shares = builder.unknown(), [builder.unknown() for _ in forms]
    builder.nonneg([t - Affine.total(shares)])
    for form, share in zip(forms, shares):
        mean = geometric_mean(builder, [share, t], [ONE, order - 1])
        builder.nonneg([mean - functions.largest_magnitude(builder, [form])])
    return builder.stand_in(t, CONVEX, 1)
