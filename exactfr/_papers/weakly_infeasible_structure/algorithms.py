"""The forward and backward procedures, and the feasibility problems (K, L, c) that they pass through.

The side's images form the affine space L + c. Passing to the lower right block after a congruence is
replacing the cone by the dual of a face, so the procedures serve products of cones as they stand.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from exactfr._algebra.congruence import Congruence
from exactfr._algebra.faces import basis_of
from exactfr._algebra.span import Span
from exactfr._algebra.system import coordinates
from exactfr._kernel.arithmetic.elements import Element, combine, join, parts
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Block, Column, Face, OutsideError
from exactfr._kernel.program import OTHER, Program, Side, SideName, Vector
from exactfr._kernel.proof import Chain, Claim, SideProof, Status, Witness
from exactfr._papers.dual_form import dual_form, unchanged
from exactfr._papers.session import Scope
from exactfr._papers.solving_sdp_completely.algorithms import climb, with_value
from exactfr._papers.solving_sdp_completely.auxiliary_pairs import (
    Margin,
    finder_by,
    margin_on,
    strictly_feasible_search,
)
from exactfr._papers.witnessed import claimed, reduction_of
from exactfr._search.driver.checking import staircases
from exactfr._search.presolve.reduced import without_objective
from exactfr._search.questions.chain import Direction, FacialReduction, reduce_side, shortened

LAST_STATUS: dict[int, Status] = {1: "strongly_feasible", 0: "weakly_feasible", -1: "strongly_infeasible"}


class Partition(NamedTuple):
    """A maximal hyper feasible partition of `own`, which has no objective, as own rays.

    The last subproblem's cone is the dual of `face`. `normal` is the paper's B: an other ray inside `face`.
    """

    own: Side
    rays: list[Vector]
    face: Face
    normal: Vector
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
    return Partition(program.side(own.name), found.steps, found.face, found.point, last)


def strong_witness(scope: Scope, partition: Partition) -> Witness:
    """Proposition 6: a last subproblem that is not in weak status hands its status to the whole problem."""
    own, (sign, point, ray) = partition.own, partition.last
    if sign < 0:
        return Witness(farkas=ray)
    assert point is not None
    return Witness(point=climb(scope, own, partition.rays, point, -_room(own, partition.face, point) / 2))


def forward_proofs(scope: Scope, partition: Partition) -> dict[SideName, SideProof]:
    """Corollary 8, about the side without its objective.

    The partition is maximal when it reduces the other side to its minimal face. Weak status is no claim of
    a certificate, but its witnesses are checked: a reducing direction, and a limit.
    """
    own, rays, _, normal, last = partition
    maximal = claimed(own.other, Witness(reduction=Chain(rays), point=normal))
    if last.sign:
        proof = claimed(own, strong_witness(scope.running("Procedure FP"), partition))
    else:
        assert last.ray is not None
        proof = SideProof(
            Claim(), Witness(reduction=Chain([last.ray]), recession=Chain(rays), limit=last.point)
        )
    return {own.name: proof, own.other.name: maximal}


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


def backward(scope: Scope, own: Side) -> tuple[Witness, list[Partition]]:
    """Procedure BP, and each partition on its way.

    A weakly infeasible side ends with Theorem 10's space, `limit` + span(`recession`).
    """
    scope = scope.running("Procedure BP")
    partitions = [forward(scope, own)]
    face, steps, smaller = own.cone, list[Vector](), unchanged(own.program)
    point = farkas = None
    while (last := partitions[-1].last).sign == 0:
        # Theorem 11: the w that cuts the last subproblem cuts the whole problem too.
        assert last.ray is not None
        steps.append(shortened(smaller.other(last.ray, ZERO)))
        face = face.cut(own.other.image(steps[-1], ZERO))
        scope.cut("weak status, so Theorem 11 applies", own.program, face, direction=steps[-1])
        form = dual_form(own.program, own.name, face)
        if isinstance(form, Direction):  # E ∩ (L + c) is empty
            farkas = form.ray
            break
        smaller = form
        partitions.append(
            forward(scope.on(f"face {len(steps)} of {scope.subject}"), form.program.side("dual"))
        )
    else:
        found = strong_witness(scope, partitions[-1])
        point = None if found.point is None else smaller.own(found.point, ONE)
        farkas = None if found.farkas is None else smaller.other(found.farkas, ZERO)
    witness = Witness(reduction=Chain(steps), point=point, farkas=farkas)
    strength = "weakly" if steps else "strongly"
    if point is not None:
        scope.finding(f"{strength} feasible", own.program, point=point)
        return witness, partitions
    assert farkas is not None
    scope.finding(f"{strength} infeasible", own.program, direction=farkas)
    if steps:
        witness = replace(witness, recession=Chain(partitions[0].rays), limit=partitions[0].last.point)
    return witness, partitions


def _reduce_backward(scope: Scope, program: Program, side: SideName) -> FacialReduction:
    own = program.side(side)
    return reduction_of(own, backward(scope, own)[0])


def solve_by_backward(scope: Scope, own: Side) -> Iterator[Witness]:
    yield (witness := backward(scope, own)[0])
    yield from with_value(scope, own, witness, _reduce_backward)


class Space(NamedTuple):
    """Does origin + span(directions) meet the cone? The directions are independent."""

    cone: tuple[Block, ...]
    origin: Element
    directions: list[Element]


def spanned(cone: Sequence[Block], origin: Element, directions: Sequence[Element]) -> Space:
    return Space(tuple(cone), origin, [directions[i] for i in Span(directions).independent])


def images_of(own: Side) -> Space | None:
    """The images of all of the side's points; None if its equations have no solution."""
    program = own.program
    if own.name == "dual":
        return spanned(own.blocks, program.c, [{key: -q for key, q in a.items()} for a in program.A])
    keys = coordinates(program.cone)
    span = Span([program.operator.apply_sparse({key: ONE}) for key in keys])
    if (solution := span.express(program.sparse_b)) is None:
        return None
    origin, *directions = ({keys[k]: q for k, q in x.items()} for x in (solution, *span.relations()))
    return Space(own.blocks, origin, directions)


