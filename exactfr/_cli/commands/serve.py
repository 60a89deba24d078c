"""`exactfr serve`: one JSON request a line, one reply a line. A child process does the work."""

from __future__ import annotations

import json
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, BinaryIO

import click

from exactfr._cli.commands.verify import judge
from exactfr._cli.common import limit_option, time_limit_option
from exactfr._cli.requests import Context, answer, load_modules
from exactfr._cli.tasks import Outcome, follow
from exactfr._errors import UsageError, as_our_error
from exactfr._kernel.errors import ExactfrError, InputError
from exactfr._kernel.limits import Limits
from exactfr._kernel.reading.json_text import NumberText, parse_json
from exactfr._run.child import tell_parent
from exactfr._run.resources import checked_time_limit
from exactfr._run.worker import Worker

_CHUNK = 1 << 16
_STRING = r'"(?:[^"\\]|\\.)*"'
_FLAT_HEAD = re.compile(rf"\s*\{{(?:\s*{_STRING}\s*:\s*(?:{_STRING}|[-+.\w]+)\s*[,}}])+")


@click.command("serve")
@time_limit_option
@limit_option
def command(time_limit: float | None, limits: Limits) -> None:
    """Answer JSON requests, one a line, until standard input ends.

    A request is an object with "op" (verify, solve, definiteness, approach or sos), that operation's
    arguments, and optionally "id" and "time_limit". A bad one gets an error reply, and the rest go on.
    """
    with Worker(in_command=True) as worker:
        for line in _lines(sys.stdin.buffer, limits.file_bytes):
            if len(line) > limits.file_bytes or line.strip():
                sys.stdout.write(_reply(line, worker, time_limit, limits) + "\n")
                sys.stdout.flush()


def _lines(stream: BinaryIO, longest: int) -> Iterator[bytes]:
    """Of a line that is too long, only enough is kept to tell that it is."""
    while chunk := stream.readline(_CHUNK):
        line = bytearray(chunk)
        while chunk and not chunk.endswith(b"\n"):
            chunk = stream.readline(_CHUNK)
            if len(line) <= longest:
                line += chunk
        yield bytes(line)


def _reply(line: bytes, worker: Worker, time_limit: float | None, limits: Limits) -> str:
    identity, operation = "null", None
    try:
        request = _request(line, limits)
        identity = _identity(request.pop("id", None))
        operation = request.pop("op", None)
        time_limit = checked_time_limit(request.pop("time_limit", None)) or time_limit
        if not worker.running:  # no request pays for the child's imports
            list(worker.run(load_modules))
        context = Context(limits, tell_parent, timed=time_limit is not None)
        outcome = follow(
            lambda tell: worker.run(answer, operation, request, context, time_limit=time_limit, listener=tell)
        )
    except Exception as error:
        outcome = Outcome(error=as_our_error(error))
        if identity == "null":
            identity = _salvaged_identity(line)
    if operation == "verify":
        judge(outcome)
    record = json.dumps(outcome.record())
    return f'{{"id": {identity}, {record[1:]}'


def _request(line: bytes, limits: Limits) -> dict[str, Any]:
    limits.enforce("file_bytes", len(line), "the length of the request")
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
    """The id of a request that could not be read, if it comes before the first array or object in it."""
    head = _FLAT_HEAD.match(line[:_CHUNK].decode("utf-8-sig", "replace"))
    with suppress(ValueError, ExactfrError):
        if head:
            members = json.loads(head[0][:-1] + "}", parse_float=NumberText, parse_int=NumberText)
            return _identity(members.get("id"))
    return "null"
