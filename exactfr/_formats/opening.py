"""Fetching the bytes of a file, or of standard input."""

from __future__ import annotations

import os
import sys
from typing import TypeAlias

from exactfr._kernel.errors import UnreadableError, located
from exactfr._kernel.limits import Limits
from exactfr._kernel.reading.file_bytes import read_within

PathName: TypeAlias = str | os.PathLike[str]


def display_name(path: PathName) -> str:
    return "standard input" if path == "-" else os.fspath(path)


def read_bytes(path: PathName, limits: Limits) -> bytes:
    """The content of a file, or of standard input for "-"."""
    with located(name := display_name(path)):
        if "\0" in name:
            raise UnreadableError("cannot be read: the name holds a null character")
        try:
            if path == "-":
                return read_within(sys.stdin.buffer, limits, "the size of the file")
            with open(path, "rb") as stream:
                limits.enforce("file_bytes", os.fstat(stream.fileno()).st_size, "the size of the file")
                return read_within(stream, limits, "the size of the file")
        except OSError as error:
            raise UnreadableError(f"cannot be read: {error.strerror or error}") from None
