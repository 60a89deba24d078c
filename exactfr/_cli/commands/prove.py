"""`exactfr prove`."""

from __future__ import annotations

from typing import Any

import click

from exactfr._cli.destinations import check_outputs
from exactfr._cli.formula_arguments import TakesFormulas
from exactfr._cli.options import json_option, limit_option, time_limit_option
from exactfr._cli.perform import perform
from exactfr._tasks.prove import prove_statement

_EXIT_CODES = {"proved": 0, "refuted": 1, "undecided": 3}


@click.command("prove", cls=TakesFormulas)
@click.argument("goal")
@click.option("--given", metavar="HYPOTHESIS", multiple=True, help='Such as "0 < x <= 1". May be repeated.')
@click.option("-o", "--output", metavar="FILE", help="Write the proof there.")
@click.option(
    "--to",
    type=click.Choice(["json", "coq"], case_sensitive=False),
    help="The form of the proof: json, which `exactfr verify` checks and is the default, or a Coq theorem.",
)
@time_limit_option
@limit_option
@json_option
def command(to: str | None, output: str | None, **options: Any) -> None:
    """Prove that the hypotheses imply GOAL for all real numbers, or find a counterexample.

    \b
    exactfr prove "x + 1/x >= 2" --given "x > 0" --to coq -o Bound.v

    Exits with 0 if it is proved; 1 if it is refuted; 2 for bad input; 3 if it is undecided.
    Without a time limit, search gives up after about a minute.
    """
    check_outputs(None, output)
    to, output = to or (output and "json"), output or (to and "-")
    outcome = perform(prove_statement, to=to, output=output, seconds=options["time_limit"], **options)
    raise SystemExit(_EXIT_CODES[outcome.data["verdict"]])
