"""From what a method finds to claims, and to a checked result."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from exactfr._algebra.faces import faces_along, smallest_face
from exactfr._errors import UndecidedError
from exactfr._kernel.errors import InvalidCertificateError
from exactfr._kernel.program import Program, Side, SideName
from exactfr._kernel.proof import Chain, Claim, SideProof, Unattained, Weighted, Witness
from exactfr._kernel.rules import Checked
from exactfr._search.driver.checking import certify
from exactfr._search.driver.goals import Options
from exactfr._search.driver.status import from_reduction
from exactfr._search.driver.value import with_pair
from exactfr._search.presolve.levels import LevelSet
from exactfr._search.presolve.reduced import Reduced
from exactfr._search.questions.chain import Reduction


def witness_of(reduction: Reduction) -> Witness:
    return from_reduction(reduction).witness


def reduction_of(own: Side, witness: Witness) -> Reduction:
    steps = list(witness.reduction.steps)
    return Reduction(steps, faces_along(own.other, steps)[-1], witness.point, witness.farkas)


def refuting_level(level: LevelSet, hat: Reduced, other: SideName, refuted: Witness) -> Unattained:
    """The proof that no point is optimal, from the refutation of the optimal set of `hat`."""
    assert refuted.farkas is not None
    weighted = map(level.weighted, [*refuted.reduction.steps, refuted.farkas])
    lifted = [Weighted(weight, hat.lift(other, vector, weight)) for weight, vector in weighted]
    return Unattained(Chain(lifted[:-1]), lifted[-1])


def claimed(own: Side, witness: Witness) -> SideProof:
    """The most that the witness shows."""
    steps, face, _, _ = reduction = reduction_of(own, witness)
    claim = from_reduction(reduction).claim
    if witness.point is None:
        return SideProof(claim if witness.limit is None else Claim(status="weakly_infeasible"), witness)
    held = smallest_face(own, witness.point)
    if held is None or held.ranks != face.ranks:
        claim = Claim(status="weakly_feasible" if steps else "feasible")
    if witness.ray is not None:
        return SideProof(replace(claim, unbounded=True), witness)
    near = witness.limit if witness.solution is None else witness.solution
    if near is None or witness.bound is None:
        return SideProof(claim, witness)
    claim, witness = with_pair(own, SideProof(claim, witness), near, witness.bound)
    return SideProof(claim if witness.unattained is None else replace(claim, attained=False), witness)


def checked(program: Program, proofs: Mapping[SideName, SideProof], options: Options) -> Checked:
    try:
        return certify(program, proofs, limits=options.limits)
    except InvalidCertificateError as error:
        raise UndecidedError(f"the checker refused what the method found ({error})") from None
