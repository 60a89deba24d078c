"""The value of a feasible side and its attainment, by double facial reduction.

The side is restricted to its minimal face, and then the other side of that program to its own. The
second chain is `recession`. If it ends in a refutation, that is an improving `ray`; otherwise both
sides of what is left are strictly feasible, and an optimal pair gives `limit` and `bound`.
"""

from __future__ import annotations

from collections.abc import Sequence

from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.program import Vector
from exactfr._kernel.proof import Chain, Unattained, Weighted
from exactfr._search.driver.known import Known
from exactfr._search.presolve.levels import level_set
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
    """Decide whether a feasible point has the exact value: facial reduction of that level set.

    It goes on from the side's own steps. The bound is one more, since its level is 0.
    """
    own, witness = known.own, known.witness
    assert known.lower is not None and known.face is not None and witness.bound is not None
    optimal = level_set(own.program, own.name, known.lower, ONE)
    given = [Weighted(ZERO, step) for step in witness.reduction.steps]
    if known.face.cut(own.other.image(witness.bound, ONE)).ranks != known.face.ranks:
        given.append(Weighted(ONE, witness.bound))
    steps, _, point, farkas = reduce_side(optimal.program, own.name, find, list(map(optimal.ray, given)))
    if point is not None:
        return known.with_point(point)
    assert farkas is not None
    *chain, last = map(optimal.weighted, [*steps[len(witness.reduction.steps) :], farkas])
    return known.with_unattained(Unattained(Chain(chain), last))
