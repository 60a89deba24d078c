"""Which rule proves each claim, from which witnesses, with every cone test written as an identity."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, cast

from flint import fmpq

from exactfr._algebra.faces import basis_of
from exactfr._kernel.arithmetic.elements import Element, combine, inner
from exactfr._kernel.arithmetic.field import FieldNumber, NumberField, Scalar
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Face, OutsideError
from exactfr._kernel.program import SIDES, Side, SideName, Vector
from exactfr._kernel.proof import Claim, Proof, Weighted, Witness
from exactfr._kernel.rules import Checked, Facts
from exactfr._present.export.identities import SquaresIdentity, SquareTerm, decompose

# The witnesses that each rule reads. The theorems of theory/rules.v have the same names.
RULES: dict[str, tuple[str, ...]] = {
    "feasible_by_point": ("point",),
    "strongly_feasible_by_margin": ("point",),
    "weakly_feasible_by_step": ("point", "reduction"),
    "infeasible_by_farkas": ("reduction", "farkas"),
    "strongly_infeasible_by_farkas": ("farkas",),
    "weakly_infeasible_by_limit": ("recession", "limit"),
    "never_beats_by_bound": ("reduction", "bound"),
    "approaches_by_point": (),
    "approaches_by_limit": ("point", "recession", "limit"),
    "unbounded_by_ray": ("point", "recession", "ray"),
    "attained_by_meeting": ("reduction", "bound"),
    "attained_by_compactness": ("reduction", "bound", "point"),
    "unattained_by_farkas": ("reduction", "unattained_steps", "unattained_farkas"),
    "no_point_below_by_far": ("reduction", "far"),
    "no_optimum_below_by_far": ("reduction", "far"),
}

_STATUS_RULES = {
    "feasible": ("feasible_by_point",),
    "strongly_feasible": ("strongly_feasible_by_margin",),
    "weakly_feasible": ("weakly_feasible_by_step",),
    "infeasible": ("infeasible_by_farkas",),
    "strongly_infeasible": ("strongly_infeasible_by_farkas",),
    "weakly_infeasible": ("infeasible_by_farkas", "weakly_infeasible_by_limit"),
}

_RULE_WITH_MARGIN = {"point": "strongly_feasible_by_margin", "bound": "attained_by_compactness"}

_MIRRORED = {
    "lower_bound": ("upper_bound", "value_at_most"),
    "upper_bound": ("lower_bound", "value_at_least"),
}

CHAINS = ("reduction", "unattained_steps", "recession")
# The chains whose exposed factors a witness may use.
AFTER: dict[str, tuple[str, ...]] = {
    "reduction": (),
    "farkas": ("reduction",),
    "bound": ("reduction",),
    "unattained_steps": ("reduction",),
    "unattained_farkas": ("reduction", "unattained_steps"),
    "far": ("reduction",),
    "point": (),
    "solution": (),
    "recession": (),
    "limit": ("recession",),
    "ray": ("recession",),
}
FEASIBLE = ("point", "solution")
RECEDING = ("recession", "limit", "ray")


class Inference(NamedTuple):
    """One use of a rule. `at` is "point" or "solution", for the rules that take either."""

    rule: str
    value: Scalar | None = None
    at: str | None = None
    size: fmpq | None = None

    @property
    def witnesses(self) -> tuple[str, ...]:
        return RULES[self.rule] + ((self.at,) if self.at else ())


class Conclusion(NamedTuple):
    """A statement, named as in theory/definitions.v, and the inferences that give it."""

    claim: str
    statement: str
    value: Scalar | None
    inferences: tuple[Inference, ...]
    size: fmpq | None = None


class ArgumentStep(NamedTuple):
    """A vector, the identity for its image, and the face that it leaves or, if feasible, lies inside."""

    weight: Scalar
    vector: Vector
    image: Element
    identity: SquaresIdentity
    face: Face


@dataclass(frozen=True)
class Argument:
    """The proof of one side. A witness that is not a chain is a list of one step."""

    side: Side
    conclusions: list[Conclusion]
    witnesses: dict[str, list[ArgumentStep]]
    # The identity that supplies the generators of `RECEDING` witnesses: that of `point`, or else of e.
    anchor: SquaresIdentity | None

    def side_of(self, witness: str) -> Side:
        return _side_of(self.side, witness)

    def in_model(self) -> list[Conclusion]:
        """The conclusions with the model's sign and offset, in the same order, if this side is the model."""
        model = self.side.program.model
        if model is None or model.side != self.side.name:
            return []
        restated = []
        for claim, statement, value, inferences, size in self.conclusions:
            if model.sign < 0:
                claim, statement = _MIRRORED.get(claim, (claim, statement))
            value = None if value is None else model.value_of(value)
            restated.append(Conclusion(claim, statement, value, inferences, size))
        return restated

    def signed(self) -> Iterator[Scalar]:
        """Every number whose sign a rule may test."""
        values = {inference.value for each in self.conclusions for inference in each.inferences}
        costs = [self.side.sign * value for value in values if value is not None]
        for key, steps in self.witnesses.items():
            side = self.side_of(key)
            for weight, vector, image, identity, _ in steps:
                cost = side.cost(vector)
                yield from (weight, cost, identity.margin, inner(image, side.cone.interior()))
                yield from (cost - t if side == self.side else cost + weight * t for t in costs)
                yield from (square.weight for square in identity.exposing + identity.remaining)

    def numbers(self) -> Iterator[Scalar]:
        """The values and the witnesses. All else follows from them and the data, in rational arithmetic."""
        for conclusion in self.conclusions:
            yield from filter(None, (inference.value for inference in conclusion.inferences))
        for steps in self.witnesses.values():
            for weight, vector, _, _, face in steps:
                yield weight
                yield from vector.values() if isinstance(vector, dict) else vector
                yield from (q for block in face.blocks for column in basis_of(block) for q in column.values())


