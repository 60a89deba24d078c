"""Polynomials modulo the equations, by a Gröbner basis that remembers how each member arose."""

from __future__ import annotations

import heapq
from collections.abc import Mapping
from itertools import combinations_with_replacement, count
from math import comb, prod
from operator import le, sub
from typing import NamedTuple, cast

from flint import fmpq_mpoly

from exactfr._algebra.polynomials import Monomial, combination, variables_of
from exactfr._polynomials.agenda import Budget
from exactfr._polynomials.tuning import caps, costs


class _Consequence(NamedTuple):
    """polynomial = Σ cofactor·equation."""

    polynomial: fmpq_mpoly
    cofactors: dict[str, fmpq_mpoly]

    def plus(self, factor: fmpq_mpoly, other: _Consequence) -> _Consequence:
        cofactors = dict(self.cofactors)
        for name, cofactor in other.cofactors.items():
            cofactors[name] = factor * cofactor + cofactors.get(name, 0)
        return _Consequence(self.polynomial + factor * other.polynomial, cofactors)

    def terms(self) -> int:
        return len(self.polynomial) + sum(map(len, self.cofactors.values()))

    def words(self) -> int:
        """About its size."""
        parts = (self.polynomial, *self.cofactors.values())
        return sum(len(p) * (1 + p.leading_coefficient().height_bits() // 64) for p in parts)


class Ideal:
    """Buchberger's algorithm stops early on a large ideal. Remainders are then right, but not unique."""

    def __init__(self, equations: Mapping[str, fmpq_mpoly]) -> None:
        self._equations = equations
        self._members: dict[Monomial, _Consequence] = {}  # by leading monomial
        ticket, self.work, self._steps = count(), 0, 0
        # Equations come before pairs, and low degrees first.
        queue = [
            (False, p.total_degree(), next(ticket), _Consequence(p, {k: p**0})) for k, p in equations.items()
        ]
        heapq.heapify(queue)
        while queue and self.work < caps.IDEAL_WORDS * (1 if queue[0][0] else 3):
            is_pair, _, _, member = heapq.heappop(queue)
            if is_pair and self._steps > caps.IDEAL_STEPS:
                break
            self.work += caps.MEMBER_WORDS + (member := self._reduced(member)).words()
            if not member.polynomial or (is_pair and member.words() > caps.IDEAL_WORDS // 10):
                continue
            term = member.polynomial.context().term
            zero = _Consequence(0 * member.polynomial, {})
            member = zero.plus(member.polynomial**0 / member.polynomial.leading_coefficient(), member)
            head = tuple(map(int, member.polynomial.monomial(0)))
            for other_head, other in list(self._members.items()):
                if all(map(le, head, other_head)):
                    heapq.heappush(
                        queue, (False, sum(other_head), next(ticket), self._members.pop(other_head))
                    )
                elif any(map(min, head, other_head)):
                    both = tuple(map(max, head, other_head))
                    left, right = (term(exp_vec=tuple(map(sub, both, own))) for own in (head, other_head))
                    pair = zero.plus(left, member).plus(-right, other)
                    heapq.heappush(queue, (True, sum(both), next(ticket), pair))
            self._members[head] = member
        self.cost = costs.ideal(self.work, self._steps)

    @property
    def basis(self) -> list[fmpq_mpoly]:
        return [member.polynomial for member in self._members.values()]

    def is_standard(self, monomial: Monomial) -> bool:
        return not any(all(map(le, head, monomial)) for head in self._members)

    def remainder(self, polynomial: fmpq_mpoly) -> fmpq_mpoly:
        while True:
            before = polynomial
            for member in self._members.values():
                polynomial %= member.polynomial
            if len(self._members) < 2 or polynomial == before:
                return polynomial

    def cancelling(self, polynomial: fmpq_mpoly) -> dict[str, fmpq_mpoly] | None:
        """Multipliers with polynomial + Σ multiplier·equation = 0, if its remainder is 0."""
        rest, cofactors = self._reduced(_Consequence(polynomial, {}))
        if rest:
            return None
        if sum(map(len, cofactors.values())) > caps.SHORT_COFACTORS:
            cofactors = self._of_least_degree(polynomial, cofactors)
        return {name: cofactor for name, cofactor in cofactors.items() if cofactor}

    def _of_least_degree(self, polynomial: fmpq_mpoly, known: dict[str, fmpq_mpoly]) -> dict[str, fmpq_mpoly]:
        """A Gröbner basis may take a detour through high degrees, which linear algebra avoids."""
        variables = polynomial.context().gens()
        used = [
            variables[k] for k in sorted(set[int]().union(*map(variables_of, (polynomial, *known.values()))))
        ]
        highest = max((q * self._equations[name]).total_degree() for name, q in known.items())
        for degree in range(polynomial.total_degree(), highest):
            rooms = {name: degree - self._equations[name].total_degree() for name in known}
            if (
                sum(comb(len(used) + room, room) for room in rooms.values() if room >= 0)
                > caps.COFACTOR_UNKNOWNS
            ):
                break
            terms = [
                (name, prod(factors, start=polynomial**0))
                for size in range(degree + 1)
                for name in known
                if size <= rooms[name]
                for factors in combinations_with_replacement(used, size)
            ]
            if weights := combination([m * self._equations[name] for name, m in terms], -polynomial):
                found = dict.fromkeys(known, 0 * polynomial)
                for (name, monomial), weight in zip(terms, weights):
                    found[name] += weight * monomial
                return min(found, known, key=lambda cofactors: len(str(cofactors)))
        return known

    def _reduced(self, member: _Consequence) -> _Consequence:
        while True:
            before, self._steps = member, self._steps + len(self._members) // 2
            for divisor in self._members.values():
                if quotient := member.polynomial // divisor.polynomial:
                    member = member.plus(-quotient, divisor)
                    self._steps += len(member.cofactors) + member.terms() // caps.STEP_TERMS
            if member is before:
                return member


def ideal_of(equations: Mapping[str, fmpq_mpoly], budget: Budget) -> Ideal:
    """The cases of one search mostly have the same equations."""
    key = tuple((name, str(p), p.context().nvars()) for name, p in equations.items())
    if key not in budget.ideals:
        budget.ideals[key] = ideal = Ideal(equations)
        budget.charge(ideal.cost)
    return cast(Ideal, budget.ideals[key])
