"""From text to a verdict. Whatever search has found goes through the checker here."""

from __future__ import annotations

import json
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from itertools import chain
from typing import Any, NamedTuple

from exactfr._algebra.polynomials import coefficient_text, generator_name
from exactfr._errors import InternalError, UndecidedError
from exactfr._formats.json_write import number_to_json
from exactfr._kernel.arithmetic.field import FieldNumber, Scalar
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.errors import ExactfrError, InputError, LimitError
from exactfr._kernel.limits import Limits
from exactfr._kernel.reading.json_text import strict_json
from exactfr._kernel.statements.checked import CheckedStatement, check_statement
from exactfr._kernel.statements.counterexample import is_counterexample
from exactfr._kernel.statements.proof import Definition, Proof
from exactfr._polynomials.agenda import Budget
from exactfr._polynomials.misreadings import misreadings
from exactfr._polynomials.statements.course import Standing, course
from exactfr._polynomials.statements.pasted import PastedStatement, question_of
from exactfr._polynomials.statements.pasted.totals import with_a_value
from exactfr._polynomials.statements.translation import Translation, by_place, translate
from exactfr._polynomials.tuning import costs
from exactfr._present.report.number_text import show
from exactfr._present.report.text import harmless
from exactfr._present.statements import report
from exactfr._present.statements.notation import Notation
from exactfr._present.statements.proof_json import proof_to_json


class Finding(NamedTuple):
    data: dict[str, Any]
    lines: list[str]
    point: dict[str, Scalar] | None = None
    checked: CheckedStatement | None = None


def findings(
    goal: str,
    hypotheses: Sequence[str],
    time_limit: float | None,
    limits: Limits,
    integers: Sequence[str] = (),
) -> Iterator[Finding]:
    """Where things stand after each round, so that a run which is cut short can say what it tried."""
    # Whoever sets a time limit ends the run then, so search reads no clock.
    budget = Budget(costs.DEFAULT_LIMIT) if time_limit is None else Budget()
    question: PastedStatement | None = question_of(goal, hypotheses, integers, limits)
    while (asked := question) is not None:
        question, translation = None, _translated(asked, (*hypotheses, goal), limits)
        integral = [name for name in asked.integers if name in translation.statement.variables]
        for step in chain([Standing()], course(translation, budget, integral)):
            if isinstance(step, Proof):
                finding = _proved(step, limits)
            elif not isinstance(step, Standing):
                finding = _refuted(translation, step, integral, limits)
            elif (
                asked.source and step.fail and (question := with_a_value(asked, translation, step.obstacles))
            ):
                break
            else:
                finding = _undecided(translation, step, budget)
            yield _with_notes(finding, asked, translation.statement.variables)


def _translated(question: PastedStatement, typed: Sequence[str], limits: Limits) -> Translation:
    """A refusal counts characters in our own syntax. So it shows the text, if that is not what was typed."""
    try:
        return translate(question.hypotheses, question.goal, limits)
    except InputError as error:
        text = by_place(question.hypotheses, question.goal).get(str(error).partition(":")[0])
        if text is None or text in map(str.strip, typed):
            raise
        raise type(error)(f"{error}; it was read as {report.shortened(text)}") from None


def _with_notes(finding: Finding, question: PastedStatement, variables: Sequence[str]) -> Finding:
    notes, integers = list(question.notes), [name for name in question.integers if name in variables]
    if question.source:
        finding.data["source"] = question.source
        notes.insert(0, f"This is the statement in our syntax. It was read as {question.source}.")
    if integers:
        finding.data["integers"] = integers
    if integers and finding.checked:
        notes.append(f"It holds for all real values of {', '.join(integers)}, and so for integers.")
    elif not question.source and not finding.checked:
        notes += misreadings(variables)
    if notes:
        finding.data["notes"] = notes
        finding.lines.extend(harmless(f"Note: {note}") for note in notes)
    return finding


