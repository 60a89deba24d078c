"""`exactfr solve`."""

from __future__ import annotations

from dataclasses import fields
from functools import partial
from typing import Any

import click
from flint import fmpq

from exactfr._api.settings import BOUNDS, KEYWORDS, Settings
from exactfr._cli.batch_report import Batch, require_one_stdin
from exactfr._cli.destinations import (
    check_outputs,
    keep_certificate,
    paths_in,
    require_one_stdout,
    stored_at,
)
from exactfr._cli.options import Callback, batch_options, limit_option, snap_option
from exactfr._errors import UsageError
from exactfr._formats.saving import require_writable
from exactfr._kernel.errors import ExactfrError
from exactfr._run.tasks import Source, Task
from exactfr._tasks.solve import solve_file


def _keyword_options(callback: Callback) -> Callback:
    """A flag for each keyword of `Settings`, of the kind that its default shows."""
    for keyword in reversed(KEYWORDS):
        shape: dict[str, Any] = {"default": keyword.default, "help": keyword.metadata["help"]}
        if type(keyword.default) is bool:
            shape["is_flag"] = True
        elif type(keyword.default) is int:
            shape |= {"type": click.IntRange(min=1), "metavar": "N"}
        elif choices := keyword.metadata["choices"]:
            shape["type"] = click.Choice(choices)
        elif keyword.name in BOUNDS:
            shape["metavar"] = "V"
        callback = click.option(f"--{keyword.name.replace('_', '-')}", **shape)(callback)
    return callback


@click.command("solve", context_settings={"show_default": True})
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option("-o", "--output", metavar="CERT", help="Write the certificate there.")
@click.option("--out-dir", metavar="DIR", help="Write NAME.cert.json there; skip files already answered.")
@_keyword_options
@snap_option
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

    FILE is JSON, SDPA, CBF, SeDuMi or MPS, or - for standard input. Exits with 0 if all that was asked is
    proved; 1 if a bound is refuted; 2 for bad input; 3 if it stopped short, and then what was proved is
    still written. V is a rational or an algebraic number, such as 72/125 or '10*cos(pi/10)'.
    """
    settings = Settings(**{field.name: options.pop(field.name) for field in fields(Settings)})
    if watch and settings.method is None:
        raise UsageError("--watch shows the steps of a --method; for any certificate, use `verify --trace`")
    require_one_stdout(output, options["as_json"])
    require_one_stdin(*files)
    outputs = _outputs(files, output, out_dir)

    def task(file: str, path: str | None) -> Task:
        write: bool | ExactfrError = path is not None
        try:
            require_writable(path or "-")
        except ExactfrError as error:  # it stops no other file
            write = error
        work = partial(solve_file, settings=settings, write=write, reuse=out_dir is not None, watch=watch)
        return partial(
            work, source=Source(file, settings.limits, snap), stored=stored_at(path, settings.limits)
        )

    batch = Batch(command="solve", stdout_is_taken=output == "-", logs_progress=settings.exact, **options)
    tasks = list(map(task, files, outputs))
    raise SystemExit(batch.run(tasks, lambda number, outcome: keep_certificate(outcome, outputs[number])))


def _outputs(files: tuple[str, ...], output: str | None, out_dir: str | None) -> list[str | None]:
    if output is not None and (out_dir is not None or len(files) > 1):
        raise UsageError("-o names one certificate; for several files, give only --out-dir")
    if out_dir is not None:
        return list(paths_in(out_dir, files, ".cert.json"))
    check_outputs(files[0], output)
    return [output] * len(files)
