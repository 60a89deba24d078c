"""`exactfr explain`."""

from __future__ import annotations

from pathlib import PurePath
from typing import Any

import click

from exactfr._cli.destinations import check_outputs
from exactfr._cli.options import file_options, output_option
from exactfr._cli.perform import perform
from exactfr._kernel.rules import check
from exactfr._present.explain import FORMATS, explain
from exactfr._run.tasks import Outcome, Source

_BY_SUFFIX = {".md": "markdown", ".tex": "latex"}


@click.command("explain")
@click.argument("file", metavar="CERT")
@click.option(
    "--to",
    "format",
    type=click.Choice(list(FORMATS), case_sensitive=False),
    help="Default: by the name of OUT, or text.",
)
@output_option
@click.option("--full", is_flag=True, help="Show every matrix, step and digit, however large.")
@file_options
def command(**options: Any) -> None:
    """Check a certificate, and write out its proof for people."""
    check_outputs(options["source"].path, options["output"])
    perform(_explain, **options)


def _explain(source: Source, format: str | None, output: str, full: bool) -> Outcome:
    format = format or _BY_SUFFIX.get(PurePath(output).suffix.lower(), "text")
    return Outcome(
        data={"format": format}, text=explain(check(source.proof(), source.limits), format, full=full)
    )
