"""From a file's bytes to its text: size limits, compression and encodings."""

import io
import zlib
from typing import BinaryIO

from exactfr._kernel.errors import UnreadableError
from exactfr._kernel.limits import Limits

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {b"\xff\xfe\0\0": "utf-32", b"\0\0\xfe\xff": "utf-32", b"\xff\xfe": "utf-16", b"\xfe\xff": "utf-16"}
_CHUNK_BYTES = 2**20  # by which a stream may overshoot the limit before it is refused
_GZIP_MARK = b"\x1f\x8b"
_DOS_END_OF_FILE = "\x1a"


def read_within(stream: io.BufferedIOBase | BinaryIO, limits: Limits, what: str) -> bytes:
    """All of a stream, unless it is past the limit."""
    data = bytearray()
    while chunk := stream.read(_CHUNK_BYTES):
        data += chunk
        limits.enforce("file_bytes", len(data), what)
    return bytes(data)


def decompressed(data: bytes, limits: Limits) -> bytes:
    """The data themselves, unless they are gzip's."""
    limits.enforce("file_bytes", len(data), "the size of the file")
    if not data.startswith(_GZIP_MARK):
        return data
    import gzip

    try:
        return read_within(gzip.GzipFile(fileobj=io.BytesIO(data)), limits, "the size after decompression")
    except (EOFError, OSError, zlib.error) as error:
        cause = "truncated" if isinstance(error, EOFError) else "damaged"
        raise UnreadableError(f"the compressed data are {cause}") from None


def decode(data: bytes) -> str:
    """Text with \\n line ends. Bytes of a legacy code page become U+FFFD, which no number may hold."""
    text = data.decode(_encoding(data), "replace")
    text = text.lstrip("\ufeff").removesuffix(_DOS_END_OF_FILE)
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _encoding(data: bytes) -> str:
    for mark, name in _MARKS.items():
        if data.startswith(mark):
            return name
    # Without a mark, UTF-16 shows in the zero half of its first character, which is ASCII.
    if data[:1] == b"\0":
        return "utf-16-be"
    if data[1:2] == b"\0":
        return "utf-16-le"
    return "utf-8"
