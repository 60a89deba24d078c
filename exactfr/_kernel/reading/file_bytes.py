"""From a file to its text: size limits, compression and encodings."""

from __future__ import annotations

import codecs
import os
import sys
import zlib
from collections.abc import Iterator
from typing import BinaryIO, TypeAlias

from exactfr._kernel.errors import UnreadableError, UnsupportedError, located
from exactfr._kernel.limits import Limits

PathName: TypeAlias = str | os.PathLike[str]

GZIP_MAGIC = b"\x1f\x8b"
GZIP, ZLIB = 31, 15  # zlib's names for the two containers
_CHUNK = 1 << 20
_ARCHIVES = {b"PK\x03\x04": "zip", b"BZh": "bzip2", b"\xfd7zXZ": "xz", b"\x28\xb5\x2f\xfd": "zstd"}
# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def display_name(path: PathName) -> str:
    return "standard input" if path == "-" else os.fspath(path)


def read_bytes(path: PathName, limits: Limits) -> bytes:
    """The content of a file, or of standard input for "-"."""
    with located(name := display_name(path)):
        if "\0" in name:
            raise UnreadableError("cannot be read: the name holds a null character")
        try:
            if path == "-":
                return _read_stream(sys.stdin.buffer, limits)
            with open(path, "rb") as stream:
                limits.enforce("file_bytes", os.fstat(stream.fileno()).st_size, "the size of the file")
                return _read_stream(stream, limits)
        except OSError as error:
            raise UnreadableError(f"cannot be read: {error.strerror or error}") from None


def _read_stream(stream: BinaryIO, limits: Limits) -> bytes:
    data = bytearray()
    while chunk := stream.read(_CHUNK):
        data += chunk
        limits.enforce("file_bytes", len(data), "the size of the file")
    return bytes(data)


def inflate(data: bytes | memoryview, container: int, limits: Limits, spent: int = 0) -> bytes:
    """Decompress, given that `spent` bytes of the limit are gone. The size is measured before any is kept."""
    for chunk in _inflated_chunks(data, container):
        spent += len(chunk)
        limits.enforce("file_bytes", spent, "the size after decompression")
    return b"".join(_inflated_chunks(data, container))


def _inflated_chunks(data: bytes | memoryview, container: int) -> Iterator[bytes]:
    stream = zlib.decompressobj(container)
    try:
        for start in range(0, len(data), _CHUNK >> 4):
            pending = bytes(data[start : start + (_CHUNK >> 4)])
            while pending:
                if stream.eof:  # gzip allows several members, and padding with zeros
                    if not (pending := pending.lstrip(b"\0")):
                        break
                    stream = zlib.decompressobj(container)
                yield stream.decompress(pending, _CHUNK)
                pending = stream.unused_data if stream.eof else stream.unconsumed_tail
        yield stream.flush()
    except zlib.error:
        raise UnreadableError("the compressed data are damaged") from None
    if not stream.eof:
        raise UnreadableError("the compressed data are truncated")


def decode(data: bytes) -> str:
    """Text with \\n line ends. Bytes of a legacy code page become U+FFFD, which no number may hold."""
    for magic, kind in _ARCHIVES.items():
        if data.startswith(magic):
            raise UnsupportedError(f"{kind} archives are not supported: unpack the file, or use gzip")
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    if encoding is None:
        # Without a mark, UTF-16 shows in the zero half of its first character, which is ASCII.
        encoding = "utf-16-be" if data[:1] == b"\0" else "utf-16-le" if data[1:2] == b"\0" else "utf-8"
    text = data.decode(encoding, "replace").lstrip("\ufeff").removesuffix("\x1a")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if (place := text.find("\0")) >= 0:
        line = text.count("\n", 0, place) + 1
        raise UnreadableError(
            f"line {line} has a null byte: this is neither text nor a MATLAB file of version 5 to 7"
        )
    return text
