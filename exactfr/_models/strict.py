"""Strict constraints, decided from the certificate of their closure.

Some point meets them exactly if an inner point of the closure's minimal face does. Then a step from any
point of the closure towards that one meets them too, so the value is the same. Only attainment may differ.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from flint import fmpq

from exactfr._algebra.vectors import combine_vectors
from exactfr._kernel.arithmetic.elements import Element
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.program import Program, Side, Vector
from exactfr._kernel.proof import Claim
from exactfr._kernel.rules import Checked
from exactfr._models.diagnosis.places import is_refuted, spans
from exactfr._present.report.number_text import exponent
from exactfr._search.presolve.levels import level_set


class AsWritten(NamedTuple):
    """What holds of the model as written. The claim's values are still those of the dual side."""

    claim: Claim
    point: Vector | None = None  # the best one known that meets every constraint
    is_optimal: bool = False
    is_about_margin: bool = False  # its `no_point_below` is for points with a margin of 1, as in `margin`


def finding(
    checked: Checked, strict: Element, solve: Callable[[Program], Checked | None], is_met_at_optima: bool
) -> AsWritten:
    """`solve` proves the status of a further program, if it can.

    `is_met_at_optima` says that if any point meets the strict constraints, then every optimal one does.
    """
    if "dual" not in checked.proof.sides:
        return AsWritten(Claim())
    (claim, witness), facts = checked.proof.sides["dual"], checked.facts["dual"]
    own = checked.proof.embedded.side("dual")
    points = [y for y in (witness.solution, witness.point) if y is not None and _meets(own, y, strict)]
    point = min(points, key=own.cost, default=None)
    is_optimal = point is not None and own.cost(point) == facts.lower
    if not strict or is_optimal or witness.farkas is not None:
        return AsWritten(claim, point, is_optimal)
    if is_refuted(checked, strict):
        return AsWritten(Claim(status="infeasible" if witness.point is None else "weakly_infeasible"))
    if point is None:  # fewer points can do no better
        _, high = claim.bounds or (None, None)
        bounds = None if high is None else (None, high)
        return AsWritten(Claim(bounds=bounds, no_point_below=claim.no_point_below))
    if is_met_at_optima:
        return AsWritten(claim, point)
    if claim.value is None or claim.attained is False or witness.bound is None:
        return AsWritten(replace(claim, attained=False if claim.attained is False else None), point)
    # At an optimal point, the slack is orthogonal to the bound.
    if not spans(facts.reduction[-1].cut(own.other.image(witness.bound, ONE)), strict):
        return AsWritten(replace(claim, attained=False), point)
    if isinstance(claim.value, fmpq):
        optimal = solve(level_set(own.program, "dual", -claim.value, ONE).program)
        if optimal is not None and is_refuted(optimal, strict):
            return AsWritten(replace(claim, attained=False), point)
        best = optimal and optimal.proof.sides["dual"].witness.point
        if best is not None and _meets(own, best, strict):
            return AsWritten(replace(claim, attained=True), best, True)
    return AsWritten(replace(claim, attained=None), point)


def drawn_inside(own: Side, near: Vector, inner: Vector, allowance: Scalar) -> Vector:
    """A point on the way from `near` to `inner`, whose cost is within the allowance of that of `near`."""
    excess = max(own.cost(inner) - own.cost(near), ZERO)
    share = ONE if excess <= allowance else fmpq(10) ** exponent(allowance / excess)
    return combine_vectors([(1 - share, near), (share, inner)])


def _meets(own: Side, point: Vector, strict: Element) -> bool:
    return not strict or spans(own.other.cone.cut(own.image(point, ONE)).conjugate(), strict)
