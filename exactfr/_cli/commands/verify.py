"""`exactfr verify`."""

from __future__ import annotations

import json
from functools import partial
from typing import Any

import click
from flint import fmpq

from exactfr._cli.batch_report import Batch, require_one_stdin
from exactfr._cli.options import batch_options, limit_option, snap_option
from exactfr._errors import UsageError
from exactfr._kernel.errors import ExactfrError, InputError
from exactfr._kernel.limits import Limits
from exactfr._run.tasks import Outcome, Source
from exactfr._tasks.verify import verify_file


@click.command("verify")
@click.argument("certificates", metavar="CERT...", nargs=-1, required=True)
@click.option("--problem", metavar="FILE", help="Require the certificate to be about exactly this problem.")
@snap_option
@click.option("--trace", is_flag=True, help="List each direction and Schur complement as it is checked.")
@click.option("--out-dir", metavar="DIR", help="Write each verdict there as JSON, in NAME.report.json.")
@limit_option
@batch_options
def command(
    certificates: tuple[str, ...],
    problem: str | None,
    snap: fmpq | None,
    trace: bool,
    out_dir: str | None,
    limits: Limits,
    **running: Any,
) -> None:
    """Check certificates, and say what they prove.

    Exits with 0 if all are valid; 1 if one is invalid; 2 for bad input; 3 if time ran out.
    """
    if snap is not None and problem is None:
        raise UsageError("--snap applies to the file of --problem; a certificate is never snapped")
    require_one_stdin(problem, *certificates)
    own = None if problem is None else Source(problem, limits, snap).fetched(running["time_limit"])
    reports = []
    if out_dir is not None:  # a plain check loads no code that writes
        from exactfr._cli.destinations import paths_in
        from exactfr._formats.saving import require_writable, write_atomically

        for report in (reports := paths_in(out_dir, certificates, ".report.json")):
            require_writable(report)

    def finish(number: int, outcome: Outcome) -> str:
        if "valid" in outcome.data:
            verdict = "valid" if outcome.data["valid"] else "invalid"
        else:
            verdict = "refused" if isinstance(outcome.error, InputError) else "not checked"
        if reports:
            try:
                record = {"file": certificates[number]} | outcome.record()
                write_atomically(reports[number], json.dumps(record) + "\n")
            except ExactfrError as error:
                outcome.error = outcome.error or error
        return verdict

    tasks = [
        partial(verify_file, source=Source(path, limits), problem=own, trace=trace) for path in certificates
    ]
    raise SystemExit(Batch(command="verify", **running).run(tasks, finish))
