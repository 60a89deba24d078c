"""Hölder's inequality takes a sum of nth roots S = ΣTᵢ against a bound R to a goal with no root.

With weights wᵢ, and W = Σwᵢ and K = Σkᵢ:
    if kᵢ·Tᵢⁿ = wᵢⁿ⁺¹, then K·Sⁿ ≥ Wⁿ⁺¹, so S < R gives K·Rⁿ > Wⁿ⁺¹;
    if kᵢ·wᵢⁿ⁻¹ = Tᵢⁿ, then K·Wⁿ⁻¹ ≥ Sⁿ, so S > R gives K·Wⁿ⁻¹ > Rⁿ. For square roots that is Cauchy's.
Each is a sum of one inequality of means for each term, between W·Tᵢ and R·wᵢ.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from itertools import islice

from flint import fmpq, fmpq_mpoly

from exactfr._kernel.arithmetic.numbers import ONE
from exactfr._kernel.statements.proof import Fact, Identity, Multiple, Refutation, Square
from exactfr._polynomials.doubles import guarded
from exactfr._polynomials.identities.ideal import ideal_of
from exactfr._polynomials.lemmas import absurdity, product_of
from exactfr._polynomials.statements.derivation import Derivation, Split
from exactfr._polynomials.statements.relevance import has_solution
from exactfr._polynomials.statements.roots.factor_signs import (
    NoSignError,
    as_product,
    signed_product,
    value_of,
)
from exactfr._polynomials.statements.roots.sums import RootSum, read_sum
from exactfr._polynomials.statements.roots.weights import Weight, promising_weights
from exactfr._polynomials.tuning import caps


def by_holder(known: Derivation, side: int) -> Split | None:
    """The new goal is stronger than the old, and is dropped if it is seen to be false."""
    if (goal := read_sum(known, side)) is None:
        return None
    known.budget.note("Hölder's inequality")
    for weights in islice(guarded(lambda: promising_weights(known, goal)), caps.WEIGHT_TRIES):
        branch = known.branch()
        with suppress(NoSignError):
            branch.active[branch.focus] = (_from_above if side > 0 else _from_below)(branch, goal, weights)
            _tidy(branch)
            if not has_solution(branch):
                return branch.split()
    return None


def _from_below(known: Derivation, goal: RootSum, weights: Sequence[Weight]) -> str:
    n, ws = goal.order, [signed_product(known, base)[0] * base * factor for base, factor in weights]
    ks = [w ** (n + 1) * term.denominator / term.numerator for term, w in zip(goal.terms, ws)]
    total = sum(ws[1:], ws[0])
    of_total, of_bound = as_product(known, total, ">"), as_product(known, goal.bound, ">")
    squares = [product_of(_fact(known, known.active[known.focus], n), *[of_total] * (n + 1))]
    for term, w, k in zip(goal.terms, ws, ks):
        x, z = product_of(of_total, as_product(known, term.value)), product_of(of_bound, as_product(known, w))
        y = product_of(as_product(known, k), *[of_bound] * (n + 1))
        equation = _by_definition(known, term.value**n * term.denominator - term.numerator)
        squares.append(_mean(known, n, (product_of(*[of_total] * n), x, y, z), equation))
    return _divided(known, sum(ks[1:], ks[0]) * goal.bound**n - total ** (n + 1), of_bound, squares)


def _from_above(known: Derivation, goal: RootSum, weights: Sequence[Weight]) -> str:
    """The weights' factors are denominators of the kᵢ, so all is multiplied by their powers."""
    n, p, unit = goal.order, goal.order - 1, Square(ONE, known.one, ())
    bases = [signed_product(known, base)[0] * base for base, _ in weights]
    total = sum((base * factor for base, (_, factor) in zip(bases, weights)), 0 * known.one)
    of_total, of_bound = as_product(known, total, ">"), as_product(known, goal.bound, ">")
    factors = [as_product(known, factor, ">") for _, factor in weights]
    squares = [product_of(_fact(known, known.active[known.focus], n), of_total, *[of_bound, *factors] * p)]
    claim = -(goal.bound**n) * value_of(known, product_of(*factors * p))
    for i, (term, base) in enumerate(zip(goal.terms, bases)):
        k, others = term.power / base**p, product_of(unit, *(factors[:i] + factors[i + 1 :]) * p)
        x, z = product_of(of_bound, as_product(known, base), factors[i]), as_product(known, term.value)
        scale, y = product_of(*[of_bound, factors[i]] * p), product_of(as_product(known, k), *[of_total] * n)
        equation = _by_definition(known, term.power - term.value**n)
        squares.append(product_of(others, _mean(known, p, (scale, x, y, product_of(of_total, z)), equation)))
        claim += total**p * k * value_of(known, others)
    return _divided(known, claim, of_total, squares)


