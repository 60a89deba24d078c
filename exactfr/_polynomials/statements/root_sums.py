"""A sum of roots S = ΣTᵢ against a bound R. Hölder's or Cauchy's inequality leaves a goal with no root.

With weights wᵢ, and W = Σwᵢ and K = Σkᵢ:
    if kᵢ·Tᵢ² = wᵢ³, then K·S² ≥ W³, so S < R gives K·R² > W³;
    if kᵢ·wᵢ = Tᵢ², then K·W ≥ S², so S > R gives K·W > R².
Each is a sum of one inequality of means for each term.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from math import prod
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly

from exactfr._algebra.polynomials import variables_of
from exactfr._kernel.arithmetic.numbers import ONE
from exactfr._kernel.statements.proof import Fact, Identity, Multiple, Square
from exactfr._polynomials.identities.ideal import Ideal
from exactfr._polynomials.lemmas import product_of
from exactfr._polynomials.solutions.solution_search import SolutionSearch
from exactfr._polynomials.statements.derivation import Derivation
from exactfr._polynomials.statements.moves import Split, after_lemmas
from exactfr._polynomials.tuning import caps, costs


class _Root(NamedTuple):
    """A term T. Its square is `square` in terms of the inverses, and numerator/denominator without them."""

    value: fmpq_mpoly
    coefficient: fmpq_mpoly
    square: fmpq_mpoly
    numerator: fmpq_mpoly
    denominator: fmpq_mpoly


class _NoSignError(Exception):
    """A sign that the inequality needs does not follow quickly."""


def _cube_root(polynomial: fmpq_mpoly) -> fmpq_mpoly:
    """The least polynomial whose cube is a multiple of this one."""
    return prod((factor ** -(-k // 3) for factor, k in polynomial.factor()[1]), start=polynomial**0)


CAUCHY_WEIGHTS: list[Callable[[_Root], fmpq_mpoly]] = [
    lambda root: root.value**0,
    lambda root: _cube_root(root.coefficient if not root.coefficient.is_constant() else root.numerator),
]


def by_holder(known: Derivation) -> Split | None:
    return _Sum(known).without_roots(-1, lambda root: _cube_root(root.numerator))


def by_cauchy(known: Derivation, weigh: Callable[[_Root], fmpq_mpoly]) -> Split | None:
    return _Sum(known).without_roots(1, weigh)


class _Sum:
    def __init__(self, known: Derivation) -> None:
        self._known, self._ring = known, known.one.context()
        self._roots = {k: keys for k, keys in known.roots.items() if keys[-1] in known.active}
        self._equations = {k: keys[-1] for k, keys in self._roots.items()} | known.inverses

    def without_roots(self, side: int, weigh: Callable[[_Root], fmpq_mpoly]) -> Split | None:
        """The focus is side·(S - R)."""
        known = self._known
        focus, sign = known[known.focus]
        if ">" not in sign or len(self._roots) < 2 or len(self._equations) > 3 * caps.ROOTS:
            return None
        if len(focus) > 4 * caps.ROOT_SUM_TERMS or focus.total_degree() > caps.ROOT_SUM_DEGREE:
            return None
        roots = [root for root in self._terms(side * focus) if root.coefficient.leading_coefficient() > 0]
        bound, weights = sum((root.value for root in roots), -side * focus), list(map(weigh, roots))
        if not 2 <= len(roots) <= caps.ROOTS or len(bound) + sum(map(len, weights)) > caps.ROOT_SUM_TERMS:
            return None
        try:
            (self._cauchy if side > 0 else self._holder)(roots, weights, bound)
        except _NoSignError:
            return None
        known.budget.note("Cauchy's inequality" if side > 0 else "Hölder's inequality")
        self._tidy()
        # The new goal is stronger than the old, and may well be false.
        solutions = SolutionSearch(list(known.working_facts().values()), known.budget, 0)
        return (
            after_lemmas(known)
            if solutions.advance(*costs.STRONGER_GOAL) is None and not solutions.irrational
            else None
        )

    def _holder(self, roots: Sequence[_Root], weights: Sequence[fmpq_mpoly], r: fmpq_mpoly) -> None:
        ks = [w**3 * root.denominator / root.numerator for root, w in zip(roots, weights)]
        signs = [self._signed(k)[0] for k in ks]
        weights, ks = ([sign * p for sign, p in zip(signs, row)] for row in (weights, ks))
        total = sum(weights[1:], weights[0])
        of_total, of_r = self._positive(total), self._positive(r)
        means = []
        for root, w, k in zip(roots, weights, ks):
            x = product_of(self._nonnegative(root.value), of_total, Square(ONE, total, ()))
            y = product_of(self._nonnegative(k), of_r, Square(ONE, r, ()))
            means.append(self._mean(2, x, y, w * r * total**2, root))
        claim = sum(ks[1:], ks[0]) * r**2 - total**3
        self._conclude(claim, of_r, means, product_of(of_total, of_total, of_total))

    def _cauchy(self, roots: Sequence[_Root], weights: Sequence[fmpq_mpoly], r: fmpq_mpoly) -> None:
        weights = [self._signed(w)[0] * w for w in weights]
        if any(root.square % w for root, w in zip(roots, weights)):
            raise _NoSignError
        ks, total = [root.square / w for root, w in zip(roots, weights)], sum(weights[1:], weights[0])
        of_total, of_r = self._positive(total), self._positive(r)
        means = []
        for root, w, k in zip(roots, weights, ks):
            x = product_of(self._nonnegative(w), Square(ONE, r, ()))
            y = product_of(self._nonnegative(k), Square(ONE, total, ()))
            means.append(self._mean(1, x, y, root.value * r * total, root))
        self._conclude(sum(ks[1:], ks[0]) * total - r**2, of_total, means, product_of(of_r, of_total))

    def _mean(self, p: int, x: Square, y: Square, z: fmpq_mpoly, root: _Root) -> str:
        """If xᵖ·y = zᵖ⁺¹, then s = p·x + y ≥ (p + 1)·z. Else that is s + d, and (s + d)ᵖ⁺¹ is too large."""
        known, name = self._known, self._known.new_name()
        a, b = self._value(x), self._value(y)
        s, excess = p * a + b, (p + 1) * z - p * a - b
        parts = [x._replace(weight=p * x.weight), y]
        squares = [product_of(Square(fmpq(p + 1), excess ** (p - 1), (name,) * (2 - p)), t) for t in parts]
        if p == 1:
            squares.append(Square(ONE, a - b, ()))
        else:  # (2x + y)³ - 27x²y = (x - y)²·(8x + y)
            squares.append(Square(fmpq(3), s, (name,)))
            squares += [product_of(Square(fmpq(n), a - b, ()), t) for n, t in ((8, x), (1, y))]
        keys = [self._equations[k] for k in sorted(self._within(root.value) & self._equations.keys())]
        ideal = Ideal({known.active[key]: known[key].polynomial for key in keys})
        if (links := ideal.cancelling((p + 1) ** (p + 1) * (z ** (p + 1) - a**p * b))) is None:
            raise _NoSignError
        multiples = [Multiple(multiplier, equation) for equation, multiplier in links.items()]
        return known.conclude(name, Fact(-excess, ">="), Identity((name,) * (p + 1), squares, multiples))

    def _conclude(self, claim: fmpq_mpoly, factor: Square, means: Iterable[str], other: Square) -> None:
        """Given factor·claim = Σ means + 2·other·focus, the claim replaces the focus."""
        known, name = self._known, self._known.new_name()
        old = product_of(other, Square(fmpq(2), known.one, (known.active[known.focus],)))
        new, sign = product_of(factor, Square(ONE, known.one, (name,))), known[known.focus].sign
        first, second = (old, new) if sign == ">" else (new, old)
        squares = [second, *(Square(ONE, known.one, (mean,)) for mean in means)]
        identity = Identity(first.factors, [s._replace(weight=s.weight / first.weight) for s in squares], [])
        known.active[known.focus] = known.conclude(name, Fact(claim, sign), identity)

    def _tidy(self) -> None:
        """Roots that are left occur squared. They go, and so does every definition that nothing mentions."""
        known = self._known
        for place, key in sorted(self._equations.items(), reverse=True):
            own = self._roots.get(place, [key])
            if place in self._roots:
                known.lower_powers(place, key)
            if not any(
                known[other].polynomial.degrees()[place] > 0 for other in known.active if other not in own
            ):
                known.active = {other: name for other, name in known.active.items() if other not in own}
            elif place not in self._roots and self._within(self._ring.gen(place)) & self._roots.keys():
                known.eliminate(place, key)

    def _operand(self, place: int) -> fmpq_mpoly:
        equation = self._known[self._equations[place]].polynomial
        return self._ring.gen(place) ** 2 - equation if place in self._roots else equation.derivative(place)

    def _within(self, polynomial: fmpq_mpoly) -> set[int]:
        """Its variables, those of their operands, and so on."""
        places = variables_of(polynomial)
        return places.union(*(self._within(self._operand(k)) for k in places & self._equations.keys()))

    def _terms(self, polynomial: fmpq_mpoly) -> Iterable[_Root]:
        """Its parts with the same roots, and inverses of roots. A root of a number counts as a number."""
        varying = {k for k in self._roots if self._within(self._operand(k)) - self._equations.keys()}
        radical = {k for k in self._equations if self._within(self._ring.gen(k)) & varying}
        parts: dict[tuple[int, ...], fmpq_mpoly] = {}
        for monomial, q in polynomial.terms():
            key = tuple(int(power) * (k in radical) for k, power in enumerate(monomial))
            parts[key] = parts.get(key, 0) + self._ring.term(q, monomial)
        for key, value in parts.items():
            square, numerator, denominator = value**2, value**2, value**0
            for place in sorted(self._equations, reverse=True):
                t, operand = self._ring.gen(place), self._operand(place)
                if place in self._roots:
                    square, numerator, denominator = (
                        _substituted(p, t**2, operand, t**0)[0] for p in (square, numerator, denominator)
                    )
                else:
                    (a, b), (c, d) = (_substituted(p, t, t**0, operand) for p in (numerator, denominator))
                    numerator, denominator = a * d, b * c
            if any(key) and numerator and not variables_of(numerator * denominator) & radical:
                common, coefficient = numerator.gcd(denominator), value / self._ring.term(ONE, key)
                yield _Root(value, coefficient, square, numerator / common, denominator / common)

    def _signed(self, polynomial: fmpq_mpoly, sign: str = ">=") -> tuple[int, Square]:
        """±1, and the polynomial times that as a product of facts: factor by factor."""
        known, (unit, factors) = self._known, polynomial.factor()
        base, names = known.one, list[str]()
        for factor, power in factors:
            halves, count = divmod(power, 2) if sign == ">=" else (0, power)
            base *= factor**halves
            if count:
                near = self._within(factor)
                far = {k for k in self._equations if k not in near}
                keys = [
                    k
                    for k in known.active
                    if k != known.focus and not variables_of(known[k].polynomial) & far
                ]
                if (name := known.signed(factor, sign, keys)) is None:
                    raise _NoSignError
                names += [name] * count
                unit *= 1 if known.facts[name].polynomial == factor else (-1) ** count
        if not unit:
            raise _NoSignError
        return (1 if unit > 0 else -1), Square(abs(unit), base, tuple(names))

    def _nonnegative(self, polynomial: fmpq_mpoly, sign: str = ">=") -> Square:
        side, square = self._signed(polynomial, sign)
        if side < 0:
            raise _NoSignError
        return square

    def _positive(self, polynomial: fmpq_mpoly) -> Square:
        return self._nonnegative(polynomial, ">")

    def _value(self, square: Square) -> fmpq_mpoly:
        factors = (self._known.facts[name].polynomial for name in square.factors)
        return prod(factors, start=square.weight * square.base**2)


def _substituted(
    polynomial: fmpq_mpoly, power: fmpq_mpoly, top: fmpq_mpoly, bottom: fmpq_mpoly
) -> tuple[fmpq_mpoly, fmpq_mpoly]:
    """The numerator and the denominator, once this power of a variable is replaced by top/bottom."""
    higher, rest = divmod(polynomial, power)
    if not higher:
        return rest, rest**0
    numerator, denominator = _substituted(higher, power, top, bottom)
    return numerator * top + rest * denominator * bottom, denominator * bottom
