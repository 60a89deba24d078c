"""Points within ε, from a checked proof."""

from __future__ import annotations

from collections.abc import Sequence

from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.limits import Limits
from exactfr._kernel.program import SIDES, SideName
from exactfr._kernel.proof import Proof, Sample
from exactfr._kernel.rules import Checked
from exactfr._pipeline.posed import chosen_side
from exactfr._search.driver.samples import approach, with_samples


def approach_side(
    checked: Checked, side: SideName | None, epsilons: Sequence[Scalar], limits: Limits
) -> tuple[SideName, list[Sample], Checked]:
    """A point for each ε, and the certificate that holds them, checked again."""
    side = chosen_side(checked.proof.program, side, _neediest_side(checked.proof))
    samples = [approach(checked, side, epsilon, limits) for epsilon in epsilons]
    return side, samples, with_samples(checked, {side: samples}, limits)


def _neediest_side(proof: Proof) -> SideName:
    """The side that needs a sequence, and else the primal."""

    def need(side: SideName) -> int:
        claim, witness = proof.sides[side]
        if claim.attained is False or claim.unbounded or claim.status == "weakly_infeasible":
            return 2
        return witness.point is not None or witness.limit is not None

    return max((side for side in SIDES if side in proof.sides), key=need)
