"""The options and the reading of files that the subcommands share."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import fields
from functools import wraps
from typing import Any, TypeAlias

import click
from flint import fmpq

from exactfr._cli.output import emit_json, say
from exactfr._errors import UsageError
from exactfr._formats.files import Loaded
from exactfr._formats.saving import write_atomically
from exactfr._formats.snap import DEFAULT_TOLERANCE
from exactfr._kernel.arithmetic.numbers import parse_rational
from exactfr._kernel.errors import InputError, UnreadableError
from exactfr._kernel.limits import Limits
from exactfr._kernel.program import Program
from exactfr._kernel.proof import Proof
from exactfr._kernel.reading.file_bytes import display_name
from exactfr._run.resources import checked_time_limit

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


def program_in(loaded: Loaded, path: str, snap: fmpq | None) -> Program:
    """A certificate serves as its problem."""
    if isinstance(loaded.content, Program):
        return loaded.content
    if snap is not None:
        raise InputError(
            f"{display_name(path)}: a certificate is about its problem as written, and is not snapped"
        )
    return loaded.content.program


def proof_in(loaded: Loaded, path: str) -> Proof:
    if not isinstance(loaded.content, Proof):
        raise InputError(
            f"{display_name(path)}: this is a problem, not a certificate; `exactfr solve -o` makes one"
        )
    return loaded.content


def check_outputs(file: str | None, *outputs: str | None) -> None:
    """Before any long work: each output can be written, and overwrites neither `file` nor another."""
    named = [path for path in outputs if path is not None and path != "-"]
    places = [_place(path) for path in (file, *named) if path is not None and path != "-"]
    if len(set(places)) < len(places):
        raise UsageError("an output would overwrite the input, or another output")
    for path in named:
        folder = os.path.dirname(path) or "."
        if os.path.isdir(path) or not path:
            raise UnreadableError(f"{path}: cannot be written: it is a folder")
        if not os.path.isdir(folder):
            raise UnreadableError(f"{path}: cannot be written: there is no folder {folder}")
        if not os.access(path if os.path.exists(path) else folder, os.W_OK):
            raise UnreadableError(f"{path}: cannot be written: permission denied")


def _place(path: str) -> object:
    """The same for all names of one file. A device, such as a terminal, may serve for input and output."""
    if os.path.isfile(path):
        found = os.stat(path)
        return found.st_dev, found.st_ino
    return object() if os.path.exists(path) else os.path.realpath(path)


def require_one_stdout(output: str | None, as_json: bool) -> None:
    if output == "-" and as_json:
        raise UsageError("-o - and --json cannot both have standard output")


def write_output(path: str | None, text: str) -> None:
    if path is None or path == "-":
        say(text.removesuffix("\n"))
    else:
        write_atomically(path, text)


def deliver(output: str, text: str, facts: dict[str, Any] | None) -> None:
    """Write the text. `facts` are for --json: they are printed, with the text or the name of its file."""
    if facts is None or output != "-":
        write_output(output, text)
    if facts is not None:
        emit_json(facts | ({"text": text} if output == "-" else {"output": output}))
