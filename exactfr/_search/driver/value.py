"""The value of a feasible side and its attainment, by double facial reduction.

The side is restricted to its minimal face, and then the other side of that program to its own. The
second chain is `recession`. If it ends in a refutation, that is an improving `ray`; otherwise both
sides of what is left are strictly feasible, and an optimal pair gives `limit` and `bound`.
"""

from __future__ import annotations

from dataclasses import replace

from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.numbers import ONE
from exactfr._kernel.cones import Face
from exactfr._kernel.program import OTHER, Program, Side, SideName, Vector
from exactfr._kernel.proof import Chain, SideProof, Unattained, Weighted
from exactfr._search.driver.accuracy import rounded_outwards
from exactfr._search.presolve.levels import level_set
from exactfr._search.presolve.restrict import restrict
from exactfr._search.questions.chain import Finder, reduce_side
from exactfr._search.recover.optimality import face_exposed_by


def with_pair(
    own: Side, proof: SideProof, near: Vector, bound: Vector, is_feasible: bool = False
) -> SideProof:
    """Add an own and an other point of the doubly reduced program: optimal, or both interior.

    `is_feasible` spares the test of `near`, where no recession step has widened its cone.
    """
    claim, witness = proof
    lower, upper = -own.other.cost(bound), own.cost(near)
    if witness.point is not None and own.cost(witness.point) == lower:
        witness = replace(witness, bound=bound, solution=None, limit=None, recession=Chain())
        return SideProof(replace(claim, value=own.sign * lower, bounds=None, attained=True), witness)
    feasible = is_feasible or face_exposed_by(own, near) is not None
    witness = replace(
        witness, bound=bound, solution=near if feasible else None, limit=None if feasible else near
    )
    if lower == upper:
        # A solution needs no chain to stand on.
        witness = replace(witness, recession=Chain()) if feasible else witness
        return SideProof(
            replace(claim, value=own.sign * lower, bounds=None, attained=feasible or None), witness
        )
    if lower > upper:
        raise UndecidedError("the oracle's answer is not feasible")
    bounds = rounded_outwards(*sorted((own.sign * lower, own.sign * upper)))
    # With no recession step, the bound is interior to the dual of the face.
    return SideProof(replace(claim, bounds=bounds, attained=not witness.recession.steps or None), witness)


def with_attainment(
    program: Program, side: SideName, face: Face, proof: SideProof, find: Finder
) -> SideProof:
    """Decide whether a feasible point has the exact value: facial reduction of that level set."""
    claim, witness = proof
    assert claim.value is not None
    own = program.side(side)
    on_face = restrict(program, side, face)
    optimal = level_set(on_face.program, side, own.sign * claim.value, ONE)
    steps, _, point, farkas = reduce_side(optimal.program, side, find)
    if point is not None:
        witness = replace(witness, solution=on_face.lift(side, point), recession=Chain(), limit=None)
        return SideProof(replace(claim, attained=True), witness)
    assert farkas is not None
    *chain, last = (
        Weighted(weight, on_face.lift(OTHER[side], vector, weight))
        for weight, vector in map(optimal.weighted, [*steps, farkas])
    )
    return SideProof(
        replace(claim, attained=False), replace(witness, unattained=Unattained(Chain(chain), last))
    )
