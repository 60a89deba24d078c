"""A polynomial and its constraints, from text or sympy."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from exactfr._algebra.polynomials import Polynomial, terms_of, variables_in_order
from exactfr._kernel.errors import InputError, located
from exactfr._kernel.limits import Limits
from exactfr._kernel.statements.expansion import Ring
from exactfr._kernel.statements.formulas import fact_of
from exactfr._kernel.statements.syntax import Parser, Proposition
from exactfr._kernel.statements.work import WorkBudget
from exactfr._polynomials.causes import with_its_cause
from exactfr._polynomials.gram_program import Restriction
from exactfr._present.statements.notation import relations_in


def as_list(relations: Any) -> list[Any]:
    """One relation may stand for a list of one."""
    return (
        list(relations) if isinstance(relations, Iterable) and not isinstance(relations, str) else [relations]
    )


def read_question(
    polynomial: Any, constraints: Any, limits: Limits
) -> tuple[tuple[str, ...], Polynomial, list[Restriction], dict[str, Any]]:
    """The variables, the polynomial, the constraints, and the caller's own symbols by name."""
    items = {"the polynomial": polynomial} | {
        f"constraint {k}": c for k, c in enumerate(as_list(constraints))
    }
    texts = {place: item for place, item in items.items() if isinstance(item, str)}
    limits.enforce("file_bytes", sum(map(len, texts.values())), "the length of the text")
    symbols: dict[str, Any] = {}
    if len(texts) < len(items):
        from exactfr._polynomials import sympy_polynomials as symbolic

        held = (getattr(item, "free_symbols", ()) for item in items.values())
        symbols = symbolic.symbols_by_name(set().union(*held))
        symbolic.warn_of_rounding(items.values())
    variables, budget = set(symbols), WorkBudget(limits)
    for place, text in texts.items():
        with with_its_cause(texts), located(place):
            parser = Parser(text, budget)
            items[place] = parser.expression() if place == "the polynomial" else parser.proposition()
            variables |= parser.variables
    ring = Ring(names := variables_in_order(variables), budget)
    with located(place := "the polynomial"):
        item = items.pop(place)
        target = ring.expand(item) if place in texts else symbolic.read_polynomial(item, ring)
    given: list[Restriction] = []
    for place, item in items.items():
        with located(place):
            given += _constraints(item, ring) if place in texts else [symbolic.read_constraint(item, ring)]
    return names, terms_of(target), given, symbols


def _constraints(chain: Proposition, ring: Ring) -> Iterator[Restriction]:
    for relation in relations_in(chain):
        polynomial, sign = fact_of(relation, ring)
        if sign not in (">=", "="):
            raise InputError(f"{relation.sign} is strict: a constraint has >=, <= or =, but prove takes any")
        yield Restriction(terms_of(polynomial), sign == "=")
