"""Polynomials as their terms, whose coefficients may be irrational, and as text."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence
from math import prod
from operator import add
from typing import Any, TypeAlias, cast

from flint import fmpq, fmpq_mat, fmpq_mpoly

from exactfr._algebra.matrices import pivot_columns
from exactfr._kernel.arithmetic.elements import combine
from exactfr._kernel.arithmetic.field import FieldNumber, Scalar
from exactfr._kernel.arithmetic.matrices import content
from exactfr._kernel.errors import InputError

# One exponent for each variable. Zero coefficients are left out.
Monomial: TypeAlias = tuple[int, ...]
Polynomial: TypeAlias = dict[Monomial, Scalar]

# Unicode counts Hangul's fillers and two blank hieroglyphs as letters, though nothing is drawn for them.
BLANK_LETTERS = frozenset("\u115f\u1160\u3164\uffa0\U00013441\U00013442")


def times(left: Monomial, right: Monomial) -> Monomial:
    return tuple(map(add, left, right))


def degree_of(polynomial: Polynomial) -> int:
    return max(map(sum, polynomial), default=0)


def product(left: Polynomial, right: Polynomial) -> Polynomial:
    return combine((q, {times(m, n): r for n, r in right.items()}) for m, q in left.items())


def reading_order(monomial: Monomial) -> tuple[int, ...]:
    """Higher degrees first, and within a degree the earlier variables."""
    return (-sum(monomial), *(-power for power in monomial))


def monomial_text(monomial: Monomial, names: Sequence[str]) -> str:
    factors = (name if power == 1 else f"{name}^{power}" for name, power in zip(names, monomial) if power)
    return "*".join(factors) or "1"


def generator_name(names: Sequence[str]) -> str:
    """What a number field's generator is called beside these variables."""
    name = "alpha"
    while name in names:
        name += "_"
    return name


def coefficient_text(number: Scalar, names: Sequence[str]) -> str:
    """A number as a factor. A field has one notation: a square root if quadratic, else its generator."""
    if not isinstance(number, FieldNumber):
        return str(number)
    if number.field.degree > 2:
        return f"({str(number).replace('alpha', generator_name(names))})"
    c, b, a = number.field.polynomial.numer().coeffs()
    radicand = prod(factor for factor, power in (b * b - 4 * a * c).factor_smooth(20) if power % 2)
    centre = number.polynomial(fmpq(-b, 2 * a))
    size = cast(fmpq, (number - centre) * (number - centre) / fmpq(radicand)).sqrt()
    root = f"sqrt({radicand})" if size == 1 else f"{size}*sqrt({radicand})"
    if not centre:
        return root if number > 0 else f"(-{root})"
    return f"({centre} {'+' if number > centre else '-'} {root})"


def polynomial_text(polynomial: Polynomial, names: Sequence[str]) -> str:
    text = ""
    for monomial in sorted(polynomial, key=reading_order):
        q = polynomial[monomial]
        factors = [coefficient_text(-q if q < 0 else q, names), monomial_text(monomial, names)]
        text += (" - " if q < 0 else " + ") + ("*".join(f for f in factors if f != "1") or "1")
    return "-" * text.startswith(" - ") + text[3:] or "0"


def natural_order(name: str) -> tuple[list[tuple[int, str]], str]:
    """x2 comes before x10."""
    pieces = re.split(r"0*([0-9]+)", name)
    return [(len(piece) * (k % 2), piece) for k, piece in enumerate(pieces)], name


def variables_in_order(names: Iterable[str]) -> tuple[str, ...]:
    """Two names that only look alike, such as x and 𝑥, would silently be two variables."""
    ordered, seen = tuple(sorted(names, key=natural_order)), dict[str, str]()
    for name in ordered:
        if not BLANK_LETTERS.isdisjoint(name):
            raise InputError(f"{name!a} cannot be a variable's name: it has a letter that is invisible")
        if (other := seen.setdefault(unicodedata.normalize("NFKC", name), name)) != name:
            raise InputError(f"{other!a} and {name!a} are two spellings of one name: keep to one")
    return ordered


def terms_of(polynomial: fmpq_mpoly) -> dict[Monomial, Any]:
    return {tuple(map(int, powers)): q for powers, q in polynomial.terms()}


def variables_of(polynomial: fmpq_mpoly) -> set[int]:
    return {place for place, degree in enumerate(polynomial.degrees()) if degree > 0}


def primitive(polynomial: fmpq_mpoly) -> tuple[fmpq, fmpq_mpoly]:
    """A positive number, and the polynomial divided by it, which has coprime integer coefficients."""
    unit = content(list(polynomial.coeffs()))
    return unit, polynomial / unit


def combination(polynomials: Sequence[fmpq_mpoly], target: fmpq_mpoly) -> list[fmpq] | None:
    """Exact weights with Σ weight·polynomial = target. A polynomial that earlier ones span gets 0."""
    rows: dict[Any, int] = {}
    columns = [[(rows.setdefault(m, len(rows)), q) for m, q in p.terms()] for p in (*polynomials, target)]
    matrix = fmpq_mat(len(rows), len(columns))
    for k, column in enumerate(columns):
        for row, q in column:
            matrix[row, k] = q
    reduced, rank = matrix.rref()
    if len(polynomials) in (pivots := pivot_columns(reduced, rank)):
        return None
    weights = {pivot: reduced[row, len(polynomials)] for row, pivot in enumerate(pivots)}
    return [weights.get(k, fmpq(0)) for k in range(len(polynomials))]
