"""Reading any supported file. The format is told by the content, never by the name."""

from __future__ import annotations

import os
import re
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias

from flint import fmpq

from exactfr._formats.json_faults import parse_json
from exactfr._formats.names import FileNames, MpsNames
from exactfr._formats.opening import PathName, display_name, read_bytes
from exactfr._formats.snap import SnapReport, rounding_warning, snap_program
from exactfr._formats.tokens import COMMENT_MARKS, check_lines, diagnosed, numbered_lines
from exactfr._kernel.errors import InputError, UnreadableError, UnsupportedError, located
from exactfr._kernel.limits import DEFAULT_LIMITS, Limits, collector_paused
from exactfr._kernel.program import Program
from exactfr._kernel.proof import Proof
from exactfr._kernel.reading.documents import CERTIFICATE, PROBLEM, program_from_json, proof_from_json
from exactfr._kernel.reading.file_bytes import decode, decompressed
from exactfr._kernel.reading.json_values import choice, json_object
from exactfr._kernel.rules import Checked
from exactfr._kernel.statements import PROOF
from exactfr._kernel.verdict import check_document

if TYPE_CHECKING:
    from exactfr._kernel.statements.checked import CheckedStatement

Format: TypeAlias = Literal["json", "sdpa", "cbf", "sedumi", "mps"]

_JSON_START = re.compile(r"\s*(\[|\{\s*([^-+0-9\s]|$))")
_MPS_STARTS = ("NAME", "OBJSENSE", "OBJSENS", "OBJNAME", "ROWS")
_ARCHIVES = {b"PK\x03\x04": "zip", b"BZh": "bzip2", b"\xfd7zXZ": "xz", b"\x28\xb5\x2f\xfd": "zstd"}
_MATLAB_VERSIONS = (b"\0\1IM", b"\1\0MI", b"\0\2IM", b"\2\0MI")


class Loaded(NamedTuple):
    content: Program | Proof
    format: Format
    warnings: list[str]
    snapped: SnapReport | None
    names: FileNames


@collector_paused()
def read_file(
    path: PathName, *, snap: fmpq | None = None, limits: Limits = DEFAULT_LIMITS, data: bytes | None = None
) -> Loaded:
    """Read a problem or a certificate; "-" is standard input. Errors and warnings begin with the file's name.

    `snap` is a tolerance. A certificate is never snapped, since it is about its problem as written.
    `data` is the file's content, if that has been fetched already.
    """
    name = display_name(path)
    data = read_bytes(path, limits) if data is None else data
    warnings: list[str] = []
    with located(name):
        content, kind, mps = _parse(decompressed(data, limits), name, limits, warnings)
        if isinstance(content, Program) and kind != "json":
            _check_size(content, limits)
    report = None
    if isinstance(content, Program):
        if snap is not None:
            content, report = snap_program(content, snap)
        elif warning := rounding_warning(content):
            warnings.append(warning)
    return Loaded(content, kind, [f"{name}: {warning}" for warning in warnings], report, _names(kind, mps))


@collector_paused()
def checked_file(
    name: str, data: bytes, limits: Limits, about: Program | None, warnings: list[str]
) -> tuple[Checked | CheckedStatement, Any]:
    """The kernel's verdict on a certificate or a statement's proof, and the file's JSON values."""
    with located(name):
        data = decompressed(data, limits)
        if not is_matlab(data) and _JSON_START.match(text := text_of(data)):
            try:
                if _kind(document := _json_values(text, data, limits, warnings)) != PROBLEM:
                    return check_document(document, limits, about), document
            except InputError as error:
                raise diagnosed(error) from None
        _parse(data, name, limits, [])  # which says what is wrong, if it is no problem either
        raise InputError("this is a problem, not a certificate; `exactfr solve -o` makes one")


def _names(kind: Format, mps: MpsNames | None) -> FileNames:
    if mps is not None:
        return FileNames("the linear program", "its dual", mps)
    if owner := {"sdpa": "SDPA's", "cbf": "CBF's", "sedumi": "SeDuMi's"}.get(kind):
        return FileNames(f"{owner} primal", f"{owner} dual")
    return FileNames("the model", "the model's dual")


