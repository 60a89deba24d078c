"""exactfr convert"""

from __future__ import annotations

import click
from flint import fmpq

from exactfr._cli.common import (
    emit_json,
    json_option,
    limit_option,
    read_program,
    snap_option,
    warn,
    write_output,
)
from exactfr._formats.storage import display_name, is_same_file
from exactfr._formats.tokens import located
from exactfr._formats.writers import WRITTEN_FORMATS, format_of, write_program
from exactfr._limits import Limits


@click.command("convert")
@click.argument("file")
@click.argument("target", required=False, metavar="[OUT]")
@click.option("-o", "--output", metavar="OUT", help="Where to write; standard output by default.")
@click.option(
    "--to",
    "format",
    type=click.Choice(WRITTEN_FORMATS, case_sensitive=False),
    help="The format to write. By default the ending of OUT decides, and standard output gets JSON.",
)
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
    output: str | None,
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
    if target is not None and output is not None:
        raise click.UsageError("give the output file once")
    output = target or output or "-"
    if is_same_file(file, output):
        raise click.UsageError("the output would overwrite the input")
    format = format or ("json" if output == "-" else format_of(output))
    program = read_program(file, snap, limits)
    with located(display_name(file)):
        text, notes, *_ = write_program(program, format, digits=digits, rescale=not no_rescale)
    is_embedded = as_json and output == "-"
    if not is_embedded:
        write_output(output, text)
    for note in notes:
        warn(note)
    if as_json:
        emit_json(
            {"format": format, "notes": notes} | ({"text": text} if is_embedded else {"output": output})
        )
