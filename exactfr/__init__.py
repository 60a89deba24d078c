"""Exact, checkable answers to conic programs, by facial reduction.

>>> import exactfr
>>> problem = exactfr.Problem([("psd", 2)], A=[[[1, 0], [0, 0]], [[0, 1], [1, 0]]], b=[0, 2])
>>> exactfr.solve(problem).primal.status
'weakly_infeasible'
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

if _TYPE_CHECKING:
    from exactfr import duals, linalg, methods, oracles
    from exactfr._api.algebraic import Algebraic
    from exactfr._api.arguments import load
    from exactfr._api.calls import approach, solve
    from exactfr._api.many import solve_many, verify_many
    from exactfr._api.problem import Certificate, Problem
    from exactfr._api.result import Result, Sample, SideResult
    from exactfr._api.verdict import Verdict
    from exactfr._api.verifying import verify
    from exactfr._api.writing import explain, export
    from exactfr._errors import DataWarning, TimeLimitError, UndecidedError
    from exactfr._kernel.errors import (
        ExactfrError,
        InputError,
        InvalidCertificateError,
        LimitError,
        UnreadableError,
        UnsupportedError,
    )
    from exactfr._kernel.limits import Limits
    from exactfr._models.answer import Answer
    from exactfr._models.certifying import certify
    from exactfr._models.complex_number import Complex
    from exactfr._models.cvxpy.register import register_cvxpy
    from exactfr._models.cvxpy.translate import from_cvxpy
    from exactfr._models.from_sympy import from_sympy
    from exactfr._models.model import Model
    from exactfr._polynomials.statements.interface import prove
    from exactfr._polynomials.sums_of_squares import Square, SumOfSquares, sum_of_squares
    from exactfr._present.export import Exported
    from exactfr._reformulation.reduce import Reduction, reduce
    from exactfr._reformulation.variable_map import VariableMap

# Each name is imported on first use, so that the command starts fast.
_HOMES = {
    "_api.algebraic": ["Algebraic"],
    "_api.arguments": ["load"],
    "_api.many": ["solve_many", "verify_many"],
    "_api.calls": ["approach", "solve"],
    "_api.verifying": ["verify"],
    "_api.problem": ["Certificate", "Problem"],
    "_api.result": ["Result", "Sample", "SideResult"],
    "_api.verdict": ["Verdict"],
    "_polynomials.statements.interface": ["prove"],
    "_api.writing": ["explain", "export"],
    "_reformulation.reduce": ["Reduction", "reduce"],
    "_reformulation.variable_map": ["VariableMap"],
    "_errors": ["DataWarning", "TimeLimitError", "UndecidedError"],
    "_kernel.errors": [
        "ExactfrError",
        "InputError",
        "InvalidCertificateError",
        "LimitError",
        "UnreadableError",
        "UnsupportedError",
    ],
    "_present.export": ["Exported"],
    "_kernel.limits": ["Limits"],
    "_models.answer": ["Answer"],
    "_models.certifying": ["certify"],
    "_models.complex_number": ["Complex"],
    "_models.cvxpy.register": ["register_cvxpy"],
    "_models.cvxpy.translate": ["from_cvxpy"],
    "_models.from_sympy": ["from_sympy"],
    "_models.model": ["Model"],
    "_polynomials.sums_of_squares": ["Square", "SumOfSquares", "sum_of_squares"],
}
_MODULES = ["duals", "linalg", "methods", "oracles"]

__all__ = [
    "Algebraic",
    "Answer",
    "Certificate",
    "Complex",
    "DataWarning",
    "ExactfrError",
    "Exported",
    "InputError",
    "InvalidCertificateError",
    "LimitError",
    "Limits",
    "Model",
    "Problem",
    "Reduction",
    "Result",
    "Sample",
    "SideResult",
    "Square",
    "SumOfSquares",
    "TimeLimitError",
    "UndecidedError",
    "UnreadableError",
    "UnsupportedError",
    "VariableMap",
    "Verdict",
    "approach",
    "certify",
    "duals",
    "explain",
    "export",
    "from_cvxpy",
    "from_sympy",
    "linalg",
    "load",
    "methods",
    "oracles",
    "prove",
    "reduce",
    "register_cvxpy",
    "solve",
    "solve_many",
    "sum_of_squares",
    "verify",
    "verify_many",
]


def _find(name: str) -> object:
    if name in _MODULES:
        return _import_module(f"exactfr.{name}")
    if name == "__version__":
        return _import_module("importlib.metadata").version("exactfr")
    for home, names in _HOMES.items():
        if name in names:
            globals()[name] = getattr(_import_module(f"exactfr.{home}"), name)
            return globals()[name]
    raise AttributeError(f"module 'exactfr' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


if not _TYPE_CHECKING:  # a type checker would let any misspelt name through
    __getattr__ = _find
