"""Arguments as one Coq file: definitions, data, the soundness development, witnesses and theorems."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from flint import fmpq

from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.cones import Column
from exactfr._kernel.proof import Proof
from exactfr._present.export import coq_theory
from exactfr._present.export.argument import (
    AFTER,
    CHAINS,
    FEASIBLE,
    RECEDING,
    Argument,
    ArgumentStep,
    Conclusion,
    Inference,
    field_needed,
)
from exactfr._present.export.coq_literals import COMPUTE, CoqConstants, check_lemma, comment, list_literal
from exactfr._present.export.coq_numbers import FieldNumbers, RationalNumbers, Writer
from exactfr._present.export.identities import SquaresIdentity, SquareTerm, coordinates
from exactfr._present.report.number_text import decimal

# Each rule's conclusion, and its arguments after the program and the side. NAME_ok is a witness's check.
_RULES = {
    "feasible_by_point": ("feasible", "point point_ok"),
    "strongly_feasible_by_margin": ("strongly_feasible", "point point_ok"),
    "weakly_feasible_by_step": (
        "weakly_feasible",
        "units point reduction_0 (tl reduction) point_ok reduction_ok",
    ),
    "infeasible_by_farkas": ("infeasible", "units reduction farkas reduction_ok farkas_ok"),
    "strongly_infeasible_by_farkas": ("strongly_infeasible", "units farkas farkas_ok"),
    "weakly_infeasible_by_limit": (
        "weakly_infeasible",
        "anchor recession limit {0} anchor_ok recession_ok limit_ok",
    ),
    "never_beats_by_bound": ("never_beats", "units reduction bound reduction_ok bound_ok {value}"),
    "approaches_by_point": ("approaches", "{at} {value} {at}_ok"),
    "approaches_by_limit": ("approaches", "point recession limit point_ok recession_ok limit_ok {value}"),
    "unbounded_by_ray": ("unbounded", "point recession ray point_ok recession_ok ray_ok"),
    "attained_by_meeting": ("attained", "units reduction bound reduction_ok bound_ok {at} {at}_ok"),
    "attained_by_compactness": ("attained", "units reduction bound reduction_ok bound_ok point point_ok"),
    "unattained_by_farkas": (
        "not_attained",
        "units {value} reduction unattained_steps unattained_farkas (conj {0} {1})"
        " reduction_ok unattained_steps_ok unattained_farkas_ok",
    ),
    "no_point_below_by_far": ("no_point_below", "units reduction far {size} reduction_ok far_ok"),
    "no_optimum_below_by_far": (
        "no_optimum_below",
        "units reduction far {size} reduction_ok far_ok {value} {0}",
    ),
}


def coq_file(proof: Proof, arguments: Sequence[Argument], omitted: Sequence[str], library: bool) -> str:
    """With `library`, parts 1 and 3 are loaded and not written out."""
    field = field_needed(proof, arguments)
    numbers = FieldNumbers(proof, field) if field else RationalNumbers(proof)
    name = [] if proof.program.name is None else [comment(f"Name: {proof.program.name}")]
    # Parts 2 and 5 are written first, since part 4 has to identify the numbers that they show.
    problem = numbers.problem()
    theorems = [
        *(theorem for argument in arguments for theorem in _model_theorems(argument, numbers)),
        *(_side_theorem(argument, each, numbers) for argument in arguments for each in argument.conclusions),
    ]
    checked: list[_CheckedAlone] = []
    return "\n".join(
        [
            "(* Written by exactfr.  To know what is proved, read parts 1, 2 and 5.\n"
            "   Coq checks parts 3 and 4, whose names stay inside their modules. *)\n",
            "(** * 1. Definitions *)\n",
            coq_theory.LOAD_DEFINITIONS if library else coq_theory.definitions(),
            "(** * 2. The problem *)\n",
            *name,
            problem,
            "(** * 3. Soundness: the same for every problem *)\n",
            (coq_theory.load_soundness if library else coq_theory.soundness)(numbers.theory),
            "(** * 4. Witnesses *)\n",
            *numbers.preamble(number for argument in arguments for number in argument.signed()),
            *(_SideModule(argument, numbers, checked).text() for argument in arguments),
            "(** * 5. Theorems *)\n",
            *theorems,
            *numbers.theorems(),
            *(comment(f"Not stated here: {claim}.") for claim in omitted),
        ]
    )


def _statement(name: str, side: str, value: str | None) -> str:
    return " ".join(filter(None, [name.replace("not_", "~ "), "problem", side, value]))


def _theorem(owner: str, conclusion: Conclusion, statement: str, proof: str, numbers: RationalNumbers) -> str:
    """If there is a value or a size, the statement still lacks it."""
    number = conclusion.size if conclusion.value is None else conclusion.value
    if number is not None:
        statement, proof = numbers.stated(statement, number, proof)
    name = "not_attained" if conclusion.statement == "not_attained" else conclusion.claim
    return f"Theorem {owner}_{name} : {statement}.\nProof. exact {proof}. Qed.\n"


def _side_theorem(
    argument: Argument, conclusion: Conclusion, numbers: RationalNumbers, owner: str | None = None
) -> str:
    statement = _statement(conclusion.statement, argument.side.name.capitalize(), None)
    proof = _proof(argument, conclusion, f"{argument.side.name.capitalize()}Proof.")
    return _theorem(owner or argument.side.name, conclusion, statement, proof, numbers)


def _model_theorems(argument: Argument, numbers: RationalNumbers) -> Iterator[str]:
    for each in argument.in_model():
        if each.value is None:
            yield _side_theorem(argument, each, numbers, "model")
        else:
            is_whole = isinstance(each.value, fmpq) and each.value.q == 1
            about = "" if is_whole else comment(f"About {decimal(each.value)}.")
            proof = f"{argument.side.name.capitalize()}Proof.in_model_{each.claim}"
            yield about + _theorem("model", each, f"model_{each.statement} model", proof, numbers)


def _proof(argument: Argument, conclusion: Conclusion, module: str = "") -> str:
    lemmas = [module + _lemma(argument, inference) for inference in conclusion.inferences]
    return f"(conj {' '.join(lemmas)})" if conclusion.statement == "value_is" else lemmas[-1]


def _inferences(argument: Argument) -> dict[Inference, Conclusion]:
    """Each inference once, in an order in which its premises come first."""
    return {inference: each for each in argument.conclusions for inference in each.inferences}


def _lemma(argument: Argument, inference: Inference) -> str:
    return f"fact_{list(_inferences(argument)).index(inference)}"


class _CheckedAlone(NamedTuple):
    """A witness that holds with no generators and no chain before it, by the lemma `name`_alone_ok."""

    identity: SquaresIdentity
    module: str
    name: str


class _SideModule:
    """The witnesses of one side, a lemma that checks each, and the rules applied to those lemmas."""

    def __init__(self, argument: Argument, numbers: RationalNumbers, checked: list[_CheckedAlone]) -> None:
        self.argument, self.numbers, self.checked = argument, numbers, checked
        self.constants = CoqConstants()
        self.side = argument.side.name.capitalize()
        self.first_unit = [0, *accumulate(block.size for block in argument.side.blocks)]
        anchor = "(reason point)" if "point" in argument.witnesses else "anchor"
        self.generators = f"(map snd (exposing {anchor}))"

    def text(self) -> str:
        witnesses = [
            *self._centre(),
            *(line for key, steps in self.argument.witnesses.items() for line in self._witness(key, steps)),
        ]
        lines = [
            f"Module {self.side}Proof.\n{self.numbers.opening}",
            *self.constants.definitions,
            "Definition units := unit_factors (real_blocks problem).\n",
            *witnesses,
            *(self._fact(*pair) for pair in _inferences(self.argument).items()),
            *self._in_model(),
            f"End {self.side}Proof.\n",
        ]
        return "\n".join(lines)

    def _centre(self) -> Iterator[str]:
        if self.argument.anchor is not None and "point" not in self.argument.witnesses:
            cone = f"(cone problem {self.side})"
            yield f"Definition anchor : identity := {self._identity(self.argument.anchor, ())}."
            yield check_lemma("anchor", f"decomposes {cone} [] [] (table_centre {cone}) anchor")

    def _witness(self, key: str, steps: list[ArgumentStep]) -> Iterator[str]:
        known = "[]"
        for chain in AFTER[key]:
            known = f"(exposed {known} {chain})" if chain in self.argument.witnesses else known
        generators = "[]" if key in FEASIBLE else self.generators if key in RECEDING else "units"
        side = self.argument.side_of(key).name.capitalize()
        test = "chain" if key in CHAINS else "holds_nearly" if key == "far" else "holds"
        test += f" {self.numbers.data} {side}"
        if key in CHAINS:
            names = [f"{key}_{index}" for index in range(len(steps))]
            yield from (self._definition(name, step, key) for name, step in zip(names, steps))
            yield f"Definition {key} : list witness := {list_literal(names)}."
            yield check_lemma(key, f"{test} {generators} {known} {key}")
        elif key == "far" or steps[0].identity.crossing:
            yield self._definition(key, steps[0], key)
            yield check_lemma(key, f"{test} {generators} {known} {key}")
        else:
            yield from self._alone(key, steps[0], test)
            yield (
                f"Lemma {key}_ok : {test} {generators} {known} {key} = true.\n"
                f"Proof. exact (holds_anywhere _ _ _ _ _ {key}_alone_ok). Qed.\n"
            )

    def _alone(self, key: str, step: ArgumentStep, test: str) -> Iterator[str]:
        """Witnesses that share an identity are written, and computed with, once."""
        module = f"{self.side}Proof"
        if earlier := next((each for each in self.checked if each.identity is step.identity), None):
            name = earlier.name if earlier.module == module else f"{earlier.module}.{earlier.name}"
            yield f"Notation {key} := {name} (only parsing).\nDefinition {key}_alone_ok := {name}_alone_ok."
        else:
            self.checked.append(_CheckedAlone(step.identity, module, key))
            yield self._definition(key, step, key)
            yield check_lemma(f"{key}_alone", f"{test} [] [] {key}")

    def _definition(self, name: str, step: ArgumentStep, key: str) -> str:
        if isinstance(step.vector, dict):
            write = self._writer([step.weight, *step.vector.values()])
            vector = self.numbers.table(step.vector, write, self.constants)
        else:
            write = self._writer([step.weight, *step.vector])
            vector = f"[[{list_literal(map(write, step.vector))}]]"
        anchor = self.argument.anchor
        reason = self._identity(step.identity, anchor.exposing if anchor and key in RECEDING else None)
        fields = f"weight := {write(step.weight)};\n  vector := {vector};\n  reason := {reason}"
        return f"Definition {name} : witness := {{|\n  {fields} |}}."

    def _writer(self, numbers: Iterable[Scalar]) -> Writer:
        return self.numbers.over_one_denominator(numbers, self.constants)

    def _entries(self, column: Column, write: Writer) -> str:
        return list_literal(f"At {self.constants.index(i)} {write(q)}" for i, q in column.items())

    def _identity(self, identity: SquaresIdentity, generators: Sequence[SquareTerm] | None) -> str:
        """Cross terms are written in the given generators, or else in the unit vectors."""
        if generators is None:
            mixtures = [
                {self.first_unit[term.block] + i: q for i, q in term.factor.items()}
                for term in identity.crossing
            ]
        else:
            mixtures = coordinates(identity.crossing, generators)
        terms = identity.exposing + identity.remaining
        numbers: dict[int, list[Scalar]] = {}
        for square in terms:
            numbers.setdefault(square.block, []).append(square.weight)
        for term, mixture in zip(identity.crossing, mixtures):
            numbers.setdefault(term.block, []).extend(mixture.values())
        writers = {block: self._writer(each) for block, each in numbers.items()}
        whole = self._writer(q for square in terms for q in square.factor.values())

        def squares(chosen: Sequence[SquareTerm]) -> str:
            return list_literal(
                f"Square {writers[k](w)} {self.constants.index(k)} {self._entries(factor, whole)}"
                for k, w, factor in chosen
            )

        crossing = list_literal(
            f"Cross {term.exposed} {self._entries(mixture, writers[term.block])}"
            for term, mixture in zip(identity.crossing, mixtures)
        )
        return (
            f"{{|\n    margin := {self._writer([identity.margin])(identity.margin)};"
            f"\n    exposing := {squares(identity.exposing)};"
            f"\n    remaining := {squares(identity.remaining)};"
            f"\n    crossing := {crossing} |}}"
        )

    def _fact(self, inference: Inference, conclusion: Conclusion) -> str:
        claim, arguments = _RULES[inference.rule]
        numbers = self.numbers
        value, size = (None if q is None else numbers.number(q) for q in (inference.value, inference.size))
        premises = [_lemma(self.argument, each) for each in conclusion.inferences]
        applied = arguments.format(*premises, value=value, size=size, at=inference.at)
        stated = value if claim in ("never_beats", "approaches") else size
        statement = _statement(claim, self.side, stated and f"({numbers.to_real} {stated})")
        name = _lemma(self.argument, inference)
        return _by_rule(f"{name} : {statement}", f"{inference.rule} {numbers.data} {self.side} {applied}")

    def _in_model(self) -> Iterator[str]:
        numbers = self.numbers
        for own, stated in zip(self.argument.conclusions, self.argument.in_model()):
            if own.value is not None and stated.value is not None:
                v, w = numbers.number(own.value), numbers.number(stated.value)
                yield _by_rule(
                    f"in_model_{stated.claim} : model_{stated.statement} model ({numbers.to_real} {w})",
                    f"restated_{own.statement} {numbers.model} {v} {w} {_proof(self.argument, own)}",
                )


def _by_rule(lemma: str, rule: str) -> str:
    """The rule's last premise is a computation."""
    return f"Lemma {lemma}.\nProof.\n  refine ({rule} _).\n  {COMPUTE}.\nQed.\n"
