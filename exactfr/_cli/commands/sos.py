"""`exactfr sos`."""

from __future__ import annotations

import re

import click

from exactfr._cli.common import (
    check_outputs,
    json_option,
    limit_option,
    require_one_stdout,
    time_limit_option,
    write_output,
)
from exactfr._cli.output import emit_json, say
from exactfr._formats.json_layout import format_json
from exactfr._kernel.limits import Limits
from exactfr._kernel.reading.file_bytes import decode, read_bytes


class _Command(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """A polynomial may begin with a minus sign. A space before it keeps it from being an option."""
        words = [
            f" {word}" if re.match(r"-(?![oh]$)[^-]", word) and previous not in ("-o", "--output") else word
            for previous, word in zip(["", *args], args)
        ]
        return super().parse_args(ctx, words)


@click.command("sos", cls=_Command)
@click.argument("polynomial")
@click.option(
    "--given",
    metavar="CONSTRAINT",
    multiple=True,
    help='Such as "1 - x^2 >= 0" or "x*y = 1". May be repeated.',
)
@click.option(
    "--degree", type=click.IntRange(0), help="The greatest degree of a term. Default: that of the input."
)
@click.option("-o", "--output", metavar="CERT", help="Write the certificate about the Gram matrices.")
@time_limit_option
@limit_option
@json_option
def command(
    polynomial: str,
    given: tuple[str, ...],
    degree: int | None,
    output: str | None,
    time_limit: float | None,
    limits: Limits,
    as_json: bool,
) -> None:
    """Write POLYNOMIAL as a sum of squares, or prove that it is none.

    Either answer exits with 0. With - for POLYNOMIAL, it is read from standard input.
    """
    from exactfr._polynomials.squares import sum_of_squares

    require_one_stdout(output, as_json)
    check_outputs(None, output)
    if polynomial == "-":
        polynomial = decode(read_bytes("-", limits))
    answer = sum_of_squares(polynomial, given, degree=degree, time_limit=time_limit, limits=limits)
    if output is not None:
        write_output(output, format_json(answer.result.to_json()))
    if as_json:
        emit_json(answer.to_json())
    else:
        say(str(answer), err=output == "-")
