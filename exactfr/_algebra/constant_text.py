"""A real algebraic number from its text, such as `10*cos(pi/10)`, in the notation that sympy prints.

Python's parser gives the tree, and nothing is run: only the forms below have a meaning.
"""

from __future__ import annotations

import ast
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from exactfr._algebra.radicals import cosine, multiplied, raised, real_root, summed
from exactfr._kernel.arithmetic.field import FieldNumber, Scalar, count_roots
from exactfr._kernel.arithmetic.numbers import ONE, digits_in, parse_rational
from exactfr._kernel.errors import InputError, UnsupportedError
from exactfr._kernel.limits import Limits

_FORMS = "numbers, + - * / ^, sqrt, cbrt, cos, sin and tan of a rational times pi, and CRootOf(polynomial, k)"
_INDEX_OF_ROOT = {"sqrt": 2, "cbrt": 3}


class _Term(NamedTuple):
    """factor·π^pis."""

    factor: Scalar
    pis: int = 0


def constant_from(text: str, limits: Limits) -> Scalar:
    source = " ".join(text.replace("^", "**").replace("−", "-").split())
    try:
        return _Reader(source, limits).number(ast.parse(source, mode="eval").body)
    except InputError:
        raise
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise InputError(f"{text[:40]!r} is not a number: it may have {_FORMS}") from None
    except ZeroDivisionError:
        raise InputError(f"{text[:40]!r} divides by zero") from None


def _degree(number: Scalar) -> int:
    return number.field.degree if isinstance(number, FieldNumber) else 1


class _Reader:
    """Each limit is tested before the work that it bounds. ValueError means a form with no meaning."""

    def __init__(self, source: str, limits: Limits) -> None:
        self._source, self._limits = source, limits

    def number(self, node: ast.expr) -> Scalar:
        factor, pis = self._term(node)
        if pis and factor:
            raise UnsupportedError("pi is not algebraic: it may stand only within cos, sin and tan")
        return factor

    def _rational(self, node: ast.expr) -> fmpq:
        if isinstance(number := self.number(node), FieldNumber):
            raise ValueError
        return number

    def _term(self, node: ast.expr) -> _Term:
        match node:
            case ast.Constant(int() | float()):
                return _Term(parse_rational(ast.get_source_segment(self._source, node) or "", self._limits))
            case ast.Name("pi"):
                return _Term(ONE, 1)
            case ast.UnaryOp(ast.UAdd(), operand):
                return self._term(operand)
            case ast.UnaryOp(ast.USub(), operand):
                factor, pis = self._term(operand)
                return _Term(-factor, pis)
            case ast.BinOp(base, ast.Pow(), exponent):
                return _Term(self._power(self.number(base), self._rational(exponent)))
            case ast.BinOp(left, operator, right):
                return self._combined(self._term(left), operator, self._term(right))
            case ast.Call(ast.Name("sqrt" | "cbrt" as name), [radicand], []):
                return _Term(self._power(self.number(radicand), fmpq(1, _INDEX_OF_ROOT[name])))
            case ast.Call(ast.Name("cos" | "sin" | "tan" as name), [angle], []):
                return _Term(self._of_angle(name, self._term(angle)))
            case ast.Call(ast.Name("CRootOf"), [polynomial, index], []):
                return _Term(self._root(self._polynomial(polynomial), self._rational(index)))
        raise ValueError

    def _combined(self, left: _Term, operator: ast.operator, right: _Term) -> _Term:
        self._require_degree(_degree(left.factor) * _degree(right.factor))
        match operator:
            case ast.Add() if left.pis == right.pis:
                return _Term(summed(left.factor, right.factor), left.pis)
            case ast.Sub() if left.pis == right.pis:
                return _Term(summed(left.factor, -right.factor), left.pis)
            case ast.Mult():
                return _Term(multiplied(left.factor, right.factor), left.pis + right.pis)
            case ast.Div():
                return _Term(multiplied(left.factor, ONE / right.factor), left.pis - right.pis)
        raise ValueError

    def _power(self, base: Scalar, exponent: fmpq) -> Scalar:
        if exponent.q > 1 and base < 0:
            raise InputError("a root of a negative number is not taken: put the sign outside")
        self._require_degree(_degree(base) * int(exponent.q))
        bits = base.height_bits() + (base.field.bits if isinstance(base, FieldNumber) else 0)
        self._limits.enforce("digits", digits_in(bits * abs(int(exponent.p))), "the length of a power")
        return raised(base, exponent if base else fmpq(exponent.p))

    def _of_angle(self, name: str, angle: _Term) -> Scalar:
        if isinstance(angle.factor, FieldNumber) or (angle.factor and angle.pis != 1):
            raise UnsupportedError(f"{name} is algebraic only at a rational times pi")
        turns = angle.factor / 2
        if name == "tan":
            across, up = (_Term(self._of_angle(each, angle)) for each in ("cos", "sin"))
            return self._combined(up, ast.Div(), across).factor
        if name == "sin":
            turns -= fmpq(1, 4)
        # The degree is φ(n)/2, and φ(n)² ≥ n/2. So a long n is refused without being factorised.
        self._require_degree(int((turns.q // 8).isqrt()))
        self._require_degree(int(turns.q.euler_phi()) // 2)
        return cosine(turns)

    def _root(self, polynomial: fmpq_poly, index: fmpq) -> Scalar:
        """Real roots are counted from the least, which is number 0."""
        if [power for _, power in polynomial.factor()[1]] != [1]:
            raise InputError("the polynomial of CRootOf must be irreducible")
        reach = 1 + max(map(abs, polynomial.coeffs())) / abs(polynomial.leading_coefficient())
        if index.q != 1 or not 0 <= index < count_roots(polynomial, -reach, reach):
            raise InputError(f"the polynomial has no real root number {index}: they are counted from 0")
        return real_root(polynomial, int(index.p))

    def _polynomial(self, node: ast.expr) -> fmpq_poly:
        match node:
            case ast.Name("x"):
                return fmpq_poly([0, 1])
            case ast.UnaryOp(ast.USub(), operand):
                return -self._polynomial(operand)
            case ast.BinOp(left, ast.Add(), right):
                return self._polynomial(left) + self._polynomial(right)
            case ast.BinOp(left, ast.Sub(), right):
                return self._polynomial(left) - self._polynomial(right)
            case ast.BinOp(left, ast.Mult(), right):
                product = self._polynomial(left) * self._polynomial(right)
                self._require_degree(product.degree())
                return product
            case ast.BinOp(left, ast.Div(), right):
                return self._polynomial(left) / self._rational(right)
            case ast.BinOp(ast.Name("x"), ast.Pow(), ast.Constant(int(power))):
                self._require_degree(power)
                return fmpq_poly([0, 1]) ** power
        return fmpq_poly([self._rational(node)])

    def _require_degree(self, degree: int) -> None:
        self._limits.enforce("field_degree", degree, "the degree of the number")
