"""Which side to approach, when the user does not say."""

from __future__ import annotations

from collections.abc import Sequence

from exactfr._api.failures import UsageError
from exactfr._check import Checked
from exactfr._exact.field import Scalar
from exactfr._limits import Limits
from exactfr._program import OTHER, SIDES, SideName
from exactfr._proof import Sample
from exactfr._report.terms import model_of


def approach_side(
    checked: Checked, side: SideName | None, epsilons: Sequence[Scalar], limits: Limits
) -> tuple[SideName, list[Sample], Checked]:
    """A point for each ε, and the certificate that holds them, checked again."""
    from exactfr._solve.approach import approach, with_samples

    if side is None:
        side = _default_side(checked)
    elif side not in SIDES:
        raise UsageError("side must be primal or dual")
    samples = [approach(checked, side, epsilon, limits) for epsilon in epsilons]
    return side, samples, with_samples(checked, {side: samples}, limits)


def _default_side(checked: Checked) -> SideName:
    """The model's own side. Without a model, the one that needs a sequence, and else the primal."""
    proof = checked.proof
    own = model_of(proof.program).side
    present = [side for side in (own, OTHER[own]) if side in proof.sides]

    def need(side: SideName) -> int:
        claim, witness = proof.sides[side]
        if claim.attained is False or claim.unbounded or claim.status == "weakly_infeasible":
            return 2
        return witness.point is not None or witness.limit is not None

    return present[0] if proof.program.model else max(present, key=need)
