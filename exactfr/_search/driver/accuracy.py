"""What `digits` asks of an enclosure, and the short decimals that a claim states."""

from __future__ import annotations

from flint import fmpq

from exactfr._kernel.arithmetic.field import Scalar, approximate
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.program import Model, Side
from exactfr._search.recover.recognise import magnitude


def allowed_width(low: Scalar, high: Scalar, digits: int, model: Model | None) -> fmpq:
    """10^-digits of the value, and of the model's. No digit of 0 is significant: round it, 10^(-2·digits)."""
    unit = fmpq(10) ** -digits
    shifts: list[Scalar] = [ZERO, ZERO if model is None else model.sign * model.offset]
    ends = [(approximate(low + shift, 64), approximate(high + shift, 64)) for shift in shifts]
    return min(unit * unit if a <= 0 <= b else unit * max(abs(a), abs(b)) for a, b in ends)


def stated_ends(
    own: Side, lower: Scalar | None, upper: Scalar | None, digits: int
) -> tuple[fmpq | None, fmpq | None] | None:
    """The claim `bounds`, for these ends of the cost. A lone end gets so many digits."""
    ends: tuple[fmpq | None, fmpq | None]
    if lower is None:
        if upper is None:
            return None
        ends = None, -_rounded_down(-upper, digits)
    else:
        ends = (_rounded_down(lower, digits), None) if upper is None else rounded_outwards(lower, upper)
    low, high = [None if end is None else own.sign * end for end in ends][:: own.sign]
    return low, high


def _rounded_down(end: Scalar, digits: int) -> fmpq:
    width: fmpq = (abs(approximate(end, 8)) or ONE) * fmpq(10) ** -digits
    return rounded_outwards(end, end + width)[0]


def rounded_outwards(low: Scalar, high: Scalar) -> tuple[fmpq, fmpq]:
    """Decimals round [low, high], at most a fifth wider."""
    width = approximate(high - low, 8)
    grid = fmpq(10) ** int(magnitude(width) * 0.30103 + 1)
    while 11 * grid > width:
        grid /= 10
    return _floor(low, grid), -_floor(-high, grid)


def _floor(number: Scalar, grid: fmpq) -> fmpq:
    steps = number / grid
    whole = approximate(steps, max(magnitude(approximate(steps, 1)), 0) + 8).floor()
    return (whole if steps >= fmpq(whole) else whole - 1) * grid
