"""The constraint that a polynomial with unknown coefficients is a sum of squares."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import sympy

from exactfr._algebra.polynomials import Monomial, Polynomial
from exactfr._kernel.arithmetic.numbers import ONE
from exactfr._kernel.errors import InputError, UnsupportedError, located
from exactfr._kernel.limits import Limits
from exactfr._models.affine import ZERO_FORM, Affine
from exactfr._models.model_record import Shaped, brief
from exactfr._models.sympy_forms import FormReader
from exactfr._polynomials.gram_program import Gram, Multiplier, complete_gram, pose, useless_monomials


def is_one_pair(items: Any) -> bool:
    return isinstance(items, tuple) and len(items) == 2 and not isinstance(items[0], list | tuple)


def _pair(item: Any) -> tuple[Any, list[Any]]:
    if not isinstance(item, list | tuple) or len(item) != 2:
        raise InputError(f"expected a pair (polynomial, its variables), not {brief(item)}")
    polynomial, variables = item
    variables = (
        list(dict.fromkeys(variables)) if sympy.utilities.iterables.iterable(variables) else [variables]
    )
    if not variables or not all(isinstance(variable, sympy.Symbol) for variable in variables):
        raise InputError(f"the variables of a polynomial must be one or more symbols, not {brief(item[1])}")
    return polynomial.as_expr() if isinstance(polynomial, sympy.Poly) else polynomial, variables


def unknowns_beside(items: Sequence[Any], elsewhere: set[Any]) -> set[Any]:
    """The symbols that appear elsewhere in the model, and those in the polynomials' coefficients."""
    unknowns, variables = set(elsewhere), set[str]()
    for index, item in enumerate(items):
        with located(f"sos[{index}]"):
            polynomial, own = _pair(item)
        unknowns |= getattr(polynomial, "free_symbols", set()).difference(own)
        variables.update(map(str, own))
    if both := sorted(variables.intersection(map(str, unknowns))):
        raise InputError(f"{both[0]} is a variable of a polynomial in `sos`, so it cannot be an unknown too")
    return unknowns


def require_squares(reader: FormReader, item: Any) -> Shaped:
    """Returns the multiplier: the matrix of moments, in the order of the Gram matrix's monomials."""
    polynomial, variables = _pair(item)
    if getattr(polynomial, "is_Matrix", False) and polynomial.shape != (1, 1):
        if 0 in polynomial.shape:
            raise InputError("the matrix is empty")
        rows = [[reader.scalar(entry, "a polynomial") for entry in row] for row in reader.rows(polynomial)]
        polynomial, variables = _quadratic_form(sympy.Matrix(rows), variables)
    builder, expression = reader.builder, reader.scalar(polynomial, expected="a polynomial")
    try:
        terms = sympy.poly_from_expr(expression, *variables)[0].terms()
    except sympy.PolynomialError:
        raise UnsupportedError(f"{brief(polynomial)} is not a polynomial in {brief(variables)}") from None
    coefficients = {monomial: form for monomial, q in terms if (form := reader.real_form(q)).terms}
    gram = _gram(tuple(map(str, variables)), coefficients, builder.limits)
    order = range(len(gram.multipliers[0].basis))
    # No two monomials share an entry, so each equation is met by solving it for one of its own.
    entries: dict[tuple[int, int], Affine] = {}
    for monomial, row in gram.equations.items():
        rest = coefficients.get(monomial, ZERO_FORM)
        if not row:
            builder.zero([rest])
            continue
        solved, *free = sorted(((i, j) for _, i, j in row), key=lambda at: at[1] - at[0])
        entries |= {at: builder.unknown() for at in free}
        rest -= Affine.total(entries[at] for at in free).scaled(2 * ONE)
        entries[solved] = rest if solved[0] == solved[1] else rest.scaled(ONE / 2)
    nudges = [[builder.nudge() for _ in order] for _ in order]
    builder.psd([[entries[min(i, j), max(i, j)] + nudges[i][j] for j in order] for i in order])
    return nudges


def _quadratic_form(matrix: Any, variables: Sequence[Any]) -> tuple[Any, list[Any]]:
    """M = BᵀB for a matrix B of polynomials exactly if vᵀMv is a sum of squares in v too."""
    if not matrix.is_square or not (matrix - matrix.T).expand().is_zero_matrix:
        raise InputError("the matrix is not symmetric")
    v = sympy.Matrix(sympy.symbols(f"v:{matrix.rows}", cls=sympy.Dummy))
    return (v.T * matrix * v)[0], [*variables, *v]


def _gram(names: tuple[str, ...], monomials: Iterable[Monomial], limits: Limits) -> Gram:
    """In the monomials that a square can hold, whatever the coefficients turn out to be."""
    support: Polynomial = dict.fromkeys(monomials, ONE)
    question = pose(names, support, (), None)
    ((_, basis),) = complete_gram(question, limits).multipliers
    useless = set().union(*useless_monomials(support, basis))
    return Gram(question, [Multiplier(None, [monomial for monomial in basis if monomial not in useless])])
