"""A goal read as a sum of roots S = ΣTᵢ against a bound R."""

from __future__ import annotations

from collections.abc import Iterator
from math import lcm
from typing import NamedTuple

from flint import fmpq_mpoly

from exactfr._algebra.polynomials import variables_of
from exactfr._kernel.arithmetic.numbers import ONE
from exactfr._polynomials.statements.derivation import Derivation
from exactfr._polynomials.tuning import caps


class RootTerm(NamedTuple):
    """A term T. Its nth power is `power` in terms of the inverses, and numerator/denominator without them."""

    value: fmpq_mpoly
    coefficient: fmpq_mpoly
    power: fmpq_mpoly
    numerator: fmpq_mpoly
    denominator: fmpq_mpoly


class RootSum(NamedTuple):
    """The focus is side·(S - R). The `order` is n."""

    side: int
    order: int
    terms: list[RootTerm]
    bound: fmpq_mpoly


def read_sum(known: Derivation, side: int) -> RootSum | None:
    """The terms are the parts with the same roots, and inverses of roots. A root of a number is a number."""
    (focus, sign), ring, roots = known[known.focus], known.one.context(), known.roots
    defined = roots.keys() | known.inverses.keys()
    if ">" not in sign or len(roots) < 2 or len(defined) > 3 * caps.ROOTS:
        return None
    if len(focus) > caps.ROOT_SUM_TERMS or focus.total_degree() > caps.ROOT_SUM_DEGREE:
        return None
    varying = {k for k in roots if known.within(ring.gen(k)) - defined}
    radical = {k for k in defined if known.within(ring.gen(k)) & varying}
    parts: dict[tuple[int, ...], fmpq_mpoly] = {}
    for monomial, q in (side * focus).terms():
        key = tuple(int(power) * (k in radical) for k, power in enumerate(monomial))
        parts[key] = parts.get(key, 0) + ring.term(q, monomial)
    parts = {key: value for key, value in parts.items() if any(key) and value.leading_coefficient() > 0}
    used = set[int]().union(*(known.within(value) for value in parts.values())) & varying
    order = lcm(*(_index(known, place) for place in used))
    if not 2 <= len(parts) <= caps.ROOTS or order > caps.ROOT_INDEX:
        return None
    terms = [
        term
        for term in _terms(known, parts, order)
        if not variables_of(term.numerator * term.denominator) & radical
    ]
    bound = sum((term.value for term in terms), -side * focus)
    # A bound with several roots would only have more once it is raised to a power.
    return (
        RootSum(side, order, terms, bound) if terms[1:] and len(known.within(bound) & varying) <= 1 else None
    )


def _index(known: Derivation, place: int) -> int:
    return int(known[known.roots[place][-1]].polynomial.degrees()[place])


def _terms(known: Derivation, parts: dict[tuple[int, ...], fmpq_mpoly], order: int) -> Iterator[RootTerm]:
    ring, roots, inverses = known.one.context(), known.roots, known.inverses
    for key, value in parts.items():
        power, numerator, denominator = value**order, value**order, known.one
        for place in sorted(roots.keys() | inverses.keys(), reverse=True):
            t = ring.gen(place)
            if place in roots:
                if (radicand := (top := t ** _index(known, place)) - known[roots[place][-1]][0]).degrees()[
                    place
                ] > 0:
                    return
                power, numerator, denominator = (
                    _substituted(p, top, radicand, known.one)[0] for p in (power, numerator, denominator)
                )
            else:
                operand = known[inverses[place]].polynomial.derivative(place)
                (a, b), (c, d) = (_substituted(p, t, known.one, operand) for p in (numerator, denominator))
                numerator, denominator = a * d, b * c
        if numerator:
            common = numerator.gcd(denominator)
            yield RootTerm(
                value, value / ring.term(ONE, key), power, numerator / common, denominator / common
            )


def _substituted(
    polynomial: fmpq_mpoly, power: fmpq_mpoly, top: fmpq_mpoly, bottom: fmpq_mpoly
) -> tuple[fmpq_mpoly, fmpq_mpoly]:
    """The numerator and the denominator, once this power of a variable is replaced by top/bottom."""
    higher, rest = divmod(polynomial, power)
    if not higher:
        return rest, rest**0
    numerator, denominator = _substituted(higher, power, top, bottom)
    return numerator * top + rest * denominator * bottom, denominator * bottom
