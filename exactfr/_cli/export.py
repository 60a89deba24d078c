"""exactfr export"""

from __future__ import annotations

from pathlib import Path

import click

from exactfr._cli.common import emit_json, json_option, limit_option, read_checked, warn, write_output
from exactfr._export import TARGETS, export
from exactfr._formats.storage import is_same_file
from exactfr._limits import Limits


@click.command("export")
@click.argument("certificate", metavar="CERT")
@click.option("--to", type=click.Choice(TARGETS, case_sensitive=False), required=True, help="What to write.")
@click.option(
    "-o", "--output", default="-", metavar="OUT", help="Where to write; standard output by default."
)
@limit_option
@json_option
def command(certificate: str, to: str, output: str, limits: Limits, as_json: bool) -> None:
    """Write a certificate's proof for a proof assistant.

    coq is one file of theorems that coqc checks with its standard library alone. squares is the
    same proof as JSON, with every cone test as weighted squares. The certificate is verified first.
    """
    if is_same_file(certificate, output):
        raise click.UsageError("the output would overwrite the certificate")
    text, omitted = export(read_checked(certificate, limits), to)
    is_embedded = as_json and output == "-"
    if not is_embedded:
        write_output(output, text)
    if omitted:
        warn(f"left out: {', '.join(omitted)}")
    if to == "coq" and output != "-" and not _is_coq_file_name(Path(output)):
        warn("coqc takes only a name such as My_problem.v: a letter, then letters, digits or _, then .v")
    if as_json:
        emit_json({"to": to, "omitted": omitted} | ({"text": text} if is_embedded else {"output": output}))


def _is_coq_file_name(path: Path) -> bool:
    return path.suffix == ".v" and path.stem.isidentifier()
