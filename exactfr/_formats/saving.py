"""Writing a file whole or not at all."""

from __future__ import annotations

import os
import stat
import sys
import zlib
from contextlib import suppress

from exactfr._kernel.errors import UnreadableError
from exactfr._kernel.reading.file_bytes import GZIP, PathName


def write_atomically(path: PathName, text: str) -> None:
    """Write UTF-8 so that the file holds either all of `text` or what it held before.

    "-" is standard output, and a name ending in .gz is compressed.
    """
    if path == "-":
        sys.stdout.write(text)
        sys.stdout.flush()
        return
    data = text.encode("utf-8", "replace")
    if os.fspath(path).lower().endswith(".gz"):
        data = zlib.compress(data, wbits=GZIP)
    try:
        _replace(path, data)
    except OSError as error:
        raise UnreadableError(f"{os.fspath(path)}: cannot be written: {error.strerror or error}") from None


def _replace(path: PathName, data: bytes) -> None:
    mode = os.stat(path).st_mode if os.path.exists(path) else None
    if mode is not None:
        # This fails on a read-only file, which a rename would replace regardless.
        with open(path, "ab") as stream:
            if not stat.S_ISREG(mode):  # a pipe or a device must stay what it is
                stream.write(data)
                return
    target = os.path.realpath(path)
    temporary = os.path.join(os.path.dirname(target), f".exactfr-{os.urandom(8).hex()}.tmp")
    try:
        with open(temporary, "xb") as stream:
            if mode is not None:
                os.chmod(temporary, stat.S_IMODE(mode))
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(temporary, target)
    finally:
        with suppress(FileNotFoundError):
            os.unlink(temporary)
