"""sympy's relations as the text that a proof names."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import sympy
from sympy.core.facts import InconsistentAssumptions

from exactfr._algebra.polynomials import natural_order
from exactfr._kernel.errors import InputError, UnsupportedError, located
from exactfr._kernel.limits import Limits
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


def as_texts(goal: Any, hypotheses: Sequence[Any], limits: Limits) -> tuple[str, list[str]]:
    """A symbol's sign becomes a further hypothesis, since sympy has already simplified by it."""
    items = [goal, *hypotheses]
    symbols = symbols_by_name(set().union(*(getattr(item, "free_symbols", ()) for item in items)))
    warn_of_rounding(items)
    texts = []
    for k, hypothesis in enumerate(hypotheses, 1):
        with located(f"hypothesis {k}"):
            parts = hypothesis.args if isinstance(hypothesis, sympy.And) else [hypothesis]
            texts += [_text(part, limits) for part in parts]
    for name in sorted(symbols, key=natural_order):
        if not is_name(name):
            raise InputError(f"{name!r} cannot be a variable's name: use letters, digits and _")
        texts += _sign_of(symbols[name])
    with located("the goal"):
        return "false" if goal is sympy.false else _text(goal, limits), texts


def _sign_of(symbol: Any) -> list[str]:
    """What is assumed of the symbol, once it is real, must be exactly what some sign implies."""
    with suppress(InconsistentAssumptions):
        known = sympy.Dummy(**{"real": True} | symbol.assumptions0).assumptions0
        if known == sympy.Dummy(real=True).assumptions0:
            return []
        for key, sign in _SIGNS.items():
            if known == sympy.Dummy(**{key: True}).assumptions0:
                return [f"{symbol.name} {sign} 0"]
    raise UnsupportedError(f"{symbol.name} must range over real numbers, with no assumption but its sign")


def _text(relation: Any, limits: Limits) -> str:
    if isinstance(relation, str):
        return relation
    if isinstance(relation, bool):
        raise InputError(f"Python has already decided it to be {relation}: write Eq(a, b) or Ne(a, b)")
    if relation is sympy.true or relation is sympy.false:
        raise InputError(f"sympy has already decided it to be {relation}: pass evaluate=False, or use text")
    if not isinstance(relation, sympy.core.relational.Relational):
        raise InputError(f"expected a relation such as a >= b or Eq(a, b), not {brief(relation)}")
    left, right = (Notation().text(term_of(side, limits)) for side in relation.args)
    return f"{left} {relation.rel_op.replace('==', '=')} {right}"
