"""Writing a file whole or not at all."""

from __future__ import annotations

import errno
import io
import os
import signal
import stat
import sys
import threading
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from exactfr._formats.opening import PathName
from exactfr._kernel.errors import UnreadableError

_ENDING_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]


def write_atomically(path: PathName, text: str) -> None:
    """Write UTF-8 so that the file holds either all of `text` or what it held before.

    "-" is standard output, and a name ending in .gz is compressed.
    """
    if path == "-":
        if isinstance(sys.stdout, io.TextIOWrapper) and not text.isascii() and not sys.stdout.isatty():
            sys.stdout.flush()
            sys.stdout.buffer.write(text.encode("utf-8", "replace"))
        else:
            sys.stdout.write(text)
        sys.stdout.flush()
        return
    data = text.encode("utf-8", "replace")
    if os.fspath(path).lower().endswith(".gz"):
        data = zlib.compress(data, wbits=31)  # zlib's name for the gzip container
    with _refusing(path):
        mode = _writable_mode(path)
        if mode is not None and not stat.S_ISREG(mode):  # a pipe or a device must stay what it is
            with open(path, "ab") as stream:
                stream.write(data)
            return
        with _temporary_name(path) as temporary:
            with open(temporary, "xb") as stream:
                if mode is not None:
                    os.chmod(temporary, stat.S_IMODE(mode))
                stream.write(data)
                stream.flush()
                os.fsync(stream.fileno())
            os.replace(temporary, os.path.realpath(path))


def require_writable(path: PathName) -> None:
    """Raise now the error that writing to `path` would raise later, a full disk aside. Nothing is changed."""
    if path == "-":
        return
    with _refusing(path):
        mode = _writable_mode(path)
        if mode is None or stat.S_ISREG(mode):
            with _temporary_name(path) as temporary:
                open(temporary, "xb").close()


@contextmanager
def _refusing(path: PathName) -> Iterator[None]:
    if "\0" in (name := os.fspath(path)):
        raise UnreadableError(f"{name}: cannot be written: the name holds a null character")
    try:
        yield
    except OSError as error:
        raise UnreadableError(f"{name}: cannot be written: {error.strerror or error}") from None


def _writable_mode(path: PathName) -> int | None:
    """The mode of the file that is there, if any. It is not opened: that would end a pipe's reader."""
    try:
        mode = os.stat(path).st_mode
    except FileNotFoundError:
        if not os.path.basename(path):
            raise
        return None
    # A rename would replace a read-only file regardless.
    if code := errno.EISDIR if stat.S_ISDIR(mode) else 0 if os.access(path, os.W_OK) else errno.EACCES:
        raise OSError(code, os.strerror(code))
    return mode


@contextmanager
def _temporary_name(path: PathName) -> Iterator[str]:
    """A new name beside `path`. No file keeps it afterwards, even if a signal ends the process."""
    name = os.path.join(os.path.dirname(os.path.realpath(path)), f".exactfr-{os.urandom(8).hex()}.tmp")

    def remove() -> None:
        with suppress(OSError):
            os.unlink(name)

    def remove_and_end(number: int, _: object) -> None:
        remove()
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)

    # A signal's default action runs no `finally`. Only the main thread may set a handler.
    is_main = threading.current_thread() is threading.main_thread()
    caught = [number for number in _ENDING_SIGNALS if is_main and signal.getsignal(number) == signal.SIG_DFL]
    try:
        for number in caught:
            signal.signal(number, remove_and_end)
        yield name
    finally:
        remove()
        for number in caught:
            signal.signal(number, signal.SIG_DFL)
