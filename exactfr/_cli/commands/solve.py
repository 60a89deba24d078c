"""`exactfr solve`."""

from __future__ import annotations

import os
from dataclasses import fields
from functools import partial
from typing import Any

import click
from flint import fmpq

from exactfr._api.settings import MAX_DEGREE, Settings
from exactfr._cli.batch import Batch, require_one_stdin
from exactfr._cli.destinations import (
    check_outputs,
    keep_certificate,
    paths_in,
    require_one_stdout,
)
from exactfr._cli.options import batch_options, limit_option, snap_option
from exactfr._errors import UsageError
from exactfr._formats.saving import require_writable
from exactfr._kernel.errors import ExactfrError
from exactfr._papers import METHODS
from exactfr._present.report.numbers import DIGITS
from exactfr._run.tasks import Source, Task
from exactfr._search.oracles.registry import ORACLE_NAMES
from exactfr._tasks.solve import solve_file

_POSITIVE = click.IntRange(min=1)


@click.command("solve", context_settings={"show_default": True})
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option("-o", "--output", metavar="CERT", help="Write the certificate there.")
@click.option("--out-dir", metavar="DIR", help="Write NAME.cert.json there; skip files already answered.")
@click.option("--side", type=click.Choice(["primal", "dual", "both"]), default="both", help="Of the pair.")
@click.option("--status-only", is_flag=True, help="Prove the status and the minimal face, but no value.")
@click.option("--degree", is_flag=True, help="Prove the singularity degree too.")
@click.option(
    "--digits", type=_POSITIVE, metavar="N", default=DIGITS, help="Of a value that is not found exactly."
)
@snap_option
@click.option(
    "--oracle", type=click.Choice(ORACLE_NAMES), default="auto", help="For strictly feasible problems."
)
@click.option(
    "--max-degree", type=_POSITIVE, metavar="N", default=MAX_DEGREE, help="Of an irrational answer."
)
@click.option("--method", type=click.Choice(METHODS), help="Run one of the papers' algorithms.")
@click.option("--watch", is_flag=True, help="Print each step of --method on standard error.")
@limit_option
@batch_options
def command(
    files: tuple[str, ...],
    output: str | None,
    out_dir: str | None,
    snap: fmpq | None,
    watch: bool,
    **options: Any,
) -> None:
    """Prove each side's status, minimal face and value.

    FILE is JSON, SDPA, CBF or SeDuMi, or - for standard input. Exits with 0 if all that was asked is
    proved; 2 for bad input; 3 if it stopped short, and then what was proved is still written.
    """
    settings = Settings(**{field.name: options.pop(field.name) for field in fields(Settings)})
    if watch and settings.method is None:
        raise UsageError("--watch shows the steps of a --method; for any certificate, use `verify --trace`")
    require_one_stdout(output, options["as_json"])
    require_one_stdin(*files)
    outputs = _outputs(files, output, out_dir)

    def task(file: str, path: str | None) -> Task:
        stored = Source(path or "-", settings.limits)
        is_stored = not stored.is_private and os.path.isfile(stored.path)
        write: bool | ExactfrError = path is not None
        try:
            require_writable(stored.path)
        except ExactfrError as error:  # it stops no other file
            write = error
        work = partial(solve_file, settings=settings, write=write, reuse=out_dir is not None, watch=watch)
        return partial(work, source=Source(file, settings.limits, snap), stored=stored if is_stored else None)

    batch = Batch(command="solve", stdout_is_taken=output == "-", **options)
    tasks = list(map(task, files, outputs))
    raise SystemExit(batch.run(tasks, lambda number, outcome: keep_certificate(outcome, outputs[number])))


def _outputs(files: tuple[str, ...], output: str | None, out_dir: str | None) -> list[str | None]:
    if output is not None and (out_dir is not None or len(files) > 1):
        raise UsageError("-o names one certificate; for several files, give only --out-dir")
    if out_dir is not None:
        return list(paths_in(out_dir, files, ".cert.json"))
    check_outputs(files[0], output)
    return [output] * len(files)
