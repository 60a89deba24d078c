"""exactfr install-coq"""

from __future__ import annotations

import shlex
from pathlib import Path

import click

from exactfr._cli.options import json_option
from exactfr._cli.perform import perform
from exactfr._present.export.coq_theory import LIBRARY
from exactfr._run.news import tell
from exactfr._run.resources import checked_time_limit
from exactfr._run.tasks import Outcome


@click.command("install-coq")
@click.argument("folder", metavar="DIR", type=click.Path(file_okay=False, path_type=Path))
@click.option(
    "--time-limit",
    "seconds",
    metavar="SECONDS",
    default="20",
    show_default=True,
    callback=lambda ctx, param, value: checked_time_limit(value),
    help="How long to search for each proof that psatz asks for.",
)
@json_option
def command(folder: Path, seconds: float, as_json: bool) -> None:
    """Let Coq's psatz use exactfr, and build the library for exports.

    It writes to DIR alone. Coq changes only while DIR is first on PATH.
    """
    perform(_install, folder=folder.absolute(), seconds=seconds, time_limit=None, as_json=as_json)


def _install(folder: Path, seconds: float) -> Outcome:
    from exactfr._psatz.compiler import coq_compiler
    from exactfr._psatz.install import install

    version = install(folder, seconds)
    lines = [f'For psatz, use:  export PATH={shlex.quote(str(folder))}:"$PATH"']
    if (coqc := coq_compiler()) is None:
        tell(
            "warning", "coqc is not on PATH, nor is rocq, so the library is not built and psatz is not tried"
        )
    else:
        library = shlex.join([*coqc, "-Q", str(folder / LIBRARY), LIBRARY])
        lines = [f"Coq {version} accepts a proof from exactfr.", *lines, f"For export --library:  {library}"]
    lines.append(
        "Coq remembers the failures of psatz: delete .csdp.cache in your projects to try them again."
    )
    return Outcome(lines, {"folder": str(folder), "coq": version})