def text_of(data: bytes) -> str:
    """Refuses what is plainly not text."""
    for magic, kind in _ARCHIVES.items():
        if data.startswith(magic):
            raise UnsupportedError(f"{kind} archives are not supported: unpack the file, or use gzip")
    if (place := (text := decode(data)).find("\0")) >= 0:
        line = text.count("\n", 0, place) + 1
        raise UnreadableError(
            f"line {line} has a null byte: this is neither text nor a MATLAB file of version 5 to 7"
        )
    return text


def is_matlab(data: bytes) -> bool:
    return data.startswith((b"MATLAB ", b"\x89HDF")) or data[124:128] in _MATLAB_VERSIONS


def first_line(text: str, limits: Limits) -> tuple[int, str]:
    """The first that is no comment, with its number. Refuses a text that no reader of lines should see."""
    if text.startswith("# Created by Octave"):
        raise UnsupportedError("Octave's text files are not supported: save with -v7")
    check_lines(text, limits)
    number, first = next(
        ((k, line) for k, line in numbered_lines(text) if line[0] not in COMMENT_MARKS), (0, "")
    )
    if not first:
        raise InputError("the file is empty, or holds only comments")
    return number, first


def _json_values(text: str, data: bytes, limits: Limits, warnings: list[str]) -> Any:
    if (place := text.find("\ufffd")) >= 0 and "\ufffd".encode() not in data:
        line = text.count("\n", 0, place) + 1
        warnings.append(f"line {line}: text that is not UTF-8 is replaced by U+FFFD; no number is affected")
    return parse_json(text, limits)


def _kind(document: Any) -> str:
    item = json_object(document, "$", ["format"], None)
    return choice(item["format"], "$.format", (PROBLEM, CERTIFICATE, PROOF))


def _content(document: Any, limits: Limits) -> Program | Proof:
    """A problem or a certificate, whichever the document says that it is."""
    if (kind := _kind(document)) == PROOF:
        raise InputError("this is the proof of a statement, which only verify and export read")
    return program_from_json(document, limits) if kind == PROBLEM else proof_from_json(document, limits)


def _check_size(program: Program, limits: Limits) -> None:
    """The readers refuse early what is far too large. This is the exact count."""
    elements = (program.c, *program.A)
    limits.enforce("nonzeros", count := sum(map(len, elements)), "the number of nonzeros")
    # A double, or its short text, can stand for 300 digits.
    if count * 330 > limits.file_bytes:
        bits = sum(q.height_bits() for element in elements for q in element.values())
        limits.enforce("file_bytes", bits * 3 // 10, "the size of the numbers once written out")


def _parse(
    data: bytes, name: str, limits: Limits, warnings: list[str]
) -> tuple[Program | Proof, Format, MpsNames | None]:
    # Checking a certificate needs only JSON, so the other readers are imported late.
    if is_matlab(data):
        from exactfr._formats.sedumi_read import read_sedumi

        return read_sedumi(data, limits, warnings), "sedumi", None
    text = text_of(data)
    if _JSON_START.match(text):
        try:
            return _content(_json_values(text, data, limits, warnings), limits), "json", None
        except InputError as error:
            raise diagnosed(error) from None
    number, first = first_line(text, limits)
    if first[0] in "+-0123456789{(":
        from exactfr._formats.sdpa_read import read_sdpa

        ending = os.path.splitext(name.lower().removesuffix(".gz"))[1]
        return read_sdpa(text, ending, limits, warnings), "sdpa", None
    if first[:4].split()[0].upper() == "VER":
        from exactfr._formats.cbf_read import read_cbf

        return read_cbf(text, limits), "cbf", None
    if first.split()[0].upper() in _MPS_STARTS:
        from exactfr._formats.mps_read import read_mps

        program, names = read_mps(text, limits, warnings)
        return program, "mps", names
    raise InputError(
        f"line {number}: the format is not recognised: JSON begins with {{, SDPA with a number, "
        f"CBF with VER and MPS with NAME or ROWS, but this begins with {first[:40]!r}"
    )
