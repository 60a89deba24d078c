"""The attempts on one system of facts, each with its cost."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import islice, starmap
from math import comb, prod
from typing import NamedTuple, TypeAlias

import numpy as np
from flint import fmpq, fmpq_mpoly

from exactfr._kernel.statements.proof import Square
from exactfr._polynomials.agenda import Budget
from exactfr._polynomials.identities.coefficients import Coefficients, Images
from exactfr._polynomials.identities.combinations import float_columns, vanishing_sum
from exactfr._polynomials.identities.fact_system import FactSystem
from exactfr._polynomials.identities.gram_faces import Stuck, minimal_face
from exactfr._polynomials.identities.gram_rounding import simple_squares
from exactfr._polynomials.identities.products import Products
from exactfr._polynomials.identities.shortest import has_long_weights, short_squares
from exactfr._polynomials.identities.templates import GramBlock, Reach, Templates, is_positive
from exactfr._polynomials.tuning import caps, costs, tolerances


class Attempt(NamedTuple):
    """Running it gives squares that add up to a member of the ideal, and further attempts."""

    cost: float
    run: Callable[[], Outcomes]
    delay: float = 0  # it waits for so much more effort than it costs


Outcomes: TypeAlias = Iterator[Attempt | list[Square]]


class Attempts:
    """With `may_vanish`, squares will do that only multiply the focus by something nonnegative."""

    def __init__(
        self, system: FactSystem, hints: Sequence[fmpq_mpoly], may_vanish: bool, budget: Budget
    ) -> None:
        self._system, self._budget, self._templates = system, budget, Templates(system)
        self._may_vanish = may_vanish and system.focus is not None and system.signs[system.focus] == ">"
        self._products = Products(self._templates, hints)
        degrees = self._templates.degrees
        self._least = degrees[system.focus] if system.focus else 1
        self._seen: set[tuple[GramBlock, ...]] = set()
        self._seen_pruned: set[tuple[GramBlock, ...]] = set()
        self._images, self._looks = Images(system), 0

    def first(self) -> Outcomes:
        yield Attempt(0, self._in_the_ideal)
        yield Attempt(costs.LINEAR, self._linear)
        facts, variables = self._system.factors.values(), len(self._system.variables)
        monomials, degree = (
            {m for p in facts for m in p.monoms()},
            max((p.total_degree() for p in facts), default=0),
        )
        rows = min(len(monomials) ** 2 // 2, comb(variables + 2 * max(degree, 0), variables))
        pairs = partial(self._combined, self._products.of_few(2))
        yield Attempt(costs.pairs(len(facts), rows), pairs)
        if self._least <= caps.GOAL_DEGREE:
            yield Attempt(0, partial(self._degree, self._least), costs.FIRST_GRAMS)
        # The hypotheses may contradict each other, whatever the goal's degree.
        for degree in range(2, min(self._least, caps.LOWER_DEGREE + 1)):
            yield Attempt(0, partial(self._grams, degree), costs.LOWER_DEGREE * degree)

    def _in_the_ideal(self) -> Outcomes:
        """A product of powers of the strict facts may vanish wherever the equations hold."""
        system = self._system
        strict = tuple(name for name in system.factors if system.is_strict([name]))

        def vanishes(factors: tuple[str, ...]) -> bool:
            size = prod(len(system.factors[name]) for name in factors[:3]) * len(factors)
            return (
                size < caps.VANISHING_TERMS
                and len(factors) < caps.VANISHING_DEGREE
                and not system.product(factors)
            )

        candidates = [(), *((name,) for name in strict)]
        if (
            system.ideal.basis
            and sum(self._templates.degrees[name] for name in strict) <= caps.VANISHING_DEGREE
        ):
            candidates += [strict, strict * 2]
        for factors in islice(filter(vanishes, candidates), 1):
            for name in reversed(factors):
                (fewer := list(factors)).remove(name)
                factors = tuple(fewer) if vanishes(tuple(fewer)) else factors
            yield [Square(fmpq(1), system.one, factors)]

    def _degree(self, degree: int) -> Outcomes:
        yield from self._grams(degree)
        highest = min(self._least + caps.PRODUCT_EXTRA_DEGREE, caps.PRODUCT_DEGREE)
        columns = self._products.count(degree) if 2 < degree <= highest else 0
        if 0 < columns < caps.PRODUCTS:
            rows = comb(degree + len(self._system.variables) - self._templates.is_homogeneous, degree)
            yield Attempt(
                costs.linear_program(rows, columns), partial(self._combined, self._products.of_degree(degree))
            )
        if degree < self._least + caps.EXTRA_DEGREE:
            order = self._templates.order(degree + 2, caps.GRAM_ORDER)
            yield Attempt(
                0, partial(self._degree, degree + 1), costs.next_degree(degree - self._least, order)
            )

    def _linear(self) -> Outcomes:
        system = self._system
        yield from self._combined(self._products.of_few(1), "linear reasoning")
        numbers = (q for p in system.factors.values() if p.total_degree() == 1 for q in p.coeffs())
        if any(
            q.height_bits() > tolerances.VISIBLE_BITS for q in numbers
        ):  # doubles may have missed a tiny margin
            blocks = [GramBlock(f, ((0,) * system.context.nvars(),)) for f in [(), *zip(system.factors)]]
            yield Attempt(costs.EXACT_LINEAR, partial(self._exactly, blocks))

    def _combined(self, candidates: Iterable[Square], method: str = "products of hypotheses") -> Outcomes:
        system, squares = self._system, list(candidates)
        self._budget.note(method)
        columns = float_columns(list(map(system.value, squares)))
        self._budget.charge(costs.tabulating(len(squares), len(columns), len(system.ideal.basis)))
        goals = [[square.base.is_constant() and system.is_strict(square.factors) for square in squares]]
        if self._may_vanish:
            goals.append([system.focus in square.factors for square in squares])
        for wanted in filter(any, goals):
            if found := vanishing_sum(system, columns, np.array(wanted), squares.__getitem__):
                yield found

    def _grams(self, degree: int) -> Outcomes:
        variables = len(self._system.variables)
        for is_sparse in (True, False) if variables >= caps.SPARSE_FROM and degree > 2 else (False,):
            for reach in starmap(Reach, caps.REACHES):
                if not is_sparse and self._templates.order(degree, caps.GRAM_ORDER) > caps.GRAM_ORDER:
                    return
                blocks = self._templates.blocks(degree, reach, is_sparse)
                self._budget.charge(costs.template(len(blocks), sum(len(b.monomials) for b in blocks)))
                if self._templates.scalings and not is_sparse and reach.with_focus < 0:
                    yield from self._if_new(self._templates.balanced(blocks), degree)
                yield from self._if_new(blocks, degree)

    def _if_new(self, blocks: tuple[GramBlock, ...], degree: int) -> Outcomes:
        if blocks not in self._seen and any(map(self._is_wanted, blocks)):
            self._seen.add(blocks)
            entries = sum(len(block.monomials) ** 2 for block in blocks)
            yield Attempt(costs.pruning(len(blocks), entries), partial(self._pruned, blocks, degree))

    def _pruned(self, blocks: Sequence[GramBlock], degree: int) -> Outcomes:
        coefficients = Coefficients(self._images, blocks)
        kept = tuple(coefficients.blocks)
        if kept not in self._seen_pruned and any(map(self._is_wanted, kept)):
            self._seen_pruned.add(kept)
            yield Attempt(coefficients.cost, partial(self._solved, coefficients, degree))

    def _solved(self, coefficients: Coefficients, degree: int) -> Outcomes:
        system, parts = self._system, coefficients.parts()
        is_strict = partial(is_positive, system)
        self._budget.note("sums of squares")
        self._budget.highest_degree = max(self._budget.highest_degree, degree)
        if (simple := simple_squares(system, parts, is_strict)) and not has_long_weights(simple):
            yield simple
        try:
            face = minimal_face(parts, self._is_wanted)
            is_promising = face is not None
        except Stuck:
            face, is_promising = None, True
        if face:
            is_wanted = is_strict if any(is_strict(part.block) for part in face.parts) else self._is_wanted
            yield from short_squares(system, face, is_wanted, coefficients.cost)
        if simple and has_long_weights(simple):
            yield simple
        # Doubles cannot tell a margin of 1e-20 from none, so a few failures get a second look too.
        size = sum(len(part.basis) ** 2 for part in parts)
        is_worth_a_look = is_promising or self._looks < caps.SECOND_LOOKS
        if size <= caps.EXACT_ENTRIES and any(map(is_strict, coefficients.blocks)) and is_worth_a_look:
            self._looks += not is_promising
            cost = costs.exact_gram(size)
            delay = cost * (costs.PROMISING if is_promising else costs.UNPROMISING)
            yield Attempt(cost, partial(self._exactly, coefficients.blocks), delay)

    def _exactly(self, blocks: Sequence[GramBlock]) -> Outcomes:
        from exactfr._polynomials.identities.exact_gram import exact_squares

        self._budget.note("exact facial reduction")
        if squares := exact_squares(self._system, blocks):
            yield squares

    def _is_wanted(self, block: GramBlock) -> bool:
        return is_positive(self._system, block) or (self._may_vanish and self._system.focus in block.factors)
