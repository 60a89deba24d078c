"""Reading a solver's answer to a known problem. The format is told by the content."""

from __future__ import annotations

from exactfr._formats.files import first_line, is_matlab, text_of
from exactfr._formats.json_faults import parse_json
from exactfr._formats.solutions.csdp import read_csdp
from exactfr._formats.solutions.sdpa import IS_RESULT, read_sdpa_result
from exactfr._formats.solutions.solution import Solution
from exactfr._formats.solutions.x_and_y import from_values, read_matlab
from exactfr._kernel.errors import InputError
from exactfr._kernel.limits import Limits, collector_paused
from exactfr._kernel.program import Program
from exactfr._kernel.reading.file_bytes import decompressed


@collector_paused()
def read_solution(data: bytes, program: Program, limits: Limits, warnings: list[str]) -> Solution:
    if is_matlab(data := decompressed(data, limits)):
        return read_matlab(data, program, limits)
    text = text_of(data)
    if text.lstrip().startswith(("{", "[")):
        if not isinstance(document := parse_json(text, limits), dict) or not document.keys() & {"x", "y"}:
            raise InputError('a solution in JSON is an object with the key "x" or "y", or both')
        return from_values(document.get("x"), document.get("y"), program, limits)
    number, first = first_line(text, limits)
    if "=" in text and IS_RESULT.search(text):
        return read_sdpa_result(text, program, limits, warnings)
    if first[0] in "+-.0123456789" or first[:3].lower() in ("nan", "inf"):
        return read_csdp(text, program, warnings)
    raise InputError(
        f"line {number}: this is not CSDP's solution file, SDPA's result file, JSON or a MAT-file: "
        f"it begins with {first[:40]!r}"
    )
