"""What exact points and rays of the two sides prove together."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from flint import fmpq

from exactfr._kernel.arithmetic.field import Scalar, approximate
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.program import OTHER, SIDES, Program, Side, SideName, Vector
from exactfr._kernel.proof import Claim, Proof, SideProof, Witness
from exactfr._search.driver.accuracy import rounded_outwards
from exactfr._search.driver.status import from_reduction
from exactfr._search.questions.chain import Reduction


def side_proofs(
    program: Program, reductions: Mapping[SideName, Reduction], better: Mapping[SideName, Vector], digits: int
) -> dict[SideName, SideProof]:
    """A side's point is the other's bound. `better` has points that cost less than those of `reductions`.

    A lone end of the value is rounded outwards, to so many digits.
    """
    proofs = {}
    for side in SIDES:
        own, other = reductions.get(side), reductions.get(OTHER[side])
        claim, witness = from_reduction(own) if own else (Claim(), Witness())
        if other and other.farkas is not None:
            # The ray that refutes the other side improves a point of this one without end.
            if witness.point is not None and not other.steps:
                claim, witness = replace(claim, unbounded=True), replace(witness, ray=other.farkas)
        elif witness.farkas is None:
            bound = better.get(OTHER[side], other.point) if other else None
            witness = replace(witness, bound=bound, solution=better.get(side) if own else None)
            if own and other and not other.steps and OTHER[side] not in better:  # the bound is interior
                claim = replace(claim, attained=True)
            claim = _with_ends(program.side(side), claim, witness, digits)
        if claim != Claim():
            proofs[side] = SideProof(claim, witness)
    return proofs


def _with_ends(own: Side, claim: Claim, witness: Witness, digits: int) -> Claim:
    point = witness.point if witness.solution is None else witness.solution
    lower = None if witness.bound is None else -own.other.cost(witness.bound)
    upper = None if point is None else own.cost(point)
    ends: tuple[fmpq | None, fmpq | None]
    if lower is None:
        if upper is None:
            return claim
        ends = None, -_rounded_down(-upper, digits)
    elif upper is None:
        ends = _rounded_down(lower, digits), None
    elif lower >= upper:  # if it is greater, the checker will refuse a point
        return replace(claim, value=own.sign * lower, attained=True)
    else:
        ends = rounded_outwards(lower, upper)
    low, high = [None if end is None else own.sign * end for end in ends][:: own.sign]
    return replace(claim, bounds=(low, high))


def _rounded_down(end: Scalar, digits: int) -> fmpq:
    width: fmpq = (abs(approximate(end, 8)) or ONE) * fmpq(10) ** -digits
    return rounded_outwards(end, end + width)[0]


def model_side(program: Program) -> SideName:
    return program.model.side if program.model else "primal"


class Standing(NamedTuple):
    """How much a proof says of the model's value. Greater is more."""

    is_settled: bool  # a side is infeasible, or the value has both ends
    ends: int  # an infinite value has both
    narrowness: Scalar  # minus the distance between them, over their size or 1


def standing(proof: Proof | None) -> Standing:
    if proof is None:
        return Standing(False, -1, ZERO)
    claim, witness = proof.sides.get(model_side(proof.program), (Claim(), Witness()))
    if claim.unbounded or claim.value is not None or witness.farkas is not None:
        return Standing(True, 2, ZERO)
    low, high = ends = claim.bounds or (None, None)
    if low is not None and high is not None:
        return Standing(True, 2, (low - high) / max(-low, high, ONE))
    return Standing(
        any(side.witness.farkas is not None for side in proof.sides.values()), 2 - ends.count(None), ZERO
    )
