"""The attempts on one system of facts, each with its cost."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import islice
from math import comb, prod
from typing import NamedTuple, TypeAlias

import numpy as np
from flint import fmpq, fmpq_mpoly

from exactfr._kernel.statements.proof import Square
from exactfr._polynomials.agenda import Budget
from exactfr._polynomials.identities.coefficients import Coefficients, Images
from exactfr._polynomials.identities.combinations import float_columns, vanishing_sum
from exactfr._polynomials.identities.faces import Stuck, minimal_face
from exactfr._polynomials.identities.products import MOST_PRODUCTS, Products
from exactfr._polynomials.identities.rounding import simple_squares
from exactfr._polynomials.identities.shortest import has_long_weights, short_squares
from exactfr._polynomials.identities.system import System
from exactfr._polynomials.identities.templates import Block, Reach, Templates, is_positive

_REACHES = [Reach(0, -1), Reach(1, -1), Reach(2, -1), Reach(1, 0), Reach(2, 1), Reach(4, 3)]
_MOST_MONOMIALS = 1500
_HIGHEST_DEGREE = 300


class Attempt(NamedTuple):
    """Running it gives squares that add up to a member of the ideal, and further attempts."""

    cost: float
    run: Callable[[], Outcomes]


Outcomes: TypeAlias = Iterator[Attempt | list[Square]]


class Attempts:
    """With `may_vanish`, squares will do that only multiply the focus by something nonnegative."""

    def __init__(self, system: System, hints: Sequence[fmpq_mpoly], may_vanish: bool, budget: Budget) -> None:
        self._system, self._budget, self._templates = system, budget, Templates(system)
        self._may_vanish = may_vanish and system.focus is not None and system.signs[system.focus] == ">"
        self._products = Products(self._templates, hints)
        degrees = self._templates.degrees
        self._least = degrees[system.focus] if system.focus else 1
        self._seen: set[tuple[Block, ...]] = set()
        self._seen_pruned: set[tuple[Block, ...]] = set()
        self._images, self._looks = Images(system), 0

    def first(self) -> Outcomes:
        yield Attempt(0, self._in_the_ideal)
        yield Attempt(0.001, self._linear)
        pairs = partial(self._combined, self._products.of_few(2))
        yield Attempt(0.003 + 2e-5 * len(self._system.factors) ** 2, pairs)
        if self._least > 3:
            yield Attempt(0.02, self._telescoping)
        if self._least <= _HIGHEST_DEGREE:
            yield Attempt(0.003, partial(self._degree, self._least))
        # The hypotheses may contradict each other, whatever the goal's degree.
        yield from (Attempt(0.05 * k, partial(self._grams, k)) for k in range(2, min(self._least, 5)))

    def _in_the_ideal(self) -> Outcomes:
        """A product of powers of the strict facts may vanish wherever the equations hold."""
        system = self._system
        strict = tuple(name for name in system.factors if system.is_strict([name]))

        def vanishes(factors: tuple[str, ...]) -> bool:
            size = prod(len(system.factors[name]) for name in factors[:3]) * len(factors)
            return size < 20_000 and len(factors) < 16 and not system.product(factors)

        candidates = [(), *((name,) for name in strict)]
        if system.ideal.basis and sum(self._templates.degrees[name] for name in strict) <= 16:
            candidates += [strict, strict * 2]
        for factors in islice(filter(vanishes, candidates), 1):
            for name in reversed(factors):
                (fewer := list(factors)).remove(name)
                factors = tuple(fewer) if vanishes(tuple(fewer)) else factors
            yield [Square(fmpq(1), system.one, factors)]

    def _degree(self, degree: int) -> Outcomes:
        yield from self._grams(degree)
        columns = self._products.count(degree) if 2 < degree <= min(self._least + 4, 60) else 0
        if 0 < columns < MOST_PRODUCTS:
            rows = comb(degree + len(self._system.variables) - self._templates.is_homogeneous, degree)
            yield Attempt(
                _linear_cost(rows, columns), partial(self._combined, self._products.of_degree(degree))
            )
        if degree < self._least + 12:
            order = self._templates.order(degree + 2, _MOST_MONOMIALS)
            cost = 0.003 * 2 ** (degree - self._least) + 2e-6 * order**2
            yield Attempt(cost, partial(self._degree, degree + 1))

    def _linear(self) -> Outcomes:
        system = self._system
        yield from self._combined(self._products.of_few(1), "linear reasoning")
        numbers = (q for p in system.factors.values() if p.total_degree() == 1 for q in p.coeffs())
        if any(q.height_bits() > 24 for q in numbers):  # doubles may have missed a tiny margin
            blocks = [Block(f, ((0,) * system.context.nvars(),)) for f in [(), *zip(system.factors)]]
            yield Attempt(0.02, partial(self._exactly, blocks))

    def _telescoping(self) -> Outcomes:
        if squares := list(self._products.telescoping()):
            yield Attempt(_linear_cost(len(squares) // 3, len(squares)), partial(self._combined, squares))

    def _combined(self, candidates: Iterable[Square], method: str = "products of hypotheses") -> Outcomes:
        system, squares, deadline = self._system, list(candidates), self._budget.deadline
        self._budget.note(method)
        columns = float_columns(list(map(system.value, squares)))
        goals = [[square.base.is_constant() and system.is_strict(square.factors) for square in squares]]
        if self._may_vanish:
            goals.append([system.focus in square.factors for square in squares])
        for wanted in filter(any, goals):
            if found := vanishing_sum(system, columns, np.array(wanted), squares.__getitem__, deadline):
                yield found

    def _grams(self, degree: int) -> Outcomes:
        variables = len(self._system.variables)
        for is_sparse in (True, False) if variables > 3 and degree > 2 else (False,):
            for rank, reach in enumerate(_REACHES):
                if not is_sparse and self._templates.order(degree, _MOST_MONOMIALS) > _MOST_MONOMIALS:
                    return
                blocks = self._templates.blocks(degree, reach, is_sparse)
                if self._templates.scalings and not is_sparse and reach.with_focus < 0:
                    yield from self._if_new(self._templates.balanced(blocks), degree, rank)
                yield from self._if_new(blocks, degree, rank)

    def _if_new(self, blocks: tuple[Block, ...], degree: int, rank: int) -> Outcomes:
        if blocks not in self._seen and any(map(self._is_wanted, blocks)):
            self._seen.add(blocks)
            entries = sum(len(block.monomials) ** 2 for block in blocks)
            cost = 0.002 + 1e-4 * (rank + len(blocks)) + entries * (6e-6 + 1e-9 * entries)
            yield Attempt(cost, partial(self._pruned, blocks, degree))

    def _pruned(self, blocks: Sequence[Block], degree: int) -> Outcomes:
        coefficients = Coefficients(self._images, blocks)
        kept = tuple(coefficients.blocks)
        if kept not in self._seen_pruned and any(map(self._is_wanted, kept)):
            self._seen_pruned.add(kept)
            yield Attempt(coefficients.cost, partial(self._solved, coefficients, degree))

    def _solved(self, coefficients: Coefficients, degree: int) -> Outcomes:
        system, deadline, parts = self._system, self._budget.deadline, coefficients.parts()
        is_strict = partial(is_positive, system)
        self._budget.note("sums of squares")
        self._budget.highest_degree = max(self._budget.highest_degree, degree)
        if (simple := simple_squares(system, parts, is_strict, deadline)) and not has_long_weights(simple):
            yield simple
        try:
            face = minimal_face(parts, self._is_wanted, deadline)
            is_promising = face is not None
        except Stuck:
            face, is_promising = None, True
        if face:
            is_wanted = is_strict if any(is_strict(part.block) for part in face.parts) else self._is_wanted
            yield from short_squares(system, face, is_wanted, coefficients.cost, deadline)
        if simple and has_long_weights(simple):
            yield simple
        # Doubles cannot tell a margin of 1e-20 from none, so a few failures get a second look too.
        size = sum(len(part.basis) ** 2 for part in parts)
        if size <= 700 and any(map(is_strict, coefficients.blocks)) and (is_promising or self._looks < 3):
            self._looks += not is_promising
            cost = (0.2 + 0.003 * size + 4e-6 * size**2) * (2 if is_promising else 6)
            yield Attempt(cost, partial(self._exactly, coefficients.blocks))

    def _exactly(self, blocks: Sequence[Block]) -> Outcomes:
        from exactfr._polynomials.identities.exact_faces import exact_squares

        self._budget.note("exact facial reduction")
        seconds = min((self._budget.deadline - time.monotonic()) / 4, 30)
        if squares := exact_squares(self._system, blocks, seconds):
            yield squares

    def _is_wanted(self, block: Block) -> bool:
        return is_positive(self._system, block) or (self._may_vanish and self._system.focus in block.factors)


def _linear_cost(rows: int, columns: int) -> float:
    steps = min(rows, columns)
    return 0.002 + 8e-5 * columns + steps * (1e-4 + 1e-9 * rows * columns + 1e-10 * steps**3)
