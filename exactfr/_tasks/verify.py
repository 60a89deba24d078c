"""Checking a certificate, and saying what it proves."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from exactfr._formats.files import side_names, statement_proof_in
from exactfr._kernel.errors import InvalidCertificateError, located
from exactfr._kernel.limits import Limits
from exactfr._kernel.proof import Proof
from exactfr._kernel.rules import Checked, check, check_same_problem
from exactfr._present.report.data import summary
from exactfr._present.report.numbers import DIGITS
from exactfr._present.report.text import brief, report
from exactfr._run.news import tell
from exactfr._run.tasks import Outcome, Source


def outcome_of(checked: Checked, names: tuple[str, str] | None = None, digits: int = DIGITS) -> Outcome:
    return Outcome(report(checked, names, digits), summary(checked, digits), brief=brief(checked.proof))


def judged(checking: Callable[[], Outcome]) -> Outcome:
    """Only this sets `valid`, so an outcome has it only if the checker has decided."""
    try:
        outcome = checking()
    except InvalidCertificateError as error:
        return Outcome(data={"valid": False}, error=error)
    outcome.data = {"valid": True} | outcome.data
    return outcome


def statement_outcome(document: Any, limits: Limits, has_problem: bool) -> Outcome:
    from exactfr._present.statements.report import claim_lines, claim_to_json, verified

    proof = verified(document, limits, has_problem)
    return Outcome(claim_lines(proof.statement, "proved"), claim_to_json(proof), brief="proved")


def verify_file(source: Source, problem: Source | None, trace: bool) -> Outcome:
    def checking() -> Outcome:
        fetched = replace(source, content=source.data())
        if (document := statement_proof_in(fetched.data(), source.limits)) is not None:
            with located(source.name):
                return statement_outcome(document, source.limits, problem is not None)
        proof, names = fetched.proof(), None
        if problem:
            program, loaded = problem.program()
            check_same_problem(proof.program, program)
            names = side_names(loaded.format)
        if trace:
            _trace(proof, source.limits)
        return outcome_of(check(proof, source.limits), names)

    return judged(checking)


def _trace(proof: Proof, limits: Limits) -> None:
    from exactfr._present.report.trace import Event, trace, trace_lines

    def show(event: Event) -> None:
        for line in trace_lines(event):
            tell("trace", line)

    trace(proof, limits, show)
