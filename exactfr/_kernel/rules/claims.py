"""Which claims follow from witnesses that have passed their tests."""

from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.errors import InvalidCertificateError
from exactfr._kernel.program import Side
from exactfr._kernel.proof import Claim, Status, Witness
from exactfr._kernel.rules.witnesses import Facts


def check_claim(side: Side, claim: Claim, witness: Witness, facts: Facts) -> None:
    """Proves each part of the claim from the facts, or raises InvalidCertificateError."""
    grounds = _Grounds(side, witness, facts)
    if claim.status is not None:
        grounds.status(claim.status)
    if claim.bounds is not None:
        low, high = claim.bounds
        grounds.enclosure("bounds", low, high)
    if claim.value is not None:
        grounds.enclosure("value", claim.value, claim.value)
    if claim.unbounded:
        grounds.unbounded()
    if claim.attained is True:
        grounds.attained()
    if claim.attained is False:
        grounds.not_attained()
    if claim.face is not None:
        grounds.face(list(claim.face))
    if claim.singularity_degree is not None:
        grounds.singularity_degree(claim.singularity_degree)
    if claim.no_point_below is not None:
        grounds.least_size("no_point_below")
    if claim.no_optimum_below is not None:
        grounds.least_size("no_optimum_below")


class _Grounds:
    """One method for each kind of claim. Every witness that is present has passed its test."""

    def __init__(self, side: Side, witness: Witness, facts: Facts) -> None:
        self.side = side
        self.witness = witness
        self.facts = facts
        self.is_feasible = witness.point is not None
        self.steps = len(witness.reduction.steps)

    def status(self, status: Status) -> None:
        if status in ("feasible", "strongly_feasible", "weakly_feasible"):
            self._need(self.is_feasible, status, "a point")
        else:
            self._need(self.witness.farkas is not None, status, "farkas")
        if status == "strongly_feasible":
            # The smallest face that holds the point is the whole cone.
            is_inside = self.facts.held.ranks == self.side.cone.ranks
            self._need(is_inside, status, "a point in the relative interior of the cone")
        if status == "weakly_feasible":
            # Every feasible image lies in a proper face.
            self._need(self.steps > 0, status, "a reduction step")
        if status == "strongly_infeasible":
            # Then farkas separates the affine space from the whole cone, by a positive distance.
            self._need(self.steps == 0, status, "farkas with no reduction step")
        if status == "weakly_infeasible":
            # The affine space is at distance 0 from the cone.
            self._need(self.witness.limit is not None, status, "a limit")

    def enclosure(self, what: str, low: Scalar | None, high: Scalar | None) -> None:
        """The value lies between the ends that are given. On the dual side it is minus the least cost."""
        if self.side.sign > 0:
            least_cost, most_cost = low, high
        else:
            least_cost, most_cost = _negated(high), _negated(low)
        if least_cost is not None:
            is_proved = self.facts.lower is not None and least_cost <= self.facts.lower
            self._need(is_proved, what, "a bound that proves as much")
        if most_cost is not None:
            costs = self.facts.reached + self.facts.approached
            is_proved = any(cost <= most_cost for cost in costs)
            self._need(is_proved, what, "a point, solution or limit that does as well")

    def unbounded(self) -> None:
        """Feasible costs come near to that of the point plus any multiple of the ray."""
        self._need(self.is_feasible, "unbounded", "a point")
        self._need(self.witness.ray is not None, "unbounded", "a ray")

    def attained(self) -> None:
        """A point meets the bound. Or an interior bound makes the level sets compact, but for idle lines."""
        is_met = self.facts.lower in self.facts.reached
        is_compact = self.is_feasible and self.facts.bound_is_interior
        ground = "a point that meets the bound, or a point and an interior bound"
        self._need(is_met or is_compact, "attained", ground)

    def not_attained(self) -> None:
        """No feasible point has the claimed value, which that witness cannot pass without."""
        self._need(self.witness.unattained is not None, "not attained", "unattained")

    def face(self, ranks: list[int]) -> None:
        """These are the ranks of the minimal face."""
        self._need_minimal_face("face")
        found = self.facts.held.ranks
        self._need(len(ranks) == len(found), "face", "one rank for each block")
        for block, (claimed, rank) in enumerate(zip(ranks, found)):
            self._need(claimed == rank, "face", f"the rank {rank} in block {block}, not {claimed}")

    def singularity_degree(self, degree: int) -> None:
        """These steps reach the minimal face. If each but the last cuts as deep as any can, no fewer do."""
        what = "singularity_degree"
        self._need_minimal_face(what)
        self._need(degree == self.steps, what, f"to be the number of steps, {self.steps}")
        self._need(self.steps < 2 or self.witness.maximal is not None, what, "maximal")

    def least_size(self, what: str) -> None:
        """No smaller point is feasible, or optimal. That witness is tested against each such claim."""
        self._need(self.witness.far is not None, what, "far")

    def _need_minimal_face(self, what: str) -> None:
        """The minimal face holds G, as `point` is feasible, and lies in F. Equal ranks make them all one."""
        is_minimal = self.is_feasible and self.facts.held.ranks == self.facts.reduction[-1].ranks
        self._need(is_minimal, what, "a point in the relative interior of the reduced face")

    def _need(self, condition: bool, what: str, ground: str) -> None:
        if not condition:
            reason = f"{what} does not follow: it needs {ground}"
            raise InvalidCertificateError(reason, self.side.name, "claim")


def _negated(end: Scalar | None) -> Scalar | None:
    return None if end is None else -end
