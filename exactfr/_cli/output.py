"""Writing to the standard streams, and the exit code of each error."""

from __future__ import annotations

import io
import json
import os
import sys
from contextlib import suppress
from typing import Any, TextIO

from exactfr._errors import InternalError
from exactfr._kernel.errors import ExactfrError, InputError, InvalidCertificateError, UnreadableError
from exactfr._present.report.json_records import error_to_json
from exactfr._present.report.text import harmless
from exactfr._run.news import Kind

_LONGEST_MESSAGE = 2000


def say(text: str, *, err: bool = False) -> None:
    """Print a line. If its reader has gone, the work goes on, and the exit code still gives the verdict."""
    stream = sys.stderr if err else sys.stdout
    try:
        stream.write(text + "\n")
        stream.flush()
    except OSError as error:
        discard_output(stream)
        if not err and not isinstance(error, BrokenPipeError):
            raise UnreadableError(f"standard output: {error.strerror}") from None


def print_file(text: str) -> None:
    """A file's text that is redirected is UTF-8, as it is when it is saved, whatever the locale."""
    if isinstance(sys.stdout, io.TextIOWrapper) and not text.isascii() and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8", errors=sys.stdout.errors)
    say(text.removesuffix("\n"))


def discard_output(stream: TextIO) -> None:
    with suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def emit_json(document: dict[str, Any]) -> None:
    """Every record has `ok`, which is true unless it says otherwise."""
    say(json.dumps(document if "ok" in document else {"ok": True} | document))


def show_news(kind: Kind, text: str, as_json: bool = False) -> None:
    """Only a trace is a result, and so goes to standard output, unless JSON does."""
    if kind != "progress":
        say(("warning: " if kind == "warning" else "") + harmless(text), err=kind != "trace" or as_json)


def message(error: ExactfrError, name: str | None = None) -> str:
    """Without the file's name, if it begins with that."""
    text = str(error) if name is None else str(error).removeprefix(f"{name}: ")
    return harmless(text if len(text) <= _LONGEST_MESSAGE else f"{text[:_LONGEST_MESSAGE]}...")


def say_error(error: ExactfrError, name: str | None = None) -> None:
    say(f"error: {'' if name is None else f'{harmless(name)}: '}{message(error, name)}", err=True)


def show_error(error: ExactfrError, as_json: bool) -> None:
    say_error(error)
    if as_json:
        with suppress(UnreadableError):
            emit_json({"ok": False, "error": error_to_json(error)})


def exit_code(error: ExactfrError | None, command: str | None) -> int:
    if error is None:
        return 0
    if isinstance(error, InvalidCertificateError):
        # A solver whose own proof fails has stopped short; that is no verdict on the user's file.
        return 3 if command == "solve" else 1
    return (
        2
        if isinstance(error, InputError) or (command == "verify" and isinstance(error, InternalError))
        else 3
    )
