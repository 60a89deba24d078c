"""`exactfr sos`."""

from __future__ import annotations

from typing import Any

import click

from exactfr._cli.destinations import check_outputs, require_one_stdout
from exactfr._cli.formula_arguments import TakesFormulas
from exactfr._cli.options import json_option, limit_option, time_limit_option
from exactfr._cli.perform import perform
from exactfr._formats.json_layout import format_json
from exactfr._kernel.limits import Limits
from exactfr._kernel.reading.file_bytes import decode
from exactfr._run.tasks import Outcome, Source


@click.command("sos", cls=TakesFormulas)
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
def command(polynomial: str, **options: Any) -> None:
    """Write POLYNOMIAL as a sum of squares, or prove that it is none.

    Either answer exits with 0. With - for POLYNOMIAL, it is read from standard input.
    """
    require_one_stdout(options["output"], options["as_json"])
    check_outputs(None, options["output"])
    perform(_sos, polynomial=Source("-", options["limits"]) if polynomial == "-" else polynomial, **options)


def _sos(
    polynomial: str | Source, given: tuple[str, ...], degree: int | None, output: str | None, limits: Limits
) -> Outcome:
    from exactfr._polynomials.sums_of_squares import sum_of_squares

    text = decode(polynomial.data()) if isinstance(polynomial, Source) else polynomial
    answer = sum_of_squares(text, given, degree=degree, limits=limits)
    files = {} if output is None else {output: format_json(answer.result.to_json())}
    return Outcome([str(answer)], answer.to_json(), files=files)
