"""The shapes that an identity may have: which products of facts, times squares in which monomials."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import cache
from itertools import islice, product
from operator import le, mul
from typing import NamedTuple

from flint import fmpq, fmpq_mat, fmpq_mpoly, fmpz_mat

from exactfr._algebra.polynomials import Monomial, terms_of
from exactfr._polynomials.identities.fact_system import FactSystem
from exactfr._polynomials.tuning import caps


class GramBlock(NamedTuple):
    """The product of the facts, times a sum of squares in the monomials."""

    factors: tuple[str, ...]
    monomials: tuple[Monomial, ...]


def is_positive(system: FactSystem, block: GramBlock) -> bool:
    """Whether the block is a number times a product that is strictly positive."""
    return not any(map(any, block.monomials)) and system.is_strict(block.factors)


class Reach(NamedTuple):
    """How many other facts a product may have, without the focus and with it. At -1, it stands alone."""

    plain: int
    with_focus: int


def multisets(degrees: Sequence[int], total: int, most: int, repeats: bool) -> Iterator[tuple[int, ...]]:
    """Choices of at most `most` places whose degrees add up to at most `total`, the shortest first."""
    layer: list[tuple[tuple[int, ...], int]] = [((), 0)] if total >= 0 else []
    yield from (chosen for chosen, _ in layer)
    for _ in range(most):
        shorter, layer = layer, []
        for chosen, spent in shorter:
            for k in range(chosen[-1] + (not repeats) if chosen else 0, len(degrees)):
                if spent + degrees[k] <= total:
                    layer.append(((*chosen, k), spent + degrees[k]))
                    yield layer[-1][0]


class Templates:
    """If all facts are homogeneous, so is the identity. If changes of sign keep them, its blocks split."""

    def __init__(self, system: FactSystem) -> None:
        self.system = system
        self._supports = {name: list(terms_of(p)) for name, p in system.factors.items()}
        equations = [list(terms_of(p)) for p in system.ideal.basis]
        self._width = system.context.nvars()
        steps = {
            tuple(a - b for a, b in zip(monomial, support[0]))
            for support in (*self._supports.values(), *equations)
            for monomial in support
        }
        weights = self._grading(steps)
        # Scalings that keep the facts, where none of them is a degree: such as (a, x) to (λa, x/λ).
        self.scalings = self._null_space(steps) if weights is None else []
        self.is_homogeneous = weights is not None
        self._weights = weights or [1] * self._width
        self.degrees = {name: max(self.degree(p), 1) for name, p in system.factors.items()}
        self._even: list[int] = []  # parities that no change of sign alters, in echelon form
        for monomial in (*steps, *(m for support in self._supports.values() for m in support[:1])):
            if parity := self._parity(monomial):
                self._even.append(parity)
        self.monomials, self._divisors = cache(self._monomials), cache(self._dividing)

    def degree(self, polynomial: fmpq_mpoly) -> int:
        return max((int(sum(map(mul, self._weights, m))) for m in polynomial.monoms()), default=0)

    def order(self, degree: int, most: int) -> int:
        """About that of the largest Gram matrix for this degree. Counting stops once it is past `most`."""
        order = 0
        for half in range(degree // 2 + 1):
            if (order := len(self.monomials(half)) + order * (not self.is_homogeneous)) > most:
                break
        return order

    def blocks(self, degree: int, reach: Reach, is_sparse: bool) -> tuple[GramBlock, ...]:
        focus, signs = self.system.focus, self.system.signs
        others = [name for name in self.degrees if name != focus and signs[name] != "!="]
        products = list(self._products((), others, degree, reach.plain, repeats=False))
        scalars = list(self._strict_products(degree, reach.with_focus >= 0))
        if focus and signs[focus] != "!=":
            scalars.append((focus,))
            if reach.with_focus >= 0:
                products += self._products((focus,), others, degree, reach.with_focus, repeats=False)
        monomials_of = self._divisors if is_sparse else self.monomials
        blocks: dict[GramBlock, None] = {}
        for factors in products:
            room = degree - sum(map(self.degrees.__getitem__, factors))
            classes: dict[int, list[Monomial]] = {}
            for half in range(room // 2 + 1):
                for monomial in monomials_of(half) if 2 * half == room or not self.is_homogeneous else ():
                    classes.setdefault(self._parity(monomial), []).append(monomial)
            blocks |= dict.fromkeys(GramBlock(factors, tuple(monomials)) for monomials in classes.values())
        for factors in scalars:
            if not self.is_homogeneous or sum(map(self.degrees.__getitem__, factors)) == degree:
                blocks[GramBlock(factors, ((0,) * self._width,))] = None
        return tuple(blocks)

    def balanced(self, blocks: Iterable[GramBlock]) -> tuple[GramBlock, ...]:
        """Only the monomials whose terms change under the scalings as the focus does."""
        used, focus = self.system.variables, self.system.focus

        def weight(monomials: Sequence[Monomial]) -> list[int]:
            return [sum(w * m[k] for m in monomials for w, k in zip(row, used)) for row in self.scalings]

        target, kept = weight(self._supports[focus][:1] if focus else []), []
        for factors, monomials in blocks:
            leading = [m for name in factors for m in self._supports[name][:1]]
            if fitting := tuple(m for m in monomials if weight([*leading, m, m]) == target):
                kept.append(GramBlock(factors, fitting))
        return tuple(kept)

    def _products(
        self, first: tuple[str, ...], names: Sequence[str], degree: int, most: int, repeats: bool
    ) -> Iterator[tuple[str, ...]]:
        room = degree - sum(map(self.degrees.__getitem__, first))
        choices = multisets([self.degrees[name] for name in names], room, most, repeats)
        products = ((*first, *(names[k] for k in chosen)) for chosen in choices)
        return islice(filter(self.system.leads_its_orbit, products), caps.GRAM_PRODUCTS)

    def _strict_products(self, degree: int, may_multiply_focus: bool) -> Iterator[tuple[str, ...]]:
        """The candidates for the positive term. If the focus is strict, a true goal's proof has it there."""
        focus = self.system.focus
        strict = [name for name in self.degrees if self.system.is_strict([name])]
        first = (focus,) if focus and focus in strict else ()
        most = degree if may_multiply_focus or not first else 0
        yield ()
        yield from (products := list(self._products(first, strict, degree, most, repeats=True)))
        if (
            len(products) == caps.GRAM_PRODUCTS
        ):  # there are too many, so short ones are filled up with a power
            for factors, name in product(products[: caps.GRAM_PRODUCTS // (2 * len(strict))], strict):
                room = degree - sum(map(self.degrees.__getitem__, factors))
                yield factors + (name,) * (room // self.degrees[name])

    def _monomials(self, degree: int) -> list[Monomial]:
        """The standard ones of exactly this degree."""
        if degree <= 0:
            return [(0,) * self._width] * (degree == 0)
        return self._successors(self.monomials, degree)

    def _dividing(self, degree: int) -> list[Monomial]:
        """The standard monomials of this degree that are variables, or divide one of the facts'."""
        if degree <= 1:
            return self.monomials(degree)
        found = self._successors(self._divisors, degree)
        terms = {monomial for support in self._supports.values() for monomial in support}
        return [m for m in found if any(all(map(le, m, term)) for term in terms)][: caps.SPARSE_MONOMIALS]

    def _successors(self, lower: Callable[[int], list[Monomial]], degree: int) -> list[Monomial]:
        variables = self.system.variables
        found = {(*m[:k], m[k] + 1, *m[k + 1 :]) for k in variables for m in lower(degree - self._weights[k])}
        return sorted(filter(self.system.ideal.is_standard, found), reverse=True)

    def _parity(self, monomial: Monomial) -> int:
        bits = sum((power & 1) << k for k, power in enumerate(monomial))
        for even in self._even:
            bits = min(bits, bits ^ even)
        return bits

    def _null_space(self, steps: Iterable[Monomial]) -> list[list[int]]:
        """A basis of the weights for the variables in use, under which every fact is homogeneous."""
        null, nullity = fmpz_mat([[step[k] for k in self.system.variables] for step in steps]).nullspace()
        return [list(map(int, row)) for row in null.transpose().tolist()[:nullity]]

    def _grading(self, steps: Collection[Monomial]) -> list[int] | None:
        """Small positive degrees for the variables, under which every fact is homogeneous."""
        used = self.system.variables
        if not any(map(sum, steps)):
            return [1] * self._width
        if not (null := self._null_space(steps)):
            return None
        basis = fmpq_mat(null)
        ones = fmpq_mat([[1]] * len(used))
        nearest = (basis.transpose() * (basis * basis.transpose()).solve(basis * ones)).entries()
        if min(nearest) <= 0:
            return None
        weights = (fmpq_mat([nearest]) / fmpq(min(nearest))).numer_denom()[0].entries()
        by_place = dict(zip(used, map(int, weights)))
        return [by_place.get(k, 1) for k in range(self._width)] if max(weights) <= caps.WEIGHT else None
