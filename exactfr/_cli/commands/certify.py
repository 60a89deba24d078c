"""`exactfr certify`."""

from __future__ import annotations

from functools import partial

import click

from exactfr._cli.batch_report import Batch, require_one_stdin
from exactfr._cli.destinations import check_outputs, keep_certificate, require_one_stdout, stored_at
from exactfr._cli.options import file_options, snap_option
from exactfr._run.tasks import Source
from exactfr._tasks.solve import certify_file


@click.command("certify")
@click.argument("file")
@click.argument("solution")
@click.option("-o", "--output", metavar="CERT", help="Write the certificate there.")
@snap_option
@file_options
def command(
    source: Source, solution: str, output: str | None, time_limit: float | None, as_json: bool
) -> None:
    """Prove bounds from a numerical solver's answer.

    SOLUTION is CSDP's solution file, SDPA's result file, or x and y in a MAT-file or JSON. Exits with 0 if
    both ends of the value, or infeasibility, are proved; 2 for bad input; 3 if less is.
    """
    require_one_stdout(output, as_json)
    require_one_stdin(source.path, solution)
    for path in (source.path, solution):
        check_outputs(path, output)
    answer, stored = Source(solution, source.limits), stored_at(output, source.limits)
    task = partial(certify_file, source=source, solution=answer, write=output is not None, stored=stored)
    batch = Batch(command="certify", time_limit=time_limit, as_json=as_json, stdout_is_taken=output == "-")
    raise SystemExit(batch.run([task], lambda _, outcome: keep_certificate(outcome, output, "certified")))
