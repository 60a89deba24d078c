"""The options that several commands take."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import fields
from functools import wraps
from typing import Any, TypeAlias

import click
from flint import fmpq

from exactfr._formats.snap import DEFAULT_TOLERANCE
from exactfr._kernel.arithmetic.numbers import parse_rational
from exactfr._kernel.errors import InputError
from exactfr._kernel.limits import Limits
from exactfr._run.resources import checked_time_limit
from exactfr._run.tasks import Source

Callback: TypeAlias = Callable[..., Any]


class _Rational(click.ParamType):  # type: ignore[type-arg]
    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> fmpq:
        try:
            return parse_rational(str(value))
        except InputError as error:
            self.fail(str(error), param, ctx)


RATIONAL = _Rational()

json_option = click.option(
    "--json", "as_json", is_flag=True, help="Print results and errors as JSON, one a line."
)

output_option = click.option(
    "-o", "--output", metavar="OUT", default="-", help="Where to write; standard output by default."
)

time_limit_option = click.option(
    "--time-limit",
    metavar="SECONDS",
    callback=lambda ctx, param, value: checked_time_limit(value),
    help="Stop work on a file, or a request, after this long.",
)


def _limits(ctx: click.Context, param: click.Parameter, settings: tuple[str, ...]) -> Limits:
    names, chosen = [field.name for field in fields(Limits)], {}
    for setting in settings:
        name, _, value = setting.partition("=")
        if (name := name.replace("-", "_")) not in names:
            raise click.BadParameter(f"there is no limit {name!r}: choose from {', '.join(names)}")
        if (number := RATIONAL.convert(value, param, ctx)).q != 1 or number < 1:
            raise click.BadParameter(f"{name} must be an integer, 1 or more")
        chosen[name] = int(number.p)
    return Limits(**chosen)


limit_option = click.option(
    "--limit", "limits", metavar="NAME=VALUE", multiple=True, callback=_limits, help="Change a size limit."
)


def snap_option(callback: Callback) -> Callback:
    """Gives the command `snap`: a tolerance, or None."""

    @click.option(
        "--snap", is_flag=True, help="Replace rounded numbers by the fractions that they stand for."
    )
    @click.option(
        "--snap-tolerance", type=RATIONAL, help="Snap, with this relative tolerance instead of 1e-12."
    )
    @wraps(callback)
    def with_tolerance(*arguments: Any, snap: bool, snap_tolerance: fmpq | None, **options: Any) -> Any:
        tolerance = DEFAULT_TOLERANCE if snap and snap_tolerance is None else snap_tolerance
        return callback(*arguments, snap=tolerance, **options)

    return with_tolerance


def file_options(callback: Callback) -> Callback:
    """For a command that reads one `file`: gives it `source`, and what `perform` takes."""

    @time_limit_option
    @limit_option
    @json_option
    @wraps(callback)
    def with_source(file: str, limits: Limits, snap: fmpq | None = None, **options: Any) -> Any:
        return callback(source=Source(file, limits, snap), **options)

    return with_source


def batch_options(callback: Callback) -> Callback:
    """The arguments of `Batch`, but for its command."""
    jobs = click.option(
        "-j", "--jobs", type=click.IntRange(min=1), default=1, help="Work on this many files at once."
    )
    scheduler = click.option(
        "--scheduler", metavar="ADDRESS", help="Work on the Dask cluster with this scheduler."
    )
    return time_limit_option(jobs(scheduler(json_option(callback))))
