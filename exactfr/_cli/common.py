"""The options and the reading of files that the subcommands share."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import fields
from functools import wraps
from typing import Any, TypeAlias

import click
from flint import fmpq

from exactfr._api.failures import checked_time_limit
from exactfr._check import Checked, check
from exactfr._cli.output import emit_json, say, warn
from exactfr._errors import InputError, UnreadableError
from exactfr._exact.numbers import parse_rational
from exactfr._formats.files import Loaded, read_file, write_atomically
from exactfr._formats.snap import DEFAULT_TOLERANCE
from exactfr._formats.storage import display_name
from exactfr._limits import Limits
from exactfr._program import Program
from exactfr._proof import Proof

__all__ = [
    "RATIONAL",
    "emit_json",
    "json_option",
    "limit_option",
    "program_in",
    "proof_in",
    "read_checked",
    "read_program",
    "require_writable",
    "say",
    "snap_option",
    "time_limit_option",
    "warn",
    "write_output",
]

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

time_limit_option = click.option(
    "--time-limit",
    metavar="SECONDS",
    callback=lambda ctx, param, value: checked_time_limit(value),
    help="Stop work on a file after this long.",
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


def read_program(path: str, snap: fmpq | None, limits: Limits) -> Program:
    loaded = read_file(path, snap=snap, limits=limits)
    for warning in loaded.warnings:
        warn(warning)
    if loaded.snapped:
        say(str(loaded.snapped), err=True)
    return program_in(loaded, path, snap)


def read_checked(path: str, limits: Limits) -> Checked:
    return check(proof_in(read_file(path, limits=limits), path), limits)


def require_writable(path: str) -> None:
    """Said before long work, not after it."""
    folder = os.path.dirname(path) or "."
    if os.path.isdir(path) or not path:
        raise UnreadableError(f"{path}: cannot be written: it is a folder")
    if not os.path.isdir(folder):
        raise UnreadableError(f"{path}: cannot be written: there is no folder {folder}")
    if not os.access(path if os.path.exists(path) else folder, os.W_OK):
        raise UnreadableError(f"{path}: cannot be written: permission denied")


def write_output(path: str | None, text: str) -> None:
    if path is None or path == "-":
        say(text.removesuffix("\n"))
    else:
        write_atomically(path, text)
