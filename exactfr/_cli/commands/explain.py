"""`exactfr explain`."""

from __future__ import annotations

from pathlib import PurePath

import click

from exactfr._cli.common import (
    check_outputs,
    deliver,
    json_option,
    limit_option,
    output_option,
    proof_in,
    time_limit_option,
)
from exactfr._formats.files import read_file
from exactfr._kernel.limits import Limits
from exactfr._kernel.proof import Proof
from exactfr._kernel.rules import check
from exactfr._present.explain import FORMATS, explain
from exactfr._run.worker import call

_BY_SUFFIX = {".md": "markdown", ".tex": "latex"}


@click.command("explain")
@click.argument("certificate", metavar="CERT")
@click.option(
    "--to",
    "format",
    type=click.Choice(list(FORMATS), case_sensitive=False),
    help="Default: by the name of OUT, or text.",
)
@output_option
@click.option("--full", is_flag=True, help="Show every matrix, step and digit, however large.")
@time_limit_option
@limit_option
@json_option
def command(
    certificate: str,
    format: str | None,
    output: str,
    full: bool,
    time_limit: float | None,
    limits: Limits,
    as_json: bool,
) -> None:
    """Check a certificate, and write out its proof for people."""
    format = format or _BY_SUFFIX.get(PurePath(output).suffix.lower(), "text")
    check_outputs(certificate, output)
    proof = proof_in(read_file(certificate, limits=limits), certificate)
    text = call(_explained, proof, format, full, limits, time_limit=time_limit)
    deliver(output, text, {"format": format} if as_json else None)


def _explained(proof: Proof, format: str, full: bool, limits: Limits) -> str:
    return explain(check(proof, limits), format, full=full)
