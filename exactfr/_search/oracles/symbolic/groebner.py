"""Gröbner bases by Buchberger's algorithm, under a budget of work.

FLINT does the reductions. Its own `buchberger_naive` keeps needless pairs and cannot be interrupted.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from heapq import heapify, heappop
from typing import Any, TypeAlias

from flint import fmpz_mpoly, fmpz_mpoly_vec

from exactfr._search.oracles.symbolic.budget import SymbolicBudget

Monomial: TypeAlias = tuple[int, ...]

_WIDTH = 16


def leading(polynomial: fmpz_mpoly) -> Monomial:
    return tuple(map(int, polynomial.monomial(0)))


def groebner_basis(
    equations: Sequence[fmpz_mpoly], budget: SymbolicBudget, nonzero: Iterable[int] = ()
) -> list[fmpz_mpoly]:
    """A minimal Gröbner basis. The variables numbered in `nonzero` are cancelled where they are factors.

    For homogeneous equations in the reverse lexicographic order, cancelling the last variable
    saturates the ideal by it (Bayer).
    """
    state = _Buchberger(equations[0].context().nvars(), budget, list(nonzero))
    for equation in equations:
        state.add(equation)
    while state.pairs:
        *_, i, j = heappop(state.pairs)
        state.add(state.members[i].spoly(state.members[j]))
    return [state.members[k] for k in state.minimal]


class _Packing:
    """Monomials as integers, with a field for each exponent. The top bit of a field catches borrows."""

    def __init__(self, variables: int) -> None:
        self._tops = self.pack((1 << _WIDTH - 1,) * variables)

    @staticmethod
    def pack(monomial: Monomial) -> int:
        return sum(power << _WIDTH * k for k, power in enumerate(monomial))

    @staticmethod
    def degree(packed: int) -> int:
        return packed % ((1 << _WIDTH) - 1)

    def divides(self, divisor: int, multiple: int) -> bool:
        return ((multiple | self._tops) - divisor) & self._tops == self._tops

    def lcm(self, left: int, right: int) -> int:
        left_wins = ((left | self._tops) - right) & self._tops
        mask = left_wins - (left_wins >> _WIDTH - 1)
        return left & mask | right & ~mask


class _Buchberger:
    def __init__(self, variables: int, budget: SymbolicBudget, nonzero: list[int]) -> None:
        self.members: list[Any] = []  # FLINT's type stubs lack `spoly` and `reduction_primitive_part`
        self.minimal: list[int] = []
        # A heap of (degree, -lcm, i, j), which is the reverse lexicographic order of the heads' lcm.
        self.pairs: list[tuple[int, int, int, int]] = []
        self._packing, self._budget, self._nonzero = _Packing(variables), budget, nonzero
        self._heads: list[int] = []
        self._reducers: fmpz_mpoly_vec | None = None
        self._terms = self._bits = 0

    def add(self, polynomial: fmpz_mpoly) -> None:
        polynomial = self._reduced(polynomial)
        if polynomial.is_zero():
            return
        monomial = leading(polynomial)
        head = self._packing.pack(monomial)
        self._budget.spend(len(self.pairs) // 2 + 12 * len(self._heads))
        self._update_pairs(head)
        self.minimal = [k for k in self.minimal if not self._packing.divides(head, self._heads[k])]
        # Clearing the new head out of the others keeps their coefficients from swelling.
        for k in self.minimal:
            if multiple := self.members[k][monomial]:
                cleared = self.members[k] * polynomial.leading_coefficient() - polynomial * multiple
                self._budget.spend_on_products(4 * len(cleared), _bits(cleared))
                self.members[k] = cleared.primitive()[1]
        self.minimal.append(len(self.members))
        self.members.append(polynomial)
        self._heads.append(head)
        reducers = [self.members[k] for k in self.minimal]
        self._reducers = fmpz_mpoly_vec(reducers, polynomial.context())
        self._terms, self._bits = sum(map(len, reducers)), max(map(_bits, reducers))

    def _reduced(self, polynomial: Any) -> Any:
        while not polynomial.is_zero():
            if self._reducers is not None:
                self._budget.spend_on_products(self._terms * (4 + len(polynomial) // 8), self._bits)
                polynomial = polynomial.reduction_primitive_part(self._reducers)
            if polynomial.is_zero() or not self._nonzero:
                break
            common = leading(polynomial.term_content())
            powers = tuple(power if k in self._nonzero else 0 for k, power in enumerate(common))
            if not any(powers):
                break
            polynomial //= polynomial.context().from_dict({powers: 1})
        return polynomial

    def _update_pairs(self, head: int) -> None:
        """Gebauer and Möller's rules for the pairs whose S-polynomials need no reduction."""
        divides, degree = self._packing.divides, self._packing.degree
        lcms = [self._packing.lcm(other, head) for other in self._heads]
        overlaps = [lcm != head + other for lcm, other in zip(lcms, self._heads)]
        kept: list[int] = []
        for k in sorted(self.minimal, key=lambda k: (degree(lcms[k]), overlaps[k])):
            if not any(divides(lcms[other], lcms[k]) for other in kept):
                kept.append(k)
        self.pairs = [
            pair
            for pair in self.pairs
            if not divides(head, -pair[1]) or -pair[1] in (lcms[pair[2]], lcms[pair[3]])
        ]
        self.pairs += [(degree(lcms[k]), -lcms[k], k, len(lcms)) for k in kept if overlaps[k]]
        heapify(self.pairs)


def _bits(polynomial: fmpz_mpoly) -> int:
    return max(polynomial.coefficient(k).bit_length() for k in (0, len(polynomial) - 1))
