"""The value of a feasible side and its attainment, by double facial reduction.

The side is restricted to its minimal face, and then the other side of that program to its own. The
second chain is `recession`. If it ends in a refutation, that is an improving `ray`; otherwise both
sides of what is left are strictly feasible, and an optimal pair gives `limit` and `bound`.
"""

from __future__ import annotations

from collections.abc import Sequence

from exactfr._kernel.arithmetic.numbers import ONE
from exactfr._kernel.program import Vector
from exactfr._kernel.proof import Chain, Unattained, Weighted
from exactfr._search.driver.known import Known
from exactfr._search.presolve.levels import level_set
from exactfr._search.presolve.restrict import restrict
from exactfr._search.questions.chain import Finder, reduce_side
from exactfr._search.recover.optimality import face_exposed_by


def with_pair(
    known: Known, recession: Sequence[Vector], near: Vector, bound: Vector, is_exact: bool
) -> Known:
    """Add an own and an other point of the doubly reduced program: optimal, or else both interior."""
    if recession and face_exposed_by(known.own, near) is None:
        known = known.with_limit(recession, near)
    else:
        known = known.with_recession(recession).with_point(near)
    # With no recession step, the other side's cone is the dual of the face.
    return known.with_bound(bound, is_interior=not (is_exact or recession))


def with_attainment(known: Known, find: Finder) -> Known:
    """Decide whether a feasible point has the exact value: facial reduction of that level set."""
    assert known.lower is not None
    assert known.face is not None
    own = known.own
    on_face = restrict(own.program, own.name, known.face)
    optimal = level_set(on_face.program, own.name, known.lower, ONE)
    steps, _, point, farkas = reduce_side(optimal.program, own.name, find)
    if point is not None:
        return known.with_point(on_face.lift(own.name, point))
    assert farkas is not None
    *chain, last = (
        Weighted(weight, on_face.lift(own.other.name, vector, weight))
        for weight, vector in map(optimal.weighted, [*steps, farkas])
    )
    return known.with_unattained(Unattained(Chain(chain), last))