def _proved(found: Proof, limits: Limits) -> Finding:
    """The proof is written out and read back, so a saved copy is within the limits too."""
    try:
        document = strict_json(json.dumps(proof_to_json(found)), limits)
        checked = check_statement(document, limits)
    except LimitError as error:
        raise UndecidedError(f"a proof was found, but is too large to check: {error}") from None
    except ExactfrError as error:
        raise InternalError(f"the checker refused what search found ({error})") from None
    lines = [*report.claim_lines(checked.proof.statement, "proved"), *report.proof_lines(checked)]
    return Finding(report.claim_to_json(checked) | {"proof": document}, lines, checked=checked)


def _refuted(
    translation: Translation, values: list[Scalar], integers: Collection[str], limits: Limits
) -> Finding:
    statement = translation.statement
    names = list(translation.ring.names)[: len(statement.variables)]
    if not is_counterexample(statement, dict(zip(names, values)), values[len(names) :], limits, integers):
        raise InternalError("the checker refused the counterexample that search found")
    point = dict(zip(names, _in_their_own_field(values[: len(names)])))
    data = report.statement_to_json(statement, "refuted")
    data["counterexample"] = {name: number_to_json(value) for name, value in point.items()}
    lines = report.claim_lines(statement, "refuted")
    failure = "The hypotheses hold and the goal fails" if statement.hypotheses else "It fails"
    lines.append(failure + " at" * bool(point))
    lines += [harmless(f"  {name} = {_number_text(value, names)}") for name, value in point.items()]
    if field := next((value.field for value in point.values() if isinstance(value, FieldNumber)), None):
        data["field"] = {
            "polynomial": list(map(str, field.polynomial.coeffs())),
            "interval": list(map(str, field.interval)),
        }
        lines += [f"where {generator_name(names)} is {show(field.number([ZERO, ONE]))}"] * (field.degree > 2)
    return Finding(data, lines, point)


def _in_their_own_field(numbers: list[Scalar]) -> list[Scalar]:
    """The roots within the statement may have needed a larger one."""
    if not any(isinstance(number, FieldNumber) and number.field.degree > 2 for number in numbers):
        return numbers
    from exactfr._api.algebraic import in_one_field
    from exactfr._search.oracles.symbolic.subfield import in_smallest_field

    with suppress(ExactfrError):
        both = in_one_field([*numbers, *(smaller := in_smallest_field(numbers))])
        if both[: len(numbers)] == both[len(numbers) :]:
            return smaller
    return numbers


def _number_text(number: Scalar, names: Sequence[str]) -> str:
    text = coefficient_text(number, names)
    return text[1:-1] if text.startswith("(") else text


def _undecided(translation: Translation, standing: Standing, budget: Budget) -> Finding:
    degree = f" up to degree {budget.highest_degree}"
    tried = [method + degree * (method == "sums of squares") for method in budget.methods]
    data = report.statement_to_json(translation.statement, "undecided") | {"tried": tried}
    lines = report.claim_lines(translation.statement, "undecided")
    names = list(translation.ring.names)[: len(translation.statement.variables)]
    if standing.obstacles:
        data["obstacle"], remedy = _obstacle(translation, standing.obstacles[0], standing.fail)
        lines.append(f"In the way: {data['obstacle']}.{remedy}")
    if standing.real_counterexample:
        values = (f"{k} = {_number_text(x, names)}" for k, x in zip(names, standing.real_counterexample))
        where = report.shortened(", ".join(values))
        data["obstacle"] = f"proofs are over the reals, where it fails at {where}"
        lines.append(f"In the way: {data['obstacle']}. No counterexample in integers was found.")
    lines.append(f"Tried: {'; '.join(tried) or 'nothing yet'}.")
    return Finding(data, lines)


def _obstacle(translation: Translation, definition: Definition, fails: bool) -> tuple[str, str]:
    """What is in the way, and the remedy if there is one."""
    typed = translation.typed[definition.name]
    term = report.shortened(Notation().text(typed.operands[0]))
    if definition.operation == "inverse":
        what, need, sign = "denominator", "nonzero", "!="
    else:
        what, need, sign = "base" if typed.head == "power" else "radicand", "nonnegative", ">="
    if not fails:
        return f"no proof was found that the hypotheses make the {what} {term} {need}", ""
    remedy = f" Add a hypothesis, such as {term} {sign} 0."
    return f"the hypotheses do not make the {what} {term} {need}", remedy
