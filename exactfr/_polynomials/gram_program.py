"""p = σ₀ + Σ σᵢ·gᵢ + Σ qⱼ·hⱼ as a conic program, with one equation for each monomial.

Each sum of squares σ = mᵀ Q m is a psd block, and the coefficients of each multiplier q are a free block.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import combinations, combinations_with_replacement
from math import comb
from typing import NamedTuple

from exactfr._algebra.polynomials import Monomial, Polynomial, degree_of, reading_order, times
from exactfr._algebra.semidefinite import weighted_squares
from exactfr._kernel.arithmetic.elements import Element, Part, part_matrix
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.matrices import content
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Block
from exactfr._kernel.errors import InputError
from exactfr._kernel.limits import Limits
from exactfr._kernel.program import ModelSide, Program


class Restriction(NamedTuple):
    """polynomial = 0, or polynomial ≥ 0."""

    polynomial: Polynomial
    is_equation: bool


class SquaresQuestion(NamedTuple):
    """Has the polynomial such an identity, in which no term has more than this degree?"""

    names: tuple[str, ...]
    polynomial: Polynomial
    constraints: Sequence[Restriction]
    degree: int

    def factor(self, index: int | None) -> Restriction:
        """The constraint of that index; None stands for 1 ≥ 0, which σ₀ multiplies."""
        return Restriction({(0,) * len(self.names): ONE}, False) if index is None else self.constraints[index]


def pose(
    names: tuple[str, ...], polynomial: Polynomial, constraints: Sequence[Restriction], degree: int | None
) -> SquaresQuestion:
    least = degree_of(polynomial)
    if degree is None:
        degree = max([least, *(degree_of(constraint.polynomial) for constraint in constraints)])
        degree += degree % 2
    elif type(degree) is not int or degree < least:
        raise InputError(f"the degree must be an integer, and at least that of the polynomial, {least}")
    # Leading forms of squares cannot cancel, so without constraints a higher degree adds nothing.
    return SquaresQuestion(names, polynomial, constraints, degree if constraints else least)


class Summand(NamedTuple):
    """weight·polynomial²·g for an inequality g ≥ 0, or polynomial·h (with weight 1) for an equation h = 0."""

    weight: Scalar
    polynomial: Polynomial
    constraint: int | None


class Multiplier(NamedTuple):
    """A block: the index of the constraint that it multiplies, and the monomials that it is written in."""

    constraint: int | None
    basis: Sequence[Monomial]


@dataclass(frozen=True)
class Gram:
    question: SquaresQuestion
    multipliers: Sequence[Multiplier]

    @cached_property
    def equations(self) -> dict[Monomial, Element]:
        """For each monomial, the element whose product with the unknown is its coefficient."""
        rows: dict[Monomial, Element] = {monomial: {} for monomial in self.question.polynomial}
        for block, (index, basis) in enumerate(self.multipliers):
            factor, is_equation = self.question.factor(index)
            add_block(rows, block, basis, partial(_shifted, factor), is_free=is_equation)
        return {monomial: rows[monomial] for monomial in sorted(rows, key=reading_order)}

    @cached_property
    def program(self) -> Program:
        cone = tuple(
            Block("free" if self.question.factor(index).is_equation else "psd", len(basis))
            for index, basis in self.multipliers
        )
        b = [self.question.polynomial.get(monomial, ZERO) for monomial in self.equations]
        return Program(
            cone, {}, list(self.equations.values()), b, ModelSide("primal", 1, ZERO), "sum of squares"
        )


def _shifted(polynomial: Polynomial, monomial: Monomial) -> Polynomial:
    return {times(monomial, own): q for own, q in polynomial.items()}


def add_block(
    rows: dict[Monomial, Element],
    block: int,
    basis: Sequence[Monomial],
    image: Callable[[Monomial], Polynomial],
    is_free: bool = False,
) -> None:
    """Enter a block in the equation of each monomial. `image` is what a monomial of its multiplier adds."""
    for i, left in enumerate(basis):
        for j in (i,) if is_free else range(i, len(basis)):
            for monomial, q in image(left if is_free else times(left, basis[j])).items():
                rows.setdefault(monomial, {})[block, i, j] = q


def squares_in(part: Part, basis: Sequence[Monomial]) -> Iterator[tuple[Scalar, Polynomial]]:
    """The weights and the bases of the squares that a Gram matrix stands for."""
    for _, weight, vector in weighted_squares(part_matrix(part, range(len(basis)))):
        unit = content(vector)
        yield weight * unit * unit, {m: q / unit for m, q in zip(basis, vector) if q}


def complete_gram(question: SquaresQuestion, limits: Limits) -> Gram:
    """The program in every monomial that the degree allows. It is feasible exactly if the answer is yes."""
    count, reaches, size = len(question.names), {}, 0
    limits.enforce("exponent", question.degree, "the degree")
    for index in (None, *range(len(question.constraints))):
        factor, is_equation = question.factor(index)
        if factor and (room := question.degree - degree_of(factor)) >= 0:
            reaches[index] = reach = room if is_equation else room // 2
            order = comb(count + reach, reach)
            if not is_equation:
                limits.enforce("psd_order", order, "the order of a Gram matrix")
            size += len(factor) * (order if is_equation else comb(order + 1, 2)) * (1 + count // 32)
            limits.enforce("total_size", size, "the size of the Gram matrices")
    return Gram(question, [Multiplier(index, _monomials(count, reach)) for index, reach in reaches.items()])


def _monomials(count: int, degree: int) -> list[Monomial]:
    return [
        tuple(map(chosen.count, range(count)))
        for total in range(degree, -1, -1)
        for chosen in combinations_with_replacement(range(count), total)
    ]


def useless_monomials(polynomial: Polynomial, basis: Sequence[Monomial]) -> Iterator[set[Monomial]]:
    """Round by round, monomials that no square of a plain sum of squares can hold.

    If m² is not in the polynomial, nor a product of two other monomials left, then Q[m, m] = 0. That is a
    facial reduction step, and what survives all rounds lies within half the Newton polytope.
    """
    left = set(basis)
    products = Counter(times(m, n) for m, n in combinations(basis, 2))
    while useless := {m for m in left if (square := times(m, m)) not in polynomial and not products[square]}:
        if useless == left:  # a block cannot be empty
            return
        yield useless
        for m in useless:
            left.remove(m)
            products.subtract(times(m, n) for n in left)
