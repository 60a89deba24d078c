"""Monomials times the squares of a few differences, which all vanish where the variables are equal.

That is how most inequalities in positive variables are proved by hand: it covers Muirhead's and Schur's. It
is a linear program with one row for each orbit of monomials, so it reaches degrees that no Gram matrix does.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import combinations_with_replacement, permutations
from math import comb, lgamma

import numpy as np
from flint import fmpq_mpoly

from exactfr._algebra.polynomials import terms_of, variables_of
from exactfr._kernel.arithmetic.numbers import ONE
from exactfr._kernel.statements.proof import Fact, Square
from exactfr._polynomials.agenda import Budget
from exactfr._polynomials.doubles import Array
from exactfr._polynomials.identities.attempts import Attempt, Outcomes
from exactfr._polynomials.identities.combinations import vanishing_sum
from exactfr._polynomials.identities.fact_system import Chart, FactSystem
from exactfr._polynomials.identities.symmetries import symmetries_of
from exactfr._polynomials.tuning import caps, costs


def on_the_orthant(
    facts: Mapping[str, Fact], focus: str, chart: Chart | None, budget: Budget
) -> FactSystem | None:
    """The focus with the signs of its variables and their symmetries, if in the chart all are nonnegative."""
    moved = {k: Fact(p.compose(*chart.forward) if chart else p, sign) for k, (p, sign) in facts.items()}
    polynomial, sign = moved[focus]
    places, signs = variables_of(polynomial), dict[int, str]()
    if ">" not in sign or len(places) not in caps.DIFFERENCE_VARIABLES or polynomial.total_degree() <= 2:
        return None
    for name, (p, its_sign) in sorted(moved.items(), key=lambda item: item[1].sign == ">"):
        if ">" in its_sign and len(p) == p.total_degree() == 1 and p.leading_coefficient() > 0:
            signs |= dict.fromkeys(variables_of(p) & places, name)
    if len(signs) < len(places):
        return None
    kept = [*signs.values(), focus]
    return FactSystem(
        {k: facts[k] for k in kept}, focus, budget, chart, symmetries_of({k: moved[k] for k in kept})
    )


class Differences:
    """Unless the focus is homogeneous, 1 counts as one more variable. Exponents are by these letters."""

    def __init__(self, system: FactSystem, budget: Budget) -> None:
        assert system.focus
        self._system, self._budget, self._focus = system, budget, system.focus
        self._places, self._goal = system.variables, system.factors[system.focus]
        self._signs = {min(variables_of(p)): k for k, p in system.factors.items() if k != system.focus}
        self._degree = int(self._goal.total_degree())
        has_one = len(set(map(sum, self._goal.monoms()))) > 1
        self._letters = [system.context.gen(k) for k in self._places] + [system.one] * has_one
        self._radix = (self._degree + 2) ** np.arange(len(self._letters))
        images = [[symmetry.of(letter) for letter in self._letters] for symmetry in system.symmetries]
        self._orders = [list(map(self._letters.index, image)) for image in images or [self._letters]]

    def attempts(self) -> Iterator[Attempt]:
        """With plain differences; then with Schur's too; then with a multiplier on the goal."""
        for has_schur, lift in ((False, 0), (True, 0), (True, 1)):
            bases = list({str(base[0] ** 2): base for base in self._bases(has_schur)}.values())
            monomials = comb(self._degree + lift + len(self._letters) - 1, self._degree + lift)
            rows = monomials // len(self._orders) + self._degree
            if rows <= caps.DIFFERENCE_ROWS:
                cost = costs.differences(rows, monomials * len(bases), len(self._orders))
                yield Attempt(cost, partial(self._solved, bases, lift), lift * cost)

    def _bases(self, has_schur: bool) -> Iterator[tuple[fmpq_mpoly, int]]:
        """Each with its degree in the letters."""
        yield self._system.one, 0
        yield from ((x - y, 1) for x, y in permutations(self._letters, 2))
        for x, y, z in permutations(self._letters, 3) if has_schur else ():
            yield from ((x + y - 2 * z, 1), ((x - y) * (x + y - z), 2), ((x - y) * (x - z), 2))
            yield (x - y) * (y - z) * (z - x), 3
        for x, y, z, w in permutations(self._letters, 4) if has_schur else ():
            yield from ((x + y - z - w, 1), ((x - y) * (z - w), 2), (x * y - z * w, 2))

    def _solved(self, bases: Sequence[tuple[fmpq_mpoly, int]], lift: int) -> Outcomes:
        self._budget.note("squares of differences")
        total = self._degree + lift
        kinds = [(None, self._goal, self._degree), *((base, base**2, 2 * degree) for base, degree in bases)]
        choices, entries = list[tuple[fmpq_mpoly | None, list[int]]](), []
        for base, polynomial, degree in (kind for kind in kinds if kind[2] <= total):
            shifts, (powers, values) = self._monomials(total - degree), self._arrays(polynomial, degree)
            # Of the images of one column, only those with a leading monomial are needed.
            shifts = shifts[self._keys(shifts) == shifts @ self._radix]
            columns = len(choices) + np.arange(len(shifts)).repeat(len(values))
            entries.append(
                (self._keys(shifts[:, None] + powers).ravel(), columns, np.tile(values, len(shifts)))
            )
            choices += [(base, shift) for shift in shifts.tolist()]
        keys, columns, values = map(np.concatenate, zip(*entries))
        distinct, rows = np.unique(keys, return_inverse=True)
        matrix = np.zeros((len(distinct), len(choices)))
        np.add.at(matrix, (rows, columns), values)
        exponents = distinct[:, None] // self._radix % (self._degree + 2)
        # The coefficients of a product of many sums grow much as multinomial coefficients do.
        matrix *= np.exp(np.vectorize(lgamma)(exponents + 1).sum(axis=1))[:, None]
        is_strict = self._system.is_strict([self._focus])
        wanted = np.array(
            [base is None if is_strict else base is not None and base.is_one() for base, _ in choices]
        )
        if found := vanishing_sum(
            self._system, matrix, wanted, lambda k: self._square(*choices[k], is_strict)
        ):
            yield found

    def _square(self, base: fmpq_mpoly | None, shift: Sequence[int], is_strict: bool) -> Square:
        """A term that may have to be the positive one keeps all its variables as facts."""
        may_lead = base is None or (base.is_one() and not is_strict)
        factors, root = (self._focus,) * (base is None), self._system.one if base is None else base
        for place, power in zip(self._places, shift):
            halves, count = (0, power) if may_lead else divmod(power, 2)
            factors, root = (
                factors + (self._signs[place],) * count,
                root * self._system.context.gen(place) ** halves,
            )
        return Square(ONE, root, factors)

    def _arrays(self, polynomial: fmpq_mpoly, degree: int) -> tuple[Array, Array]:
        terms = terms_of(polynomial)
        powers = [[*(m[k] for k in self._places), degree - sum(m)][: len(self._letters)] for m in terms]
        return np.array(powers), np.array(list(map(float, terms.values())))

    def _monomials(self, degree: int) -> Array:
        letters = range(len(self._letters))
        return np.array(
            [list(map(chosen.count, letters)) for chosen in combinations_with_replacement(letters, degree)]
        )

    def _keys(self, exponents: Array) -> Array:
        """One number for each orbit of monomials."""
        return np.asarray(np.max([exponents[..., order] @ self._radix for order in self._orders], axis=0))
