"""Which of the four statuses holds, the minimal face, and the singularity degree."""

from __future__ import annotations

from dataclasses import replace

from exactfr._algebra.vectors import combine_vectors
from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Face
from exactfr._kernel.program import OTHER, Program, SideName, Vector
from exactfr._kernel.proof import Chain, Claim, SideProof, Weighted, Witness
from exactfr._search.presolve.levels import level_set
from exactfr._search.presolve.restrict import restrict
from exactfr._search.questions.chain import Finder, Reduction, reduce_side, shortened


def from_reduction(reduction: Reduction) -> SideProof:
    """What one run of facial reduction proves. An infeasible side with steps may be either kind."""
    steps, face, point, farkas = reduction
    witness = Witness(reduction=Chain(steps), point=point, farkas=farkas)
    if point is None:
        return SideProof(Claim(status="infeasible" if steps else "strongly_infeasible"), witness)
    return SideProof(
        Claim(status="weakly_feasible" if steps else "strongly_feasible", face=face.ranks), witness
    )


def weak_or_strong(program: Program, side: SideName, proof: SideProof, find: Finder) -> SideProof:
    """Look for an other ray of cost -1 in the whole dual cone.

    The directions that reduce that search are own vectors: the steps have weight 0, and are `recession`;
    a refutation has positive weight, and is `limit`.
    """
    rays = level_set(program, OTHER[side], -ONE, ZERO)
    steps, _, farkas, refutation = reduce_side(rays.program, OTHER[side], find)
    if refutation is None:
        assert farkas is not None
        return SideProof(Claim(status="strongly_infeasible"), Witness(farkas=shortened(farkas)))
    weight, vector = rays.weighted(refutation)
    recession = Chain([rays.weighted(step).vector for step in steps])
    limit = combine_vectors([(ONE / weight, vector)])
    return SideProof(
        Claim(status="weakly_infeasible"), replace(proof.witness, recession=recession, limit=limit)
    )


def with_degree(program: Program, side: SideName, proof: SideProof, find: Finder) -> SideProof:
    """Reach a feasible side's minimal face again, by the most interior direction at each step.

    The directions at a face form a cone. Facial reduction of that cone ends in its relative interior,
    and the chain that gets there is the proof that no direction cuts further.
    """
    own = program.side(side)
    steps: list[Vector] = list(proof.witness.reduction.steps)
    maximal: list[Chain[Weighted]] = []
    if len(steps) > 1:
        face, steps = own.cone, []
        while face.ranks != proof.claim.face:
            direction, chain = _most_interior_direction(program, side, face, find)
            face = face.cut(own.other.image(direction, ZERO))
            steps.append(direction)
            maximal.append(chain)
    witness = replace(proof.witness, reduction=Chain(steps), maximal=maximal[:-1] or None)
    return SideProof(replace(proof.claim, singularity_degree=len(steps)), witness)


def _most_interior_direction(
    program: Program, side: SideName, face: Face, find: Finder
) -> tuple[Vector, Chain[Weighted]]:
    other = OTHER[side]
    on_face = restrict(program, side, face)
    directions = level_set(on_face.program, other, ZERO, ZERO)
    steps, _, direction, _ = reduce_side(directions.program, other, find)
    if direction is None or not any(direction.values() if isinstance(direction, dict) else direction):
        raise UndecidedError("the oracle's answers contradict each other")
    weighted = map(directions.weighted, steps)
    chain = Chain([Weighted(weight, on_face.lift(side, vector, weight)) for weight, vector in weighted])
    return shortened(on_face.lift(other, direction, ZERO)), chain
