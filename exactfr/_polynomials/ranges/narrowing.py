"""The range that one fact leaves to one variable, while the others stay in their box."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import pairwise

from flint import fmpq, fmpq_mpoly, fmpq_poly

from exactfr._algebra.polynomials import variables_of
from exactfr._polynomials.agenda import Budget
from exactfr._polynomials.ranges.bounds import Range, best_range, expanded, without_constant
from exactfr._polynomials.real_line import as_line, real_roots, simple_between
from exactfr._polynomials.tuning import caps, costs


def better_bounds(
    polynomial: fmpq_mpoly, place: int, box: Mapping[int, Range], budget: Budget
) -> Iterator[fmpq_mpoly]:
    """Guesses at polynomials ±(x - c) that are nonnegative wherever this one is, and say much that is new."""
    low, high = box.get(place, Range()).ends
    if not (lines := _shadows(polynomial, place, box, budget)):
        return
    points = [point for line in lines for point in _hull(line, low, high, budget)]
    if not points:
        return
    first, last = (
        min(points, key=lambda p: (p[0] is not None, p[0])),
        max(points, key=lambda p: (p[1] is None, p[1])),
    )
    (start, _, exact_start, _), (_, end, _, exact_end) = first, last
    x = polynomial.context().gen(place)
    for side, old, new, is_exact in ((1, low, start, exact_start), (-1, high, end, exact_end)):
        if new is None or new == old:
            continue
        width = max(abs(new), fmpq(1)) if low is None or high is None else high - low
        if old is None or side * (new - old) > width / caps.LEAST_NARROWING:
            if not is_exact or new.height_bits() > caps.END_BITS + (1 / width).ceil().bit_length():
                new = simple_between(*sorted([new, new - side * width / caps.NARROWING_PRECISION]))
            yield side * (x - new)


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


def _hull(
    line: fmpq_poly, low: fmpq | None, high: fmpq | None, budget: Budget
) -> Iterator[tuple[fmpq | None, fmpq | None, bool, bool]]:
    """The intervals within the range on which it is nonnegative, and whether each end is exact."""
    roots: dict[fmpq, bool] = {}
    for factor, _ in line.factor()[1]:
        if factor.degree() == 1:
            roots[-factor[0] / factor[1]] = True
        else:
            budget.charge(costs.real_roots(factor.degree()))
            roots |= dict.fromkeys(real_roots(factor), False)
    inner = sorted(r for r in roots if (low is None or low <= r) and (high is None or r <= high))
    yield from ((root, root, roots[root], roots[root]) for root in inner)
    for start, end in pairwise([low, *inner, high]):
        if line(inside(start, end)) > 0:
            yield start, end, roots.get(start, True), roots.get(end, True)  # type: ignore[arg-type]


def inside(low: fmpq | None, high: fmpq | None) -> fmpq:
    """A simple number near the middle. On a long range that is the middle of the orders of magnitude."""
    if low is None:
        return fmpq(0) if high is None else -inside(-high, None)
    if high is None:
        return fmpq(0) if low < 0 else fmpq((max(2 * low, low**2 / 4)).floor() + 1)
    outward = inside(low, None) if abs(low) < abs(high) else inside(None, high)
    if (high - low) > caps.LONG_RANGE * (min(abs(low), abs(high)) + 1) and low < outward < high:
        return outward
    return simple_between((2 * low + high) / 3, (low + 2 * high) / 3)