def congruences(partition: Partition) -> dict[int, Sequence[Column]]:
    """The columns of P for each psd block. The last ones span the range of `face`."""
    own = partition.own
    found = staircases(own.other, (own.image(ray, ZERO) for ray in partition.rays))
    return {k: staircase.columns for k, staircase in found.items()}


def congruent(element: Element, cone: Sequence[Block], bases: Mapping[int, Sequence[Column]]) -> Element:
    """Pᵀ X P, or Pᵀ x, on each block that has a basis P."""
    return join(
        (k, Congruence(bases[k], cone[k].size, cone[k].type == "psd")(part) if k in bases else part)
        for k, part in parts(element).items()
    )


def last_subproblem(space: Space, partition: Partition) -> Space:
    """The lower right blocks of Pᵀ (L + c) P. Of a vector block, its products with the rays of `face`."""
    columns, whole = congruences(partition), partition.own.other.cone
    bases: dict[int, Sequence[Column]] = {}
    cone: dict[int, Block] = {}
    for k, (block, face) in enumerate(zip(space.cone, partition.face.blocks)):
        if not face.rank:
            continue
        if block.type == "psd":
            cone[k], bases[k] = Block("psd", face.rank), columns[k][-face.rank :]
        elif face.rank < whole.blocks[k].rank:
            cone[k], bases[k] = Block("nonneg", face.rank), basis_of(face)
        else:
            cone[k] = block
    position = {k: index for index, k in enumerate(cone)}

    def projected(element: Element) -> Element:
        entries = congruent(element, space.cone, bases).items()
        return {(position[k], i, j): q for (k, i, j), q in entries if k in position}

    return spanned(list(cone.values()), projected(space.origin), list(map(projected, space.directions)))
