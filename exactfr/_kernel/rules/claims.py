"""Which claims follow from witnesses that have passed their tests."""

from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.errors import InvalidCertificateError
from exactfr._kernel.program import Side
from exactfr._kernel.proof import Claim, Witness
from exactfr._kernel.rules.witnesses import Facts


def check_claim(side: Side, claim: Claim, witness: Witness, facts: Facts) -> None:
    def need(condition: object, what: str, ground: str) -> None:
        if not condition:
            raise InvalidCertificateError(f"{what} does not follow: it needs {ground}", side.name, "claim")

    def enclose(what: str, low: Scalar | None, high: Scalar | None) -> None:
        least, most = [None if end is None else side.sign * end for end in (low, high)][:: side.sign]
        if least is not None:
            need(facts.lower is not None and least <= facts.lower, what, "a bound that proves as much")
        if most is not None:
            costs = facts.reached + facts.approached
            need(any(cost <= most for cost in costs), what, "a point, solution or limit that does as well")

    feasible = witness.point is not None
    steps = len(witness.reduction.steps)
    # G lies in F, because `point` is feasible. So equal ranks mean G = F.
    minimal = feasible and facts.held.ranks == facts.reduction[-1].ranks

    if claim.status in ("feasible", "strongly_feasible", "weakly_feasible"):
        need(feasible, claim.status, "a point")
    elif claim.status is not None:
        need(witness.farkas is not None, claim.status, "farkas")
    if claim.status == "strongly_feasible":
        is_inside = facts.held.ranks == side.cone.ranks
        need(is_inside, claim.status, "a point in the relative interior of the cone")
    if claim.status == "weakly_feasible":
        need(steps > 0, claim.status, "a reduction step")
    if claim.status == "strongly_infeasible":
        need(steps == 0, claim.status, "farkas with no reduction step")
    if claim.status == "weakly_infeasible":
        need(witness.limit is not None, claim.status, "a limit")

    if claim.bounds is not None:
        enclose("bounds", *claim.bounds)
    if claim.value is not None:
        enclose("value", claim.value, claim.value)
    if claim.unbounded:
        need(feasible, "unbounded", "a point")
        need(witness.ray is not None, "unbounded", "a ray")

    if claim.attained is True:
        met = facts.lower in facts.reached
        # An interior bound makes the level sets compact, up to directions that change nothing.
        compact = feasible and facts.bound_is_interior
        need(met or compact, "attained", "a point that meets the bound, or a point and an interior bound")
    if claim.attained is False:
        need(witness.unattained is not None, "not attained", "unattained")

    if claim.face is not None:
        need(minimal, "face", "a point in the relative interior of the reduced face")
        need(list(claim.face) == facts.held.ranks, "face", f"the ranks {facts.held.ranks}")
    if claim.singularity_degree is not None:
        need(minimal, "singularity_degree", "a point in the relative interior of the reduced face")
        need(claim.singularity_degree == steps, "singularity_degree", f"to be the number of steps, {steps}")
        need(steps < 2 or witness.maximal is not None, "singularity_degree", "maximal")
