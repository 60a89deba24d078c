"""Polynomials to and from sympy. No text is ever handed to sympy, which would evaluate it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import sympy
from flint import fmpq_mpoly

from exactfr._algebra.polynomials import Polynomial, terms_of
from exactfr._api.algebraic import from_scalar, to_rational
from exactfr._api.constants import Constants
from exactfr._kernel.errors import InputError, LimitError, UnsupportedError
from exactfr._kernel.limits import DEFAULT_LIMITS, Limits
from exactfr._kernel.statements.expansion import Ring
from exactfr._kernel.statements.syntax import Term
from exactfr._polynomials.gram_program import Restriction

_HEADS = {sympy.Add: "sum", sympy.Mul: "product", sympy.Abs: "abs", sympy.Min: "min", sympy.Max: "max"}


def brief(expression: Any) -> str:
    text = str(expression)
    return text if len(text) <= 60 else f"{text[:57]}..."


def expression_of(value: Any) -> Any:
    """A sympy expression, from one or from a number of any kind."""
    if isinstance(value, sympy.Poly):
        return value.as_expr()
    if isinstance(value, sympy.Expr) and not value.is_Matrix:
        return value
    if isinstance(value, sympy.Basic):
        raise InputError(f"expected a scalar expression, not {brief(value)}")
    return sympy.Rational(from_scalar(to_rational(value)))


def symbols_by_name(symbols: Iterable[Any], matrices: bool = False) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for symbol in symbols:
        is_scalar = isinstance(symbol, sympy.Symbol) and symbol.is_commutative
        if not is_scalar and not (matrices and isinstance(symbol, sympy.MatrixSymbol)):
            raise UnsupportedError(f"{brief(symbol)} is not a scalar Symbol{' or a MatrixSymbol' * matrices}")
        if found.setdefault(symbol.name, symbol) != symbol:
            raise InputError(f"two different symbols are called {symbol.name}")
    return found


def sides_of(relation: Any) -> tuple[Any, Any, bool]:
    """The greater side, the lesser side, and whether the relation is an equation."""
    if isinstance(relation, sympy.Eq):
        return relation.lhs, relation.rhs, True
    if isinstance(relation, sympy.Ge | sympy.Le):
        return relation.gts, relation.lts, False
    if isinstance(relation, sympy.Gt | sympy.Lt | sympy.Ne):
        raise UnsupportedError(f"{brief(relation)} is strict; only >=, <= and Eq are supported")
    if isinstance(relation, bool):
        raise InputError(f"Python has already decided it to be {relation}: write Eq(a, b), not a == b")
    if relation is sympy.true:
        raise InputError("sympy has already decided it to be True: leave it out, or pass evaluate=False")
    if relation is sympy.false:
        raise InputError("sympy has already decided it to be False: it never holds, or the shapes differ")
    raise InputError(f"expected a relation such as a >= b or Eq(a, b), not {brief(relation)}")


def warn_of_rounding(items: Iterable[Any]) -> None:
    """A square such as (x - 0.1)², once expanded in floats, may be no sum of squares."""
    constants = Constants(snap=False)
    for item in items:
        if isinstance(item, sympy.Basic):
            expression = item.as_expr() if isinstance(item, sympy.Poly) else item
            constants.read(sorted(expression.atoms(sympy.Float)))
    constants.conclude(remedy="writing them as Rational, or the polynomial as text,")


def term_of(expression: Any, limits: Limits, depth: int = 0) -> Term:
    for each in (limits, DEFAULT_LIMITS):  # as for text
        each.enforce("nesting", depth, "the depth of the expression")
    expression = expression_of(expression)

    def inner(operand: Any) -> Term:
        return term_of(operand, limits, depth + 1)

    if expression.is_Symbol:
        return Term("name", (), expression.name)
    if expression.is_Rational or expression.is_Float:
        number = Term("number", (), str(abs(value := to_rational(expression))))
        return Term("minus", (number,)) if value < 0 else number
    if expression.is_Pow and expression.exp.is_Rational and expression.exp.q in (1, 2):
        term, power = inner(expression.base), expression.exp
        term = term if power.q == 1 else Term("sqrt", (term,))
        term = term if abs(power.p) == 1 else Term("power", (term, inner(abs(power.p))))
        return term if power >= 0 else Term("inverse", (term,))
    if expression.is_Pow and (expression.exp.is_Rational or expression.exp.is_Float):
        return Term("power", (inner(expression.base), inner(expression.exp)))
    if expression.is_Mul and expression.args[0] == -1:
        return Term("minus", (inner(expression.func(*expression.args[1:], evaluate=False)),))
    if (head := _HEADS.get(expression.func)) is None:
        raise UnsupportedError(f"{brief(expression)} is not a polynomial with rational coefficients")
    operands = sorted(map(inner, expression.args), key=lambda term: term.head in ("minus", "inverse"))
    return Term(head, tuple(operands))


def read_polynomial(expression: Any, ring: Ring) -> fmpq_mpoly:
    term = term_of(expression, ring.budget.limits)
    try:
        return ring.expand(term)
    except LimitError:
        raise
    except InputError:
        raise UnsupportedError(
            f"{brief(expression)} is not a polynomial with rational coefficients"
        ) from None


def read_constraint(relation: Any, ring: Ring) -> Restriction:
    greater, lesser, is_equation = sides_of(relation)
    difference = ring.sum([read_polynomial(greater, ring), -read_polynomial(lesser, ring)])
    return Restriction(terms_of(difference), is_equation)


def write_polynomial(polynomial: Polynomial, symbols: Sequence[Any]) -> Any:
    return sympy.Add(
        *(
            sympy.Mul(sympy.sympify(from_scalar(q), strict=True), *map(pow, symbols, monomial))
            for monomial, q in polynomial.items()
        )
    )
