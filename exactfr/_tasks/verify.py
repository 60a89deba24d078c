"""Checking a certificate, and saying what it proves."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from exactfr._formats.names import FileNames
from exactfr._kernel.errors import InputError, InvalidCertificateError
from exactfr._kernel.limits import Limits
from exactfr._kernel.proof import Proof
from exactfr._kernel.rules import Checked
from exactfr._present.report.json_records import named_to_json, summary
from exactfr._present.report.number_text import DIGITS
from exactfr._present.report.text import brief, report
from exactfr._run.news import tell
from exactfr._run.tasks import Outcome, Source

if TYPE_CHECKING:
    from exactfr._kernel.statements.checked import CheckedStatement


def outcome_of(checked: Checked, names: FileNames | None = None, digits: int = DIGITS) -> Outcome:
    data = summary(checked, digits)
    if names and names.mps:
        data["names"] = named_to_json(checked.proof, names.mps, digits)
    return Outcome(report(checked, names, digits), data, brief=brief(checked.proof))


def judged(checking: Callable[[], Outcome]) -> Outcome:
    """Only this sets `valid`, so an outcome has it only if the checker has decided."""
    try:
        outcome = checking()
    except InvalidCertificateError as error:
        return Outcome(data={"valid": False}, error=error)
    outcome.data = {"valid": True} | outcome.data
    return outcome


def verdict_outcome(checked: Checked | CheckedStatement, names: FileNames | None = None) -> Outcome:
    if isinstance(checked, Checked):
        return outcome_of(checked, names)
    from exactfr._present.statements.report import claim_lines, claim_to_json

    return Outcome(claim_lines(checked.proof.statement, "proved"), claim_to_json(checked), brief="proved")


def verify_file(source: Source, problem: Source | None, trace: bool) -> Outcome:
    def checking() -> Outcome:
        fetched, program, names = replace(source, content=source.data()), None, None
        if problem:
            program, loaded = problem.program()
            names = loaded.names
        if trace:
            # A statement's proof has no trace, and the checker reports any other cause.
            with suppress(InputError):
                _trace(fetched.proof(), source.limits)
        return verdict_outcome(fetched.checked(program), names)

    return judged(checking)


def _trace(proof: Proof, limits: Limits) -> None:
    from exactfr._present.report.trace import Event, trace, trace_lines

    def show(event: Event) -> None:
        for line in trace_lines(event):
            tell("trace", line)

    trace(proof, limits, show)
