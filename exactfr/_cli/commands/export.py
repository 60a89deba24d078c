"""exactfr export"""

from __future__ import annotations

from typing import Any

import click

from exactfr._cli.destinations import check_outputs
from exactfr._cli.options import file_options, output_option
from exactfr._cli.perform import perform
from exactfr._errors import UsageError
from exactfr._kernel.rules import Checked
from exactfr._present.export import FORMATS, exported
from exactfr._present.statements.coq import to_coq
from exactfr._run.news import tell
from exactfr._run.tasks import Outcome, Source
from exactfr._tasks.prove import warn_of_file_name


@click.command("export")
@click.argument("file", metavar="CERT")
@click.option(
    "--to", "format", type=click.Choice(FORMATS, case_sensitive=False), required=True, help="What to write."
)
@click.option("--library", is_flag=True, help="Load the Coq library that install-coq builds, to save time.")
@output_option
@file_options
def command(**options: Any) -> None:
    """Write a certificate's proof, or a statement's, for a proof assistant.

    coq is one file of theorems that coqc checks with its standard library alone. squares is the
    same proof as JSON, with every cone test as weighted squares. The certificate is verified first.
    """
    check_outputs(options["source"].path, options["output"])
    perform(_export, **options)


def _export(source: Source, format: str, library: bool, output: str) -> Outcome:
    if isinstance(checked := source.checked(), Checked):
        written = exported(checked, format, library=library)
        text, omitted = written.text, written.omitted
    elif format == "coq":
        text, omitted = to_coq(checked), ()
    else:
        raise UsageError("a statement's proof is in squares already: it can only be exported to coq")
    if omitted:
        tell("warning", f"left out: {', '.join(omitted)}")
    if format == "coq":
        warn_of_file_name(output)
    return Outcome(data={"format": format, "omitted": omitted}, text=text)
