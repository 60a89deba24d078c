"""`exactfr verify`."""

from __future__ import annotations

import json
from typing import Any

import click
from flint import fmpq

from exactfr._cli.batch import Batch, batch_options, paths_in, require_one_stdin
from exactfr._cli.common import limit_option, snap_option
from exactfr._cli.tasks import Outcome, Source, VerifyTask
from exactfr._errors import UsageError
from exactfr._formats.saving import write_atomically
from exactfr._kernel.errors import ExactfrError, InputError, InvalidCertificateError
from exactfr._kernel.limits import Limits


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
    own = None if problem is None else Source(problem).fetched(limits, remote=False)
    reports = None if out_dir is None else paths_in(out_dir, certificates, ".report.json")

    def finish(number: int, outcome: Outcome) -> str:
        verdict = judge(outcome)
        if reports:
            try:
                record = {"file": certificates[number]} | outcome.record()
                write_atomically(reports[number], json.dumps(record) + "\n")
            except ExactfrError as error:
                outcome.error = outcome.error or error
        return verdict

    tasks = [VerifyTask(Source(path), own, snap, limits, trace) for path in certificates]
    raise SystemExit(Batch(command="verify", **running).run(tasks, finish))


def judge(outcome: Outcome) -> str:
    """The verdict. `valid` is added to the outcome only if the checker has decided it."""
    if outcome.error is None or isinstance(outcome.error, InvalidCertificateError):
        outcome.data = {"valid": outcome.error is None} | outcome.data
        return "valid" if outcome.error is None else "invalid"
    outcome.lines, outcome.brief, outcome.data = [], "", {}
    return "refused" if isinstance(outcome.error, InputError) else "not checked"
