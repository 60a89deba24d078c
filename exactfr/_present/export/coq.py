"""Arguments as one Coq file: definitions, data, the soundness development, witnesses and theorems."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from importlib.resources import files
from itertools import accumulate
from typing import cast

from flint import fmpq, fmpz

from exactfr._kernel.arithmetic.elements import Element
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.cones import Block, Column
from exactfr._kernel.program import Program
from exactfr._present.export.argument import (
    AFTER,
    CHAINS,
    FEASIBLE,
    RECEDING,
    Argument,
    Conclusion,
    Inference,
    Step,
)
from exactfr._present.export.identities import Identity, Square, coordinates

_SOUNDNESS = ("sums", "cones", "tables", "identities", "compactness", "sides", "rules")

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
_LONGEST_LIST = 500  # Coq's stack overflows on long literals
_LINE = 100


def coq_file(program: Program, arguments: Sequence[Argument], omitted: Sequence[str]) -> str:
    return "\n".join(
        [
            "(* Written by exactfr.  To know what is proved, read parts 1, 2 and 5.\n"
            "   Coq checks parts 3 and 4, whose names stay inside their modules. *)\n",
            "(** * 1. Definitions *)\n",
            _theory("definitions"),
            "(** * 2. The problem *)\n",
            _problem(program),
            "(** * 3. Soundness: the same in every file *)\n",
            "Module Soundness.\n",
            *map(_theory, _SOUNDNESS),
            "End Soundness.\n",
            "(** * 4. Witnesses *)\n",
            *(_SideModule(argument).text() for argument in arguments),
            "(** * 5. Theorems *)\n",
            *(_theorem(argument, each) for argument in arguments for each in argument.conclusions),
            *(_comment(f"Not stated here: {claim}.") for claim in omitted),
        ]
    )


def _theory(name: str) -> str:
    return (files("exactfr._present.export") / "theory" / f"{name}.v").read_text(encoding="ascii")


def _comment(text: str) -> str:
    """Stars and double quotes could end a comment or keep it open, so they are escaped with all but ASCII."""
    safe = re.sub(r'[^ -~]|[*"\\]', lambda match: f"\\u{{{ord(match[0]):x}}}", text)
    return f"(* {safe} *)\n"


def _list(items: Iterable[str]) -> str:
    lines, count = ["["], 0
    for item in items:
        if count:
            lines[-1] += ";" if count % _LONGEST_LIST else "] ++ ["
            if len(lines[-1]) + len(item) > _LINE:
                lines.append("   ")
            lines[-1] += " "
        lines[-1] += item
        count += 1
    text = "\n".join(lines) + "]"
    return f"({text})" if count > _LONGEST_LIST else text


def _decimal(number: Scalar) -> str:
    q = cast(fmpq, number)
    return str(q) if q.q == 1 and q >= 0 else f"({q.p} # {q.q})"


def _integer(n: fmpz) -> str:
    """Coq reads a long number much faster in hexadecimal."""
    return hex(int(n)) if n.bit_length() > 32 else str(n)


def _over_one_denominator(numbers: Iterable[Scalar]) -> Callable[[Scalar], str]:
    """A writer for numbers that will be added up: over one denominator, Coq needs no divisors for that."""
    denominators = {cast(fmpq, number).q for number in numbers}
    common = fmpz(1)
    for denominator in denominators:
        common = common.lcm(denominator)
    is_short = common.bit_length() <= 512 + 4 * max((d.bit_length() for d in denominators), default=0)

    def write(number: Scalar) -> str:
        q = cast(fmpq, number)
        denominator = common if is_short and q else q.q
        numerator = q.p * (denominator // q.q)
        if denominator == 1 and 0 <= numerator < 2**32:
            return str(numerator)
        return f"({_integer(numerator)} # {_integer(denominator)})"

    return write


def _data(element: Element, blocks: Sequence[Block], write: Callable[[Scalar], str]) -> str:
    return _list(
        f"M {k} {i} {j} {write(q)}" if blocks[k].type == "psd" else f"V {k} {i} {write(q)}"
        for (k, i, j), q in sorted(element.items())
    )


def _problem(program: Program) -> str:
    lines = [] if program.name is None else [_comment(f"Name: {program.name}")]
    if model := program.model:
        sign = "plus" if model.sign > 0 else "minus"
        lines.append(_comment(f"The value of the model is {model.offset} {sign} that of the {model.side}."))
    for name, element in [("c", program.c), *((f"A{i}", member) for i, member in enumerate(program.A))]:
        lines.append(f"Definition data_{name} : list datum :=\n  {_data(element, program.cone, _decimal)}.")
    blocks = _list(f"{kind.capitalize()} {size}" for kind, size in program.cone)
    pairs = _list(f"(data_A{i}, {_decimal(q)}%Q)" for i, q in enumerate(program.b))
    record = f"{{|\n  blocks := {blocks};\n  c_data := data_c;\n  Ab_data := {pairs}\n|}}"
    return "\n".join([*lines, f"\nDefinition problem : program := {record}.\n"])


def _statement(name: str, side: str, value: str | None) -> str:
    return " ".join(filter(None, [name.replace("not_", "~ "), "problem", side, value]))


def _theorem(argument: Argument, conclusion: Conclusion) -> str:
    side = argument.side.name.capitalize()
    lemmas = [f"{side}Proof.{_lemma(argument, inference)}" for inference in conclusion.inferences]
    term = f"(conj {' '.join(lemmas)})" if conclusion.statement == "value_is" else lemmas[-1]
    value = None
    if conclusion.value is not None:
        q = cast(fmpq, conclusion.value)
        value = f"({q.p} / {q.q})"
        if q.q == 1:
            value = str(q) if q >= 0 else f"({q})"
            term = f"(Soundness.at_integer ({conclusion.statement} problem {side}) _ {term})"
    name = "not_attained" if conclusion.statement == "not_attained" else conclusion.claim
    statement = _statement(conclusion.statement, side, value)
    return f"Theorem {argument.side.name}_{name} : {statement}.\nProof. exact {term}. Qed.\n"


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
            f"End {self.side}Proof.\n",
        ]
        return "\n".join(lines)

    def _centre(self) -> Iterator[str]:
        if self.argument.anchor is not None and "point" not in self.argument.witnesses:
            cone = f"(cone problem {self.side})"
            yield f"Definition anchor : identity := {self._identity(self.argument.anchor, ())}."
            yield _check("anchor", f"decomposes {cone} [] [] (table_centre {cone}) anchor")

    def _witness(self, key: str, steps: list[Step]) -> Iterator[str]:
        names = [f"{key}_{index}" for index in range(len(steps))] if key in CHAINS else [key]
        for name, step in zip(names, steps):
            yield f"Definition {name} : witness := {self._step(step, key in RECEDING)}."
        if key in CHAINS:
            yield f"Definition {key} : list witness := {_list(names)}."
        known = "[]"
        for chain in AFTER[key]:
            known = f"(exposed {known} {chain})" if chain in self.argument.witnesses else known
        generators = "[]" if key in FEASIBLE else self.generators if key in RECEDING else "units"
        side = self.argument.side_of(key).name.capitalize()
        yield _check(
            key, f"{'chain' if key in CHAINS else 'holds'} problem {side} {generators} {known} {key}"
        )

    def _step(self, step: Step, is_receding: bool) -> str:
        if isinstance(step.vector, dict):
            write = _over_one_denominator([step.weight, *step.vector.values()])
            vector = f"table_of {_data(step.vector, self.blocks, write)}"
        else:
            write = _over_one_denominator([step.weight, *step.vector])
            vector = f"[[{_list(map(write, step.vector))}]]"
        anchor = self.argument.anchor
        reason = self._identity(step.identity, anchor.exposing if anchor and is_receding else None)
        return f"{{|\n  weight := {write(step.weight)};\n  vector := {vector};\n  reason := {reason} |}}"

    def _identity(self, identity: Identity, generators: Sequence[Square] | None) -> str:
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
        writers = {block: _over_one_denominator(each) for block, each in numbers.items()}
        whole = _over_one_denominator(())

        def squares(terms: Sequence[Square]) -> str:
            return _list(f"Square {writers[k](w)} {k} {_entries(factor, whole)}" for k, w, factor in terms)

        crossing = _list(
            f"Cross {term.exposed} {_entries(mixture, writers[term.block])}"
            for term, mixture in zip(identity.crossing, mixtures)
        )
        return (
            f"{{|\n    margin := {_over_one_denominator([identity.margin])(identity.margin)};"
            f"\n    exposing := {squares(identity.exposing)};"
            f"\n    remaining := {squares(identity.remaining)};"
            f"\n    crossing := {crossing} |}}"
        )

    def _fact(self, inference: Inference, conclusion: Conclusion) -> str:
        claim, arguments = _RULES[inference.rule]
        value = None if inference.value is None else _decimal(inference.value)
        premises = [_lemma(self.argument, each) for each in conclusion.inferences]
        applied = arguments.format(*premises, value=value, at=inference.at)
        has_value = claim in ("never_beats", "approaches")
        statement = _statement(claim, self.side, f"(Q2R {value})" if has_value else None)
        return (
            f"Lemma {_lemma(self.argument, inference)} : {statement}.\n"
            f"Proof.\n  refine ({inference.rule} problem {self.side} {applied} _).\n  {_COMPUTE}.\nQed.\n"
        )


def _entries(column: Column, write: Callable[[Scalar], str]) -> str:
    return _list(f"At {i} {write(q)}" for i, q in column.items())


def _check(name: str, test: str) -> str:
    return f"Lemma {name}_ok : {test} = true.\nProof. {_COMPUTE}. Qed.\n"
