"""exactfr export"""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from exactfr._cli.destinations import check_outputs
from exactfr._cli.options import file_options, output_option
from exactfr._cli.perform import perform
from exactfr._kernel.rules import check
from exactfr._present.export import FORMATS, export
from exactfr._run.news import tell
from exactfr._run.tasks import Outcome, Source


@click.command("export")
@click.argument("file", metavar="CERT")
@click.option(
    "--to", "format", type=click.Choice(FORMATS, case_sensitive=False), required=True, help="What to write."
)
@click.option("--library", is_flag=True, help="Load the Coq library that install-coq builds, to save time.")
@output_option
@file_options
def command(**options: Any) -> None:
    """Write a certificate's proof for a proof assistant.

    coq is one file of theorems that coqc checks with its standard library alone. squares is the
    same proof as JSON, with every cone test as weighted squares. The certificate is verified first.
    """
    check_outputs(options["source"].path, options["output"])
    perform(_export, **options)


def _export(source: Source, format: str, library: bool, output: str) -> Outcome:
    exported = export(check(source.proof(), source.limits), format, library=library, limits=source.limits)
    if exported.omitted:
        tell("warning", f"left out: {', '.join(exported.omitted)}")
    if format == "coq" and output != "-" and not _is_coq_file_name(Path(output)):
        tell(
            "warning",
            "coqc takes only a name such as My_problem.v: a letter, then letters, digits or _, then .v",
        )
    return Outcome(data={"format": format, "omitted": exported.omitted}, text=exported.text)


def _is_coq_file_name(path: Path) -> bool:
    return path.suffix == ".v" and path.stem.isidentifier()
