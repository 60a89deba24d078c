"""Bounds on one variable, and a polynomial's expansion between them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly

from exactfr._algebra.polynomials import variables_of
from exactfr._kernel.statements.proof import Fact


class Bound(NamedTuple):
    """The fact of this name has the polynomial slope·(x - end). So a positive slope makes a lower bound."""

    name: str
    slope: fmpq
    end: fmpq_mpoly

    @property
    def number(self) -> fmpq:
        return self.end.leading_coefficient()


class Range(NamedTuple):
    low: Bound | None = None
    high: Bound | None = None

    @property
    def ends(self) -> tuple[fmpq | None, fmpq | None]:
        return (self.low.number if self.low else None), (self.high.number if self.high else None)


def bounds_in(
    facts: Mapping[str, Fact], names: Iterable[str]
) -> tuple[dict[int, Range], dict[int, list[Bound]]]:
    """From short inequalities: each variable's best bounds by numbers, and its bounds by other variables."""
    box, relations = dict[int, Range](), dict[int, list[Bound]]()
    for name in names:
        polynomial, sign = facts[name]
        is_short = len(polynomial) <= 2 or polynomial.total_degree() == 1
        places = variables_of(polynomial) if ">" in sign and is_short else set()
        for place in sorted(k for k in places if polynomial.derivative(k).is_constant()):
            slope = polynomial.derivative(place).leading_coefficient()
            bound = Bound(name, slope, polynomial.context().gen(place) - polynomial / slope)
            if len(places) > 1:
                relations.setdefault(place, []).append(bound)
                continue
            own, side = box.get(place, Range()), int(slope < 0)
            gain = (bound.number - old.number) * slope if (old := own[side]) else 1
            if gain > 0 or (gain == 0 and sign == ">"):
                box[place] = Range(own.low, bound) if side else Range(bound, own.high)
    return box, relations


def by_powers(polynomial: fmpq_mpoly, place: int) -> list[fmpq_mpoly]:
    """The coefficients of the powers of one variable."""
    variable, coefficients = polynomial.context().gen(place), []
    while polynomial:
        polynomial, coefficient = divmod(polynomial, variable)
        coefficients.append(coefficient)
    return coefficients


def best_range(polynomial: fmpq_mpoly, place: int, box: Mapping[int, Range]) -> Range:
    """For a lower bound. If the variable only adds even powers and may be 0, its bounds do harm."""
    low, high = (within := box.get(place, Range())).ends
    if (low is not None and low >= 0) or (high is not None and high <= 0):
        return within
    _, *rest = by_powers(polynomial, place)
    is_even = not any(rest[::2]) and all(c.is_constant() and c.leading_coefficient() >= 0 for c in rest)
    return Range() if is_even else within


def expanded(polynomial: fmpq_mpoly, place: int, between: Range) -> list[fmpq_mpoly] | None:
    """Coefficients cⱼ, free of the variable x, of terms that are nonnegative in the range.

    With the distances a and b from two bounds, (a + b)ⁿ·p = Σ cⱼ·aʲ·bⁿ⁻ʲ: Bernstein's form. With the
    distance a from one, p = Σ cⱼ·aʲ. With no bound, p = Σ cⱼ·xʲ, or None if an odd power occurs.
    """
    coefficients, (low, high) = by_powers(polynomial, place), between
    if (first := low or high) is None:
        return None if any(coefficients[1::2]) else coefficients
    coefficients = _shifted(coefficients, first.end)
    if low and high:
        width = high.end - low.end
        return _shifted([c * width**k for k, c in enumerate(coefficients)][::-1], width**0)[::-1]
    return coefficients if low else [c * (-1) ** k for k, c in enumerate(coefficients)]


def _shifted(coefficients: list[fmpq_mpoly], by: fmpq_mpoly) -> list[fmpq_mpoly]:
    """Those of p(x + by)."""
    shifted = list(coefficients)
    for done in range(len(shifted) - 1) if by else ():
        for k in reversed(range(done, len(shifted) - 1)):
            shifted[k] = shifted[k] + by * shifted[k + 1]
    return shifted


def without_constant(polynomial: fmpq_mpoly) -> tuple[fmpq_mpoly, fmpq, fmpq]:
    """The s, u > 0 and c of u·(s + c), where the shape s leads with ±1 and has no constant term."""
    unit, last = abs(polynomial.leading_coefficient()), len(polynomial) - 1
    constant = fmpq(0) if any(polynomial.monomial(last)) else polynomial.coefficient(last)
    return (polynomial - constant) / unit, unit, constant / unit
