"""Undoing the rounding of fractions to doubles or decimals.

Every real number has a fraction p/q within 1/q² of it, so nearness alone shows nothing. A number moves
only to a fraction that is too near for chance: the distance times q² (or times 10^k, for a decimal of
k places) is about the probability of such a match, and must be below the tolerance's square root.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import cache, partial
from itertools import islice
from typing import NamedTuple, TypeGuard

from flint import fmpq, fmpz

from exactfr._formats.decimals import approximate_text, has_finite_decimal, magnitude
from exactfr._formats.telltale_digits import are_written_exactly, has_noise, is_rounding_of
from exactfr._kernel.arithmetic.elements import Element
from exactfr._kernel.arithmetic.field import FieldNumber, Scalar, approximate
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.errors import InputError
from exactfr._kernel.limits import collector_paused
from exactfr._kernel.program import Program

DEFAULT_TOLERANCE = fmpq(1, 10**12)
_WIDER_TOLERANCE = fmpq(1, 10**11)  # the warning also sees numbers that were cut to 12 digits

# The warning looks at this many long numbers, so that it costs little on a large file.
_SAMPLE = 500
_SHORT_DENOMINATOR = 10**6
_LONGEST_BITS = 4096


class SnapReport(NamedTuple):
    """`moved` of the `total` nonzero numbers changed, `zeroed` of them to 0, none by more than `distance`."""

    tolerance: fmpq
    total: int
    moved: int
    zeroed: int
    distance: fmpq

    def __str__(self) -> str:
        tolerance = f"tolerance {approximate_text(self.tolerance, 3)}"
        if not self.moved:
            return f"snapping moved none of the {self.total} nonzero numbers ({tolerance})"
        zeroed = f", {self.zeroed} of them to zero" if self.zeroed else ""
        return (
            f"snapping moved {self.moved} of the {self.total} nonzero numbers{zeroed}; "
            f"the largest move is {approximate_text(self.distance, 2)} ({tolerance})"
        )


class _Match(NamedTuple):
    value: fmpq
    chance: fmpq


@collector_paused()
def snap_program(program: Program, tolerance: fmpq = DEFAULT_TOLERANCE) -> tuple[Program, SnapReport]:
    """Replace each rounded number x by the simplest fraction within tolerance·max(|x|, its array's scale)."""
    if not 0 <= tolerance < 1:
        raise InputError("the tolerance for snapping must be at least 0 and less than 1")
    moves: list[tuple[fmpq, fmpq]] = []
    known: dict[tuple[fmpz, ...], _Match | None] = {}

    def snapped(x: Scalar, scale: fmpq) -> Scalar:
        if isinstance(x, FieldNumber) or x.q == 1 or not tolerance:
            return x
        if (key := (x.p, x.q, scale.p, scale.q)) not in known:
            known[key] = _match(x, scale, tolerance)
        if (match := known[key]) is None:
            return x
        moves.append((x, match.value))
        return match.value

    def element(member: Element) -> Element:
        scale = _scale(member.values())
        return {key: q for key, x in member.items() if (q := snapped(x, scale))}

    model = program.model
    result = replace(
        program,
        c=element(program.c),
        A=list(map(element, program.A)),
        b=[snapped(x, scale) for x, scale in _scaled_right_sides(program)],
        model=model and model._replace(offset=snapped(model.offset, ZERO)),
    )
    total = len(program.c) + sum(map(len, program.A)) + sum(map(bool, [*program.b, model and model.offset]))
    distance = max((abs(old - new) for old, new in moves), default=ZERO)
    return result, SnapReport(tolerance, total, len(moves), sum(not new for _, new in moves), distance)


def rounding_warning(program: Program) -> str | None:
    """A warning if the data look like rounded fractions."""
    candidates = dict(islice(_long_numbers(program), _SAMPLE))
    is_exact = cache(partial(are_written_exactly, candidates))
    for x, scale in candidates.items():
        match = _match(x, scale, _WIDER_TOLERANCE)
        # Among many honest numbers some match by chance; one of this quality would take a thousand files.
        if match and match.chance * len(candidates) * 1000 < 1:
            if not (is_rounding_of(x, match.value) or (has_noise(x, match.value, scale) and not is_exact())):
                continue
            distance = abs(x - match.value)
            meant = str(match.value) if match.value.height_bits() < 64 else approximate_text(match.value, 12)
            return (
                f"the data look like rounded fractions (one number is {approximate_text(distance, 2)} from "
                f"{meant}). They are read exactly, which can change the status; --snap undoes the rounding"
                + ("" if _match(x, scale, DEFAULT_TOLERANCE) else " if its tolerance is raised to 1e-11")
            )
    return None


def _scale(numbers: Collection[Scalar]) -> fmpq:
    """The size against which noise in an array is measured: its largest magnitude, but at most 1."""
    largest = ZERO
    for number in numbers:
        if (largest := max(largest, abs(approximate(number, 8)))) >= 1:
            return ONE
    return largest


def _scaled_right_sides(program: Program) -> Iterator[tuple[Scalar, fmpq]]:
    """A small b_i beside a small A_i is a scaled equation, and no noise."""
    scale = _scale(program.b)
    for member, x in zip(program.A, program.b):
        yield x, min(scale, _scale(member.values())) if member and isinstance(x, fmpq) and x.q != 1 else scale


def _long_numbers(program: Program) -> Iterator[tuple[fmpq, fmpq]]:
    """The distinct numbers that may be rounded, each with its scale."""

    seen: set[tuple[fmpz, fmpz]] = set()
    looked_at: set[int] = set()

    def is_new(x: Scalar) -> TypeGuard[fmpq]:
        looked_at.add(id(x))  # a reader makes one object for each distinct number
        if isinstance(x, FieldNumber):
            return False
        if x.q <= _SHORT_DENOMINATOR or x.height_bits() > _LONGEST_BITS or (key := (x.p, x.q)) in seen:
            return False
        seen.add(key)
        return True

    yield from ((x, scale) for x, scale in _scaled_right_sides(program) if is_new(x))
    for member in (program.c, *program.A):
        numbers = member.values()
        if new := list(islice((x for x in numbers if id(x) not in looked_at and is_new(x)), _SAMPLE)):
            scale = _scale(numbers)
            yield from ((x, scale) for x in new)


def _match(x: fmpq, scale: fmpq, tolerance: fmpq) -> _Match | None:
    """What x was before it was rounded, if that is not x itself."""
    if not has_finite_decimal(x):
        return None  # neither a double nor a decimal, so it was written exactly
    size = abs(x)
    if size <= tolerance * scale:
        # Noise has no round digits, so a short decimal is meant however small it is.
        match = _short_decimal(size, tolerance) or _Match(ZERO, size / scale)
    elif found := _simple_fraction(size, scale, tolerance) or _short_decimal(size, tolerance):
        match = found
    else:
        return None
    return None if match.value == size else match._replace(value=match.value if x > 0 else -match.value)


def _simple_fraction(x: fmpq, scale: fmpq, tolerance: fmpq) -> _Match | None:
    """By Legendre's theorem, a fraction within 1/(2q²) of x is a convergent of its continued fraction."""
    top, bottom, allowed, per = int(x.p), int(x.q), int(tolerance.p), int(tolerance.q)
    most = allowed * bottom * bottom
    p, q, last_p, last_q = 1, 0, 0, 1
    numerator, denominator = top, bottom
    while True:
        whole, rest = divmod(numerator, denominator)
        numerator, denominator = denominator, rest
        p, q, last_p, last_q = whole * p + last_p, whole * q + last_q, p, q
        # The distance is rest/(q·bottom). Both tests are cleared of denominators, for speed.
        if (rest * q) ** 2 * per <= most:
            if fmpq(rest, q * bottom) <= tolerance * max(x, scale, fraction := fmpq(p, q)):
                return _Match(fraction, fmpq(rest * q, bottom))
        elif q > 1 and rest * per <= allowed * top * q:
            return None


def _short_decimal(x: fmpq, tolerance: fmpq) -> _Match | None:
    window = tolerance * x
    # This grid is coarse enough for the window to hold at most one of its points.
    grid = fmpz(10) ** max(0, -magnitude(2 * window) - 1)
    decimal = fmpq((x * grid + fmpq(1, 2)).floor(), grid)
    distance = abs(x - decimal)
    if distance > window:
        return None
    while grid > 1 and (decimal * grid / 10).q == 1:
        grid //= 10
    return _Match(decimal, distance * grid) if (distance * grid) ** 2 <= tolerance else None
