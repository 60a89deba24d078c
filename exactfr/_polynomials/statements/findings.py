"""From text to a verdict. Whatever search has found goes through the checker here."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from exactfr._algebra.polynomials import coefficient_text, generator_name
from exactfr._errors import InternalError, UndecidedError
from exactfr._formats.json_write import number_to_json
from exactfr._kernel.arithmetic.field import FieldNumber, Scalar
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.errors import ExactfrError, LimitError
from exactfr._kernel.limits import Limits
from exactfr._kernel.statements.proof import Proof
from exactfr._kernel.statements.reading import read_statement
from exactfr._kernel.statements.rules import is_false_at
from exactfr._polynomials.agenda import Budget
from exactfr._polynomials.statements.prover import Open, Prover
from exactfr._polynomials.statements.translation import Translation, translate
from exactfr._polynomials.tuning import costs
from exactfr._present.report.numbers import show
from exactfr._present.report.text import harmless
from exactfr._present.statements import report
from exactfr._present.statements.notation import Notation
from exactfr._present.statements.saving import proof_to_json


class Finding(NamedTuple):
    data: dict[str, Any]
    lines: list[str]
    point: dict[str, Scalar] | None = None
    proof: Proof | None = None


def findings(
    goal: str, hypotheses: Sequence[str], time_limit: float | None, limits: Limits
) -> Iterator[Finding]:
    """Where things stand after each round, so that a run which is cut short can say what it tried."""
    # Whoever sets a time limit ends the run then, so search reads no clock.
    budget = Budget(costs.DEFAULT_LIMIT) if time_limit is None else Budget()
    limits.enforce("file_bytes", len(goal) + sum(map(len, hypotheses)), "the length of the text")
    statement = read_statement([text.strip() for text in hypotheses], goal.strip(), limits)
    translation = translate(statement, limits)
    yield _undecided(translation, Open(None, False), budget)
    for found in Prover(translation, budget).rounds():
        if isinstance(found, Open):
            yield _undecided(translation, found, budget)
        else:
            yield _proved(found, limits) if isinstance(found, Proof) else _refuted(translation, found)


def _proved(found: Proof, limits: Limits) -> Finding:
    try:
        proof = report.verified(document := proof_to_json(found), limits)
    except LimitError as error:
        raise UndecidedError(f"a proof was found, but is too large to check: {error}") from None
    except ExactfrError as error:
        raise InternalError(f"the checker refused what search found ({error})") from None
    lines = [*report.claim_lines(proof.statement, "proved"), *report.proof_lines(proof)]
    return Finding(report.claim_to_json(proof) | {"proof": document}, lines, proof=proof)


def _refuted(translation: Translation, values: list[Scalar]) -> Finding:
    statement, ring, definitions, *_ = translation
    if not is_false_at(values, statement, ring, definitions):
        raise InternalError("the checker refused the counterexample that search found")
    names = list(ring.names)[: len(statement.variables)]
    point = dict(zip(names, _in_their_own_field(values[: len(names)])))
    data = report.statement_to_json(statement, "refuted")
    data["counterexample"] = {name: number_to_json(value) for name, value in point.items()}
    lines = report.claim_lines(statement, "refuted")
    lines.append(
        f"The hypotheses hold and the goal fails{' at' * bool(point)}"
        if statement.hypotheses
        else f"It fails{' at' * bool(point)}"
    )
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


def _undecided(translation: Translation, state: Open, budget: Budget) -> Finding:
    degree = f" up to degree {budget.highest_degree}"
    tried = [method + degree * (method == "sums of squares") for method in budget.methods]
    data = report.statement_to_json(translation.statement, "undecided") | {"tried": tried}
    lines = report.claim_lines(translation.statement, "undecided")
    if state.obstacle:
        is_root = state.obstacle.operation == "sqrt"
        term = report.shortened(Notation().text(translation.typed[state.obstacle.name]))
        what, need = ("radicand", "nonnegative") if is_root else ("denominator", "nonzero")
        how = "the hypotheses do not make" if state.fails else "no proof was found that the hypotheses make"
        data["obstacle"] = f"{how} the {what} {term} {need}"
        remedy = f" Add a hypothesis, such as {term} {'>=' if is_root else '!='} 0."
        lines.append(f"In the way: {data['obstacle']}.{remedy * state.fails}")
    lines.append(f"Tried: {'; '.join(tried) or 'nothing yet'}.")
    return Finding(data, lines)
