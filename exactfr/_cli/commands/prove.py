"""`exactfr prove`."""

from __future__ import annotations

import os
import re
from typing import Any

import click

from exactfr._cli.destinations import check_outputs
from exactfr._cli.formula_arguments import TakesFormulas
from exactfr._cli.options import json_option, limit_option, time_limit_option
from exactfr._cli.perform import perform
from exactfr._run.tasks import Source
from exactfr._tasks.prove import prove_statement

_EXIT_CODES = {"proved": 0, "refuted": 1, "undecided": 3}
_FILE_NAME = re.compile(r"-|[^<>=]*\.(lean|v|txt)")
_RELATION = re.compile("[<>=≤≥≠]|^(true|false)$")  # a text with one is a statement, whatever files there are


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
def command(goal: str, to: str | None, output: str | None, **options: Any) -> None:
    """Prove that the hypotheses imply GOAL for all real numbers, or find a counterexample.

    \b
    exactfr prove "x + 1/x >= 2" --given "x > 0" --to coq -o Bound.v
    exactfr prove "∀ x : ℝ, x ^ 2 < 1 ↔ -1 < x ∧ x < 1"
    exactfr prove Theorem.lean

    GOAL may be a whole statement of Lean's or Coq's, the name of a file, or - for standard input.

    Exits with 0 if it is proved; 1 if it is refuted; 2 for bad input; 3 if it is undecided.
    Without a time limit, search gives up after about a minute.
    """
    is_a_file = bool(_FILE_NAME.fullmatch(goal)) or (not _RELATION.search(goal) and os.path.isfile(goal))
    check_outputs(goal if is_a_file else None, output)
    options["goal"] = Source(goal, options["limits"]) if is_a_file else goal
    to, output = to or (output and "json"), output or (to and "-")
    outcome = perform(prove_statement, to=to, output=output, seconds=options["time_limit"], **options)
    raise SystemExit(_EXIT_CODES[outcome.data["verdict"]])
