"""Facts that may follow from every part of a disjunction, as 0 <= x does from x = 0 or x = 1.

Where a goal depends on twenty disjunctions at once, no refutation of one case serves for another. A fact that
sums each of them up may still be enough, and then none has to be split.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, combinations
from math import prod

from exactfr._algebra.polynomials import variables_of
from exactfr._kernel.statements.proof import Fact
from exactfr._polynomials.statements.cases.formula_table import FormulaTable, members

_MOST_FACTORS = 4  # a product of more equations has too high a degree to help
_MOST_FACTS = 4  # of one part, since their pairs are tried


def likely_summaries(table: FormulaTable, disjunction: int) -> Iterator[Fact]:
    """None of them is proved yet."""
    parts = [
        [table.facts[number] for number in members(table.brings[part] & table.fact_bits)]
        for part in table.parts[disjunction]
    ]
    for polynomial, sign in chain(*parts, *map(_without_a_variable, parts)):
        if sign in ("=", ">"):
            yield Fact(polynomial, sign)
        if sign != "!=":
            yield Fact(polynomial, ">=")
        if sign == "=":
            yield Fact(-polynomial, ">=")
    for place in sorted(variables_in(table, disjunction)):
        variable = next(iter(table.facts.values())).polynomial.context().gen(place)
        yield from (Fact(side, sign) for side in (variable, -variable) for sign in (">", ">="))
    equations = [next((p for p, sign in facts if sign == "="), None) for facts in parts]
    factors = [polynomial for polynomial in equations if polynomial is not None]
    if len(factors) == len(parts) <= _MOST_FACTORS:
        yield Fact(prod(factors[1:], start=factors[0]), "=")
    if len(parts) == 2 and all(len(facts) == 1 and ">" in facts[0].sign for facts in parts):
        # If the two exclude each other, then their polynomials have opposite signs.
        (p, p_sign), (q, q_sign) = parts[0][0], parts[1][0]
        yield Fact(-p * q, ">" if p_sign == q_sign == ">" else ">=")


def variables_in(table: FormulaTable, number: int) -> set[int]:
    facts = (table.facts[inner] for inner in members(table.holds[number] & table.fact_bits))
    return set[int]().union(*(variables_of(fact.polynomial) for fact in facts))


def _without_a_variable(facts: list[Fact]) -> Iterator[Fact]:
    """x = y and y = z give x = z, and x <= y and y < z give x < z."""
    for (p, p_sign), (q, q_sign) in combinations(facts[:_MOST_FACTS], 2):
        for place in variables_of(p) & variables_of(q) if "!=" not in (p_sign, q_sign) else ():
            a, b = p.derivative(place), q.derivative(place)
            if a.is_constant() and b.is_constant():
                yield Fact(p - a / b * q, "=" if p_sign == q_sign == "=" else ">")
                yield Fact(q - b / a * p, ">")
