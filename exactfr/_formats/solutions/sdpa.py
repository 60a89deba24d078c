"""SDPA's result files. Its xVec is minus our y, its yMat is our x, and its objectives are minus ours."""

from __future__ import annotations

import re
from contextlib import suppress

from exactfr._formats.solutions.solution import DOUBLE_DIGITS, Near, Solution, number_in, require_sdpa_cone
from exactfr._kernel.arithmetic.elements import Key
from exactfr._kernel.errors import InputError, located
from exactfr._kernel.limits import Limits
from exactfr._kernel.program import Program, SideName

IS_RESULT = re.compile(r"^[ \t]*(SDPA.* start at|phase\.value|xVec|yMat)", re.MULTILINE)

_HEADING = re.compile(r"(xVec|xMat|yMat)\s*=\s*")
_ROW = re.compile(r"\{([^{}]*)\}")
_OBJECTIVE = re.compile(r"objVal(Primal|Dual)\s*=\s*(\S+)")
_MANTISSA = re.compile(r"[0-9]*\.[0-9]+")
_NO_OPTIMUM = re.compile(r"phase\.value\s*=\s*(pINF_dFEAS|pFEAS_dINF|pdINF|pUNBD|dUNBD)")
_UNPRINTED = re.compile(r"[{\s]*NOPRINT")
_FEW_DIGITS = 10
_IS_GMP = re.compile(r"^[ \t]*SDPA.(GMP|Multiprecision)|Print\s*=\s*%\S*F[efg]", re.MULTILINE)


def read_sdpa_result(text: str, program: Program, limits: Limits, warnings: list[str]) -> Solution:
    require_sdpa_cone(program, "SDPA")
    log, *pieces = _HEADING.split(text)
    if len(set(names := pieces[::2])) < len(names):
        raise InputError("the file holds more than one result")
    sections = {name: body for name, body in zip(names, pieces[1::2]) if not _UNPRINTED.match(body)}
    is_gmp = _IS_GMP.search(log) is not None  # whose printf needs the F, and prints garbage without it
    advice = f"set xPrint and YPrint to {'%+.40Fe' if is_gmp else '%+.16e'} in param.sdpa"
    sections.pop("xMat", None)
    if not sections:
        raise InputError(f"SDPA's result has neither xVec nor yMat: if SDPA ran to its end, {advice}")
    if "yMat" not in names:
        warnings.append("the file has no yMat, so only xVec is used: is it truncated?")
    x = y = None
    for name, body in sections.items():
        with located(name):
            limits.enforce("nonzeros", body.count(",") // 2, "the number of entries")
            if body.count("{") != body.count("}") or not (rows := _ROW.findall(body)):
                raise InputError("the file is truncated")
            if name == "yMat":
                x = _matrices(rows, program)
            else:
                y = [-number_in(token) for token in _fields(rows[0], len(program.b), "it")]
    digits = min(_printed_digits(body) for body in sections.values())
    if digits < _FEW_DIGITS or (is_gmp and digits <= DOUBLE_DIGITS + 1):
        warnings.append(f"SDPA printed only {digits} digits of each entry; for tighter bounds, {advice}")
    stated: dict[SideName, Near] = {}
    for name, value in _OBJECTIVE.findall(log):
        with suppress(InputError):  # then the vector gives it
            stated["dual" if name == "Primal" else "primal"] = -number_in(value)
    return Solution(x, None if y is None else list(y), stated, digits, bool(_NO_OPTIMUM.search(log)))


def _printed_digits(body: str) -> int:
    return max((len(found) - 1 for found in _MANTISSA.findall(body[:2000])), default=_FEW_DIGITS)


def _fields(row: str, length: int, what: str) -> list[str]:
    if len(fields := row.replace(",", " ").split()) != length:
        raise InputError(f"{what} has length {len(fields)}, but this problem needs {length}")
    return fields


def _matrices(rows: list[str], program: Program) -> dict[Key, Near]:
    """A diagonal block is one row."""
    needed = sum(size if kind == "psd" else 1 for kind, size in program.cone)
    if len(rows) != needed:
        raise InputError(f"it has {len(rows)} rows, but this problem's blocks need {needed}")
    x: dict[Key, Near] = {}
    remaining = iter(rows)
    for k, (kind, size) in enumerate(program.cone):
        for i in range(size if kind == "psd" else 1):
            fields = _fields(next(remaining), size, f"a row of block {k + 1}")
            for j, token in enumerate(fields[i:], i):
                x[k, i if kind == "psd" else j, j] = number_in(token)
    return x
