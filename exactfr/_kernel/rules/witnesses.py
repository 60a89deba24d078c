"""The test of each witness, and what passing it establishes.

C is the side's cone. Own and other vectors satisfy <image, image'> = weight'·cost + weight·cost'.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

from exactfr._kernel.arithmetic.elements import Element, combine
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.check_budget import charge, fraction_cost
from exactfr._kernel.cones import Face, OutsideError
from exactfr._kernel.errors import InvalidCertificateError
from exactfr._kernel.limits import Limits
from exactfr._kernel.program import Side, Vector
from exactfr._kernel.proof import Chain, Claim, Sample, Step, Unattained, Weighted, Witness

# An image that is shifted by a multiple of e is made, shifted, split and tested along the whole diagonal.
_PASSES_OF_A_SHIFT = 4
_CONVERSIONS_PER_OPERATION = 8  # writing a number in decimal needs products, but no greatest common divisor


class Passed(NamedTuple):
    """A point whose image cut one face to another.

    One side's `point` is often the other's `bound`, and is then tested once. A primal point never equals a
    dual one, since their types differ.
    """

    before: Face
    point: Vector
    after: Face


@dataclass
class Facts:
    """What the witnesses of one side establish. Costs are to be minimised."""

    reduction: list[Face]  # from C down to F; every feasible image lies in each of them
    held: Face  # G, the smallest face holding `point`
    recession: list[Face] = field(default_factory=list)  # from C* down to H
    lower: Scalar | None = None  # no feasible cost is below it
    bound_is_interior: bool = False  # `bound` lies in the relative interior of F*
    reached: list[Scalar] = field(default_factory=list)  # costs of feasible points
    approached: list[Scalar] = field(default_factory=list)  # feasible costs come near these, or below


def require(condition: object, reason: str, block: int | None = None) -> None:
    if not condition:
        raise InvalidCertificateError(reason, block=block)


class WitnessTests:
    """Runs the tests of one side in an order in which each has the faces it needs."""

    def __init__(self, own: Side, limits: Limits, passed: list[Passed]) -> None:
        self.own = own
        self.other = own.other
        self.limits = limits
        self.passed = passed
        self.facts = Facts(reduction=[own.cone], held=own.cone)
        self.place: tuple[str, int | None] = ("witness", None)  # the key and the step under test

    def run(self, witness: Witness, claim: Claim) -> Facts:
        """Test every witness that is given. `unattained` and `far` are about numbers of the claim."""
        feasible = witness.point is not None
        with self._located():
            self._reduction(witness.reduction)
            if witness.farkas is not None:
                self._farkas(witness.farkas)
            if witness.bound is not None:
                self._bound(witness.bound)
            if witness.point is not None:
                self._point(witness.point)
            if witness.solution is not None:
                self._solution(witness.solution, feasible)
            self._recession(witness.recession, feasible)
            if witness.limit is not None:
                self._limit(witness.limit, feasible)
            if witness.ray is not None:
                self._ray(witness.ray)
            if witness.unattained is not None:
                self._unattained(witness.unattained, claim.value)
            if witness.far is not None and claim.no_point_below is not None:
                self._far_from_points(witness.far, claim.no_point_below)
            if witness.far is not None and claim.no_optimum_below is not None:
                self._far_from_optima(witness.far, claim.no_optimum_below, feasible)
            if witness.maximal is not None:
                self._maximal(witness.maximal)
            for step, sample in enumerate(witness.samples):
                self.place = "samples", step
                self._sample(sample, feasible, witness.ray is not None)
        return self.facts

    # Other vectors say where feasible points cannot be.

    def _reduction(self, chain: Chain[Vector]) -> None:
        """A ray of cost 0 is orthogonal to every feasible image."""

        def image_of(step: Vector) -> Element:
            require(self.other.cost(step) == 0, "its cost is not 0")
            return self._image(self.other, step, ZERO)

        self.facts.reduction = self._chain("reduction", self.own.cone, chain, image_of)

    def _farkas(self, ray: Vector) -> None:
        """A feasible point would give 0 ≤ <image, image'> = cost' < 0."""
        self.place = "farkas", None
        require(self.other.cost(ray) < 0, "its cost is not negative")
        image = self._image(self.other, ray, ZERO)
        self._cut(self.facts.reduction[-1], image)

    def _bound(self, point: Vector) -> None:
        """Every feasible point gives 0 ≤ <image, image'> = cost + cost'.

        The image is in the relative interior of F* exactly if it leaves no more of F than a subspace.
        """
        self.place = "bound", None
        left = self._cut_by_point(self.facts.reduction[-1], self.other, point)
        self.facts.lower = -self.other.cost(point)
        self.facts.bound_is_interior = left.is_subspace()

    def _unattained(self, witness: Unattained, value: Scalar | None) -> None:
        """Against a feasible point of cost t, an other vector's product is its level, cost' + weight'·t.

        So the steps keep every such point inside their faces, and `farkas` leaves none.
        """
        self.place = "unattained", None
        if value is None:
            raise InvalidCertificateError("it needs the claim value")

        def level(step: Weighted) -> Scalar:
            return self.other.cost(step.vector) + step.weight * self.own.sign * value

        def image_of(step: Weighted) -> Element:
            require(level(step) == 0, "its level is not 0")
            return self._image(self.other, step.vector, step.weight)

        left = self._chain("unattained", self.facts.reduction[-1], witness.chain, image_of)[-1]
        self.place = "unattained.farkas", None
        require(level(witness.farkas) < 0, "its level is not negative")
        image = self._image(self.other, witness.farkas.vector, witness.farkas.weight)
        self._cut(left, image)

    def _far_from_points(self, far: Weighted, size: Scalar) -> None:
        """Every feasible point has this size or more: a ray's product with its image is the ray's cost."""
        self.place = "far", None
        require(far.weight == 0, "its weight is not 0")
        self._far(far, self.other.cost(far.vector), size)

    def _far_from_optima(self, far: Weighted, size: Scalar, feasible: bool) -> None:
        """Every optimal point has this size or more.

        Its cost is at most any that is reached or approached, which bounds the product cost' + weight'·cost.
        """
        self.place = "far", None
        require(feasible, "it needs the witness point")
        require(far.weight >= 0, "its weight is negative")
        least_cost = min(self.facts.reached + self.facts.approached)
        self._far(far, self.other.cost(far.vector) + far.weight * least_cost, size)

    def _far(self, far: Weighted, level: Scalar, size: Scalar) -> None:
        """A feasible image s with <s, image'> ≤ level has <e, s> ≥ size.

        For 0 ≤ <s, image' + shift·e> ≤ level + shift·<e, s> = shift·(<e, s> - size), and the shift is > 0.
        """
        require(size > 0, "the claimed size is not positive")
        require(level < 0, "its level is not negative")
        shift = -level / size
        image = self._image(self.other, far.vector, far.weight)
        self._cut(self.facts.reduction[-1], self._shifted(image, shift))

    # Own vectors say where feasible points are.

    def _point(self, point: Vector) -> None:
        """The point is feasible: to lie in C is to lie in the dual of C*.

        The smallest face of C that holds it is what is orthogonal to all in C* that is orthogonal to it.
        """
        self.place = "point", None
        orthogonal = self._cut_by_point(self.other.cone, self.own, point)
        self.facts.held = orthogonal.conjugate()
        self.facts.reached.append(self.own.cost(point))

    def _solution(self, point: Vector, feasible: bool) -> None:
        """A second feasible point. It usually costs less than `point`, and lies in a smaller face."""
        self.place = "solution", None
        require(feasible, "it needs the witness point")
        self._cut_by_point(self.other.cone, self.own, point)
        self.facts.reached.append(self.own.cost(point))

    def _recession(self, chain: Chain[Vector], feasible: bool) -> None:
        """Large multiples of these rays, last first, bring anything inside H* into the cone."""

        def image_of(step: Vector) -> Element:
            require(not feasible or self.own.cost(step) == 0, "its cost is not 0")
            return self._own_image_within(self.facts.held, step, ZERO)

        self.facts.recession = self._chain("recession", self.other.cone, chain, image_of)

    def _limit(self, point: Vector, feasible: bool) -> None:
        """Moved a little towards `point` (or by ε·e without one), it lies inside H*."""
        self.place = "limit", None
        image = self._own_image_within(self.facts.held, point, ONE)
        self._cut(self.facts.recession[-1], image)
        if feasible:
            self.facts.approached.append(self.own.cost(point))

    def _ray(self, ray: Vector) -> None:
        """`point` plus any multiple of it lies inside H*."""
        self.place = "ray", None
        require(self.own.cost(ray) < 0, "its cost is not negative")
        image = self._own_image_within(self.facts.held, ray, ZERO)
        self._cut(self.facts.recession[-1], image)

    def _maximal(self, chains: Sequence[Chain[Weighted]]) -> None:
        """No direction cuts F' further than to F''.

        A direction is s + p, with s in C* and p in F'⊥, and is orthogonal to all own images. So s is
        orthogonal to each step in span F', lies in the chain's last face, and is orthogonal to F''.
        """
        faces = self.facts.reduction
        self.place = "maximal", None
        steps = len(faces) - 1
        require(len(chains) == max(steps - 1, 0), "it needs one chain for each reduction step but the last")
        for k, (chain, before, after) in enumerate(zip(chains, faces, faces[1:])):

            def image_of(step: Weighted, face: Face = before) -> Element:
                return self._own_image_within(face, step.vector, step.weight)

            left = self._chain(f"maximal[{k}]", self.other.cone, chain, image_of)[-1]
            self.place = f"maximal[{k}]", None
            block = left.block_not_orthogonal(after)
            require(block is None, "its last face is not orthogonal to the reduced one", block)

    def _sample(self, sample: Sample, feasible: bool, has_ray: bool) -> None:
        """The point is within ε of being feasible, or optimal, or is past -1/ε. No claim rests on it."""
        require(sample.epsilon > 0, "its epsilon is not positive")
        image = self._image(self.own, sample.point, ONE)
        cost = self.own.cost(sample.point)
        if not feasible:
            image = self._shifted(image, sample.epsilon)
        elif has_ray:
            require(cost * sample.epsilon <= -1, "its cost is above -1/epsilon")
        elif self.facts.lower is None:
            raise InvalidCertificateError("it needs the witness bound")
        else:
            require(cost - self.facts.lower <= sample.epsilon, "its cost is not within epsilon of the bound")
        self._cut(self.other.cone, image)

    # What the tests share.

    def _image(self, side: Side, vector: Vector, weight: Scalar) -> Element:
        """The image of a vector, once it is proved to meet its equations."""
        broken = side.broken_equation(vector, weight)
        require(broken is None, f"it breaks equation {broken}")
        return side.image(vector, weight)

    def _own_image_within(self, face: Face, vector: Vector, weight: Scalar) -> Element:
        """The image of an own vector, once it is also proved to lie in the span of the face."""
        image = self._image(self.own, vector, weight)
        block = face.block_outside_span(image)
        require(block is None, "its image leaves the span of the face", block)
        return image

    def _shifted(self, image: Element, shift: Scalar) -> Element:
        """image + shift·e. The interior point of a whole cone is e."""
        diagonal = sum(block.size for block in self.own.blocks)
        charge(_PASSES_OF_A_SHIFT * diagonal * fraction_cost(shift.height_bits(), 0))
        return combine([(ONE, image), (shift, self.own.cone.interior())])

    def _cut(self, face: Face, image: Element) -> Face:
        """Require the image to lie in the dual of the face, and return their orthogonal part."""
        return face.cut(image)

    def _cut_by_point(self, face: Face, side: Side, point: Vector) -> Face:
        """As `_cut` by the point's image, unless that very test has been passed already."""
        for known in self.passed:
            if known.point == point and known.before == face:
                return known.after
        after = self._cut(face, self._image(side, point, ONE))
        self.passed.append(Passed(face, point, after))
        return after

    def _chain(
        self, name: str, start: Face, chain: Chain[Step], image_of: Callable[[Step], Element]
    ) -> list[Face]:
        """The faces from `start` on. Each step is proved to cut its face to a strictly smaller one."""
        self.place = name, None
        hints = {block: hint.columns for block, hint in chain.basis.items()}
        faces = [start.rebased(hints)]
        for index, step in enumerate(chain.steps):
            self.place = name, index
            image = image_of(step)
            before = faces[-1]
            after = self._cut(before, image)
            met = {block for block, _, _ in image}
            smaller = [after.blocks[k] for k in met if after.blocks[k].rank < before.blocks[k].rank]
            require(smaller, "it does not make the face smaller")
            for block in smaller:
                self.limits.enforce("face_bits", block.derived_bits(), f"the face after {name} step {index}")
            faces.append(after)
        return faces

    @contextmanager
    def _located(self) -> Iterator[None]:
        """Give a failure the side, the key and the step that were under test."""
        try:
            yield
        except OutsideError as error:
            key, step = self.place
            vector = _spelled_out(error.vector)
            raise InvalidCertificateError(
                error.reason, self.own.name, key, step, error.block, vector
            ) from None
        except InvalidCertificateError as error:
            key, step = self.place
            raise InvalidCertificateError(error.reason, self.own.name, key, step, error.block) from None


def _spelled_out(vector: Sequence[Scalar]) -> tuple[str, ...]:
    for entry in filter(None, vector):
        bits = entry.height_bits()
        charge(fraction_cost(bits, bits) // _CONVERSIONS_PER_OPERATION)
    return tuple(map(str, vector))