def field_needed(proof: Proof, arguments: Sequence[Argument]) -> NumberField | None:
    """The certificate's field, unless the data and all that is exported are rational."""
    if proof.field is None or proof.program.field is not None:
        return proof.field
    return proof.field if any(FieldNumber in map(type, each.numbers()) for each in arguments) else None


def _side_of(side: Side, witness: str) -> Side:
    return side if witness in FEASIBLE + RECEDING else side.other


def argue(checked: Checked) -> list[Argument]:
    """The argument of each side that claims more than a face or a singularity degree."""
    arguments = []
    alone: list[tuple[SideName, ArgumentStep]] = []
    for name in (name for name in SIDES if name in checked.proof.sides):
        claim, witness = checked.proof.sides[name]
        planner = _Planner(checked.proof.embedded.side(name), witness, checked.facts[name], alone)
        if conclusions := planner.conclusions(claim):
            arguments.append(planner.argument(conclusions))
    return arguments


class _Planner:
    def __init__(
        self, side: Side, witness: Witness, facts: Facts, alone: list[tuple[SideName, ArgumentStep]]
    ) -> None:
        self.side, self.witness, self.facts = side, witness, facts
        self.alone = alone  # the vectors of either side whose identities use no chain and have no margin
        self.vectors: dict[str, Sequence[Weighted]] = {
            key: [Weighted(ZERO, step) for step in getattr(witness, key).steps]
            for key in ("reduction", "recession")
        }
        for key in ("farkas", "ray", "bound", "point", "solution", "limit"):
            if (vector := getattr(witness, key)) is not None:
                self.vectors[key] = [Weighted(ZERO if key in ("farkas", "ray") else ONE, vector)]
        if witness.unattained is not None:
            self.vectors["unattained_steps"] = witness.unattained.chain.steps
            self.vectors["unattained_farkas"] = [witness.unattained.farkas]
        if witness.far is not None:
            self.vectors["far"] = [witness.far]

    def conclusions(self, claim: Claim) -> list[Conclusion]:
        """Each claim, by the cheapest way in which it follows."""
        found: list[Conclusion] = []

        def add(what: str, statement: str, value: Scalar | None, *inferences: Inference) -> None:
            found.append(Conclusion(what, statement, value, inferences))

        if claim.status is not None:
            add("status", claim.status, None, *map(Inference, _STATUS_RULES[claim.status]))
        low, high = claim.bounds or (None, None)
        for what, statement, end, sign in (
            ("lower_bound", "value_at_least", low, 1),
            ("upper_bound", "value_at_most", high, -1),
        ):
            if end is not None:
                unbeaten = Inference("never_beats_by_bound", end)
                add(what, statement, end, unbeaten if sign == self.side.sign else self._approach(end))
        if claim.value is not None:
            halves = Inference("never_beats_by_bound", claim.value), self._approach(claim.value)
            add("value", "value_is", claim.value, *halves)
        if claim.unbounded:
            add("unbounded", "unbounded", None, Inference("unbounded_by_ray"))
        if claim.attained is True:
            add("attained", "attained", None, self._attainment())
        if claim.attained is False:
            add("attained", "not_attained", None, *halves, Inference("unattained_by_farkas", claim.value))
        if (size := claim.no_point_below) is not None:
            far = Inference("no_point_below_by_far", size=size)
            found.append(Conclusion("no_point_below", "no_point_below", None, (far,), size))
        if (size := claim.no_optimum_below) is not None:
            best = self.side.sign * min(self.facts.reached + self.facts.approached)
            both = self._approach(best), Inference("no_optimum_below_by_far", best, size=size)
            found.append(Conclusion("no_optimum_below", "no_optimum_below", None, both, size))
        return found

    def _costs(self) -> Iterator[tuple[str, Scalar]]:
        return ((key, self.side.cost(self.vectors[key][0].vector)) for key in FEASIBLE if key in self.vectors)

    def _approach(self, value: Scalar) -> Inference:
        at = next((key for key, cost in self._costs() if cost <= self.side.sign * value), None)
        return Inference("approaches_by_point" if at else "approaches_by_limit", value, at)

    def _attainment(self) -> Inference:
        at = next((key for key, cost in self._costs() if cost == self.facts.lower), None)
        return Inference("attained_by_meeting" if at else "attained_by_compactness", at=at)

    def argument(self, conclusions: list[Conclusion]) -> Argument:
        inferences = [inference for conclusion in conclusions for inference in conclusion.inferences]
        used = {key for inference in inferences for key in inference.witnesses}
        rules = {inference.rule: inference for inference in inferences}
        witnesses: dict[str, list[ArgumentStep]] = {}
        for key in (key for key in AFTER if key in used):
            earlier = [step for chain in AFTER[key] for step in witnesses.get(chain, ())]
            witnesses[key] = self._steps(key, earlier, rules)
        anchor = None
        if "recession" in used:
            feasible = "point" in witnesses
            centre = self.side.cone.interior()
            anchor = witnesses["point"][0].identity if feasible else decompose(self.side.blocks, centre, ())
        return Argument(self.side, conclusions, witnesses, anchor)

    def _steps(
        self, key: str, earlier: list[ArgumentStep], rules: dict[str, Inference]
    ) -> list[ArgumentStep]:
        side = _side_of(self.side, key)
        exposed: list[SquareTerm] = [square for step in earlier for square in step.identity.exposing]
        face = earlier[-1].face if earlier else side.other.cone
        derived = {"reduction": self.facts.reduction, "recession": self.facts.recession}.get(key)
        steps = []
        for index, (weight, vector) in enumerate(self.vectors[key]):
            image, centre = side.image(vector, weight), side.cone.interior()
            margin: Scalar = ZERO
            if key == "far":
                margin = self._far_margin(weight, vector, rules)
            elif _RULE_WITH_MARGIN.get(key) in rules:
                margin = _margin(face, image, centre)
            if key not in CHAINS and not earlier and not margin:
                step = self._alone(side, weight, vector, image)
                identity, face = step.identity, step.face
            else:
                rest = combine([(ONE, image), (-margin, centre)])
                identity = decompose(side.blocks, rest, exposed)
                identity.margin = margin
                face = derived[index + 1] if derived else face.cut(rest if key == "far" else image)
            exposed += identity.exposing
            steps.append(
                ArgumentStep(weight, vector, image, identity, face.conjugate() if key in FEASIBLE else face)
            )
        return steps

    def _alone(self, side: Side, weight: Scalar, vector: Vector, image: Element) -> ArgumentStep:
        """One side's bound is often the other's solution. They then share one identity."""
        for name, step in self.alone:
            if (name, step.weight, step.vector) == (side.name, weight, vector):
                return step
        step = ArgumentStep(
            weight, vector, image, decompose(side.blocks, image, ()), side.other.cone.cut(image)
        )
        self.alone.append((side.name, step))
        return step

    def _far_margin(self, weight: Scalar, vector: Vector, rules: dict[str, Inference]) -> Scalar:
        """The level over the size, which is negative."""
        _, value, _, size = rules.get("no_point_below_by_far") or rules["no_optimum_below_by_far"]
        level = self.side.other.cost(vector) + weight * self.side.sign * (value or ZERO)
        return level / cast(fmpq, size)


def _margin(face: Face, interior: Element, centre: Element) -> fmpq:
    """A δ > 0 that leaves `interior` - δ·`centre` in the relative interior of the dual of the face."""
    bits = 0
    while True:
        step = fmpq(1, 2**bits)
        try:
            face.cut(combine([(ONE, interior), (-step, centre)]))
        except OutsideError:
            bits += 1 + bits // 4
        else:
            return step / 2
