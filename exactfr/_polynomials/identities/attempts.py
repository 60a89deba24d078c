"""The attempts on one system of facts, each with its cost."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice
from math import comb, prod
from typing import NamedTuple, TypeAlias

import numpy as np
from flint import fmpq, fmpq_mpoly

from exactfr._kernel.statements.proof import Square
from exactfr._polynomials.agenda import Budget
from exactfr._polynomials.identities.coefficients import Coefficients, Images, Part
from exactfr._polynomials.identities.combinations import float_columns, vanishing_sum
from exactfr._polynomials.identities.faces import Stuck, minimal_face
from exactfr._polynomials.identities.rounding import rounded_squares, simple_squares
from exactfr._polynomials.identities.system import System, length_of
from exactfr._polynomials.identities.templates import Block, Reach, Templates, is_positive, multisets

_REACHES = [Reach(0, -1), Reach(1, -1), Reach(2, -1), Reach(1, 0), Reach(2, 1), Reach(4, 3)]
_MOST_COLUMNS = 6000
_MOST_ENTRIES = 6e7  # of the tensors, in doubles
_SHORTENING_SECONDS = 0.25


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
        bases = [system.context.gen(k) for k in system.variables] + list(map(system.in_chart, hints))
        self._hints = list({str(base): base for base in map(system.ideal.remainder, bases) if base}.values())
        degrees = self._templates.degrees
        self._least = degrees[system.focus] if system.focus else 1
        self._seen: set[object] = set()
        self._images, self._exact_tries = Images(system), 0

    def first(self) -> Outcomes:
        yield Attempt(0, self._in_the_ideal)
        yield Attempt(0.001, partial(self._products, None, 1))
        yield Attempt(0.003 + 2e-5 * len(self._system.factors) ** 2, partial(self._products, None, 2))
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
                place = factors.index(name)
                factors = min(
                    factors, factors[:place] + factors[place + 1 :], key=lambda f: (not vanishes(f), len(f))
                )
            yield [Square(fmpq(1), system.one, factors)]

    def _degree(self, degree: int) -> Outcomes:
        yield from self._grams(degree)
        columns = sum(1 for _ in self._multisets(degree, degree)) if 2 < degree <= self._least + 4 else 0
        if 0 < columns < _MOST_COLUMNS:
            rows = comb(degree + len(self._system.variables) - self._templates.is_homogeneous, degree)
            steps = min(rows, columns)
            cost = 0.002 + 8e-5 * columns + steps * (1e-4 + 1e-9 * rows * columns + 1e-10 * steps**3)
            yield Attempt(cost, partial(self._products, degree, degree))
        if degree < self._least + 12:
            order = len(self._templates.monomials(degree // 2 + 1))
            cost = 0.003 * 2 ** (degree - self._least) + 2e-5 * order**2
            yield Attempt(cost, partial(self._degree, degree + 1))

    def _multisets(self, degree: int | None, most: int) -> Iterator[tuple[int, ...]]:
        """Places in the facts, followed by the hints, whose squares count as facts."""
        degrees = [
            *self._templates.degrees.values(),
            *(2 * max(self._templates.degree(h), 1) for h in self._hints),
        ]
        total = most * max(degrees, default=0) if degree is None else degree
        return islice(multisets(degrees, total, most, repeats=True), _MOST_COLUMNS)

    def _products(self, degree: int | None, most: int) -> Outcomes:
        """No unknown squares: a positive combination of products of facts."""
        system, names = self._system, list(self._system.factors)
        self._budget.note("linear reasoning" if most == 1 else "products of hypotheses")
        squares = []
        for chosen in self._multisets(degree, most):
            base = prod((self._hints[k - len(names)] for k in chosen if k >= len(names)), start=system.one)
            factors = tuple(names[k] for k in chosen if k < len(names))
            if len(base) ** 2 * prod(len(system.factors[name]) for name in factors[:2]) < 50_000:
                squares.append(Square(fmpq(1), base, factors))
        if degree is not None and self._templates.is_homogeneous:
            squares = [square for square in squares if self._templates.degree(system.value(square)) == degree]
        columns = float_columns(list(map(system.value, squares)))
        goals = [[s.base.is_constant() and system.is_strict(s.factors) for s in squares]]
        if self._may_vanish:
            goals.append([system.focus in square.factors for square in squares])
        for wanted in filter(any, goals):
            if found := vanishing_sum(
                system, columns, np.array(wanted), squares.__getitem__, self._budget.deadline
            ):
                yield found
        if most == 1:
            blocks = [Block(factors, ((0,) * system.context.nvars(),)) for factors in [(), *zip(names)]]
            yield Attempt(0.3, partial(self._exactly, blocks))

    def _grams(self, degree: int) -> Outcomes:
        variables = len(self._system.variables)
        for is_sparse in (True, False) if variables > 3 and degree > 2 else (False,):
            for rank, reach in enumerate(_REACHES):
                if not is_sparse and comb(variables + degree // 2, variables) > 3000:
                    return
                blocks = self._templates.blocks(degree, reach, is_sparse)
                if blocks not in self._seen and any(map(self._is_wanted, blocks)):
                    self._seen.add(blocks)
                    entries = sum(len(block.monomials) ** 2 for block in blocks)
                    cost = 0.002 + 1e-4 * (rank + len(blocks)) + entries * (6e-6 + 1e-9 * entries)
                    yield Attempt(cost, partial(self._pruned, blocks, degree))

    def _pruned(self, blocks: Sequence[Block], degree: int) -> Outcomes:
        coefficients = Coefficients(self._images, blocks)
        kept = tuple(coefficients.blocks)
        if (kept, "pruned") in self._seen or not any(map(self._is_wanted, kept)):
            return
        self._seen.add((kept, "pruned"))
        rows, orders = (
            coefficients.equations // max(len(self._system.symmetries) * 2 // 3, 1),
            [len(block.monomials) for block in kept],
        )
        entries = sum(order**2 for order in orders)
        cost = 0.006 + 0.001 * len(set(orders)) + 1e-4 * len(orders) + rows * entries * (6e-7 + 4e-9 * rows)
        cost += 3e-10 * coefficients.equations**2 * entries
        if coefficients.equations * entries < _MOST_ENTRIES:
            yield Attempt(cost, partial(self._solved, coefficients, degree, cost))

    def _solved(self, coefficients: Coefficients, degree: int, cost: float) -> Outcomes:
        system, deadline, parts = self._system, self._budget.deadline, coefficients.parts()
        is_strict = partial(is_positive, system)
        self._budget.note("sums of squares")
        self._budget.highest_degree = max(self._budget.highest_degree, degree)
        if (simple := simple_squares(system, parts, is_strict, deadline)) and not _is_long(simple):
            yield simple
        size = sum(len(part.basis) ** 2 for part in parts)
        try:
            face = minimal_face(parts, self._is_wanted, deadline)
            if face is not None:
                is_wanted = is_strict if any(is_strict(part.block) for part in face[0]) else self._is_wanted
                yield from self._rounded(face, is_wanted, int(_SHORTENING_SECONDS / cost))
        except Stuck:
            face = [], []
        if simple and _is_long(simple):
            yield simple
        # Doubles cannot tell a margin of 1e-20 from none, so even a failure is worth a second look, later.
        if size <= 700 and any(is_strict(part.block) for part in parts) and (face or self._exact_tries < 3):
            self._exact_tries += not face
            yield Attempt(
                (0.2 + 4e-6 * size**2 + 0.003 * size) * (2 if face else 6),
                partial(self._exactly, coefficients.blocks),
            )

    def _rounded(
        self, face: tuple[list[Part], list[np.ndarray]], is_wanted: Callable[[Block], bool], drops: int
    ) -> Iterator[list[Square]]:
        """So many times, it first tries to do without a fact, and then without a product of facts."""
        system, deadline, faces = self._system, self._budget.deadline, [face]
        simple = simple_squares(system, face[0], is_wanted, deadline)
        products = sorted(
            {part.block.factors for part in face[0] if part.block.factors}, key=lambda f: (-len(f), f)
        )
        for dropped in [*((name,) for name in reversed(system.factors) if name != system.focus), *products]:
            kept = [part for part in faces[-1][0] if not set(dropped) <= set(part.block.factors)]
            if not simple and len(kept) < len(faces[-1][0]) and (drops := drops - 1) >= 0:
                with suppress(Stuck):
                    if smaller := minimal_face(kept, is_wanted, deadline):
                        faces.append(smaller)
                        simple = simple_squares(system, smaller[0], is_wanted, deadline)
        results = [simple] if simple else []
        for parts, matrices in faces[-1:] + faces[:-1][:1] if not simple or _is_long(simple) else ():
            anchor = next(k for k, part in enumerate(parts) if is_wanted(part.block))
            if squares := rounded_squares(system, parts, matrices, anchor):
                results.append(squares)
                break
        yield from sorted(results, key=length_of)

    def _exactly(self, blocks: Sequence[Block]) -> Outcomes:
        from exactfr._polynomials.identities.exact_faces import exact_squares

        self._budget.note("exact facial reduction")
        seconds = min((self._budget.deadline - time.monotonic()) / 4, 30)
        if seconds > 0.5 and (squares := exact_squares(self._system, blocks, seconds)):
            yield squares

    def _is_wanted(self, block: Block) -> bool:
        return is_positive(self._system, block) or (self._may_vanish and self._system.focus in block.factors)


def _is_long(squares: Sequence[Square]) -> bool:
    """A vertex of a linear program has few terms, but its weights are ratios of determinants."""
    return any(square.weight.height_bits() > 60 for square in squares)
