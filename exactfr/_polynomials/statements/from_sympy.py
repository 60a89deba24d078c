"""sympy's relations as the text that a proof names."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise, product
from typing import Any, Literal

import sympy
from sympy.core.facts import InconsistentAssumptions

from exactfr._algebra.polynomials import natural_order
from exactfr._kernel.errors import InputError, UnsupportedError, located
from exactfr._kernel.limits import DEFAULT_LIMITS, Limits
from exactfr._kernel.statements.syntax import Compound, Proposition, Relation
from exactfr._kernel.statements.tokens import is_name
from exactfr._polynomials.sympy_polynomials import brief, symbols_by_name, term_of, warn_of_rounding
from exactfr._present.statements.notation import Notation

_SIGNS = {
    "positive": ">",
    "negative": "<",
    "zero": "=",
    "nonnegative": ">=",
    "nonpositive": "<=",
    "nonzero": "!=",
}
_CONNECTIVES: dict[Any, Literal["and", "or", "not", "->"]] = {
    sympy.And: "and",
    sympy.Or: "or",
    sympy.Not: "not",
    sympy.Implies: "->",
}
_INTEGER_BOUNDS = {"> 0": ">= 1", "< 0": "<= -1"}


def as_texts(goal: Any, hypotheses: Sequence[Any], limits: Limits) -> tuple[str, list[str], list[str]]:
    """The goal, the hypotheses, and the integer variables.

    A symbol's sign becomes a further hypothesis, since sympy has already simplified by it.
    """
    items = [goal, *hypotheses]
    symbols = symbols_by_name(set().union(*(getattr(item, "free_symbols", ()) for item in items)))
    warn_of_rounding(items)
    texts, integers = [], []
    for k, hypothesis in enumerate(hypotheses, 1):
        with located(f"hypothesis {k}"):
            parts = hypothesis.args if isinstance(hypothesis, sympy.And) else [hypothesis]
            texts += [_text(part, limits) for part in parts]
    for name in sorted(symbols, key=natural_order):
        if not is_name(name):
            raise InputError(f"{name!r} cannot be a variable's name: use letters, digits and _")
        bound, is_integer = _range_of(symbols[name])
        texts += [f"{name} {bound}"] * bool(bound)
        integers += [name] * is_integer
    with located("the goal"):
        return "false" if goal is sympy.false else _text(goal, limits), texts, integers


def _range_of(symbol: Any) -> tuple[str, bool]:
    """What is assumed of the symbol, once it is real, must be just what a sign and being an integer imply."""
    with suppress(InconsistentAssumptions):
        known = sympy.Dummy(**{"real": True} | symbol.assumptions0).assumptions0
        for kind, (key, sign) in product(("real", "integer"), {"real": "", **_SIGNS}.items()):
            if known == sympy.Dummy(**{kind: True, key: True}).assumptions0:
                bound = sign and f"{sign} 0"
                return (bound, False) if kind == "real" else (_INTEGER_BOUNDS.get(bound, bound), True)
    raise UnsupportedError(
        f"{symbol.name} must range over real numbers or integers, with no other assumption but its sign"
    )


def _text(item: Any, limits: Limits) -> str:
    return item if isinstance(item, str) else Notation().proposition(_proposition(item, limits, 0))


def _proposition(item: Any, limits: Limits, depth: int) -> Proposition:
    DEFAULT_LIMITS.enforce("nesting", depth, "the depth of the expression")
    if isinstance(item, bool):
        raise InputError(f"Python has already decided it to be {item}: write Eq(a, b) or Ne(a, b)")
    if item is sympy.true or item is sympy.false:
        raise InputError(f"sympy has already decided it to be {item}: pass evaluate=False, or use text")
    if isinstance(item, sympy.core.relational.Relational):
        return Relation(term_of(item.lhs, limits), item.rel_op.replace("==", "="), term_of(item.rhs, limits))
    if type(item) not in (*_CONNECTIVES, sympy.Equivalent):
        raise InputError(f"expected a relation such as a >= b or Eq(a, b), not {brief(item)}")
    parts = tuple(_proposition(part, limits, depth + 1) for part in item.args)
    if type(item) in _CONNECTIVES:
        return Compound(_CONNECTIVES[type(item)], parts)
    pairs = tuple(Compound("<->", pair) for pair in pairwise(parts))
    return Compound("and", pairs) if pairs[1:] else pairs[0]
