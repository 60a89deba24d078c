"""`exactfr explain`."""

from __future__ import annotations

import os
from pathlib import PurePath

import click

from exactfr._api.worker import call
from exactfr._check import check
from exactfr._cli.common import (
    emit_json,
    json_option,
    limit_option,
    proof_in,
    require_writable,
    time_limit_option,
    write_output,
)
from exactfr._export.explain import FORMATS, explain
from exactfr._formats.files import read_file
from exactfr._limits import Limits
from exactfr._proof import Proof

_BY_SUFFIX = {".md": "markdown", ".tex": "latex"}


@click.command("explain")
@click.argument("certificate", metavar="CERT")
@click.option(
    "--to", "format", type=click.Choice(list(FORMATS)), help="Default: by the name of OUT, or text."
)
@click.option("-o", "--output", metavar="OUT", help="Write to this file.")
@click.option("--full", is_flag=True, help="Show every matrix, step and digit, however large.")
@time_limit_option
@limit_option
@json_option
def command(
    certificate: str,
    format: str | None,
    output: str | None,
    full: bool,
    time_limit: float | None,
    limits: Limits,
    as_json: bool,
) -> None:
    """Check a certificate, and write out its proof for people."""
    format = format or _BY_SUFFIX.get(PurePath(output or "").suffix.lower(), "text")
    if output is not None and output != "-":
        require_writable(output)
        if os.path.realpath(output) == os.path.realpath(certificate):
            raise click.UsageError("the explanation would overwrite the certificate")
    proof = proof_in(read_file(certificate, limits=limits), certificate)
    text = call(_explained, proof, format, full, limits, time_limit=time_limit)
    if not as_json or output not in (None, "-"):
        write_output(output, text)
    if as_json:
        emit_json({"ok": True, "format": format, "explanation": text})


def _explained(proof: Proof, format: str, full: bool, limits: Limits) -> str:
    return explain(check(proof, limits), format, full=full)
