"""Whether an infeasible side is weakly or strongly so, and a feasible side's singularity degree."""

from __future__ import annotations

from exactfr._algebra.vectors import combine_vectors
from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Face
from exactfr._kernel.program import OTHER, Program, SideName, Vector
from exactfr._kernel.proof import Chain, Weighted
from exactfr._search.driver.known import Known
from exactfr._search.presolve.levels import level_set
from exactfr._search.presolve.restrict import restrict
from exactfr._search.questions.chain import Finder, Reduction, reduce_side, shortened


def weak_or_strong(known: Known, find: Finder) -> Known:
    """Look for an other ray of cost -1 in the whole dual cone.

    The directions that reduce that search are own vectors: the steps have weight 0, and are `recession`;
    a refutation has positive weight, and is `limit`.
    """
    own = known.own
    rays = level_set(own.program, own.other.name, -ONE, ZERO)
    steps, _, farkas, refutation = reduce_side(rays.program, own.other.name, find)
    if refutation is None:
        assert farkas is not None
        return known.with_reduction(Reduction([], own.cone, None, shortened(farkas)))
    weight, vector = rays.weighted(refutation)
    recession = [rays.weighted(step).vector for step in steps]
    return known.with_limit(recession, combine_vectors([(ONE / weight, vector)]))


def with_degree(known: Known, find: Finder) -> Known:
    """Reach a feasible side's minimal face again, by the most interior direction at each step.

    The directions at a face form a cone. Facial reduction of that cone ends in its relative interior,
    and the chain that gets there is the proof that no direction cuts further.
    """
    assert known.face is not None
    if len(known.witness.reduction.steps) <= 1:
        return known.with_degree(known.witness.reduction.steps, [])
    own, face, steps, maximal = known.own, known.own.cone, [], []
    while face.ranks != known.face.ranks:
        direction, chain = _most_interior_direction(own.program, own.name, face, find)
        face = face.cut(own.other.image(direction, ZERO))
        steps.append(direction)
        maximal.append(chain)
    return known.with_degree(steps, maximal[:-1])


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
