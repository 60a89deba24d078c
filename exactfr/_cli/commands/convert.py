"""exactfr convert"""

from __future__ import annotations

import click
from flint import fmpq

from exactfr._api.arguments import program_of
from exactfr._cli import derived
from exactfr._cli.common import check_outputs, json_option, limit_option, output_option, snap_option
from exactfr._formats.writers import write_program
from exactfr._kernel.errors import located
from exactfr._kernel.limits import Limits
from exactfr._kernel.reading.file_bytes import display_name


@click.command("convert")
@click.argument("file")
@click.argument("target", required=False, metavar="[OUT]")
@output_option
@derived.format_option
@click.option("--round", "digits", type=click.IntRange(1), metavar="N", help="Round to N significant digits.")
@click.option(
    "--no-rescale", is_flag=True, help="Refuse a number with no finite decimal, instead of rescaling."
)
@snap_option
@limit_option
@json_option
def command(
    file: str,
    target: str | None,
    output: str,
    format: str | None,
    digits: int | None,
    no_rescale: bool,
    snap: fmpq | None,
    limits: Limits,
    as_json: bool,
) -> None:
    """Write a problem as JSON, sparse SDPA or CBF.

    The numbers stay exact. Where SDPA or CBF would need an endless decimal, the problem is rescaled
    in a way that keeps its values and statuses.
    """
    if target is not None and output != "-":
        raise click.UsageError("give the output file once")
    output = target or output
    check_outputs(file, output)
    format = derived.chosen_format(output, format)
    program = program_of(derived.read_input(file, snap, limits))
    with located(display_name(file)):
        written = write_program(program, format, digits=digits, rescale=not no_rescale)
    derived.deliver_problem(output, written, [], {"format": format} if as_json else None)
