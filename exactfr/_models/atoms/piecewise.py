"""Piecewise linear functions."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from flint import fmpq

from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.errors import UnsupportedError
from exactfr._models.affine import ZERO_FORM, Affine
from exactfr._models.builder import CONVEX, Builder


def above(builder: Builder, forms: Sequence[Affine], sign: int = 1) -> Affine:
    """A stand-in for the largest of the forms, minimised over the unknowns that serve nothing else."""
    t = builder.unknown()
    builder.nonneg([t - form for form in forms])
    return builder.stand_in(t, CONVEX, sign)


def maximum(builder: Builder, forms: Sequence[Affine]) -> Affine:
    if all(form.is_constant for form in forms):
        return Affine.of(max(form.constant for form in forms))
    return above(
        builder, forms, any(builder.has_sign(form, 1) for form in forms) or builder.common_sign(forms)
    )


def minimum(builder: Builder, forms: Sequence[Affine]) -> Affine:
    return -maximum(builder, [-form for form in forms])


def sum_of_largest(builder: Builder, forms: Sequence[Affine], count: fmpq) -> Affine:
    """The least value over q of count·q + Σ max(form - q, 0). A fraction counts part of the next."""
    if count >= len(forms):
        return Affine.total(forms)
    if all(form.is_constant for form in forms):
        return sorted_product(
            builder, forms, [Affine.of(min(ONE, count - k)) for k in range(int(count.ceil()))]
        )
    level = builder.unknown()
    excess = Affine.total(maximum(builder, [form - level, ZERO_FORM]) for form in forms)
    return above(builder, [level.scaled(count) + excess], builder.common_sign(forms))


def sorted_product(builder: Builder, forms: Sequence[Affine], weights: Sequence[Affine]) -> Affine:
    """Σ weight·form with both sorted, and zeros for missing weights: the dual of an assignment problem."""
    if not all(weight.is_constant for weight in weights):
        raise UnsupportedError("the weights must be constant, and not an irrational atom of constants")
    padded = sorted([weight.constant for weight in weights] + [ZERO] * (len(forms) - len(weights)))
    if all(form.is_constant for form in forms):
        return Affine.total(map(Affine.scaled, sorted(forms, key=lambda form: form.constant), padded))
    counts = Counter(padded)
    # Prices matter only up to a common shift, so the first is 0.
    prices = {weight: builder.unknown() if k else ZERO_FORM for k, weight in enumerate(counts)}
    gains = [maximum(builder, [form.scaled(weight) - prices[weight] for weight in counts]) for form in forms]
    total = Affine.total([*gains, *(prices[weight].scaled(fmpq(count)) for weight, count in counts.items())])
    return above(builder, [total], builder.common_sign([form.scaled(w) for form in forms for w in counts]))


def largest_magnitude(builder: Builder, forms: Sequence[Affine]) -> Affine:
    if all(form.is_constant for form in forms):
        return maximum(builder, [ZERO_FORM, *forms, *(-form for form in forms)])
    grown = list(map(builder.growing, forms))
    return above(builder, [*grown, *(-form for form in grown if not builder.has_sign(form, 1))])


def total_magnitude(builder: Builder, forms: Sequence[Affine]) -> Affine:
    return Affine.total(largest_magnitude(builder, [form]) for form in forms)
