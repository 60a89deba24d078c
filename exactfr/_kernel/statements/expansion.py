"""Terms as polynomials with rational coefficients, by arithmetic that keeps within the size limits."""

from collections import deque
from collections.abc import Iterable, Sequence
from functools import reduce

from flint import fmpq_mpoly, fmpq_mpoly_ctx, fmpz

from exactfr._kernel.arithmetic.numbers import parse_rational
from exactfr._kernel.errors import InputError
from exactfr._kernel.limits import Limits
from exactfr._kernel.statements.syntax import Term


def context(variables: int) -> fmpq_mpoly_ctx:
    return fmpq_mpoly_ctx.get(("v", variables), "degrevlex")


class Ring:
    """Polynomials in named variables. An operation such as sqrt(x) expands to the variable defined as it."""

    def __init__(self, names: Sequence[str], limits: Limits, definitions: int = 0) -> None:
        limits.enforce("total_size", (len(names) + definitions) ** 2 // 8, "the number of variables")
        self.limits, self.context, self._work = limits, context(len(names) + definitions), 0
        self.names = {name: place for place, name in enumerate(names)}
        self.defined: dict[tuple[str, ...], str] = {}

    def define(self, name: str, operation: str, operands: Sequence[fmpq_mpoly]) -> None:
        """The name is unknown until now, so no definition can depend on itself."""
        if name in self.names:
            raise InputError(f"the name {name[:40]!r} is taken")
        self.names[name] = len(self.names)
        self.defined[operation, *map(str, operands)] = name

    def variable(self, name: str) -> fmpq_mpoly:
        if name not in self.names:
            raise InputError(f"the variable {name[:40]!r} is unknown")
        return self.context.gen(self.names[name])

    def expand(self, term: Term) -> fmpq_mpoly:
        head, operands = term.head, [*map(self.expand, term.operands)]
        if head == "number":
            return self.context.constant(parse_rational(term.text, self.limits))
        if head == "name":
            return self.variable(term.text)
        if head == "minus":
            return -operands[0]
        if head in ("sum", "product"):
            return self.sum(operands) if head == "sum" else self.product(operands)
        if head == "power":
            return self._power(operands[0], operands[1], term)
        if head in ("min", "max"):
            return reduce(lambda left, right: self.applied(head, [left, right], term), operands)
        return self.applied(head, operands, term)

    def applied(self, operation: str, operands: Sequence[fmpq_mpoly], term: Term) -> fmpq_mpoly:
        if operation == "inverse" and operands[0].is_constant():
            if not operands[0]:
                raise InputError(f"character {term.start + 1}: it divides by zero")
            return 1 / operands[0]
        if (name := self.defined.get((operation, *map(str, operands)))) is None:
            what = "divides by a variable" if operation == "inverse" else f"takes {operation}"
            raise InputError(f"character {term.start + 1}: it {what}, so it is not a polynomial")
        return self.variable(name)

    def sum(self, terms: Iterable[fmpq_mpoly]) -> fmpq_mpoly:
        """Added in pairs, so that a long sum does not take quadratic time."""
        parts = deque([self.context.constant(0), *terms])
        while len(parts) > 1:
            parts.append(total := parts.popleft() + parts.popleft())
            self._allow(len(total), self._bits(total))
        return parts[0]

    def product(self, factors: Iterable[fmpq_mpoly]) -> fmpq_mpoly:
        total = self.context.constant(1)
        for factor in factors:
            self.limits.enforce("exponent", total.total_degree() + factor.total_degree(), "a degree")
            self._allow(len(total) * len(factor), self._bits(total) + self._bits(factor))
            total *= factor
        return total

    def _power(self, base: fmpq_mpoly, exponent: fmpq_mpoly, term: Term) -> fmpq_mpoly:
        if not exponent.is_constant() or (number := exponent.leading_coefficient()).q != 1:
            raise InputError(f"character {term.start + 1}: an exponent must be an integer")
        self.limits.enforce("exponent", abs(times := int(number.p)), "an exponent")
        base, power = self.applied("inverse", [base], term) if times < 0 else base, self.context.constant(1)
        for bit in bin(abs(times))[2:]:
            power = self.product([power, power, base] if bit == "1" else [power, power])
        return power

    def _allow(self, terms: int, bits: int) -> None:
        """Bounds one polynomial, in machine words. Long numbers cost more work than their size."""
        self.limits.enforce("digits", bits * 3 // 10, "the length of a coefficient")
        size = terms * (1 + len(self.names) // 8 + bits // 256)
        self.limits.enforce("total_size", size, "the size of an expansion")
        self._work += size // 32 + terms * (bits // 8192) ** 2

    def _bits(self, polynomial: fmpq_mpoly) -> int:
        """About the size of the largest coefficient, once all are over a common denominator."""
        self._work += len(numbers := polynomial.coeffs()) * (1 + len(self.names) // 64)
        self.limits.enforce("nonzeros", self._work, "the work of all the expansions")
        common = reduce(fmpz.lcm, (q.q for q in numbers), fmpz(1))
        return max((q.p.bit_length() for q in numbers), default=0) + common.bit_length() - 1
