"""What is known of one side: its best witnesses, and the most that they claim."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from flint import fmpq

from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.cones import Face
from exactfr._kernel.program import Side, Vector
from exactfr._kernel.proof import Chain, Claim, Sample, SideProof, Status, Unattained, Weighted, Witness
from exactfr._search.driver.accuracy import stated_ends
from exactfr._search.questions.chain import FacialReduction


@dataclass(frozen=True)
class Known:
    """Each `with_` method gives a copy that claims at least as much. Costs are to be minimised."""

    own: Side
    witness: Witness = field(default_factory=Witness)
    face: Face | None = None  # where facial reduction has ended; `point` is then in its relative interior
    lower: Scalar | None = None  # what `bound` proves
    upper: Scalar | None = None  # the least cost of `point`, `solution` and `limit`
    has_interior_bound: bool = False
    has_degree: bool = False
    least_size: fmpq | None = None  # what `far` proves

    @property
    def reduction(self) -> FacialReduction | None:
        if self.face is None:
            return None
        witness = self.witness
        return FacialReduction(list(witness.reduction.steps), self.face, witness.point, witness.farkas)

    @property
    def is_feasible(self) -> bool:
        return self.witness.point is not None

    @property
    def is_refuted(self) -> bool:
        return self.witness.farkas is not None

    @property
    def is_exact(self) -> bool:
        return self.lower is not None and self.lower == self.upper

    @property
    def status(self) -> Status | None:
        steps = self.witness.reduction.steps
        if self.is_refuted:
            if self.witness.limit is not None:
                return "weakly_infeasible"
            return "infeasible" if steps else "strongly_infeasible"
        if not self.is_feasible:
            return None
        if steps:
            return "weakly_feasible"
        return "feasible" if self.face is None else "strongly_feasible"

    @property
    def attained(self) -> bool | None:
        witness = self.witness
        if witness.unattained is not None:
            return False
        # An interior bound makes the level sets compact.
        is_shown = witness.limit is None if self.is_exact else self.has_interior_bound
        return True if self.is_feasible and is_shown else None

    def proof(self, digits: int, marks: Sequence[Scalar] = ()) -> SideProof:
        """A lone end of the value is rounded outwards, to so many digits. No end passes a cost in `marks`."""
        witness, claim = self.witness, Claim(status=self.status)
        if self.is_refuted:
            return SideProof(claim, witness)
        if self.least_size is not None and not self.is_feasible:
            claim = replace(claim, no_point_below=self.least_size)
        elif self.least_size is not None and self.attained is None:
            claim = replace(claim, no_optimum_below=self.least_size)
        else:
            witness = replace(witness, far=None)
        if self.face is not None:
            degree = len(witness.reduction.steps) if self.has_degree else None
            claim = replace(claim, face=self.face.ranks, singularity_degree=degree)
        if witness.ray is not None:
            return SideProof(replace(claim, unbounded=True), witness)
        claim = replace(claim, attained=self.attained)
        if self.is_exact and self.lower is not None:
            if witness.limit is None:  # a solution needs no chain to stand on
                witness = replace(witness, recession=Chain())
            return SideProof(replace(claim, value=self.own.sign * self.lower), witness)
        if self.lower is not None and self.upper is not None and self.lower > self.upper:
            raise UndecidedError("the oracle's answer is not feasible")
        return SideProof(
            replace(claim, bounds=stated_ends(self.own, self.lower, self.upper, digits, marks)), witness
        )

    def _with(self, **parts: object) -> Known:
        return replace(self, witness=replace(self.witness, **parts))  # type: ignore[arg-type]

    def with_reduction(self, reduction: FacialReduction, is_minimal: bool = True) -> Known:
        """Points and bounds that were found before it stay. Its own point may lie in a smaller face."""
        steps, face, point, farkas = reduction
        if point is None:
            return Known(self.own, Witness(reduction=Chain(steps), farkas=farkas), face)
        earlier = self.witness.point if self.witness.solution is None else self.witness.solution
        known = replace(
            self._with(reduction=Chain(steps), point=point, solution=earlier),
            face=face if is_minimal else None,
            least_size=None,
        )
        return known if earlier is None else known.with_interior(point)

    def with_interior(self, point: Vector) -> Known:
        """Another point in the relative interior of the face."""
        cost = self.own.cost(point)
        if self.upper is not None and cost > self.upper:
            return self
        return replace(self._with(point=point, solution=None, limit=None), upper=cost)

    def with_point(self, point: Vector) -> Known:
        """Any feasible point."""
        cost = self.own.cost(point)
        if self.upper is not None and (
            cost > self.upper or (cost == self.upper and self.witness.limit is None)
        ):
            return self
        if self.face is None:
            return replace(self._with(point=point), upper=cost)
        is_as_good = self.witness.point is not None and self.own.cost(self.witness.point) == cost
        return replace(self._with(solution=None if is_as_good else point, limit=None), upper=cost)

    def with_recession(self, steps: Sequence[Vector]) -> Known:
        return self if self.witness.limit is not None else self._with(recession=Chain(steps))

    def with_limit(self, steps: Sequence[Vector], limit: Vector) -> Known:
        """A cost that is approached; or, of an infeasible side, the proof that it is weakly so."""
        cost = self.own.cost(limit)
        if self.upper is not None and cost >= self.upper:
            return self
        if self.witness.point is not None and self.own.cost(self.witness.point) == cost:
            return self.with_point(self.witness.point)
        return replace(self._with(recession=Chain(steps), limit=limit, solution=None), upper=cost)

    def with_ray(self, steps: Sequence[Vector], ray: Vector) -> Known:
        return self._with(recession=Chain(steps), ray=ray, limit=None)

    def with_bound(self, point: Vector, is_interior: bool = False) -> Known:
        lower = -self.own.other.cost(point)
        if self.is_refuted or (self.lower is not None and lower <= self.lower):
            return self
        if self.attained and not is_interior and lower != self.upper:
            return self  # attainment rests on the old one
        return replace(self._with(bound=point), lower=lower, has_interior_bound=is_interior)

    def with_unattained(self, unattained: Unattained) -> Known:
        return self._with(unattained=unattained)

    def with_far(self, steps: Sequence[Vector], far: Weighted, size: fmpq) -> Known:
        """No point is smaller; or, if the side is feasible, no optimal one. A face that is known stays."""
        known = self._with(far=far) if self.face else self._with(far=far, reduction=Chain(steps))
        return replace(known, least_size=size)

    def with_samples(self, samples: Sequence[Sample]) -> Known:
        return self._with(samples=samples)

    def with_degree(self, steps: Sequence[Vector], maximal: Sequence[Chain[Weighted]]) -> Known:
        """The shortest chain to the same face."""
        chain = self.witness.reduction if steps is self.witness.reduction.steps else Chain(steps)
        return replace(self._with(reduction=chain, maximal=maximal or None), has_degree=True)
