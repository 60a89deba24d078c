"""Writing a problem in any format. SDPA and CBF hold only decimals, so a problem may have to be rescaled."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple, cast

from flint import fmpq, fmpz

from exactfr._formats.cbf_write import cbf_lines
from exactfr._formats.decimals import has_finite_decimal, part_prime_to_ten, rounded
from exactfr._formats.json_layout import format_json
from exactfr._formats.json_write import program_to_json
from exactfr._formats.opening import PathName
from exactfr._formats.sdpa_write import sdpa_lines, sdpa_model_note
from exactfr._kernel.arithmetic.elements import Element
from exactfr._kernel.arithmetic.field import Scalar, approximate
from exactfr._kernel.arithmetic.numbers import ONE
from exactfr._kernel.errors import InputError, LimitError, UnsupportedError
from exactfr._kernel.limits import DEFAULT_LIMITS, collector_paused
from exactfr._kernel.program import Program

WRITTEN_FORMATS = ("json", "sdpa", "cbf")

_SUFFIXES = {".json": "json", ".dat-s": "sdpa", ".sdpa": "sdpa", ".cbf": "cbf"}
# Other programs read lines into buffers of a few hundred bytes.
_COMMENT_WIDTH = 100
# An irrational number is first approximated, to this many bits more than its digits need.
_GUARD_BITS = 64


class Written(NamedTuple):
    """`notes` say how the file differs from the problem, and are for the user to see.

    The problem's x is `x_scale` times the file's, and its y[i] is `y_scales[i]` times the file's.
    """

    text: str
    notes: list[str]
    x_scale: fmpq
    y_scales: list[fmpq]


def format_of(path: PathName) -> str:
    """The format that a file's name asks for."""
    name = os.fspath(path)
    if (suffix := os.path.splitext(name.lower().removesuffix(".gz"))[1]) not in _SUFFIXES:
        raise InputError(f"{name}: the name does not end in {', '.join(_SUFFIXES)}, so give the format")
    return _SUFFIXES[suffix]


@collector_paused()
def write_program(
    program: Program, format: str, *, digits: int | None = None, rescale: bool = True
) -> Written:
    """The text of a file. Numbers are exact, unless `digits` asks for so many significant digits."""
    if format not in WRITTEN_FORMATS:
        raise UnsupportedError(f"the format must be one of {', '.join(WRITTEN_FORMATS)}")
    notes: list[str] = []
    if digits is not None:
        program = _rounded(program, digits, notes)
    if format == "json":
        return Written(format_json(program_to_json(program)), notes, ONE, [ONE] * len(program.b))
    if program.field is not None:
        raise UnsupportedError(
            f"the data are irrational, which {format.upper()} cannot hold: write JSON, or round"
        )
    if not rescale:
        _require_decimals(program)
    program, x_scale, y_scales = _rescaled(program)
    if details := _scale_comments(x_scale, y_scales):
        notes.append(
            "the data are rescaled exactly to have finite decimals: values and statuses are the same, "
            "and comments in the file relate the variables"
        )
    if format == "sdpa":
        mark, lines = "*", sdpa_lines(program)
        notes += sdpa_model_note(program)
    else:
        mark, lines = "#", cbf_lines(program)
    name = [] if program.name is None else [f"name: {json.dumps(program.name)}"]
    comments = [
        # The bar keeps a name from passing for a keyword, such as SCIP-SDP's *INTEGER.
        f"{mark} | {comment[k : k + _COMMENT_WIDTH]}"
        for comment in (*name, *notes, *details)
        for k in range(0, len(comment), _COMMENT_WIDTH)
    ]
    return Written("\n".join([*comments, *lines]) + "\n", notes, x_scale, y_scales)


def _numbers(program: Program) -> Iterable[Scalar]:
    yield from program.b
    for element in (program.c, *program.A):
        yield from element.values()


def _rounded(program: Program, digits: int, notes: list[str]) -> Program:
    if not 1 <= digits <= DEFAULT_LIMITS.digits:
        raise InputError(f"the number of digits must be between 1 and {DEFAULT_LIMITS.digits}")

    def number(x: Scalar) -> fmpq:
        return rounded(approximate(x, 4 * digits + _GUARD_BITS), digits)

    def element(member: Element) -> Element:
        return {key: number(x) for key, x in member.items()}

    c, *members = map(element, (program.c, *program.A))
    model = program.model and program.model._replace(offset=number(program.model.offset))
    result = replace(program, c=c, A=members, b=list(map(number, program.b)), model=model)
    changed = sum(old != new for old, new in zip(_numbers(program), _numbers(result))) + (
        model != program.model
    )
    if changed:
        notes.append(
            f"rounding to {digits} digits changed {changed} of the numbers, which can change the status"
        )
    return result


def _multiplier(numbers: Iterable[Scalar]) -> fmpz:
    """The least positive integer whose multiples of the numbers have finite decimals."""
    denominator = fmpz(1)
    for number in numbers:
        denominator = denominator.lcm(cast(fmpq, number).q)
    return part_prime_to_ten(denominator)


def _times(factor: fmpz, element: Element) -> Element:
    return element if factor == 1 else {key: fmpq(factor) * value for key, value in element.items()}


def _require_decimals(program: Program) -> None:
    for number in _numbers(program):
        if not has_finite_decimal(cast(fmpq, number)):
            raise UnsupportedError(f"{str(number)[:40]} has no finite decimal: write JSON, rescale, or round")


def _rescaled(program: Program) -> tuple[Program, fmpq, list[fmpq]]:
    """Put x = k·x' to clear c, then multiply each equation by r_i. Values, statuses and faces all stay."""
    k = _multiplier(program.c.values())
    # One multiplier holds every denominator, so the file can grow with the square of their count.
    _require_room(k.bit_length() * (len(program.c) + len(program.b)))
    b = [value / fmpq(k) for value in program.b]
    factors = [_multiplier([*member.values(), value]) for member, value in zip(program.A, b)]
    _require_room(sum(factor.bit_length() * len(member) for factor, member in zip(factors, program.A)))
    scaled = replace(
        program,
        c=_times(k, program.c),
        A=list(map(_times, factors, program.A)),
        b=[fmpq(factor) * value for factor, value in zip(factors, b)],
    )
    return scaled, fmpq(k), [fmpq(factor, k) for factor in factors]


def _require_room(bits: int) -> None:
    if bits * 3 // 10 > (most := DEFAULT_LIMITS.file_bytes):
        raise LimitError(
            f"rescaling to decimals would pass the limit file_bytes={most}: write JSON, or round"
        )


def _scale_comments(x_scale: fmpq, y_scales: list[fmpq]) -> list[str]:
    scales = {"x": x_scale} | {f"y[{i}]": scale for i, scale in enumerate(y_scales)}
    lines = [f"the original {name} is {q} times this file's" for name, q in scales.items() if q != 1]
    return ["in the pair min <c, x>, max <b, y>:", *lines] if lines else []
