"""What `digits` asks of an enclosure, and the short decimals that a claim states."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq

from exactfr._kernel.arithmetic.field import Scalar, approximate
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.program import ModelSide, Side
from exactfr._search.recover.recognise import magnitude


def allowed_width(low: Scalar, high: Scalar, digits: int, model: ModelSide | None) -> fmpq:
    """10^-digits of the value, and of the model's. No digit of 0 is significant: round it, 10^(-2·digits)."""
    unit = fmpq(10) ** -digits
    shifts: list[Scalar] = [ZERO, ZERO if model is None else model.sign * model.offset]
    ends = [(approximate(low + shift, 64), approximate(high + shift, 64)) for shift in shifts]
    return min(unit * unit if a <= 0 <= b else unit * max(abs(a), abs(b)) for a, b in ends)


def stated_ends(
    own: Side, lower: Scalar | None, upper: Scalar | None, digits: int, marks: Sequence[Scalar] = ()
) -> tuple[Scalar | None, Scalar | None] | None:
    """The claim `bounds`, for these ends of the cost. A lone end gets so many digits.

    Each end compares with each of the `marks` as the true one does.
    """
    low: Scalar | None
    high: Scalar | None
    if lower is not None and upper is not None:
        low, high = rounded_outwards(lower, upper)
    elif lower is None and upper is None:
        return None
    else:
        low = None if lower is None else _rounded_down(lower, digits)
        high = None if upper is None else -_rounded_down(-upper, digits)
    if lower is not None and low is not None:
        low = _kept_above(low, lower, marks)
    if upper is not None and high is not None:
        high = -_kept_above(-high, -upper, [-mark for mark in marks])
    first, second = [None if end is None else own.sign * end for end in (low, high)][:: own.sign]
    return first, second


def _kept_above(stated: Scalar, end: Scalar, marks: Sequence[Scalar]) -> Scalar:
    for mark in marks:
        if mark == end:
            return end
        if stated <= mark < end:
            stated = rounded_outwards(end, 2 * end - mark)[0]
    return stated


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
