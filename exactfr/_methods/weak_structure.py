"""Lourenço, Muramatsu and Tsuchiya, "A structural geometrical analysis of weakly infeasible SDPs".

The side's images form the affine space L + c. Passing to the lower right block after a congruence is
replacing the cone by the dual of a face, so the procedures serve products of cones as they stand.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from exactfr._cones import Face, OutsideError
from exactfr._exact.elements import combine
from exactfr._exact.field import Scalar
from exactfr._exact.numbers import ONE, ZERO
from exactfr._methods.complete import climb
from exactfr._methods.margin import Margin, margin_on
from exactfr._methods.reduction import finder_by, strictly_feasible_search
from exactfr._methods.session import Scope
from exactfr._program import OTHER, Side, Vector
from exactfr._proof import Chain, Witness
from exactfr._reduction.chain import reduce_side
from exactfr._reduction.reduced import without_objective
from exactfr._reduction.restrict import restrict

LAST_STATUS = {1: "strongly_feasible", 0: "weakly_feasible", -1: "strongly_infeasible"}


class Partition(NamedTuple):
    """A maximal hyper feasible partition, as own rays. The last subproblem's cone is the dual of `face`."""

    rays: list[Vector]
    face: Face
    last: Margin


def forward(scope: Scope, own: Side) -> Partition:
    """Procedure FP, and the status of its last subproblem, which is never weakly infeasible."""
    scope = scope.running("Procedure FP")
    program = without_objective(own.program, own.name)

    def report(ray: Vector, face: Face) -> None:
        scope.cut("a hyper feasible direction", program, face, direction=ray)

    # Step 2 is Gordan's alternative: a nonzero member of L ∩ K, or an interior member B of L⊥ ∩ K.
    found = reduce_side(program, OTHER[own.name], finder_by(scope, strictly_feasible_search), on_step=report)
    assert found.point is not None, "L⊥ holds zero"
    scope.finding("the partition is maximal", program, B=found.point)
    last = margin_on(scope, program, own.name, found.face)
    scope.finding(f"the last subproblem is {LAST_STATUS[last.sign].replace('_', ' ')}", program)
    return Partition(found.steps, found.face, last)


def strong_witness(scope: Scope, own: Side, partition: Partition) -> Witness:
    """Proposition 6: a last subproblem that is not in weak status hands its status to the whole problem."""
    sign, point, ray = partition.last
    if sign < 0:
        return Witness(farkas=ray)
    assert point is not None
    return Witness(point=climb(scope, own, partition.rays, point, -_room(own, partition.face, point) / 2))


def _room(own: Side, face: Face, point: Vector) -> Scalar:
    """A δ > 0 with image - δ·e in the dual of the face, for an image that is interior there."""
    image, e, room = own.image(point, ONE), own.cone.interior(), ONE / 2
    while True:
        try:
            face.cut(combine([(ONE, image), (-room, e)]))
        except OutsideError:
            room *= room
        else:
            return room


def backward(scope: Scope, own: Side) -> Witness:
    """Procedure BP. A weakly infeasible side ends with Theorem 10's space, `limit` + span(`recession`)."""
    scope = scope.running("Procedure BP")
    side, other = own.name, own.other
    first = partition = forward(scope, own)
    face, steps, smaller = own.cone, list[Vector](), restrict(own.program, side, own.cone)
    while partition.last.sign == 0:
        # Theorem 11: the w that cuts the last subproblem cuts the whole problem too.
        assert partition.last.ray is not None
        steps.append(smaller.lift(other.name, partition.last.ray, ZERO))
        face = face.cut(other.image(steps[-1], ZERO))
        scope.cut("weak status, so Theorem 11 applies", own.program, face, direction=steps[-1])
        smaller = restrict(own.program, side, face)
        partition = forward(scope.on(f"(F_{len(steps)})"), smaller.program.side(side))
    found = strong_witness(scope, smaller.program.side(side), partition)
    strength = "weakly" if steps else "strongly"
    if found.point is not None:
        point = smaller.lift(side, found.point)
        scope.finding(f"{strength} feasible", own.program, point=point)
        return Witness(reduction=Chain(steps), point=point)
    assert found.farkas is not None
    farkas = smaller.lift(other.name, found.farkas, ZERO)
    scope.finding(f"{strength} infeasible", own.program, direction=farkas)
    witness = Witness(reduction=Chain(steps), farkas=farkas)
    return replace(witness, recession=Chain(first.rays), limit=first.last.point) if steps else witness


def solve_by_backward(scope: Scope, own: Side) -> Iterator[Witness]:
    yield backward(scope, own)
