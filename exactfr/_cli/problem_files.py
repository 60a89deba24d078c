"""Reading and wording, for the commands that write a problem."""

from __future__ import annotations

from typing import Any

import click

from exactfr._api.problem import Certificate, Problem, certificate_from, problem_from
from exactfr._cli.destinations import check_outputs
from exactfr._formats.writers import WRITTEN_FORMATS, Written, format_of
from exactfr._kernel.program import SideName
from exactfr._kernel.proof import Proof
from exactfr._run.news import tell
from exactfr._run.tasks import Outcome, Source

format_option = click.option(
    "--to",
    "format",
    type=click.Choice(WRITTEN_FORMATS, case_sensitive=False),
    help="The format to write. By default the ending of OUT decides, and standard output gets JSON.",
)


def settle_outputs(options: dict[str, Any], *others: str | None) -> None:
    """Choose the problem's format, and test its place and those of the other files."""
    output = options["output"]
    options["format"] = options["format"] or ("json" if output == "-" else format_of(output))
    if "-" in others:
        raise click.UsageError("only the problem can go to standard output")
    check_outputs(options["source"].path, output, *others)


def read_input(source: Source) -> tuple[Problem, Certificate | None]:
    program, loaded = source.program()
    if isinstance(loaded.content, Proof):
        return problem_from(program), certificate_from(loaded.content)
    return problem_from(program, loaded.names), None


def side_title(problem: Problem, side: SideName) -> str:
    """With the file's own name for the side, since SDPA and CBF may call it the opposite."""
    model, names = problem._program.model, problem._names
    if not (model and names):
        return f"the {side} side"
    return f"the {side} side ({names.model if side == model.side else names.opposite})"


def problem_outcome(
    written: Written, lines: list[str], facts: dict[str, Any], files: dict[str, str]
) -> Outcome:
    for note in written.notes:
        tell("warning", note)
    return Outcome(lines, facts | {"notes": written.notes}, written.text, files)
