"""One JSON request a line, one reply a line. A child process does the work."""

from __future__ import annotations

import json
import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from importlib import import_module
from inspect import Parameter, signature
from typing import Any, BinaryIO, NamedTuple

from exactfr._errors import UsageError, as_our_error
from exactfr._formats.json_faults import parse_json
from exactfr._kernel.errors import ExactfrError, InputError
from exactfr._kernel.limits import Limits
from exactfr._kernel.reading.json_text import NumberText
from exactfr._run.resources import checked_time_limit
from exactfr._run.tasks import Outcome, Work, follow, outcomes_of
from exactfr._run.worker import Worker

_CHUNK = 1 << 16
_STRING = r'"(?:[^"\\]|\\.)*"'
_FLAT_HEAD = re.compile(rf"\s*\{{(?:\s*{_STRING}\s*:\s*(?:{_STRING}|[-+.\w]+)\s*[,}}])+")


class ServeContext(NamedTuple):
    """An operation's first argument. Its keyword-only parameters are the keys of its request."""

    limits: Limits
    time_limit: float | None

    @property
    def timed(self) -> bool:
        """Only a time limit can cut a request short, and so make use of a partial result."""
        return self.time_limit is not None


def serve(
    operations: Mapping[str, Work], slow_modules: Sequence[str], time_limit: float | None, limits: Limits
) -> None:
    """Answer the requests on standard input until it ends. No request pays for importing `slow_modules`."""

    def reply(line: bytes) -> str:
        identity = "null"
        try:
            request = _request(line, limits)
            identity = _identity(request.pop("id", None))
            seconds = checked_time_limit(request.pop("time_limit", None)) or time_limit
            work = _operation(operations, request.pop("op", None), request)
            if not worker.running:
                list(worker.run(_import, slow_modules))
            task = partial(work, ServeContext(limits, seconds), **request)
            outcome = follow(lambda: worker.run(outcomes_of, task, time_limit=seconds))
            outcome.news = [(kind, text.replace("--snap", '"snap": true')) for kind, text in outcome.news]
        except Exception as error:
            outcome = Outcome(error=as_our_error(error))
            if identity == "null":
                identity = _salvaged_identity(line)
        return f'{{"id": {identity}, {json.dumps(outcome.record())[1:]}'

    with Worker(in_command=True) as worker:
        for line in _lines(sys.stdin.buffer, limits.file_bytes):
            if len(line) > limits.file_bytes or line.strip():
                print(reply(line), flush=True)


def _import(modules: Sequence[str]) -> list[str]:
    return [import_module(name).__name__ for name in modules]


def _lines(stream: BinaryIO, longest: int) -> Iterator[bytes]:
    """Of a line that is too long, only enough is kept to tell that it is."""
    while chunk := stream.readline(_CHUNK):
        line = bytearray(chunk)
        while chunk and not chunk.endswith(b"\n"):
            chunk = stream.readline(_CHUNK)
            if len(line) <= longest:
                line += chunk
        yield bytes(line)


def _operation(operations: Mapping[str, Work], name: object, arguments: Mapping[str, Any]) -> Work:
    if not isinstance(name, str) or name not in operations:
        raise UsageError(f"op must be one of {', '.join(operations)}")
    parameters = signature(operations[name]).parameters.values()
    keys = {key.name: key.default for key in parameters if key.kind is Parameter.KEYWORD_ONLY}
    for key in arguments:
        if key not in keys:
            raise UsageError(f"{name} takes no {key[:40]!r}: its keys are {', '.join(keys)}")
    for key, default in keys.items():
        if default is Parameter.empty and key not in arguments:
            raise UsageError(f"{name} needs {key!r}")
    return operations[name]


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
