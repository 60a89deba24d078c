"""The `exactfr` command: it finds the subcommand, and turns every failure into a message and an exit code."""

from __future__ import annotations

import atexit
import gc
import io
import os
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from typing import Any, NoReturn

import click

from exactfr._cli import commands
from exactfr._cli.formula_arguments import TakesFormulas
from exactfr._cli.output import discard_output, exit_code, show_error
from exactfr._errors import UsageError, as_our_error
from exactfr._present.report.text import harmless
from exactfr._run.resources import ONE_THREAD

_MODULES = [name[:-3] for name in sorted(os.listdir(commands.__path__[0])) if name.endswith(".py")]
COMMANDS = {name.replace("_", "-"): name for name in _MODULES if name[0].isalpha()}
_BROKEN_PIPE = 141  # as a shell reports SIGPIPE
_INTERRUPTED = 130


@contextmanager
def _pipe_may_break() -> Iterator[None]:
    """click would exit with 1, which here means that a certificate is invalid."""
    try:
        yield
    except BrokenPipeError:
        discard_output(sys.stdout)
        raise SystemExit(_BROKEN_PIPE) from None


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        module = COMMANDS.get(cmd_name)
        return import_module(f"{commands.__name__}.{module}").command if module else None

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with _pipe_may_break():
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        with _pipe_may_break():
            return super().invoke(ctx)

    def main(self, args: Sequence[str] | None = None, *rest: Any, **extra: Any) -> NoReturn:
        words = list(sys.argv[1:] if args is None else args)
        as_json, command = "--json" in words, words[0] if words else None
        extra["standalone_mode"] = False
        try:
            # On Windows, click expands wildcards in the arguments that it fetches itself. a*b is no wildcard.
            takes_formulas = isinstance(self.get_command(click.Context(self), command or ""), TakesFormulas)
            code: object = super().main(args, *rest, **extra, windows_expand_args=not takes_formulas)
        except click.Abort:
            code = _INTERRUPTED
        except click.ClickException as error:
            if as_json:
                show_error(UsageError(error.format_message()), as_json)
            elif isinstance(error, click.exceptions.NoArgsIsHelpError):
                error.show()
            else:  # the message may quote a file's name
                line = harmless(" ".join(error.format_message().split()))
                click.UsageError(line, getattr(error, "ctx", None)).show()
            code = 2
        except Exception as error:
            ours = as_our_error(error)
            show_error(ours, as_json)
            code = exit_code(ours, command)
        raise SystemExit(code if isinstance(code, int) else 0)


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100}
)
@click.version_option(package_name="exactfr", message="exactfr %(version)s")
def group() -> None:
    """Exact, checkable answers to conic programs, by facial reduction.

    \b
    exactfr solve problem.dat-s -o cert.json
    exactfr verify cert.json
    """


def _open_closed_streams() -> None:
    """A daemon may start us without them, and the next file opened would then take their place."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, mode))  # noqa: SIM115


def main() -> NoReturn:
    _open_closed_streams()
    os.environ.update(ONE_THREAD)
    # Python's own handler would wait for a FLINT call to return. Commands with work to keep replace this.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # The collector would comb through all that is imported: often at the start, and again at the end.
    gc.set_threshold(20_000)
    atexit.register(gc.freeze)
    group.main(prog_name="exactfr")
