"""`from_sympy`."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import sympy

from exactfr._api.algebraic import from_scalar, to_rational
from exactfr._api.constants import Constants
from exactfr._kernel.arithmetic.numbers import ONE
from exactfr._kernel.errors import InputError, UnsupportedError, located
from exactfr._kernel.limits import DEFAULT_LIMITS, Limits
from exactfr._models.affine import Affine, Builder
from exactfr._models.model import Model, model_from
from exactfr._polynomials.polynomials import natural_order
from exactfr._polynomials.sympy_polynomials import brief, expression_of, sides_of, symbols_by_name

# The assumptions that a symbol may carry, and the sign that each imposes.
_ASSUMPTIONS = [
    (sympy.Symbol("x", **{key: True}).assumptions0, sign)
    for key, sign in (("commutative", 0), ("real", 0), ("nonnegative", 1), ("nonpositive", -1))
]


def from_sympy(
    constraints: Iterable[Any] = (),
    *,
    psd: Iterable[Any] = (),
    dnn: Iterable[Any] = (),
    soc: Iterable[Any] = (),
    rsoc: Iterable[Any] = (),
    minimize: Any = None,
    maximize: Any = None,
    name: str | None = None,
    snap: bool | Fraction | float | str = False,
    limits: Limits = DEFAULT_LIMITS,
) -> Model:
    """A model in sympy symbols. Every expression must be affine, with rational coefficients.

    `constraints` lists relations: a >= b, a <= b, and Eq(a, b) of scalars or of matrices. `psd` lists
    symmetric matrices that must be positive semidefinite, and `dnn` those that must be entrywise
    nonnegative as well. `soc` lists vectors (t, x…) with t ≥ ‖x‖, and `rsoc` vectors (s, t, x…) with
    2·s·t ≥ ‖x‖² and s, t ≥ 0. An unknown is a Symbol or a MatrixSymbol.

    >>> x = sympy.Symbol("x")
    >>> from_sympy(psd=[sympy.Matrix([[x, 2], [2, 1]])], minimize=x).solve().solution
    {'x': Fraction(4, 1)}
    """
    if minimize is not None and maximize is not None:
        raise InputError("give minimize or maximize, not both")
    given = {"constraints": constraints, "psd": psd, "dnn": dnn, "soc": soc, "rsoc": rsoc}
    kinds = {kind: _several(items) for kind, items in given.items()}
    goal = next(goal for goal in (minimize, maximize, 0) if goal is not None)
    symbols = symbols_by_name(_symbols_in([*kinds.values(), goal]), matrices=True)
    reader = _Reader(Builder(limits), Constants(snap))
    variables = {key: reader.declare(symbols[key]) for key in sorted(symbols, key=natural_order)}
    for kind, items in kinds.items():
        for index, item in enumerate(items):
            with located(f"{kind}[{index}]"):
                reader.add(kind, item)
    with located("the objective"):
        objective = reader.affine(goal)
    program = reader.builder.program(objective, maximize is not None, None if name is None else str(name))
    return model_from(program, variables, reader.constants.conclude())


def _several(items: Any) -> list[Any]:
    is_one = isinstance(items, sympy.MatrixBase) or not isinstance(items, Iterable)
    return [items] if is_one else list(items)


def _symbols_in(value: Any) -> set[Any]:
    if hasattr(value, "free_symbols"):
        return set(value.free_symbols)
    if hasattr(value, "tolist"):
        value = value.tolist()
    return set().union(*map(_symbols_in, value)) if isinstance(value, list | tuple) else set()


class _Reader:
    def __init__(self, builder: Builder, constants: Constants) -> None:
        self.builder, self.constants = builder, constants
        self.unknowns: dict[Any, Affine] = {}
        self.in_matrices: set[int] = set()  # the unknowns that are entries of a MatrixSymbol

    def declare(self, symbol: Any) -> Any:
        """The symbol's unknown, or a matrix's rows of them."""
        if symbol.is_Matrix:
            if not all(size.is_Integer for size in symbol.shape):
                raise UnsupportedError(f"the shape of {symbol} must be given in numbers")
            self.builder.limits.enforce(
                "constraints", int(symbol.rows * symbol.cols), f"the size of {symbol}"
            )
            entries = symbol.as_explicit().tolist()
            for entry in (entry for row in entries for entry in row):
                self.unknowns[entry] = self.builder.unknown()
                self.in_matrices.update(self.unknowns[entry].terms)
            return [[self.unknowns[entry] for entry in row] for row in entries]
        # sympy has simplified under the symbol's assumptions, so they must hold in the model too.
        sign = next((sign for facts, sign in _ASSUMPTIONS if facts == symbol.assumptions0), None)
        if sign is None:
            raise UnsupportedError(
                f"the symbol {symbol} may be assumed real, nonnegative or nonpositive, and nothing else"
            )
        self.unknowns[symbol] = unknown = self.builder.unknown()
        if sign:
            self.builder.nonneg([unknown.scaled(sign * ONE)])
        return unknown

    def add(self, kind: str, item: Any) -> None:
        if kind == "constraints":
            self._relation(item)
            return
        rows = [list(map(self.affine, row)) for row in self._rows(item)]
        if kind in ("soc", "rsoc"):
            if len(rows) > 1 and any(len(row) != 1 for row in rows):
                raise InputError("expected a vector, not a matrix")
            self.builder.second_order("soc" if kind == "soc" else "rsoc", [a for row in rows for a in row])
            return
        if any(len(row) != len(rows) for row in rows):
            raise InputError("expected a square matrix")
        for i, row in enumerate(rows):
            for j in range(i):
                # sympy has no symmetric MatrixSymbol, so its symmetry is part of the constraint.
                if not (skew := row[j] - rows[j][i]).terms.keys() <= self.in_matrices:
                    raise InputError(f"the matrix is not symmetric: it differs at ({j}, {i}) and ({i}, {j})")
                self.builder.zero([skew] if skew.terms else [])
        self.builder.psd(rows)
        if kind == "dnn":
            self.builder.nonneg([entry for i, row in enumerate(rows) for entry in row[i:]])

    def _relation(self, relation: Any) -> None:
        if relation is sympy.true:  # such as Eq(0, 0), from matching coefficients
            return
        greater, lesser, is_equation = sides_of(relation)
        if is_equation and greater.is_Matrix and lesser.is_Matrix and greater.shape == lesser.shape:
            pairs = [pair for rows in zip(self._rows(greater), self._rows(lesser)) for pair in zip(*rows)]
        else:
            pairs = [(greater, lesser)]
        differences = [self.affine(left) - self.affine(right) for left, right in pairs]
        (self.builder.zero if is_equation else self.builder.nonneg)(differences)

    def affine(self, value: Any) -> Affine:
        if not isinstance(value, sympy.Basic):
            return Affine.of(*self.constants.read([value]))
        expression = self._exact(expression_of(value))
        expression = expression.replace(sympy.Trace, lambda matrix: matrix.as_explicit().trace())
        # Multiplying out could cancel a denominator or a root, and its domain with it.
        for power in expression.atoms(sympy.Pow):
            if power.free_symbols and not (power.exp.is_Integer and power.exp > 0):
                raise UnsupportedError(f"the term {brief(power)} is not affine")
        terms = []
        for term, q in expression.expand().as_coefficients_dict().items():
            if not q.is_Rational or (term != 1 and term not in self.unknowns):
                raise UnsupportedError(
                    f"the term {brief(q * term)} is not affine with a rational coefficient"
                )
            terms.append(self.unknowns.get(term, Affine.of(ONE)).scaled(to_rational(q)))
        return Affine.total(terms)

    def _exact(self, expression: Any) -> Any:
        """Multiplying out would round the products of floats, so they are made exact first."""
        floats = sorted(expression.atoms(sympy.Float))
        return expression.xreplace(
            {x: sympy.Rational(from_scalar(*self.constants.read([x]))) for x in floats}
        )

    def _rows(self, value: Any) -> list[list[Any]]:
        """A matrix; a flat list is one row."""
        if isinstance(value, sympy.MatrixExpr) and not isinstance(value, sympy.MatrixBase):
            value = self._exact(value).as_explicit()
        if hasattr(value, "tolist"):
            value = value.tolist()
        if not isinstance(value, list | tuple):
            raise InputError(f"expected a matrix or a vector, not {brief(value)}; several go in a list")
        nested = all(isinstance(row, list | tuple) for row in value)
        return list(map(list, value)) if nested else [list(value)]
