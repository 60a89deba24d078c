"""CVXPY's constraints. Each argument is nudged, so that its multiplier has CVXPY's sign and shape."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from exactfr._api.algebraic import to_rational
from exactfr._kernel.errors import InputError, UnsupportedError
from exactfr._models.affine import Affine
from exactfr._models.atoms import entropy, powers, spectral
from exactfr._models.builder import Builder
from exactfr._models.cvxpy.arrays import Forms, Value, each, of_one_kind
from exactfr._models.model_record import Kind, Shaped

_POWER_CONES = ("PowCone3D", "PowCone3DApprox", "PowConeND")
_ENTROPY_CONES = ("RelEntrConeQuad", "OpRelEntrConeQuad")
_SUPPORTED = (
    "Equality",
    "Zero",
    "Inequality",
    "NonPos",
    "NonNeg",
    "PSD",
    "SOC",
    *_POWER_CONES,
    *_ENTROPY_CONES,
)


class Imposed(NamedTuple):
    kind: Kind
    own: range  # of the builder's requirements
    multiplier: Shaped


def operands_of(name: str, constraint: Any) -> list[Any]:
    if name not in _SUPPORTED:
        raise UnsupportedError(f"{name} constraints are not supported")
    # Constant weights are exponents, not data: there is no rounding in them to warn of.
    return [
        *constraint.args,
        *([constraint.alpha] if name in _POWER_CONES and constraint.alpha.parameters() else []),
    ]


def impose(
    builder: Builder, name: str, constraint: Any, operands: Sequence[Value], is_declared: bool
) -> Imposed:
    if name in _POWER_CONES:
        return _power_cones(builder, name, constraint, [value.real for value in operands])
    if name in _ENTROPY_CONES:
        return _entropy_cones(builder, name, constraint, operands)
    start, value = builder.count, operands[0]
    if name == "SOC":
        multiplier = _second_order(builder, value.real, operands[1], constraint.axis)
        return Imposed("cone", range(start, builder.count), multiplier)
    if name == "PSD":
        value, nudges = _nudged(builder, value)
        for rows in value.matrices() if value.real.size else ():
            builder.psd(rows)
        return Imposed("cone", range(start, builder.count), nudges.nested())
    if len(operands) == 2:
        value = Value.of(constraint.shape, *map(np.subtract, value.parts, operands[1].parts))
    if name in ("Equality", "Zero"):
        # CVXPY's Lagrangian adds ν·(left - right), where ours subtracts.
        nudges = _nudges(builder, value)
        for part, shifts in zip(value, nudges):
            if part is not None and shifts is not None:
                builder.zero([form - shift for form, shift in zip(part.flat, shifts.flat)])
        return Imposed("equation", range(start, builder.count), nudges.nested())
    value, nudges = _nudged(
        builder, Value.of(value.real.shape, value.real if name == "NonNeg" else -value.real)
    )
    # The sign of a diagonal or sparse variable says nothing of its zeros, which would never hold strictly.
    entries = zip(value.real.flat, nudges.real.flat)
    builder.nonneg([form for form, nudge in entries if not is_declared or form.terms != nudge.terms])
    return Imposed("inequality", range(start, builder.count), nudges.nested())


def _nudges(builder: Builder, value: Value) -> Value:
    return Value(*(each(lambda _: builder.nudge(), part) for part in value if part is not None))


def _nudged(builder: Builder, value: Value) -> tuple[Value, Value]:
    nudges = _nudges(builder, value)
    return Value(*(each(Affine.__add__, *pair) for pair in zip(value, nudges) if pair[0] is not None)), nudges


def _second_order(builder: Builder, heads: Forms, tails: Value, axis: int) -> Shaped:
    if tails.real.ndim > 2:
        raise InputError("SOC takes a vector or a matrix")
    if tails.real.ndim == 1:  # its multiplier is a column in CVXPY
        tails = Value.of((tails.real.size, 1), *tails)
    (bounds, head_nudges), (tails, tail_nudges) = _nudged(builder, Value(heads)), _nudged(builder, tails)
    parts = [np.moveaxis(np.atleast_2d(part), axis, 0) for part in tails if part is not None]
    for head, tail in zip(bounds.real.flat, np.concatenate(parts).T, strict=True):
        builder.second_order("soc", [head, *tail])
    return [head_nudges.nested(), tail_nudges.nested()]


def _power_cones(builder: Builder, name: str, constraint: Any, operands: Sequence[Forms]) -> Imposed:
    """Π base^weight ≥ |z|, with the bases nonnegative."""
    pairs = [_nudged(builder, Value(forms)) for forms in operands[: len(constraint.args)]]
    (*bases, z), nudges = [value.real for value, _ in pairs], [nudge.real for _, nudge in pairs]
    given = (
        each(lambda form: form.constant, operands[-1]) if operands[len(pairs) :] else constraint.alpha.value
    )
    alpha = each(lambda weight: powers.unrounded(to_rational(weight)), given)
    if name == "PowConeND":
        rows, weights = (
            a[None] if a.ndim < 2 else np.moveaxis(a, constraint.axis, -1)
            for a in (*map(np.atleast_1d, bases), alpha)
        )
        if nudges[0].shape[-1:] == (1,):
            nudges[0] = np.squeeze(nudges[0])
    else:
        rows, weights = (np.stack([a.ravel() for a in two], axis=-1) for two in (bases, (alpha, 1 - alpha)))
    if not all(weight > 0 for weight in weights.flat):
        raise InputError("the weights of a power cone must be positive")
    means = [powers.geometric_mean(builder, list(row), list(shares)) for row, shares in zip(rows, weights)]
    start = builder.count
    builder.nonneg([form for mean, size in zip(means, z.flat) for form in (mean - size, mean + size)])
    return Imposed("cone", range(start, builder.count), [nudge.tolist() for nudge in nudges])


def _entropy_cones(builder: Builder, name: str, constraint: Any, operands: Sequence[Value]) -> Imposed:
    """z is at least the approximate relative entropy of x and y: entry by entry, or as matrices."""
    values, nudges = zip(*(_nudged(builder, value) for value in operands))
    rule = entropy.Quadrature(constraint.m, constraint.k)
    if name == "RelEntrConeQuad":
        x, y, z = (value.real.flat for value in values)
        bounds = [entropy.operator_bound(builder, [[a]], [[b]], rule)[0][0] for a, b in zip(x, y)]
        start = builder.count
        builder.nonneg([form - bound for form, bound in zip(z, bounds)])
    else:
        matrices = of_one_kind(values)[0]
        bound = entropy.operator_bound(builder, matrices[0], matrices[1], rule)
        start = builder.count
        builder.zero([form for rows in of_one_kind(operands)[0] for form in spectral.skew_part(rows)])
        builder.psd(np.subtract(np.array(matrices[2]), np.array(bound)).tolist())
    return Imposed("cone", range(start, builder.count), [nudge.nested() for nudge in nudges])
