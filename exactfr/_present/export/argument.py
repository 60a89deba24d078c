"""Which rule proves each claim, from which witnesses, with every cone test written as an identity."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from flint import fmpq

from exactfr._kernel.arithmetic.elements import Element, combine
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Face, OutsideError
from exactfr._kernel.program import SIDES, Side, Vector
from exactfr._kernel.proof import Claim, Weighted, Witness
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
}

_STATUS_RULES = {
    "feasible": ("feasible_by_point",),
    "strongly_feasible": ("strongly_feasible_by_margin",),
    "weakly_feasible": ("weakly_feasible_by_step",),
    "infeasible": ("infeasible_by_farkas",),
    "strongly_infeasible": ("strongly_infeasible_by_farkas",),
    "weakly_infeasible": ("infeasible_by_farkas", "weakly_infeasible_by_limit"),
}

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

    @property
    def witnesses(self) -> tuple[str, ...]:
        return RULES[self.rule] + ((self.at,) if self.at else ())


class Conclusion(NamedTuple):
    """A statement, named as in theory/definitions.v, and the inferences that give it."""

    claim: str
    statement: str
    value: Scalar | None
    inferences: tuple[Inference, ...]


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
        for claim, statement, value, inferences in self.conclusions:
            if model.sign < 0:
                claim, statement = _MIRRORED.get(claim, (claim, statement))
            value = None if value is None else model.value_of(value)
            restated.append(Conclusion(claim, statement, value, inferences))
        return restated


def _side_of(side: Side, witness: str) -> Side:
    return side if witness in FEASIBLE + RECEDING else side.other


def argue(checked: Checked) -> list[Argument]:
    """The argument of each side of a rational proof that claims more than a face or a singularity degree."""
    arguments = []
    for name in (name for name in SIDES if name in checked.proof.sides):
        claim, witness = checked.proof.sides[name]
        planner = _Planner(checked.proof.embedded.side(name), witness, checked.facts[name])
        if conclusions := planner.conclusions(claim):
            arguments.append(planner.argument(conclusions))
    return arguments


class _Planner:
    def __init__(self, side: Side, witness: Witness, facts: Facts) -> None:
        self.side, self.witness, self.facts = side, witness, facts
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
        rules = {inference.rule for inference in inferences}
        needs_margin = {
            "point": "strongly_feasible_by_margin" in rules,
            "bound": "attained_by_compactness" in rules,
        }
        witnesses: dict[str, list[ArgumentStep]] = {}
        for key in (key for key in AFTER if key in used):
            earlier = [step for chain in AFTER[key] for step in witnesses.get(chain, ())]
            witnesses[key] = self._steps(key, earlier, needs_margin.get(key, False))
        anchor = None
        if "recession" in used:
            feasible = "point" in witnesses
            centre = self.side.cone.interior()
            anchor = witnesses["point"][0].identity if feasible else decompose(self.side.blocks, centre, ())
        return Argument(self.side, conclusions, witnesses, anchor)

    def _steps(self, key: str, earlier: list[ArgumentStep], with_margin: bool) -> list[ArgumentStep]:
        side = _side_of(self.side, key)
        exposed: list[SquareTerm] = [square for step in earlier for square in step.identity.exposing]
        face = earlier[-1].face if earlier else side.other.cone
        derived = {"reduction": self.facts.reduction, "recession": self.facts.recession}.get(key)
        steps = []
        for index, (weight, vector) in enumerate(self.vectors[key]):
            image, centre = side.image(vector, weight), side.cone.interior()
            margin = _margin(face, image, centre) if with_margin else ZERO
            identity = decompose(side.blocks, combine([(ONE, image), (-margin, centre)]), exposed)
            identity.margin = margin
            exposed += identity.exposing
            face = derived[index + 1] if derived else face.cut(image)
            steps.append(
                ArgumentStep(weight, vector, image, identity, face.conjugate() if key in FEASIBLE else face)
            )
        return steps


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
