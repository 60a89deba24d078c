"""A polynomial as a real expression, and as the table that evaluates to that very expression."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce

from flint import fmpq, fmpq_mpoly

from exactfr._algebra.polynomials import Monomial, reading_order, terms_of

# An exponent is a unary number, so a long one is slow. From 5,000 on Coq leaves it unevaluated, and lra then
# takes the power for a variable. So xⁿ is written (x²⁰⁰)^q·xʳ, which serves up to a degree of a million.
LONGEST_POWER = 200


def as_expression(polynomial: fmpq_mpoly, names: Sequence[str]) -> str:
    terms, text = terms_of(polynomial), ""
    for monomial in sorted(terms, key=reading_order):
        q = terms[monomial]
        factors = [_power_expression(names[place], powers) for place, powers in _factors(monomial)]
        if abs(q) != 1 or not factors:
            factors.insert(0, str(abs(q)))
        if text:
            text += " - " if q < 0 else " + "
        elif q < 0:
            text = "-"
        text += " * ".join(factors)
    return text or "0"


def as_table(polynomial: fmpq_mpoly) -> str:
    """As Coq parses `as_expression`, for integer coefficients: a leading minus joins the first factor."""
    terms, joins, parts = terms_of(polynomial), [], list[str]()
    for monomial in sorted(terms, key=reading_order):
        q, factors = terms[monomial], table_factors(monomial)
        if abs(q) != 1 or not factors:
            factors.insert(0, f"(Num {signed_integer(abs(q) if parts else q)})")
        elif q < 0 and not parts:
            factors[0] = f"(Opp {factors[0]})"
        joins += ["(Sub " if q < 0 else "(Add "] * bool(parts)
        parts.append(table_product(factors) + ")" * bool(parts))
    return "".join(reversed(joins)) + " ".join(parts) or "O"


def table_factors(monomial: Monomial) -> list[str]:
    return [
        reduce(lambda base, n: f"(Pow {base} {n})", powers, f"(Var {place + 1})")
        for place, powers in _factors(monomial)
    ]


def table_product(factors: Sequence[str]) -> str:
    return reduce(lambda a, b: f"(Mul {a} {b})", factors) if factors else "(Num 1)"


def signed_integer(number: fmpq) -> str:
    return f"({number})" if number < 0 else str(number)


def _factors(monomial: Monomial) -> list[tuple[int, list[int]]]:
    """Each is the place of a variable, and the powers to which it is raised in turn."""
    factors = []
    for place, power in enumerate(monomial):
        if power > LONGEST_POWER:
            times, power = divmod(power, LONGEST_POWER)
            factors.append((place, [LONGEST_POWER, times]))
        if power:
            factors.append((place, [power] if power > 1 else []))
    return factors


def _power_expression(name: str, powers: Sequence[int]) -> str:
    if len(powers) == 2:
        return f"({name} ^ {powers[0]}) ^ {powers[1]}"
    return f"{name} ^ {powers[0]}" if powers else name
