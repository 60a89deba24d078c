"""exactfr convert"""

from __future__ import annotations

from typing import Any

import click

from exactfr._cli.options import file_options, output_option, snap_option
from exactfr._cli.perform import perform
from exactfr._cli.problem_files import format_option, problem_outcome, settle_outputs
from exactfr._formats.writers import write_program
from exactfr._kernel.errors import located
from exactfr._run.tasks import Outcome, Source


@click.command("convert")
@click.argument("file")
@click.argument("target", required=False, metavar="[OUT]")
@output_option
@format_option
@click.option("--round", "digits", type=click.IntRange(1), metavar="N", help="Round to N significant digits.")
@click.option(
    "--no-rescale", is_flag=True, help="Refuse a number with no finite decimal, instead of rescaling."
)
@snap_option
@file_options
def command(target: str | None, **options: Any) -> None:
    """Write a problem as JSON, sparse SDPA or CBF.

    The numbers stay exact. Where SDPA or CBF would need an endless decimal, the problem is rescaled
    in a way that keeps its values and statuses.
    """
    if target is not None and options["output"] != "-":
        raise click.UsageError("give the output file once")
    options["output"] = target or options["output"]
    settle_outputs(options)
    perform(_convert, **options)


def _convert(source: Source, output: str, format: str, digits: int | None, no_rescale: bool) -> Outcome:
    program, _ = source.program()
    with located(source.name):
        written = write_program(program, format, digits=digits, rescale=not no_rescale)
    return problem_outcome(written, [], {"format": format}, {})
