"""Proving or refuting a statement."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path

from exactfr._formats.files import text_of
from exactfr._formats.json_layout import format_json
from exactfr._kernel.limits import Limits
from exactfr._run.news import tell
from exactfr._run.tasks import Outcome, Source


def prove_statement(
    goal: str | Source,
    given: Sequence[str],
    seconds: float | None,
    limits: Limits,
    to: str | None,
    output: str | None,
) -> Iterator[Outcome]:
    """`to` is the form in which a proof is written, if it is: json or coq."""
    from exactfr._polynomials.statements.findings import findings
    from exactfr._present.statements.coq import to_coq

    text = goal if isinstance(goal, str) else text_of(goal.data())
    for data, lines, _, checked in findings(text, given, seconds, limits):
        outcome = Outcome(lines, data, is_final=data["verdict"] != "undecided")
        if checked and to:
            outcome.text = to_coq(checked) if to == "coq" else format_json(data["proof"])
            outcome.lines += [f"proof: {output}"] * (output != "-")
            if to == "coq":
                warn_of_file_name(output or "-")
        yield outcome


def warn_of_file_name(output: str) -> None:
    if output != "-" and not (Path(output).suffix == ".v" and Path(output).stem.isidentifier()):
        rule = "a letter, then letters, digits or _, then .v"
        tell("warning", f"coqc takes only a name such as My_problem.v: {rule}")
