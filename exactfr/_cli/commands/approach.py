"""`exactfr approach`."""

from __future__ import annotations

from typing import Any

import click
from flint import fmpq

from exactfr._cli.destinations import check_outputs, require_one_stdout
from exactfr._cli.options import RATIONAL, file_options
from exactfr._cli.perform import perform
from exactfr._formats.json_layout import format_json
from exactfr._formats.json_write import proof_to_json
from exactfr._kernel.program import SIDES, SideName
from exactfr._present.report.text import harmless
from exactfr._run.tasks import Outcome, Source
from exactfr._tasks.approach import approach_proof


@click.command("approach")
@click.argument("file", metavar="CERT")
@click.option(
    "-e", "--epsilon", "epsilons", type=RATIONAL, multiple=True, required=True, help="May be repeated."
)
@click.option(
    "--side", type=click.Choice(SIDES), help="By default the model's, or the one that needs a sequence."
)
@click.option(
    "-o", "--output", metavar="CERT", help="Write the certificate with the points added as samples."
)
@file_options
def command(**options: Any) -> None:
    """Give an exact point within epsilon of optimal or feasible.

    On an unbounded side, its objective is past 1/epsilon in size. It comes from the certificate alone.
    """
    require_one_stdout(options["output"], options["as_json"])
    check_outputs(None, options["output"])  # it may replace the certificate, to which it only adds
    perform(_approach, **options)


def _approach(
    source: Source, epsilons: tuple[fmpq, ...], side: SideName | None, output: str | None
) -> Outcome:
    outcome, proof = approach_proof(source.proof(), side, epsilons, source.limits)
    outcome.data = {"file": source.path, "ok": True} | outcome.data
    if output is not None:
        outcome.files[output] = format_json(proof_to_json(proof))
        outcome.data["certificate"] = output
        outcome.lines += [] if output == "-" else [f"certificate: {harmless(output)}"]
    return outcome
