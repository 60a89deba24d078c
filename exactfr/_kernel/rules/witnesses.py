"""The test of each witness, and what passing it establishes.

C is the side's cone. Own and other vectors satisfy <image, image'> = weight'·cost + weight·cost'.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TypeAlias

from exactfr._kernel.arithmetic.elements import Element, combine
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Face, OutsideError
from exactfr._kernel.errors import InvalidCertificateError
from exactfr._kernel.limits import Limits
from exactfr._kernel.program import Side, Vector
from exactfr._kernel.proof import Chain, Sample, Step, Unattained, Weighted, Witness

# A face, a point, and what the point cut it to. One side's `point` is often the other's `bound`, and is then
# tested once. A primal point never equals a dual one, since their types differ.
Passed: TypeAlias = tuple[Face, Vector, Face]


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
        self.own, self.other = own, own.other
        self.limits, self.passed = limits, passed
        self.facts = Facts(reduction=[own.cone], held=own.cone)
        self.place: tuple[str, int | None] = ("witness", None)

    def run(self, witness: Witness, value: Scalar | None) -> Facts:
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
                self._unattained(witness.unattained, value)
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
        self._cut(self.facts.reduction[-1], self._image(self.other, ray, ZERO))

    def _bound(self, point: Vector) -> None:
        """Every feasible point gives 0 ≤ <image, image'> = cost + cost'."""
        self.place = "bound", None
        left = self._cut_by_point(self.facts.reduction[-1], self.other, point)
        self.facts.lower = -self.other.cost(point)
        self.facts.bound_is_interior = not any(block.interior() for block in left.blocks)

    def _unattained(self, witness: Unattained, value: Scalar | None) -> None:
        """Against a feasible point of cost t, an other vector's product is its level, cost' + weight'·t."""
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
        self._cut(left, self._image(self.other, witness.farkas.vector, witness.farkas.weight))

    # Own vectors say where feasible points are.

    def _point(self, point: Vector) -> None:
        """To lie in C is to lie in the dual of C*."""
        self.place = "point", None
        self.facts.held = self._cut_by_point(self.other.cone, self.own, point).conjugate()
        self.facts.reached.append(self.own.cost(point))

    def _solution(self, point: Vector, feasible: bool) -> None:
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
        self._cut(self.facts.recession[-1], self._own_image_within(self.facts.held, point, ONE))
        if feasible:
            self.facts.approached.append(self.own.cost(point))

    def _ray(self, ray: Vector) -> None:
        """`point` plus any multiple of it lies inside H*."""
        self.place = "ray", None
        require(self.own.cost(ray) < 0, "its cost is not negative")
        self._cut(self.facts.recession[-1], self._own_image_within(self.facts.held, ray, ZERO))

    def _maximal(self, chains: Sequence[Chain[Weighted]]) -> None:
        """No direction cuts F' further than to F''.

        A direction is s + p, with s in C* and p in F'⊥, and is orthogonal to all own images. So s is
        orthogonal to each step in span F', lies in the chain's last face, and is orthogonal to F''.
        """
        faces = self.facts.reduction
        self.place = "maximal", None
        require(
            len(chains) == max(len(faces) - 2, 0), "it needs one chain for each reduction step but the last"
        )
        for k, (chain, before, after) in enumerate(zip(chains, faces, faces[1:])):

            def image_of(step: Weighted, face: Face = before) -> Element:
                return self._own_image_within(face, step.vector, step.weight)

            left = self._chain(f"maximal[{k}]", self.other.cone, chain, image_of)[-1]
            self.place = f"maximal[{k}]", None
            block = left.block_not_orthogonal(after)
            require(block is None, "its last face is not orthogonal to the reduced one", block)

    def _sample(self, sample: Sample, feasible: bool, has_ray: bool) -> None:
        require(sample.epsilon > 0, "its epsilon is not positive")
        image, cost = self._image(self.own, sample.point, ONE), self.own.cost(sample.point)
        if not feasible:
            # The interior point of a whole cone is e.
            image = combine([(ONE, image), (sample.epsilon, self.own.cone.interior())])
        elif has_ray:
            require(cost * sample.epsilon <= -1, "its cost is above -1/epsilon")
        elif self.facts.lower is None:
            raise InvalidCertificateError("it needs the witness bound")
        else:
            require(cost - self.facts.lower <= sample.epsilon, "its cost is not within epsilon of the bound")
        self._cut(self.other.cone, image)

    # What the tests share.

    def _image(self, side: Side, vector: Vector, weight: Scalar) -> Element:
        broken = side.broken_equation(vector, weight)
        require(broken is None, f"it breaks equation {broken}")
        return side.image(vector, weight)

    def _own_image_within(self, face: Face, vector: Vector, weight: Scalar) -> Element:
        image = self._image(self.own, vector, weight)
        block = face.block_outside_span(image)
        require(block is None, "its image leaves the span of the face", block)
        return image

    def _cut(self, face: Face, image: Element) -> Face:
        """Require the image to lie in the dual of the face, and return their orthogonal part."""
        return face.cut(image)

    def _cut_by_point(self, face: Face, side: Side, point: Vector) -> Face:
        known = (after for before, tested, after in self.passed if tested == point and before == face)
        after = next(known, None) or self._cut(face, self._image(side, point, ONE))
        self.passed.append((face, point, after))
        return after

    def _chain(
        self, name: str, start: Face, chain: Chain[Step], image_of: Callable[[Step], Element]
    ) -> list[Face]:
        faces = [start.rebased({block: hint.columns for block, hint in chain.basis.items()})]
        for index, step in enumerate(chain.steps):
            self.place = name, index
            image = image_of(step)
            before, after = faces[-1].blocks, self._cut(faces[-1], image)
            smaller = [
                after.blocks[k] for k in {key[0] for key in image} if after.blocks[k].rank < before[k].rank
            ]
            require(smaller, "it does not make the face smaller")
            for block in smaller:
                self.limits.enforce("face_bits", block.derived_bits(), f"the face after {name} step {index}")
            faces.append(after)
        return faces

    @contextmanager
    def _located(self) -> Iterator[None]:
        try:
            yield
        except OutsideError as error:
            vector = tuple(map(str, error.vector))
            raise InvalidCertificateError(
                error.reason, self.own.name, *self.place, error.block, vector
            ) from None
        except InvalidCertificateError as error:
            raise InvalidCertificateError(error.reason, self.own.name, *self.place, error.block) from None
