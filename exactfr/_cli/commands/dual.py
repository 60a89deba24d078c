"""exactfr dual"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import click

from exactfr import duals
from exactfr._api.arguments import program_of
from exactfr._api.calls import solve
from exactfr._api.result import Result
from exactfr._cli.options import file_options, output_option, snap_option
from exactfr._cli.perform import perform
from exactfr._cli.problem_files import format_option, problem_outcome, read_input, settle_outputs, side_title
from exactfr._formats.json_layout import format_json
from exactfr._formats.writers import write_program
from exactfr._kernel.program import SIDES, SideName
from exactfr._pipeline.posed import chosen_side
from exactfr._present.report.text import describe, harmless, status_text, verdict
from exactfr._run.tasks import Outcome, Source


@click.command("dual")
@click.argument("file")
@output_option
@format_option
@click.option("--variant", type=click.Choice(duals.VARIANTS), help="Which extended dual; by default ramana.")
@click.option("--side", type=click.Choice(SIDES), help="Of which side: by default the model's, or the dual.")
@click.option("--depth", type=click.IntRange(0), help="The number of reducing levels; by default, enough.")
@click.option("--solution", metavar="CERT", help="Also write a certificate with an exact optimal solution.")
@click.option("--reducing-pair", is_flag=True, help="Write the reducing pair instead.")
@click.option("--minimal-cone", is_flag=True, help="Write the minimal cone's representation instead.")
@snap_option
@file_options
def command(reducing_pair: bool, minimal_cone: bool, **options: Any) -> None:
    """Write an extended dual: no gap, and attained.

    For --solution, FILE is solved first, unless it is a certificate.
    """
    is_extended = any(options[key] is not None for key in ("variant", "depth", "solution"))
    if reducing_pair + minimal_cone + is_extended > 1:
        raise click.UsageError("ask for one of an extended dual, --reducing-pair and --minimal-cone")
    settle_outputs(options, options["solution"])
    perform(
        _dual,
        instead="reducing pair" if reducing_pair else "minimal cone" if minimal_cone else None,
        **options,
    )


def _dual(
    source: Source,
    output: str,
    format: str,
    variant: str | None,
    side: SideName | None,
    depth: int | None,
    solution: str | None,
    instead: str | None,
) -> Outcome:
    (problem, certificate), limits = read_input(source), source.limits
    side = chosen_side(program_of(problem), side, "dual")
    facts: dict[str, Any] = {"side": side, "format": format}
    extended, files = None, {}
    if title := instead:
        made = (duals.reducing_pair if instead == "reducing pair" else duals.minimal_cone)(problem, side=side)
    else:
        variant = variant or "ramana"
        extended = duals.ExtendedDual(problem, variant, side=side, depth=depth, limits=limits)
        made, title = extended.problem, f"extended dual ({variant}, depth {extended.depth})"
        facts |= {"variant": variant, "depth": extended.depth}
    program = program_of(made)
    written = write_program(program, format)
    lines = [f"{title} of {side_title(problem, side)}: {describe(replace(program, name=None))}"]
    if extended and solution:
        proved = certificate or solve(problem, side=side, limits=limits)
        if isinstance(proved, Result) and proved.stopped:
            raise proved.stopped
        converted = extended.convert(proved)
        files[solution] = format_json(converted.to_json())
        claim = converted.model._claim
        # The conversion proves no more than "feasible" or "infeasible", and nothing more is of interest.
        found = verdict(claim).replace(status_text(claim), str(claim.status))
        lines.append(f"  {harmless(solution)}: {found}")
        facts["solution"] = solution
    return problem_outcome(written, lines, facts, files)
