"""Arguments as one Coq file: definitions, data, the soundness development, witnesses and theorems."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate
from typing import cast

from flint import fmpq

from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.cones import Column
from exactfr._kernel.program import Program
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
)
from exactfr._present.export.coq_literals import (
    comment,
    data_literal,
    fraction,
    list_literal,
    natural,
    over_one_denominator,
)
from exactfr._present.export.identities import SquaresIdentity, SquareTerm, coordinates
from exactfr._present.report.numbers import decimal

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
}

_COMPUTE = "vm_cast_no_check (eq_refl true)"  # the kernel does the computation, once, at Qed


def coq_file(program: Program, arguments: Sequence[Argument], omitted: Sequence[str], library: bool) -> str:
    """With `library`, parts 1 and 3 are loaded and not written out."""
    return "\n".join(
        [
            "(* Written by exactfr.  To know what is proved, read parts 1, 2 and 5.\n"
            "   Coq checks parts 3 and 4, whose names stay inside their modules. *)\n",
            "(** * 1. Definitions *)\n",
            coq_theory.LOAD_DEFINITIONS if library else coq_theory.definitions(),
            "(** * 2. The problem *)\n",
            _problem(program),
            "(** * 3. Soundness: the same in every file *)\n",
            coq_theory.LOAD_SOUNDNESS if library else coq_theory.soundness_module(),
            "(** * 4. Witnesses *)\n",
            *(_SideModule(argument).text() for argument in arguments),
            "(** * 5. Theorems *)\n",
            *(theorem for argument in arguments for theorem in _model_theorems(argument)),
            *(_side_theorem(argument, each) for argument in arguments for each in argument.conclusions),
            *(comment(f"Not stated here: {claim}.") for claim in omitted),
        ]
    )


def _problem(program: Program) -> str:
    lines = [] if program.name is None else [comment(f"Name: {program.name}")]
    for name, element in [("c", program.c), *((f"A{i}", member) for i, member in enumerate(program.A))]:
        data = data_literal(element, program.cone, fraction)
        lines.append(f"Definition data_{name} : list datum :=\n  {data}.")
    blocks = list_literal(f"{kind.capitalize()} {natural(size)}" for kind, size in program.cone)
    pairs = list_literal(f"(data_A{i}, {fraction(q)}%Q)" for i, q in enumerate(program.b))
    record = f"{{|\n  blocks := {blocks};\n  c_data := data_c;\n  Ab_data := {pairs}\n|}}"
    lines.append(f"\nDefinition problem : program := {record}.\n")
    if model := program.model:
        sense = "minimises" if (model.side == "primal") == (model.sign > 0) else "maximises"
        objective = ("minus " if model.sign < 0 else "") + f"the {model.side} objective"
        plus = f", plus {model.offset}" if model.offset else ""
        lines += [
            comment(f"The problem as it was stated {sense} {objective}{plus}."),
            "Definition model : model_data := {|\n"
            f"  model_program := problem;\n  model_side := {model.side.capitalize()};\n"
            f"  model_is_negated := {str(model.sign < 0).lower()};\n"
            f"  model_offset := {fraction(model.offset)}%Q\n|}}.\n",
        ]
    return "\n".join(lines)


def _statement(name: str, side: str, value: str | None) -> str:
    return " ".join(filter(None, [name.replace("not_", "~ "), "problem", side, value]))


def _theorem(owner: str, conclusion: Conclusion, statement: str, proof: str) -> str:
    """If there is a value, the statement lacks it, and the proof has it as an image of Q2R."""
    if conclusion.value is not None:
        q = cast(fmpq, conclusion.value)
        if q.q == 1:
            proof = f"(Soundness.at_integer ({statement}) _ {proof})"
        statement += f" ({q.p} / {q.q})" if q.q > 1 else f" {q}" if q >= 0 else f" ({q})"
    name = "not_attained" if conclusion.statement == "not_attained" else conclusion.claim
    return f"Theorem {owner}_{name} : {statement}.\nProof. exact {proof}. Qed.\n"


def _side_theorem(argument: Argument, conclusion: Conclusion, owner: str | None = None) -> str:
    statement = _statement(conclusion.statement, argument.side.name.capitalize(), None)
    proof = _proof(argument, conclusion, f"{argument.side.name.capitalize()}Proof.")
    return _theorem(owner or argument.side.name, conclusion, statement, proof)


def _model_theorems(argument: Argument) -> Iterator[str]:
    for each in argument.in_model():
        if each.value is None:
            yield _side_theorem(argument, each, "model")
        else:
            about = comment(f"About {decimal(each.value)}.") if cast(fmpq, each.value).q > 1 else ""
            proof = f"{argument.side.name.capitalize()}Proof.in_model_{each.claim}"
            yield about + _theorem("model", each, f"model_{each.statement} model", proof)


def _proof(argument: Argument, conclusion: Conclusion, module: str = "") -> str:
    lemmas = [module + _lemma(argument, inference) for inference in conclusion.inferences]
    return f"(conj {' '.join(lemmas)})" if conclusion.statement == "value_is" else lemmas[-1]


def _inferences(argument: Argument) -> dict[Inference, Conclusion]:
    """Each inference once, in an order in which its premises come first."""
    return {inference: each for each in argument.conclusions for inference in each.inferences}


def _lemma(argument: Argument, inference: Inference) -> str:
    return f"fact_{list(_inferences(argument)).index(inference)}"


class _SideModule:
    """The witnesses of one side, a lemma that checks each, and the rules applied to those lemmas."""

    def __init__(self, argument: Argument) -> None:
        self.argument = argument
        self.side = argument.side.name.capitalize()
        self.blocks = argument.side.blocks
        self.first_unit = [0, *accumulate(block.size for block in self.blocks)]
        anchor = "(reason point)" if "point" in argument.witnesses else "anchor"
        self.generators = f"(map snd (exposing {anchor}))"

    def text(self) -> str:
        lines = [
            f"Module {self.side}Proof.\nImport Soundness.\nLocal Open Scope Q_scope.\n",
            "Definition units := unit_factors (blocks problem).\n",
            *self._centre(),
            *(line for key, steps in self.argument.witnesses.items() for line in self._witness(key, steps)),
            *(self._fact(*pair) for pair in _inferences(self.argument).items()),
            *self._in_model(),
            f"End {self.side}Proof.\n",
        ]
        return "\n".join(lines)

    def _centre(self) -> Iterator[str]:
        if self.argument.anchor is not None and "point" not in self.argument.witnesses:
            cone = f"(cone problem {self.side})"
            yield f"Definition anchor : identity := {self._identity(self.argument.anchor, ())}."
            yield _check("anchor", f"decomposes {cone} [] [] (table_centre {cone}) anchor")

    def _witness(self, key: str, steps: list[ArgumentStep]) -> Iterator[str]:
        names = [f"{key}_{index}" for index in range(len(steps))] if key in CHAINS else [key]
        for name, step in zip(names, steps):
            yield f"Definition {name} : witness := {self._step(step, key in RECEDING)}."
        if key in CHAINS:
            yield f"Definition {key} : list witness := {list_literal(names)}."
        known = "[]"
        for chain in AFTER[key]:
            known = f"(exposed {known} {chain})" if chain in self.argument.witnesses else known
        generators = "[]" if key in FEASIBLE else self.generators if key in RECEDING else "units"
        side = self.argument.side_of(key).name.capitalize()
        yield _check(
            key, f"{'chain' if key in CHAINS else 'holds'} problem {side} {generators} {known} {key}"
        )

    def _step(self, step: ArgumentStep, is_receding: bool) -> str:
        if isinstance(step.vector, dict):
            write = over_one_denominator([step.weight, *step.vector.values()])
            vector = f"table_of {data_literal(step.vector, self.blocks, write)}"
        else:
            write = over_one_denominator([step.weight, *step.vector])
            vector = f"[[{list_literal(map(write, step.vector))}]]"
        anchor = self.argument.anchor
        reason = self._identity(step.identity, anchor.exposing if anchor and is_receding else None)
        return f"{{|\n  weight := {write(step.weight)};\n  vector := {vector};\n  reason := {reason} |}}"

    def _identity(self, identity: SquaresIdentity, generators: Sequence[SquareTerm] | None) -> str:
        """Cross terms are written in the given generators, or else in the unit vectors."""
        if generators is None:
            mixtures = [
                {self.first_unit[term.block] + i: q for i, q in term.factor.items()}
                for term in identity.crossing
            ]
        else:
            mixtures = coordinates(identity.crossing, generators)
        numbers: dict[int, list[Scalar]] = {}
        for square in identity.exposing + identity.remaining:
            numbers.setdefault(square.block, []).append(square.weight)
        for term, mixture in zip(identity.crossing, mixtures):
            numbers.setdefault(term.block, []).extend(mixture.values())
        writers = {block: over_one_denominator(each) for block, each in numbers.items()}
        whole = over_one_denominator(())

        def squares(terms: Sequence[SquareTerm]) -> str:
            return list_literal(
                f"Square {writers[k](w)} {k} {_entries(factor, whole)}" for k, w, factor in terms
            )

        crossing = list_literal(
            f"Cross {term.exposed} {_entries(mixture, writers[term.block])}"
            for term, mixture in zip(identity.crossing, mixtures)
        )
        return (
            f"{{|\n    margin := {over_one_denominator([identity.margin])(identity.margin)};"
            f"\n    exposing := {squares(identity.exposing)};"
            f"\n    remaining := {squares(identity.remaining)};"
            f"\n    crossing := {crossing} |}}"
        )

    def _fact(self, inference: Inference, conclusion: Conclusion) -> str:
        claim, arguments = _RULES[inference.rule]
        value = None if inference.value is None else fraction(inference.value)
        premises = [_lemma(self.argument, each) for each in conclusion.inferences]
        applied = arguments.format(*premises, value=value, at=inference.at)
        has_value = claim in ("never_beats", "approaches")
        statement = _statement(claim, self.side, f"(Q2R {value})" if has_value else None)
        name = _lemma(self.argument, inference)
        return _by_rule(f"{name} : {statement}", f"{inference.rule} problem {self.side} {applied}")

    def _in_model(self) -> Iterator[str]:
        for own, stated in zip(self.argument.conclusions, self.argument.in_model()):
            if own.value is not None and stated.value is not None:
                v, w = fraction(own.value), fraction(stated.value)
                yield _by_rule(
                    f"in_model_{stated.claim} : model_{stated.statement} model (Q2R {w})",
                    f"restated_{own.statement} model {v} {w} {_proof(self.argument, own)}",
                )


def _entries(column: Column, write: Callable[[Scalar], str]) -> str:
    return list_literal(f"At {i} {write(q)}" for i, q in column.items())


def _check(name: str, test: str) -> str:
    return f"Lemma {name}_ok : {test} = true.\nProof. {_COMPUTE}. Qed.\n"


def _by_rule(lemma: str, rule: str) -> str:
    """The rule's last premise is a computation."""
    return f"Lemma {lemma}.\nProof.\n  refine ({rule} _).\n  {_COMPUTE}.\nQed.\n"
