"""All that differs between a Coq file in rational numbers and one in the numbers of a field."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeAlias, cast

from flint import fmpq, fmpq_poly, fmpz

from exactfr._kernel.arithmetic.elements import Element
from exactfr._kernel.arithmetic.field import FieldNumber, NumberField, Scalar
from exactfr._kernel.cones import Block
from exactfr._kernel.proof import Proof
from exactfr._present.export import coq_theory
from exactfr._present.export.balls import location, modulus
from exactfr._present.export.coq_expressions import Expressions
from exactfr._present.export.coq_literals import (
    CoqConstants,
    ball_literal,
    check_lemma,
    comment,
    fraction,
    integer,
    list_literal,
    natural,
)

Writer: TypeAlias = Callable[[Scalar], str]


class RationalNumbers:
    """Witnesses are written in Q, and the rules take the problem and the model as they are stated."""

    theory = coq_theory.RATIONAL
    opening = f"Import {theory}.\nLocal Open Scope Q_scope.\n"
    data, model = "problem", "model"
    to_real = "Q2R"

    def __init__(self, proof: Proof) -> None:
        self.program = proof.program

    def problem(self) -> str:
        """Part 2 of the file."""
        program = self.program
        lines = [
            f"Definition data_{name} : list datum :=\n  {data}."
            for name, data in self._lists(fraction, "M", "V")
        ]
        pairs = list_literal(f"(data_A{i}, {fraction(q)}%Q)" for i, q in enumerate(program.b))
        record = f"{{|\n  blocks := {self._blocks()};\n  c_data := data_c;\n  Ab_data := {pairs}\n|}}"
        lines.append(f"\nDefinition problem : program := {record}.\n")
        if program.model:
            lines += self._model("model_data", "model", f"{fraction(program.model.offset)}%Q", "")
        return "\n".join(lines)

    def _lists(self, write: Writer, of_matrix: str, of_vector: str) -> Iterator[tuple[str, str]]:
        """The names and the entries of c and of each member of A."""
        program = self.program
        for name, element in [("c", program.c), *((f"A{i}", member) for i, member in enumerate(program.A))]:
            yield name, _entries(element, program.cone, write, of_matrix, of_vector)

    def _blocks(self) -> str:
        return list_literal(f"{kind.capitalize()} {natural(size)}" for kind, size in self.program.cone)

    def _model(self, kind: str, prefix: str, offset: str, in_words: str) -> list[str]:
        model = self.program.model
        assert model is not None
        sense = "minimises" if (model.side == "primal") == (model.sign > 0) else "maximises"
        objective = ("minus " if model.sign < 0 else "") + f"the {model.side} objective"
        plus = f", plus {in_words or model.offset}" if model.offset else ""
        return [
            comment(f"The problem as it was stated {sense} {objective}{plus}."),
            f"Definition model : {kind} := {{|\n"
            f"  {prefix}_program := problem;\n  {prefix}_side := {model.side.capitalize()};\n"
            f"  {prefix}_is_negated := {str(model.sign < 0).lower()};\n  {prefix}_offset := {offset}\n|}}.\n",
        ]

    def number(self, number: Scalar) -> str:
        return fraction(number)

    def over_one_denominator(self, numbers: Iterable[Scalar], constants: CoqConstants) -> Writer:
        """A writer for numbers that will be added up: over one denominator, that needs no divisors."""
        common = _common_denominator({cast(fmpq, number).q for number in numbers})

        def write(number: Scalar) -> str:
            q = cast(fmpq, number)
            denominator = common if common and q else q.q
            numerator = q.p * (denominator // q.q)
            if denominator == 1 and 0 <= numerator < 2**32:
                return constants("Q", str(numerator))
            return constants("Q", f"({integer(numerator)} # {constants.denominator(denominator)})")

        return write

    def table(self, element: Element, write: Writer, constants: CoqConstants) -> str:
        return f"table_of {_entries(element, self.program.cone, write, 'M', 'V', constants.index)}"

    def stated(self, statement: str, number: Scalar, proof: str) -> tuple[str, str]:
        """The statement with the number after it, and its proof, from one that has it as a witness has."""
        q = cast(fmpq, number)
        if q.q > 1:
            return f"{statement} ({q.p} / {q.q})", proof
        return (
            f"{statement} {q if q >= 0 else f'({q})'}",
            f"({self.theory}.at_integer ({statement}) _ {proof})",
        )

    def preamble(self, signed: Iterable[Scalar]) -> list[str]:
        """What part 4 needs before the witnesses, once all else is written."""
        return []

    def theorems(self) -> list[str]:
        """What part 5 says of the numbers themselves."""
        return []


class FieldNumbers(RationalNumbers):
    """Witnesses are polynomials in α. Only the module TheField relates them to what is stated."""

    theory = coq_theory.ALGEBRAIC
    opening = f"Import {theory} TheField.\nLocal Open Scope Z_scope.\n"
    data, model = "the_data", "the_model"
    to_real = "to_R"

    def __init__(self, proof: Proof, field: NumberField) -> None:
        super().__init__(proof)
        self._field = field
        self._expressions = Expressions(proof, self.number)
        self._shown: dict[Scalar, str] = {}

    def problem(self) -> str:
        program, expressions = self.program, self._expressions
        if program.field is None:
            return super().problem()

        def shown(number: Scalar) -> str:
            return expressions.datum(number).argument

        lines = [
            f"Definition data_{name} : element :=\n  sum_of {data}."
            for name, data in self._lists(shown, "MR", "VR")
        ]
        pairs = list_literal(f"(data_A{i}, {expressions.datum(q).text})" for i, q in enumerate(program.b))
        record = f"{{|\n  real_blocks := {self._blocks()};\n  c_of := data_c;\n  Ab_of := {pairs}\n|}}"
        lines.append(f"\nDefinition problem : real_program := {record}.\n")
        if program.model:
            lines += self._model(
                "real_model", "posed", expressions.datum(program.model.offset).text, "an offset"
            )
        alpha = [f"Definition alpha : R := {expressions.alpha.text}.\n"] if expressions.alpha else []
        return "\n".join(alpha + lines)

    def number(self, number: Scalar) -> str:
        return self.over_one_denominator([number], CoqConstants())(number)

    def over_one_denominator(self, numbers: Iterable[Scalar], constants: CoqConstants) -> Writer:
        common = _common_denominator({_polynomial(number).denom() for number in numbers})

        def write(number: Scalar) -> str:
            polynomial = _polynomial(number)
            denominator = common if common and number else polynomial.denom()
            numerator = (polynomial * denominator).numer().coeffs()
            literal = f"(Alg [{'; '.join(map(integer, numerator))}] {constants.denominator(denominator)})"
            return constants("number", literal)

        return write

    def table(self, element: Element, write: Writer, constants: CoqConstants) -> str:
        return (
            f"total {_entries(element, self.program.cone, write, 'mirrored', 'in_column', constants.index)}"
        )

    def stated(self, statement: str, number: Scalar, proof: str) -> tuple[str, str]:
        lemma = self._shown.setdefault(number, f"shown_{len(self._shown)}")
        text = self._expressions.value(number).argument
        return f"{statement} {text}", f"({self.theory}.at_equal ({statement}) _ _ TheField.{lemma} {proof})"

    def preamble(self, signed: Iterable[Scalar]) -> list[str]:
        expressions = self._expressions
        ball = location(self._field, [*signed, *expressions.signed])
        polynomial = list_literal(map(integer, modulus(self._field)))
        lines = [
            f"Module TheField.\nImport {self.theory}.\nLocal Open Scope Z_scope.\n",
            "(* To compare a term with a real expression, Coq should unfold the term. *)",
            "Local Strategy 1 [IZR Rminus Rdiv pow sqrt root_in MR VR sum_of].\n",
            check_lemma("ball", f"changes_sign {ball.bits} {polynomial} {ball_literal(ball)}"),
            "#[export] Instance this_field : number_field := {| location_ok := ball_ok |}.\n",
            *expressions.definitions,
            *self._data(),
        ]
        for number, lemma in self._shown.items():
            text, term = expressions.value(number)
            lines += [
                check_lemma(lemma, f"same {self.number(number)} (held {term})"),
                f"Lemma {lemma} : to_R {self.number(number)} = ({text})%R.\n"
                f"Proof. exact (as_shown _ _ {lemma}_ok). Qed.\n",
            ]
        return [*lines, "End TheField.\n"]

    def _data(self) -> Iterator[str]:
        program = self.program
        if program.field is None:
            yield f"Definition {self.data} : data := rational_data problem.\n"
            if program.model:
                yield f"Definition {self.model} : model_numbers := rational_model model.\n"
            return

        def term(number: Scalar) -> str:
            return self._expressions.datum(number).term

        for name, entries in self._lists(term, "ME", "VE"):
            yield f"Definition entries_{name} : list entry :=\n  {entries}."
        pairs = list_literal(f"(entries_A{i}, {term(q)})" for i, q in enumerate(program.b))
        yield f"Definition entries_Ab : list (list entry * expression) :=\n  {pairs}.\n"
        yield f"Definition {self.data} : data := real_data problem entries_c entries_Ab eq_refl eq_refl.\n"
        if program.model:
            offset = term(program.model.offset)
            yield f"Definition {self.model} := Build_model_numbers model (held {offset}) (agrees {offset}).\n"

    def theorems(self) -> list[str]:
        return [
            f"Theorem only_root_{k} : {statement}.\nProof. exact TheField.{lemma}. Qed.\n"
            for k, (statement, lemma) in enumerate(self._expressions.only_roots)
        ]


def _polynomial(number: Scalar) -> fmpq_poly:
    return number.polynomial if isinstance(number, FieldNumber) else fmpq_poly([number])


def _common_denominator(denominators: set[fmpz]) -> fmpz | None:
    """None if it is so much longer than they are that it would cost more than it saves."""
    common = fmpz(1)
    for denominator in denominators:
        common = common.lcm(denominator)
    is_short = common.bit_length() <= 512 + 4 * max((d.bit_length() for d in denominators), default=0)
    return common if is_short else None


def _entries(
    element: Element,
    cone: Sequence[Block],
    write: Writer,
    of_matrix: str,
    of_vector: str,
    index: Callable[[int], str] = str,
) -> str:
    return list_literal(
        f"{of_matrix} {index(k)} {index(i)} {index(j)} {write(q)}"
        if cone[k].type == "psd"
        else f"{of_vector} {index(k)} {index(i)} {write(q)}"
        for (k, i, j), q in sorted(element.items())
    )
