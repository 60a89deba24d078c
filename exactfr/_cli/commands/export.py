"""exactfr export"""

from __future__ import annotations

from pathlib import Path

import click

from exactfr._cli.common import check_outputs, deliver, json_option, limit_option, output_option, proof_in
from exactfr._cli.output import warn
from exactfr._formats.files import read_file
from exactfr._kernel.limits import Limits
from exactfr._kernel.rules import check
from exactfr._present.export import FORMATS, export


@click.command("export")
@click.argument("certificate", metavar="CERT")
@click.option(
    "--to", "format", type=click.Choice(FORMATS, case_sensitive=False), required=True, help="What to write."
)
@output_option
@limit_option
@json_option
def command(certificate: str, format: str, output: str, limits: Limits, as_json: bool) -> None:
    """Write a certificate's proof for a proof assistant.

    coq is one file of theorems that coqc checks with its standard library alone. squares is the
    same proof as JSON, with every cone test as weighted squares. The certificate is verified first.
    """
    check_outputs(certificate, output)
    exported = export(check(proof_in(read_file(certificate, limits=limits), certificate), limits), format)
    deliver(output, exported.text, {"format": format, "omitted": exported.omitted} if as_json else None)
    if exported.omitted:
        warn(f"left out: {', '.join(exported.omitted)}")
    if format == "coq" and output != "-" and not _is_coq_file_name(Path(output)):
        warn("coqc takes only a name such as My_problem.v: a letter, then letters, digits or _, then .v")


def _is_coq_file_name(path: Path) -> bool:
    return path.suffix == ".v" and path.stem.isidentifier()
