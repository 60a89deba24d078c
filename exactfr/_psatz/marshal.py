"""OCaml's Marshal format, for values made of integers, strings and blocks.

An integer too long for OCaml's own 63 bits is a custom block of the library Zarith. Neither direction
recurses, as Coq nests one block for each bit of a number.
"""

from __future__ import annotations

import struct
from collections.abc import Callable
from io import BytesIO
from typing import IO, NamedTuple, TypeAlias

from exactfr._kernel.errors import InputError


class OcamlBlock(NamedTuple):
    """A tuple, a record, or the constructor with this tag. A constructor with no argument is an integer."""

    tag: int
    fields: list[Value]


Value: TypeAlias = int | bytes | OcamlBlock

# The magic number, the bytes and objects that follow, and their words of heap on 32 and on 64 bits.
_HEADER = struct.Struct(">5I")
_MAGIC = 0x8495A6BE
# Each code, with the width in bytes of the number after it.
_INTEGER = {0x00: 1, 0x01: 2, 0x02: 4, 0x03: 8}
_SHARED = {0x04: 1, 0x05: 2, 0x06: 4, 0x14: 8}
_STRING = {0x09: 1, 0x0A: 4, 0x15: 8}
_BLOCK = {0x08: 4, 0x13: 8}
_CUSTOM = {0x12: 0, 0x18: 12}
# These codes hold their number themselves.
_SMALL_STRING, _SMALL_INTEGER, _SMALL_BLOCK = 0x20, 0x40, 0x80
_ZARITH = b"_z\0"


def read_value(stream: IO[bytes]) -> Value:
    """One value. It reads no further, since Coq never closes its end of the pipe."""
    magic, length, *_ = _HEADER.unpack(_exactly(stream, _HEADER.size))
    if magic != _MAGIC:
        raise InputError("the input is not in OCaml's Marshal format")
    body = BytesIO(_exactly(stream, length))
    objects: list[Value] = []
    top: list[Value] = []
    unfilled = [(top, 1)]
    while unfilled:
        fields, wanted = unfilled[-1]
        value, size = _read_item(lambda count: _exactly(body, count), objects)
        fields.append(value)
        if len(fields) == wanted:
            unfilled.pop()
        if size and isinstance(value, OcamlBlock):
            unfilled.append((value.fields, size))
    return top[0]


def _exactly(stream: IO[bytes], count: int) -> bytes:
    if len(data := stream.read(count)) < count:
        raise InputError("the marshalled value is cut short")
    return data


def _read_item(take: Callable[[int], bytes], objects: list[Value]) -> tuple[Value, int]:
    """A value, and how many of its fields are still to come. Later items can refer back to `objects`."""

    def number(width: int) -> int:
        return int.from_bytes(take(width), "big")

    code, size = number(1), 0
    value: Value
    if _SMALL_INTEGER <= code < _SMALL_BLOCK:
        return code - _SMALL_INTEGER, 0
    if code in _INTEGER:
        return int.from_bytes(take(_INTEGER[code]), "big", signed=True), 0
    if code in _SHARED:
        if not 0 < (back := number(_SHARED[code])) <= len(objects):
            raise InputError("the marshalled value refers to an object that it lacks")
        return objects[-back], 0
    if code >= _SMALL_BLOCK or code in _BLOCK:
        header = number(_BLOCK[code]) if code in _BLOCK else (code >> 4 & 7) << 10 | code & 15
        value, size = OcamlBlock(header & 255, []), header >> 10
        if not size:
            return value, 0
    elif code >= _SMALL_STRING or code in _STRING:
        value = take(number(_STRING[code]) if code in _STRING else code - _SMALL_STRING)
    elif code in _CUSTOM and take(len(_ZARITH)) == _ZARITH:
        take(_CUSTOM[code])
        value = (-1 if number(1) else 1) * int.from_bytes(take(number(4)), "little")
    else:
        raise InputError(f"the marshalled value holds an item of an unsupported kind ({code:#x})")
    objects.append(value)
    return value, size


def marshalled(value: Value) -> bytes:
    """The bytes that OCaml writes. A block or a string that occurs twice, as one object, is written once."""
    body = bytearray()
    places: dict[int, int] = {}
    count = words_32 = words_64 = 0
    waiting = [value]
    while waiting:
        item = waiting.pop()
        if isinstance(item, int) and -(2**62) <= item < 2**62:
            body += bytes([_SMALL_INTEGER + item]) if 0 <= item < 64 else _coded(_INTEGER, item, signed=True)
            continue
        if id(item) in places:
            body += _coded(_SHARED, count - places[id(item)])
            continue
        if isinstance(item, OcamlBlock):
            tag, size = item.tag, len(item.fields)
            is_small = tag < 16 and size < 8
            body += bytes([_SMALL_BLOCK | size << 4 | tag]) if is_small else _coded(_BLOCK, size << 10 | tag)
            if not size:
                continue
            waiting += reversed(item.fields)
            sizes = size, size
        elif isinstance(item, bytes):
            size = len(item)
            body += (bytes([_SMALL_STRING + size]) if size < 32 else _coded(_STRING, size)) + item
            sizes = size // 4 + 1, size // 8 + 1
        else:
            size = 8 * ((item.bit_length() + 63) // 64)
            body += b"\x18" + _ZARITH + struct.pack(">IQ?I", size + 4, size + 8, item < 0, size)
            body += abs(item).to_bytes(size, "little")
            sizes = size // 4 + 2, size // 8 + 2
        if not isinstance(item, int):
            places[id(item)] = count
        count, words_32, words_64 = count + 1, words_32 + 1 + sizes[0], words_64 + 1 + sizes[1]
    return _HEADER.pack(_MAGIC, len(body), count, words_32, words_64) + body


def _coded(widths: dict[int, int], number: int, signed: bool = False) -> bytes:
    """The number after the code of the first width that holds it."""
    bits = (~number if number < 0 else number).bit_length() + signed
    # A 32-bit OCaml has integers of 31 bits, so longer ones take the widest code.
    code = next(code for code, width in widths.items() if bits <= 8 * width - (signed and width == 4))
    return bytes([code]) + number.to_bytes(widths[code], "big", signed=signed)
