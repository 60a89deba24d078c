"""The range that one fact leaves to one variable, while the others stay in their box."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import cast

from flint import fmpq, fmpq_mpoly, fmpq_poly

from exactfr._algebra.polynomials import variables_of
from exactfr._kernel.statements.proof import Fact
from exactfr._polynomials.agenda import Budget
from exactfr._polynomials.ranges.bounds import Range, best_range, expanded, without_constant
from exactfr._polynomials.real_line import as_line, real_roots
from exactfr._polynomials.tuning import caps, costs


def better_bounds(
    polynomial: fmpq_mpoly, place: int, box: Mapping[int, Range], budget: Budget
) -> Iterator[list[Fact]]:
    """For each side that can be much narrowed, guesses at a bound where the polynomial is nonnegative."""
    low, high = box.get(place, Range()).ends
    lines = _shadows(polynomial, place, box, budget)
    if not (spans := [span for line in lines for span in _spans(line, low, high, budget)]):
        return
    starts, ends = [start for start, _ in spans], [end for _, end in spans]
    x = polynomial.context().gen(place)
    for side, old, extremes in ((1, low, starts), (-1, high, ends)):
        if None in extremes:
            continue
        new = (min if side > 0 else max)(cast(list[fmpq], extremes))
        width = max(abs(new), fmpq(1)) if low is None or high is None else high - low
        if old is None or side * (new - old) > width / caps.LEAST_NARROWING:
            near, far = (new - side * width / caps.NARROWING_PRECISION * part for part in (fmpq(1, 4), 1))
            loose = Fact(side * (x - _dyadic_between(min(near, far), max(near, far))), ">")
            is_simple = new.height_bits() <= caps.END_BITS
            yield [*(Fact(side * (x - new), sign) for sign in (">", ">=") if is_simple), loose]


def _shadows(polynomial: fmpq_mpoly, place: int, box: Mapping[int, Range], budget: Budget) -> list[fmpq_poly]:
    """Its coefficients, once it is expanded in all other variables. Where all are negative, so is it."""
    parts, width = [polynomial], polynomial.context().nvars()
    for other in sorted(variables_of(polynomial) - {place}):
        greatest: dict[str, tuple[fmpq_mpoly, fmpq]] = {}
        for part in parts:
            budget.charge(costs.expansion(int(part.degrees()[other]), len(part), width))
            if (coefficients := expanded(part, other, best_range(-part, other, box))) is None:
                return []
            for shape, _, constant in map(without_constant, filter(None, coefficients)):
                if not shape and constant > 0:
                    return []
                if shape and constant >= greatest.get(key := str(shape), (shape, constant))[1]:
                    greatest[key] = shape, constant
        if len(parts := [shape + constant for shape, constant in greatest.values()]) > caps.SHADOWS:
            return []
    return list(map(as_line, parts))


def _spans(
    line: fmpq_poly, low: fmpq | None, high: fmpq | None, budget: Budget
) -> list[tuple[fmpq | None, fmpq | None]]:
    """The intervals within the range on which it is nonnegative. Irrational ends are approximate."""
    roots = []
    for factor, _ in line.factor()[1]:
        budget.charge(costs.real_roots(factor.degree()))
        roots += [-factor[0] / factor[1]] if factor.degree() == 1 else real_roots(factor)
    inner = sorted(r for r in roots if (low is None or low <= r) and (high is None or r <= high))
    positive = [(start, end) for start, end in pairwise([low, *inner, high]) if line(inside(start, end)) > 0]
    return [*positive, *zip(inner, inner)]


def inside(low: fmpq | None, high: fmpq | None) -> fmpq:
    """A simple number near the middle. On a long range that is the middle of the orders of magnitude."""
    if low is None:
        return fmpq(0) if high is None else -inside(-high, None)
    if high is None:
        return fmpq(0) if low < 0 else fmpq((max(2 * low, low**2 / 4)).floor() + 1)
    outward = inside(low, None) if abs(low) < abs(high) else inside(None, high)
    if (high - low) > caps.LONG_RANGE * (min(abs(low), abs(high)) + 1) and low < outward < high:
        return outward
    return _dyadic_between((2 * low + high) / 3, (low + 2 * high) / 3) if low < high else low


def _dyadic_between(low: fmpq, high: fmpq) -> fmpq:
    """The shortest. Differences of these are short too, and their powers are in every weight of a proof."""
    step = fmpq(2) ** (high - low).ceil().bit_length()
    while (number := (low / step).ceil() * step) > high:
        step /= 2
    return number
