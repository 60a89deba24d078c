"""exactfr dual"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import click
from flint import fmpq

from exactfr import duals
from exactfr._api.arguments import program_of
from exactfr._api.problem import Certificate, Problem
from exactfr._api.result import Result
from exactfr._api.settings import chosen_side
from exactfr._api.solving import solve
from exactfr._cli import derived
from exactfr._cli.common import (
    check_outputs,
    json_option,
    limit_option,
    output_option,
    snap_option,
    time_limit_option,
)
from exactfr._formats.writers import write_program
from exactfr._kernel.limits import Limits
from exactfr._kernel.program import SIDES, SideName
from exactfr._present.report.text import describe, harmless, status_text, verdict


@click.command("dual")
@click.argument("file")
@output_option
@derived.format_option
@click.option("--variant", type=click.Choice(duals.VARIANTS), help="Which extended dual; by default ramana.")
@click.option("--side", type=click.Choice(SIDES), help="Of which side: by default the model's, or the dual.")
@click.option("--depth", type=click.IntRange(0), help="The number of reducing levels; by default, enough.")
@click.option("--solution", metavar="CERT", help="Also write a certificate with an exact optimal solution.")
@click.option("--reducing-pair", is_flag=True, help="Write the reducing pair instead.")
@click.option("--minimal-cone", is_flag=True, help="Write the minimal cone's representation instead.")
@snap_option
@time_limit_option
@limit_option
@json_option
def command(
    file: str,
    output: str,
    format: str | None,
    variant: str | None,
    side: SideName | None,
    depth: int | None,
    solution: str | None,
    reducing_pair: bool,
    minimal_cone: bool,
    snap: fmpq | None,
    time_limit: float | None,
    limits: Limits,
    as_json: bool,
) -> None:
    """Write an extended dual: no gap, and attained.

    For --solution, FILE is solved first, unless it is a certificate.
    """
    if reducing_pair + minimal_cone + ((variant, depth, solution) != (None, None, None)) > 1:
        raise click.UsageError("ask for one of an extended dual, --reducing-pair and --minimal-cone")
    format = derived.chosen_format(output, format)
    derived.require_files(solution)
    check_outputs(file, output, solution)
    given = derived.read_input(file, snap, limits)
    problem = given if isinstance(given, Problem) else given.problem
    side = chosen_side(program_of(problem), side, "dual")
    facts: dict[str, Any] = {"side": side, "format": format}
    extended = None
    if reducing_pair or minimal_cone:
        made = (duals.reducing_pair if reducing_pair else duals.minimal_cone)(problem, side=side)
        title = "reducing pair" if reducing_pair else "minimal cone"
    else:
        variant = variant or "ramana"
        extended = duals.ExtendedDual(problem, variant, side=side, depth=depth, limits=limits)
        made, title = extended.problem, f"extended dual ({variant}, depth {extended.depth})"
        facts |= {"variant": variant, "depth": extended.depth}
    program = program_of(made)
    written = write_program(program, format)
    lines = [f"{title} of {derived.side_title(problem, side)}: {describe(replace(program, name=None))}"]
    if extended and solution:
        converted = extended.convert(_certificate_of(given, side, time_limit, limits))
        converted.save(solution)
        claim = converted.model._claim
        # The conversion proves no more than "feasible" or "infeasible", and nothing more is of interest.
        found = verdict(claim).replace(status_text(claim), str(claim.status))
        lines.append(f"  {harmless(solution)}: {found}")
        facts["solution"] = solution
    derived.deliver_problem(output, written, lines, facts if as_json else None)


def _certificate_of(
    given: Problem | Certificate, side: SideName, time_limit: float | None, limits: Limits
) -> Certificate | Result:
    if isinstance(given, Certificate):
        return given
    result = solve(given, side=side, time_limit=time_limit, limits=limits)
    if result.stopped:
        raise result.stopped
    return result
