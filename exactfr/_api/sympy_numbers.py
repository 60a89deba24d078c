"""A constant expression of sympy, as an exact number.

sympy's own `minimal_polynomial` chooses among factors by floating point, and errs where roots lie close.
"""

from __future__ import annotations

from functools import lru_cache, reduce
from operator import add, mul
from typing import Any

import sympy
from flint import fmpq, fmpq_poly

from exactfr._algebra.common_field import in_one_field
from exactfr._algebra.radicals import cosine, multiplied, raised, real_root, summed
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.errors import InputError, UnsupportedError


def evaluated(value: Any) -> Scalar:
    if value.is_Float:
        return _rational(sympy.Rational(value))
    try:
        return _walk(value.expand() if value.has(sympy.I) else value)
    except (ValueError, ZeroDivisionError):
        raise InputError(f"expected a real algebraic number, not {str(value)[:40]}") from None


def _rational(value: Any) -> fmpq:
    if not value.is_Rational:
        raise ValueError
    return fmpq(int(value.p), int(value.q))


def _combined(parts: list[Scalar], is_sum: bool) -> Scalar:
    """In the field of the parts, which other numbers made of them share. Failing that, in one of its own."""
    try:
        return reduce(add if is_sum else mul, in_one_field(parts))
    except UnsupportedError:
        return reduce(summed if is_sum else multiplied, parts)


@lru_cache(maxsize=1024, typed=True)  # the entries of a problem are made of the same few roots
def _walk(value: Any) -> Scalar:
    if value.is_Add or value.is_Mul:
        return _combined(list(map(_walk, value.args)), value.is_Add)
    if value.is_Pow:
        base, exponent = _walk(value.base), _rational(value.exp)
        if exponent.q > 1 and base < 0:  # sympy means a root that is not real
            raise ValueError
        return raised(base, exponent if base else fmpq(exponent.p))
    if isinstance(value, sympy.CRootOf) and value.is_real:
        return real_root(fmpq_poly(list(map(_rational, value.poly.all_coeffs()[::-1]))), value.index)
    if isinstance(value, sympy.cos | sympy.sin | sympy.tan):
        turns = _rational(value.args[0] / (2 * sympy.pi))
        across, up = cosine(turns), cosine(turns - fmpq(1, 4))
        if isinstance(value, sympy.tan):
            return _combined([up, 1 / across], is_sum=False)
        return across if isinstance(value, sympy.cos) else up
    if isinstance(value, sympy.cot | sympy.sec | sympy.csc):
        reciprocal = {sympy.cot: sympy.tan, sympy.sec: sympy.cos, sympy.csc: sympy.sin}[value.func]
        return 1 / _walk(reciprocal(*value.args))
    if isinstance(value, sympy.Abs):
        inside = _walk(*value.args)
        return max(inside, -inside)
    if isinstance(value, sympy.AlgebraicNumber):
        return _walk(value.as_expr())
    if value in (sympy.GoldenRatio, sympy.TribonacciConstant):
        return _walk(value.expand(func=True))
    return _rational(value)
