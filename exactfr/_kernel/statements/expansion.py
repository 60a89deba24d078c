"""Terms as polynomials with rational coefficients.

An operation that is no polynomial, such as sqrt(x + 1), expands to the variable that has been defined as that
operation on the same polynomials. So if each defined variable has the value of its operation, then a term and
its expansion have the same value.
"""

import re
from collections.abc import Iterable, Sequence

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpz

from exactfr._kernel.arithmetic.numbers import parse_rational
from exactfr._kernel.errors import InputError
from exactfr._kernel.statements.metered import MeteredArithmetic, Sized
from exactfr._kernel.statements.syntax import Term
from exactfr._kernel.statements.work import WorkBudget

_EXPONENT = re.compile("[eE][+-]?([0-9]+)")


def context(variables: int) -> fmpq_mpoly_ctx:
    return fmpq_mpoly_ctx.get(("v", variables), "degrevlex")


class Ring:
    """Polynomials in the named variables, with room for so many more that are yet to be defined."""

    def __init__(self, names: Sequence[str], budget: WorkBudget, room: int = 0, version: int = 1) -> None:
        variables = len(names) + room
        # Each term has a byte or more for every variable, and a variable is a term.
        budget.limits.enforce("total_size", variables**2 // 8, "the number of variables")
        self.budget = budget
        self.context = context(variables)
        self.arithmetic = MeteredArithmetic(self.context, budget)
        self.version = version
        self.names = {name: place for place, name in enumerate(names)}
        self.defined: dict[tuple[str, ...], str] = {}  # by the operation, and its operands as text

    def define(self, name: str, operation: str, operands: Sequence[fmpq_mpoly]) -> None:
        """The name is unknown until now, so no definition can depend on itself or on a later one."""
        if name in self.names:
            raise InputError(f"the name {name[:40]!r} is taken")
        self.names[name] = len(self.names)
        self.defined[operation, *map(str, operands)] = name

    def number(self, text: str) -> fmpq:
        """Seven characters, as in 1e99999, can stand for 100,000 digits. They are charged for first."""
        limits = self.budget.limits
        if exponent := _EXPONENT.search(text):
            # An exponent past the limit is refused as the number is read, before any power is taken.
            zeros = min(int(fmpz(exponent[1])), limits.exponent)
            self.budget.charge_arithmetic(1, zeros * 10 // 3, 0)  # a digit has less than 10/3 bits
        return parse_rational(text, limits)

    def variable(self, name: str) -> fmpq_mpoly:
        return self._variable(name).polynomial

    def sum(self, terms: Iterable[fmpq_mpoly]) -> fmpq_mpoly:
        return self.arithmetic.sum(map(self.arithmetic.measured, terms)).polynomial

    def product(self, factors: Iterable[fmpq_mpoly]) -> fmpq_mpoly:
        return self.arithmetic.product(map(self.arithmetic.measured, factors)).polynomial

    def power(self, base: fmpq_mpoly, exponent: int) -> fmpq_mpoly:
        return self.arithmetic.power(self.arithmetic.measured(base), exponent).polynomial

    def expand(self, term: Term, operations: list[str] | None = None) -> fmpq_mpoly:
        """The name of each operation in the term is added to `operations`, even if it cancels."""
        return self.sized(term, [] if operations is None else operations).polynomial

    def sized(self, term: Term, operations: list[str]) -> Sized:
        """The expansion, with the bounds on its size."""
        operands = []
        for operand in term.operands:  # a comprehension would double the depth of the recursion
            operands.append(self.sized(operand, operations))
        if term.head == "number":
            return self.arithmetic.constant(self.number(term.text))
        if term.head == "name":
            return self._variable(term.text)
        if term.head == "minus":
            return self.arithmetic.negative(operands[0])
        if term.head == "sum":
            return self.arithmetic.sum(operands)
        if term.head == "product":
            return self.arithmetic.product(operands)
        if term.head == "power":
            return self._raised(operands[0], operands[1].polynomial, term, operations)
        if term.head == "inverse":
            return self._inverse(operands[0], term, operations)
        if term.head in ("abs", "sqrt"):
            return self._applied(term.head, operands, term, operations)
        extreme = operands[0]  # min(a, b, c) is min(min(a, b), c), and likewise max
        for other in operands[1:]:
            extreme = self._applied(term.head, [extreme, other], term, operations)
        return extreme

    def name_of(self, operation: str, operands: Sequence[fmpq_mpoly], term: Term) -> str:
        """The variable that is defined as this operation."""
        name = self.defined.get((operation, *map(str, operands)))
        if name is None:
            what = "divides by a variable" if operation == "inverse" else f"takes {operation}"
            raise InputError(f"character {term.start + 1}: it {what}, so it is not a polynomial")
        return name

    def _variable(self, name: str) -> Sized:
        if name not in self.names:
            raise InputError(f"the variable {name[:40]!r} is unknown")
        return self.arithmetic.variable(self.names[name])

    def _applied(self, operation: str, operands: list[Sized], term: Term, operations: list[str]) -> Sized:
        name = self.name_of(operation, [operand.polynomial for operand in operands], term)
        operations.append(name)
        return self._variable(name)

    def _inverse(self, operand: Sized, term: Term, operations: list[str]) -> Sized:
        """The inverse of a constant is a constant, and needs no variable."""
        if not operand.polynomial.is_constant():
            return self._applied("inverse", [operand], term, operations)
        if operand.polynomial.is_zero():
            raise InputError(f"character {term.start + 1}: it divides by zero")
        return self.arithmetic.constant(1 / operand.polynomial.leading_coefficient())

    def _raised(self, base: Sized, exponent: fmpq_mpoly, term: Term, operations: list[str]) -> Sized:
        """a^(p/q), in lowest terms, is (the q-th root of a)^p. And a^-p is (the inverse of a)^p."""
        number = exponent.leading_coefficient()
        if self.version == 1 and (not exponent.is_constant() or number.q != 1):
            raise InputError(f"character {term.start + 1}: an exponent must be an integer")
        if not exponent.is_constant():
            raise InputError(f"character {term.start + 1}: an exponent must be a rational constant")
        self.budget.limits.enforce("exponent", int(max(abs(number.p), number.q)), "an exponent")
        if number.q == 2:
            base = self._applied("sqrt", [base], term, operations)
        elif number.q > 2:
            index = self.arithmetic.constant(fmpq(number.q))
            base = self._applied("root", [base, index], term, operations)
        if number < 0:
            base = self._inverse(base, term, operations)
        return self.arithmetic.power(base, abs(int(number.p)))
