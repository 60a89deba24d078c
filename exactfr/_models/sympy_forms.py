"""sympy's symbols and expressions, as affine forms."""

from __future__ import annotations

from contextlib import suppress
from typing import Any, Literal, TypeAlias

import sympy

from exactfr._api.algebraic import from_scalar, to_rational, to_scalar
from exactfr._api.constants import Constants
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ZERO
from exactfr._kernel.errors import InputError, UnsupportedError
from exactfr._models.affine import ONE_FORM, ZERO_FORM, Affine, ComplexForm
from exactfr._models.builder import Builder
from exactfr._models.complex_number import parts_of
from exactfr._models.model_record import Shaped, brief
from exactfr._polynomials.sympy_polynomials import expression_of

Range: TypeAlias = Literal["real", "complex", "hermitian"]


def _real_and_imaginary(constant: Any) -> list[Scalar]:
    if not constant.has(sympy.I):
        with suppress(InputError):
            return [to_scalar(constant), ZERO]
    try:
        return list(map(to_scalar, constant.as_real_imag()))
    except InputError:
        raise UnsupportedError(
            f"the constant {brief(constant)} is not algebraic, or not written with roots and cosines"
        ) from None


class FormReader:
    def __init__(self, builder: Builder, constants: Constants) -> None:
        self.builder, self.constants = builder, constants
        self.in_matrices: set[int] = set()  # the unknowns that are entries of a MatrixSymbol
        self._unknowns: dict[Any, Affine] = {sympy.S.One: ONE_FORM}
        self._in_real_terms: dict[Any, Any] = {}  # each symbol or entry, in symbols that sympy knows as real
        self._complex: set[Any] = set()

    def declare(self, symbol: Any, values: Range) -> Shaped:
        """The symbol's unknown, or a matrix's rows of them."""
        if values != "real":
            self._complex.add(symbol)
        if not symbol.is_Matrix:
            return self._entry(symbol, values == "complex")
        if not all(size.is_Integer for size in symbol.shape):
            raise UnsupportedError(f"the shape of {symbol} must be given in numbers")
        if values == "hermitian" and symbol.rows != symbol.cols:
            raise InputError(f"{symbol} is not square, so it cannot be Hermitian")
        self.builder.limits.enforce("constraints", int(symbol.rows * symbol.cols), f"the size of {symbol}")
        entries, rows = symbol.as_explicit().tolist(), list[list[Shaped]]()
        for i, row in enumerate(entries):
            rows.append([])
            for j, entry in enumerate(row):
                if values == "hermitian" and j < i:
                    self._in_real_terms[entry] = sympy.conjugate(self._in_real_terms[entries[j][i]])
                    rows[i].append(ComplexForm(rows[j][i].real, -rows[j][i].imag))
                else:
                    is_complex = values == "complex" or (values == "hermitian" and j > i)
                    rows[i].append(form := self._entry(entry, is_complex))
                    self.in_matrices.update(*(part.terms for part in (form if is_complex else [form])))
        return rows

    def _entry(self, entry: Any, is_complex: bool) -> Shaped:
        names = [f"re({entry})", f"im({entry})"] if is_complex else [str(entry)]
        parts = {sympy.Dummy(name, real=True): self.builder.unknown() for name in names}
        self._unknowns.update(parts)
        self._in_real_terms[entry] = sum(unit * part for unit, part in zip((1, sympy.I), parts))
        if is_complex:
            return ComplexForm(*parts.values())
        (self._unknowns[entry],) = parts.values()
        return self._unknowns[entry]

    def real_form(self, value: Any) -> Affine:
        real, imag = self.form(value)
        if imag.terms:
            raise InputError(f"{brief(value)} is not real: take sympy's re() of it, if that is what is meant")
        return real

    def form(self, value: Any) -> ComplexForm:
        if not isinstance(value, sympy.Basic | sympy.MatrixBase):
            return ComplexForm(*map(Affine.of, self.constants.read(parts_of(value))))
        expression = self.scalar(value)
        if expression.has(sympy.conjugate, sympy.re, sympy.im) or self._complex & expression.free_symbols:
            expression = expression.xreplace(self._in_real_terms)
        parts: tuple[list[Affine], list[Affine]] = [ZERO_FORM], [ZERO_FORM]
        for term, q in expression.expand().as_coefficients_dict().items():
            if q.is_Rational and term in self._unknowns:
                parts[0].append(self._unknowns[term].scaled(to_rational(q)))
                continue
            factors = sympy.Mul.make_args(term)
            unknown = self._unknowns.get(sympy.Mul(*(f for f in factors if f.free_symbols)))
            if unknown is None:
                raise UnsupportedError(f"the term {brief(q * term)} is not affine")
            coefficient = q * sympy.Mul(*(f for f in factors if not f.free_symbols))
            for part, number in zip(parts, self.constants.in_field(_real_and_imaginary(coefficient))):
                part.append(unknown.scaled(number))
        return ComplexForm(*map(Affine.total, parts))

    def scalar(self, value: Any, expected: str = "affine") -> Any:
        """An expression that can be multiplied out exactly. A matrix of one entry stands for that entry."""
        if getattr(value, "is_Matrix", False) and value.shape == (1, 1):
            ((value,),) = self.rows(value)
        expression = self._exact(expression_of(value))
        expression = expression.replace(sympy.Trace, lambda matrix: matrix.as_explicit().trace())
        # Multiplying out could cancel a denominator or a root, and its domain with it.
        for power in expression.atoms(sympy.Pow):
            if power.free_symbols and not (power.exp.is_Integer and power.exp > 0):
                raise UnsupportedError(f"the term {brief(power)} is not {expected}")
        return expression

    def _exact(self, expression: Any) -> Any:
        """Multiplying out would round the products of floats, so they are made exact first."""
        floats = sorted(expression.atoms(sympy.Float))
        return expression.xreplace(
            {x: sympy.Rational(from_scalar(*self.constants.read([x]))) for x in floats}
        )

    def rows(self, value: Any) -> list[list[Any]]:
        """The entries of a matrix; a flat list is one row."""
        if isinstance(value, sympy.MatrixExpr) and not isinstance(value, sympy.MatrixBase):
            value = self._exact(value).as_explicit()
        if hasattr(value, "tolist"):
            value = value.tolist()
        if not isinstance(value, list | tuple):
            raise InputError(f"expected a matrix or a vector, not {brief(value)}; several go in a list")
        nested = all(isinstance(row, list | tuple) for row in value)
        return list(map(list, value)) if nested else [list(value)]
