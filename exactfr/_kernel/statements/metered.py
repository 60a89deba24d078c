"""Sums, products and powers of polynomials. FLINT computes each, once its size is bounded and charged."""

from collections import deque
from collections.abc import Iterable
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpz

from exactfr._kernel.statements.work import WorkBudget, cells


class Sized(NamedTuple):
    """denominator·polynomial has integer coefficients, whose absolute values add up to at most 2^height."""

    polynomial: fmpq_mpoly
    denominator: fmpz
    height: int


class MeteredArithmetic:
    def __init__(self, context: fmpq_mpoly_ctx, budget: WorkBudget) -> None:
        self._context = context
        self._variables = context.nvars()
        self._budget = budget

    def constant(self, number: fmpq) -> Sized:
        self._budget.charge_memory(1, number.height_bits(), self._variables)
        return Sized(self._context.constant(number), number.q, _log2(abs(number.p)))

    def variable(self, place: int) -> Sized:
        self._budget.charge_memory(1, 0, self._variables)
        return Sized(self._context.gen(place), fmpz(1), 0)

    def measured(self, polynomial: fmpq_mpoly) -> Sized:
        """FLINT keeps one common factor apart, so it takes a gcd to look at a coefficient.

        Only that shows how long the coefficient is. So each is paid for before the next is looked at.
        """
        self._budget.charge(len(polynomial))
        denominators, longest = set(), 0
        for place in range(len(polynomial)):
            coefficient = polynomial.coefficient(place)
            bits, other = coefficient.p.bit_length(), coefficient.q
            self._budget.charge_gcd(bits, other.bit_length())
            denominators.add(other)
            longest = max(longest, bits)
        denominator = fmpz(1)
        for other in denominators:
            denominator = self._lcm(denominator, other)
        height = longest + _log2(denominator) + _log2(len(polynomial))
        self._budget.charge_arithmetic(len(polynomial), height, self._variables)
        return Sized(polynomial, denominator, height)

    def negative(self, a: Sized) -> Sized:
        self._charge(len(a.polynomial), a.denominator.bit_length(), a.height)
        return Sized(-a.polynomial, a.denominator, a.height)

    def sum(self, terms: Iterable[Sized]) -> Sized:
        """Added in pairs, so that a long sum does not take quadratic time."""
        parts = deque(terms)
        while len(parts) > 1:
            parts.append(self._plus(parts.popleft(), parts.popleft()))
        return parts[0] if parts else self.constant(fmpq(0))

    def product(self, factors: Iterable[Sized]) -> Sized:
        total = None
        for factor in factors:
            total = factor if total is None else self._times(total, factor)
        return self.constant(fmpq(1)) if total is None else total

    def power(self, base: Sized, exponent: int) -> Sized:
        """By repeated squaring. The exponent is 0 or more."""
        self._budget.limits.enforce("exponent", exponent, "an exponent")
        if exponent == 0:
            return self.constant(fmpq(1))
        if exponent == 1:
            return base
        if base.height == 0 and base.denominator == 1:  # it is 0 or ± a monomial, and so is its power
            self._budget.limits.enforce("exponent", exponent * base.polynomial.total_degree(), "a degree")
            self._charge(1, 0, 0)
            return Sized(base.polynomial**exponent, base.denominator, 0)
        half = self.power(base, exponent // 2)
        square = self._times(half, half)
        return self._times(square, base) if exponent % 2 else square

    def _plus(self, a: Sized, b: Sized) -> Sized:
        denominator = self._lcm(a.denominator, b.denominator)
        a_height = a.height + _log2(denominator // a.denominator)
        b_height = b.height + _log2(denominator // b.denominator)
        height = max(a_height, b_height) + 1
        terms = len(a.polynomial) + len(b.polynomial)
        bits = self._charge(terms, denominator.bit_length(), height)
        total = a.polynomial + b.polynomial
        self._budget.refund_memory(terms - len(total), bits, self._variables)
        return Sized(total, denominator, height)

    def _times(self, a: Sized, b: Sized) -> Sized:
        limits = self._budget.limits
        limits.enforce("exponent", a.polynomial.total_degree() + b.polynomial.total_degree(), "a degree")
        terms = len(a.polynomial) * len(b.polynomial)
        height = a.height + b.height
        limits.enforce("total_size", cells(terms, height, self._variables), "the size of an expansion")
        bits = self._charge(terms, a.denominator.bit_length() + b.denominator.bit_length(), height)
        product = a.polynomial * b.polynomial
        self._budget.refund_memory(terms - len(product), bits, self._variables)
        return Sized(product, a.denominator * b.denominator, height)

    def _lcm(self, a: fmpz, b: fmpz) -> fmpz:
        if a == b:
            return a
        self._budget.charge_arithmetic(1, max(a.bit_length(), b.bit_length()), 0)
        self._budget.charge_gcd(a.bit_length(), b.bit_length())
        return a.lcm(b)

    def _charge(self, terms: int, denominator_bits: int, height: int) -> int:
        """Charges for a result of this size, and gives the bits at which each term was charged."""
        bits = max(denominator_bits, height)
        terms = max(terms, 1)  # even the polynomial 0 carries its denominator
        self._budget.charge_arithmetic(terms, bits, self._variables)
        self._budget.charge_memory(terms, bits, self._variables)
        return bits


def _log2(number: fmpz | int) -> int:
    """The least k ≥ 0 with number ≤ 2^k."""
    return (number - 1).bit_length() if number else 0
