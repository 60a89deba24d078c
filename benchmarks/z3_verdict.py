"""Decide one statement with z3: `python -m benchmarks.z3_verdict GOAL HYPOTHESIS...`.

Exits with 0 if it holds, 1 if it fails and 3 if z3 gives up, as `exactfr prove` does. Roots are variables.
"""

from __future__ import annotations

import ast
import operator
import re
import sys
from fractions import Fraction
from typing import Any

import z3

_OPERATORS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
}
_PIECES = {
    "abs": lambda a: z3.If(a < 0, -a, a),
    "min": lambda a, b: z3.If(a < b, a, b),
    "max": lambda a, b: z3.If(a < b, b, a),
}


class _Reader:
    def __init__(self, solver: Any) -> None:
        self._solver, self._roots = solver, dict[tuple[str, int], Any]()

    def read(self, text: str) -> Any:
        return self._term(ast.parse(re.sub(r"(?<![<>!])=", "==", text.replace("^", "**")), mode="eval").body)

    def _term(self, node: ast.expr) -> Any:
        match node:
            case ast.BoolOp(kind, parts):
                return (z3.And if isinstance(kind, ast.And) else z3.Or)(*map(self._term, parts))
            case ast.BinOp(base, ast.Pow(), exponent):
                return self._power(self._term(base), z3.simplify(self._term(exponent)).as_fraction())
            case ast.BinOp(left, sign, right) | ast.Compare(left, [sign], [right]):
                return _OPERATORS[type(sign)](self._term(left), self._term(right))
            case ast.UnaryOp(ast.USub(), operand):
                return -self._term(operand)
            case ast.Call(ast.Name("sqrt"), [operand]):
                return self._power(self._term(operand), Fraction(1, 2))
            case ast.Call(ast.Name(name), operands):
                return _PIECES[name](*map(self._term, operands))
            case ast.Name(name):
                return z3.BoolVal(False) if name == "false" else z3.Real(name)
        return z3.RealVal(ast.unparse(node))

    def _power(self, base: Any, exponent: Fraction) -> Any:
        if (index := exponent.denominator) > 1:
            if (key := (base.sexpr(), index)) not in self._roots:
                self._roots[key] = root = z3.FreshReal()
                self._solver.add(root >= 0, z3.Product([root] * index) == base)
            base = self._roots[key]
        power = z3.Product([z3.RealVal(1), *[base] * abs(exponent.numerator)])
        return power if exponent >= 0 else 1 / power


def main(goal: str, *hypotheses: str) -> int:
    sys.setrecursionlimit(10_000)
    reader = _Reader(solver := z3.Solver())
    solver.add(*map(reader.read, hypotheses), z3.Not(reader.read(goal)))
    return {"unsat": 0, "sat": 1}.get(str(solver.check()), 3)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