def _fact(known: Derivation, name: str, weight: int = 1) -> Square:
    return Square(fmpq(weight), known.one, (name,))


def _divided(known: Derivation, claim: fmpq_mpoly, factor: Square, squares: Sequence[Square]) -> str:
    """The squares add up to the claim times this positive factor."""
    scaled = [square._replace(weight=square.weight / factor.weight) for square in squares]
    return known.derive(claim, scaled, (), factor.factors)


def _by_definition(known: Derivation, polynomial: fmpq_mpoly) -> str:
    """A lemma that it is 0. Within a longer identity, the multipliers of the definitions would be huge."""
    equations = known.equations
    keys = [equations[k] for k in sorted(known.within(polynomial) & equations.keys())]
    ideal = ideal_of({known.active[key]: known[key].polynomial for key in keys}, known.budget)
    if (links := ideal.cancelling(polynomial)) is None:
        raise NoSignError
    name, multiples = known.new_name(), [Multiple(q * polynomial, equation) for equation, q in links.items()]
    return known.conclude(name, Fact(polynomial, "="), Identity((name,), [], multiples))


def _mean(known: Derivation, p: int, products: Sequence[Square], equation: str) -> Square:
    """If c > 0 and xᵖ·y = c·zᵖ⁺¹ by the equation, then y ≥ c·((p + 1)·z - p·x).

    For x > 0, that is p·xᵖ⁺¹ + zᵖ⁺¹ - (p + 1)·xᵖ·z = (x - z)²·Σ (k + 1)·xᵏ·zᵖ⁻¹⁻ᵏ ≥ 0. Otherwise z = 0.
    """
    c, x, y, z = products
    vc, vx, vy, vz = (value_of(known, square) for square in products)
    claim, gap = Fact(vy + vc * (p * vx - (p + 1) * vz), ">="), vx**p * vy - vc * vz ** (p + 1)
    name, of_x, of_z = (known.new_name() for _ in range(3))

    def identity(first: Square, others: Sequence[Square], is_linked: bool) -> Identity:
        multiples = [Multiple(gap / known.facts[equation].polynomial, equation)] if is_linked and gap else []
        found = absurdity([first, *others], multiples, lambda square: square is first)
        assert found
        return found

    is_strict = known.is_positive(x)
    first = product_of(_fact(known, name), *[x if is_strict else _fact(known, of_x)] * p)
    squares = [
        product_of(Square(fmpq(k + 1), vx - vz, ()), c, *[x] * k, *[z] * (p - 1 - k)) for k in range(p)
    ]
    proof = Refutation([], identity(first, squares, True))
    if not is_strict:
        first = product_of(c, *[_fact(known, of_z)] * (p + 1))
        vanishing = identity(first, [product_of(y, _fact(known, of_x), *[x] * (p - 1))], True)
        rest = [y, product_of(c, x, Square(fmpq(p), known.one, ())), product_of(c, _fact(known, of_z, p + 1))]
        cases = [(of_x, Fact(vx, ">"), proof), (of_z, Fact(vz, ">"), Refutation([], vanishing))]
        proof = Refutation(cases, identity(_fact(known, name), rest, False))
    return _fact(known, known.conclude(name, claim, proof))


def _tidy(known: Derivation) -> None:
    """Powers of roots give way to their radicands, and every definition goes that nothing mentions."""
    roots = known.roots
    for place, key in sorted(known.equations.items(), reverse=True):
        if place in roots:
            known.eliminate(place, key)
        if not known.users_of(place, key):
            known.forget(place)
        elif place not in roots and known.within(known.one.context().gen(place)) & roots.keys():
            known.eliminate(place, key)
