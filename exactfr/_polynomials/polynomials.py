"""What the user's polynomials and constraints are made of."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from exactfr._algebra.polynomials import Polynomial, natural_order, times
from exactfr._kernel.arithmetic.elements import combine
from exactfr._kernel.errors import InputError


class Constraint(NamedTuple):
    """polynomial = 0, or polynomial ≥ 0."""

    polynomial: Polynomial
    is_equation: bool


def degree_of(polynomial: Polynomial) -> int:
    return max(map(sum, polynomial), default=0)


def product(left: Polynomial, right: Polynomial) -> Polynomial:
    return combine((q, {times(m, n): r for n, r in right.items()}) for m, q in left.items())


def variables_in_order(names: Iterable[str]) -> tuple[str, ...]:
    """Two names that only look alike, such as x and 𝑥, would silently be two variables."""
    ordered, seen = tuple(sorted(names, key=natural_order)), dict[str, str]()
    for name in ordered:
        if (other := seen.setdefault(unicodedata.normalize("NFKC", name), name)) != name:
            raise InputError(f"{other!a} and {name!a} are two spellings of one name: keep to one")
    return ordered
