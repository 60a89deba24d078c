"""What the commands that write a problem share."""

from __future__ import annotations

from typing import Any

import click
from flint import fmpq

from exactfr._api.problem import Certificate, Problem, certificate_from, problem_from
from exactfr._cli.common import deliver, program_in
from exactfr._cli.output import say, warn
from exactfr._formats.files import read_file, side_names
from exactfr._formats.writers import WRITTEN_FORMATS, Written, format_of
from exactfr._kernel.limits import Limits
from exactfr._kernel.program import SideName
from exactfr._kernel.proof import Proof

format_option = click.option(
    "--to",
    "format",
    type=click.Choice(WRITTEN_FORMATS, case_sensitive=False),
    help="The format to write. By default the ending of OUT decides, and standard output gets JSON.",
)


def chosen_format(output: str, format: str | None) -> str:
    return format or ("json" if output == "-" else format_of(output))


def require_files(*extras: str | None) -> None:
    if "-" in extras:
        raise click.UsageError("only the problem can go to standard output")


def read_input(file: str, snap: fmpq | None, limits: Limits) -> Problem | Certificate:
    loaded = read_file(file, snap=snap, limits=limits)
    program = program_in(loaded, file, snap)
    for warning in loaded.warnings:
        warn(warning)
    if loaded.snapped:
        say(str(loaded.snapped), err=True)
    if isinstance(loaded.content, Proof):
        return certificate_from(loaded.content)
    return problem_from(program, side_names(loaded.format))


def side_title(problem: Problem, side: SideName) -> str:
    """With the file's own name for the side, since SDPA and CBF may call it the opposite."""
    model, names = problem._program.model, problem._names
    return f"the {side} side ({names[side != model.side]})" if model and names else f"the {side} side"


def deliver_problem(output: str, written: Written, lines: list[str], facts: dict[str, Any] | None) -> None:
    """Write the problem, and say what it is: in `lines`, or as JSON if there are `facts`."""
    deliver(output, written.text, None if facts is None else facts | {"notes": written.notes})
    for note in written.notes:
        warn(note)
    if facts is None and lines:
        say("\n".join(lines), err=output == "-")
