"""From what a method finds to claims, and to a checked result."""

from __future__ import annotations

from collections.abc import Mapping

from exactfr._algebra.faces import faces_along, smallest_face
from exactfr._errors import UndecidedError
from exactfr._kernel.errors import InvalidCertificateError
from exactfr._kernel.program import Program, Side, SideName
from exactfr._kernel.proof import Chain, SideProof, Unattained, Weighted, Witness
from exactfr._kernel.rules import Checked
from exactfr._search.driver.checking import certify
from exactfr._search.driver.goals import Options
from exactfr._search.driver.known import Known
from exactfr._search.driver.value import with_pair
from exactfr._search.presolve.levels import LevelSet
from exactfr._search.presolve.reduced import Reduced
from exactfr._search.questions.chain import FacialReduction


def witness_of(reduction: FacialReduction) -> Witness:
    return Witness(reduction=Chain(reduction.steps), point=reduction.point, farkas=reduction.farkas)


def reduction_of(own: Side, witness: Witness) -> FacialReduction:
    steps = list(witness.reduction.steps)
    return FacialReduction(steps, faces_along(own.other, steps)[-1], witness.point, witness.farkas)


def refuting_level(level: LevelSet, hat: Reduced, other: SideName, refuted: Witness) -> Unattained:
    """The proof that no point is optimal, from the refutation of the optimal set of `hat`."""
    assert refuted.farkas is not None
    weighted = map(level.weighted, [*refuted.reduction.steps, refuted.farkas])
    lifted = [Weighted(weight, hat.lift(other, vector, weight)) for weight, vector in weighted]
    return Unattained(Chain(lifted[:-1]), lifted[-1])


def with_witness(known: Known, witness: Witness) -> Known:
    """Add all that a method has found of the side so far."""
    known = _with_claims(known, witness)
    return known.with_samples(witness.samples) if witness.samples else known


def _with_claims(known: Known, witness: Witness) -> Known:
    own, recession = known.own, witness.recession.steps
    reduction = reduction_of(own, witness)
    if witness.point is None:
        if known.status not in ("strongly_infeasible", "weakly_infeasible"):
            known = known.with_reduction(reduction)
        return known if witness.limit is None else known.with_limit(recession, witness.limit)
    if known.face is None:
        held = smallest_face(own, witness.point)
        is_minimal = held is not None and held.ranks == reduction.face.ranks
        known = known.with_reduction(reduction, is_minimal)
    if witness.ray is not None:
        return known.with_ray(recession, witness.ray)
    near = witness.limit if witness.solution is None else witness.solution
    if near is None or witness.bound is None:
        return known
    is_exact = not own.cost(near) + own.other.cost(witness.bound)
    known = with_pair(known, recession, near, witness.bound, is_exact)
    return known if witness.unattained is None else known.with_unattained(witness.unattained)


def claimed(own: Side, witness: Witness) -> SideProof:
    """The most that the witness shows."""
    return with_witness(Known(own), witness).proof(Options.digits)


def checked(program: Program, proofs: Mapping[SideName, SideProof], options: Options) -> Checked:
    try:
        return certify(program, proofs, limits=options.limits)
    except InvalidCertificateError as error:
        raise UndecidedError(f"the checker refused what the method found ({error})") from None
