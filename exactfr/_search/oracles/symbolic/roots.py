"""The real solutions of a system that has finitely many, by a rational univariate representation."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import count
from operator import le

from flint import fmpq, fmpq_mat, fmpq_poly, fmpz_mpoly

from exactfr._kernel.arithmetic.field import NumberField, Scalar
from exactfr._search import tuning
from exactfr._search.oracles.symbolic.budget import SymbolicBudget, TooHardError, height
from exactfr._search.oracles.symbolic.groebner import Monomial, leading


def is_finite(basis: Sequence[fmpz_mpoly], variables: int) -> bool:
    """Whether a Gröbner basis has finitely many complex zeros: each variable has a power as a head."""
    heads = [leading(member) for member in basis]
    return all(any(head[k] == sum(head) for head in heads) for k in range(variables))


def real_solutions(
    basis: Sequence[fmpz_mpoly], variables: int, budget: SymbolicBudget
) -> Iterator[list[Scalar]]:
    """Each real zero of a Gröbner basis that `is_finite`, in its own field; low degrees come first.

    Let a linear form ℓ separate the complex zeros p, and let f be the squarefree polynomial of its
    values. For a function v, g_v(T) = Σ multiplicity(p)·v(p)·f(T) / (T - ℓ(p)) is rational, being made
    of traces, and v(p) = g_v(ℓ(p)) / g_1(ℓ(p)) (Rouillier).
    """
    if any(member.is_constant() for member in basis):
        return
    if not variables:
        yield []
        return
    quotient = _Quotient(basis, variables, budget)
    bits = height(q for product in quotient.products for q in product.entries())
    budget.spend_on_products(quotient.order**4, bits)
    traces, distinct = quotient.traces()
    form, values = _separating_form(quotient.products, distinct)
    powers = [quotient.normal_form((0,) * variables)]
    while len(powers) < distinct:
        powers.append(powers[-1] * form)
    stacked = fmpq_mat([power.entries() for power in powers])

    def numerator(functional: fmpq_mat) -> fmpq_poly:
        moments = (stacked * functional).entries()
        return sum((moment * values.right_shift(k + 1) for k, moment in enumerate(moments)), fmpq_poly())

    denominator = numerator(traces)
    numerators = [numerator(product * traces) for product in quotient.products]
    for factor, _ in sorted(values.factor()[1], key=lambda item: item[0].degree()):
        if factor.degree() == 1:
            root = -factor[0] / factor[1]
            yield [top(root) / denominator(root) for top in numerators]
            continue
        for field in real_fields(factor):
            divisor = field.number(denominator)
            budget.spend_on_inverses(2, field.degree, divisor.height_bits())
            inverse = 1 / divisor
            yield [field.number(top) * inverse for top in numerators]


def real_fields(irreducible: fmpq_poly) -> Iterator[NumberField]:
    """One field for each real root. sympy isolates them by continued fractions, in exact arithmetic."""
    import sympy

    coefficients = [int(entry) for entry in reversed(irreducible.numer().coeffs())]
    for interval in sympy.Poly(coefficients, sympy.Dummy()).intervals(sqf=True, fast=True):
        yield NumberField(irreducible, *(fmpq(int(end.p), int(end.q)) for end in interval))


def _separating_form(products: Sequence[fmpq_mat], distinct: int) -> tuple[fmpq_mat, fmpq_poly]:
    """Multiplication by Σ base^k·u_k, and its values. A pair of zeros rules out only finitely many bases."""
    for base in count():
        form = sum((base**k * product for k, product in enumerate(products[1:], 1)), products[0])
        characteristic = form.charpoly()
        values = characteristic // characteristic.gcd(characteristic.derivative())
        if values.degree() == distinct:
            break
    return form, values


class _Quotient:
    """Polynomials modulo the ideal, as rows of coefficients of the standard monomials."""

    def __init__(self, basis: Sequence[fmpz_mpoly], variables: int, budget: SymbolicBudget) -> None:
        self._budget = budget
        self._rules = [(leading(member), member) for member in basis]
        self._standard: list[Monomial] = [(0,) * variables]
        self._parents: list[tuple[int, int]] = []  # each later one is an earlier one times a variable
        for index, monomial in enumerate(self._standard):
            for k in range(variables):
                child = _times(monomial, k)
                if child not in self._standard and not any(_divides(head, child) for head, _ in self._rules):
                    self._standard.append(child)
                    self._parents.append((index, k))
            if len(self._standard) > tuning.SYMBOLIC_MOST_SOLUTIONS:
                raise TooHardError(
                    f"the optimality equations have more than {tuning.SYMBOLIC_MOST_SOLUTIONS} solutions"
                )
        self.order = len(self._standard)
        self._forms = {
            monomial: fmpq_mat([[int(other == monomial) for other in self._standard]])
            for monomial in self._standard
        }
        self.products = [
            fmpq_mat([self.normal_form(_times(monomial, k)).entries() for monomial in self._standard])
            for k in range(variables)
        ]

    def normal_form(self, monomial: Monomial) -> fmpq_mat:
        pending = [monomial]
        while pending:
            if (current := pending.pop()) in self._forms:
                continue
            head, rule = next(rule for rule in self._rules if _divides(rule[0], current))
            tail = [
                (tuple(int(a + b - c) for a, b, c in zip(current, powers, head)), coefficient)
                for powers, coefficient in list(rule.terms())[1:]
            ]
            if missing := [smaller for smaller, _ in tail if smaller not in self._forms]:
                pending += [current, *missing]
                continue
            total = sum((self._forms[smaller] * q for smaller, q in tail), fmpq_mat(1, self.order))
            self._budget.spend_on_products(20 * len(tail) * self.order, height(total.entries()))
            self._forms[current] = total * fmpq(-1, rule.leading_coefficient())
        return self._forms[monomial]

    def traces(self) -> tuple[fmpq_mat, int]:
        """The trace of each standard monomial, and the number of distinct zeros (Hermite's form's rank)."""
        maps = [fmpq_mat([self._forms[monomial].entries() for monomial in self._standard])]
        for parent, k in self._parents:
            maps.append(maps[parent] * self.products[k])
        traces = fmpq_mat([[sum(m[i, i] for i in range(self.order))] for m in maps])
        return traces, fmpq_mat([(m * traces).entries() for m in maps]).rank()


def _divides(divisor: Monomial, multiple: Monomial) -> bool:
    return all(map(le, divisor, multiple))


def _times(monomial: Monomial, variable: int) -> Monomial:
    return tuple(power + (k == variable) for k, power in enumerate(monomial))
