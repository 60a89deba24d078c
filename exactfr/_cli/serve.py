"""`exactfr serve`: one JSON request a line, one reply a line. A child process does the work."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, BinaryIO

import click

from exactfr._api.failures import UsageError, as_our_error, checked_time_limit
from exactfr._api.worker import Worker, tell_parent
from exactfr._cli.common import limit_option
from exactfr._cli.requests import answer, load_modules
from exactfr._cli.tasks import Outcome, follow
from exactfr._cli.verify import judge
from exactfr._errors import ExactfrError, InputError, LimitError
from exactfr._formats.json_text import NumberText, parse_json
from exactfr._limits import Limits

_CHUNK = 1 << 16


@click.command("serve")
@click.option(
    "--time-limit",
    metavar="SECONDS",
    callback=lambda ctx, param, value: checked_time_limit(value),
    help="For each request that names none.",
)
@limit_option
def command(time_limit: float | None, limits: Limits) -> None:
    """Answer JSON requests, one a line, until standard input ends.

    A request is an object with "op" (verify, solve, definiteness, approach or sos), that operation's
    arguments, and optionally "id" and "time_limit". A bad one gets an error reply, and the rest go on.
    """
    with Worker() as worker:
        for line in _lines(sys.stdin.buffer, limits.file_bytes):
            if line is None or line.strip():
                sys.stdout.write(_reply(line, worker, time_limit, limits) + "\n")
                sys.stdout.flush()


def _lines(stream: BinaryIO, longest: int) -> Iterator[bytes | None]:
    """None stands for a line that was too long to keep."""
    while chunk := stream.readline(_CHUNK):
        line = bytearray(chunk)
        while chunk and not chunk.endswith(b"\n"):
            chunk = stream.readline(_CHUNK)
            if len(line) <= longest:
                line += chunk
        yield bytes(line) if len(line) <= longest else None


def _reply(line: bytes | None, worker: Worker, time_limit: float | None, limits: Limits) -> str:
    identity, operation = "null", None
    try:
        request = _request(line, limits)
        identity = _identity(request.pop("id", None))
        operation = request.pop("op", None)
        time_limit = checked_time_limit(request.pop("time_limit", None)) or time_limit
        if not worker.running:  # no request pays for the child's imports
            list(worker.run(load_modules))
        outcome = follow(
            lambda tell: worker.run(
                answer, operation, request, limits, tell_parent, time_limit=time_limit, listener=tell
            )
        )
    except Exception as error:
        outcome = Outcome(error=as_our_error(error))
        if line is not None and identity == "null":
            identity = _salvaged_identity(line)
    if operation == "verify":
        judge(outcome)
    record = json.dumps(outcome.record())
    return f'{{"id": {identity}, {record[1:]}'


def _request(line: bytes | None, limits: Limits) -> dict[str, Any]:
    if line is None:
        raise LimitError(f"the length of the request is past the limit file_bytes={limits.file_bytes}")
    try:
        request = parse_json(line.decode("utf-8-sig"), limits)
    except UnicodeDecodeError:
        raise InputError("the request is not UTF-8") from None
    if not isinstance(request, dict):
        raise UsageError("a request must be a JSON object")
    return request


def _identity(value: object) -> str:
    """The id as JSON text. A number comes back as it was written."""
    if isinstance(value, NumberText):
        return str(value)
    if value is not None and type(value) not in (str, int):
        raise UsageError("id must be a string or a number")
    return json.dumps(value)


def _salvaged_identity(line: bytes) -> str:
    """The id of a request that is JSON, but breaks a stricter rule, as a repeated key does."""
    with suppress(ValueError, RecursionError, AttributeError, ExactfrError):
        return _identity(json.loads(line, parse_float=NumberText, parse_int=NumberText).get("id"))
    return "null"
