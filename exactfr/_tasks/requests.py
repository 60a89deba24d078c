"""The operations of `serve`. They run in its child, and touch no file."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from flint import fmpq

from exactfr._algebra.semidefinite import semidefinite_kernel, weighted_squares
from exactfr._api.settings import Settings, taking_keywords
from exactfr._errors import UsageError
from exactfr._formats.json_write import proof_to_json
from exactfr._formats.snap import DEFAULT_TOLERANCE, rounding_warning, snap_program
from exactfr._formats.solutions.x_and_y import from_values
from exactfr._kernel.arithmetic.definite import IndefiniteError
from exactfr._kernel.arithmetic.elements import part_matrix, parts
from exactfr._kernel.arithmetic.matrices import primitive
from exactfr._kernel.arithmetic.numbers import parse_rational
from exactfr._kernel.errors import InputError, located
from exactfr._kernel.limits import Limits
from exactfr._kernel.program import Program
from exactfr._kernel.proof import Proof
from exactfr._kernel.reading.documents import PROBLEM, VERSION, program_from_json, proof_from_json
from exactfr._kernel.reading.json_text import NumberText
from exactfr._kernel.verdict import check_document
from exactfr._pipeline.posed import Posed
from exactfr._pipeline.searching import SEARCH_MODULE, certifying, solving
from exactfr._pipeline.stage import Stage
from exactfr._present.report.json_records import snap_to_json, summary
from exactfr._present.report.number_text import DIGITS
from exactfr._run.news import tell
from exactfr._run.serve import ServeContext
from exactfr._run.tasks import Outcome, Work
from exactfr._tasks.approach import approach_proof
from exactfr._tasks.prove import prove_statement
from exactfr._tasks.solve import stage_to_json
from exactfr._tasks.verify import judged, verdict_outcome

SLOW_MODULES = (
    SEARCH_MODULE,
    "exactfr._polynomials.sums_of_squares",
    "exactfr._polynomials.statements.findings",
)


def _verify(context: ServeContext, *, certificate: Any, problem: Any = None, snap: Any = False) -> Outcome:
    if problem is None and snap is not False:
        raise UsageError("snap applies to the problem given; a certificate is never snapped")

    def checking() -> Outcome:
        program = None if problem is None else _program(problem, snap, context.limits)[0]
        with located("certificate"):
            checked = check_document(certificate, context.limits, program)
        return verdict_outcome(checked)

    return judged(checking)


@taking_keywords
def _solve(context: ServeContext, *, problem: Any, snap: Any = False, **keywords: Any) -> Iterator[Outcome]:
    settings = Settings(**keywords, limits=context.limits)
    program, facts = _program(problem, snap, context.limits)
    return _replies(solving(Posed(program), settings.question(), context.timed), facts, settings)


def _certify(
    context: ServeContext, *, problem: Any, x: Any = None, y: Any = None, snap: Any = False
) -> Iterator[Outcome]:
    program, facts = _program(problem, snap, context.limits)
    solution = from_values(x, y, program, context.limits)
    return _replies(certifying(Posed(program), solution, context.limits), facts)


def _replies(
    stages: Iterator[Stage], facts: dict[str, Any], asked: Settings | None = None
) -> Iterator[Outcome]:
    for stage in stages:
        data = summary(stage.checked, asked.digits if asked else DIGITS) | facts | stage_to_json(stage, asked)
        data["certificate"] = proof_to_json(stage.checked.proof)
        yield Outcome(data=data, is_final=stage.is_enough)


def _definiteness(context: ServeContext, *, matrix: Any, squares: Any = True) -> Outcome:
    if not isinstance(matrix, list) or not matrix:
        raise InputError("matrix: expected a list of rows")
    if not isinstance(squares, bool):
        raise UsageError("squares must be true or false")
    # As the objective of a problem, it meets the reader's rules and limits.
    cone = [{"type": "psd", "size": len(matrix)}]
    document = {"format": PROBLEM, "version": VERSION, "cone": cone, "c": [matrix], "A": [], "b": []}
    try:
        entries = program_from_json(document, context.limits).c
    except InputError as error:
        raise type(error)(
            str(error).replace("$.c[0]", "matrix").replace("$.cone[0].size", "matrix")
        ) from None
    m = part_matrix(parts(entries).get(0, {}), range(len(matrix)))
    try:
        rank = len(matrix) - len(semidefinite_kernel(m))
    except IndefiniteError as error:
        refutation = list(map(str, primitive(error.vector)))
        return Outcome(data={"semidefinite": False, "definite": False, "refutation": refutation})
    data: dict[str, Any] = {"semidefinite": True, "definite": rank == len(matrix), "rank": rank}
    if squares:
        data["squares"] = [
            {"weight": str(weight), "vector": list(map(str, vector))}
            for _, weight, vector in weighted_squares(m)
        ]
    return Outcome(data=data)


def _approach(context: ServeContext, *, certificate: Any, epsilon: Any, side: Any = None) -> Outcome:
    proof, items = _proof(certificate, context.limits), epsilon if isinstance(epsilon, list) else [epsilon]
    if not (epsilons := [_number(item, "epsilon", context.limits) for item in items]):
        raise UsageError("epsilon must be a number, or a list of some")
    return approach_proof(proof, side, epsilons, context.limits)[0]


def _sos(context: ServeContext, *, polynomial: Any, constraints: Any = (), degree: Any = None) -> Outcome:
    from exactfr._polynomials.sums_of_squares import sum_of_squares

    if not isinstance(constraints, list | tuple) or any(
        type(text) is not str for text in (polynomial, *constraints)
    ):
        raise UsageError("polynomial must be a string, and constraints a list of strings")
    if degree is not None and type(degree) is not int:
        raise UsageError("degree must be an integer")
    answer = sum_of_squares(polynomial, list(constraints), degree=degree, limits=context.limits)
    return Outcome(data=answer.to_json())


def _prove(context: ServeContext, *, goal: Any, hypotheses: Any = (), to: Any = "json") -> Iterator[Outcome]:
    if not isinstance(hypotheses, list | tuple) or any(type(text) is not str for text in (goal, *hypotheses)):
        raise UsageError("goal must be a string, and hypotheses a list of strings")
    if to not in ("json", "coq"):
        raise UsageError("to must be json or coq")
    for outcome in prove_statement(goal, hypotheses, context.time_limit, context.limits, to, "-"):
        outcome.data |= {"text": outcome.text} if outcome.text and to == "coq" else {}
        yield outcome


def _number(value: Any, key: str, limits: Limits) -> fmpq:
    with located(key):
        if type(value) not in (int, str, NumberText):
            raise InputError("expected a number")
        return parse_rational(str(value), limits)


def _proof(document: Any, limits: Limits) -> Proof:
    with located("certificate"):
        return proof_from_json(document, limits)


def _program(document: Any, snap: Any, limits: Limits) -> tuple[Program, dict[str, Any]]:
    with located("problem"):
        program = program_from_json(document, limits)
    if snap is False:
        if warning := rounding_warning(program):
            tell("warning", warning)
        return program, {}
    program, report = snap_program(
        program, DEFAULT_TOLERANCE if snap is True else _number(snap, "snap", limits)
    )
    return program, snap_to_json(report)


OPERATIONS: dict[str, Work] = {
    "verify": _verify,
    "solve": _solve,
    "definiteness": _definiteness,
    "approach": _approach,
    "sos": _sos,
    "prove": _prove,
    "certify": _certify,
}
