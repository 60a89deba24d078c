"""Facts by name, and the lemmas that add to them. A lemma is a case that is ruled out."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import count
from typing import cast

from flint import fmpq_mpoly

from exactfr._algebra.polynomials import primitive
from exactfr._kernel.arithmetic.numbers import ONE
from exactfr._kernel.statements.formulas import denial
from exactfr._kernel.statements.proof import Fact, Identity, Multiple, Refutation, Square
from exactfr._polynomials.agenda import Budget
from exactfr._polynomials.tuning import costs


@dataclass(kw_only=True)
class Lemmas:
    facts: dict[str, Fact]
    budget: Budget
    numbers: Iterator[int] = field(default_factory=count)
    lemmas: list[tuple[str, Fact, Refutation]] = field(default_factory=list)

    @property
    def one(self) -> fmpq_mpoly:
        return next(iter(self.facts.values())).polynomial ** 0

    def new_name(self) -> str:
        return f"C{next(self.numbers)}"

    def conclude(self, name: str, claim: Fact, proof: Identity | Refutation) -> str:
        """In the proof, the name stands for the claim's denial; from now on, for the claim."""
        self.budget.charge_for([claim])
        self.lemmas.append(
            (name, denial(claim), Refutation([], proof) if isinstance(proof, Identity) else proof)
        )
        self.facts[name] = claim
        return name

    def is_positive(self, square: Square) -> bool:
        return square.base.is_constant() and all(self.facts[name].sign != ">=" for name in square.factors)

    def derive(
        self,
        polynomial: fmpq_mpoly,
        squares: Sequence[Square],
        multiples: Sequence[Multiple] = (),
        factors: tuple[str, ...] = (),
    ) -> str:
        """The terms add up to the polynomial times these strict facts. So it is nonnegative, or positive."""
        name, claim = self.new_name(), Fact(polynomial, ">" if any(map(self.is_positive, squares)) else ">=")
        self.facts[name] = denial(claim)
        identity = absurdity([Square(ONE, self.one, (name, *factors)), *squares], multiples, self.is_positive)
        assert identity
        return self.conclude(name, claim, identity)


def absurdity(
    squares: Sequence[Square], multiples: Sequence[Multiple], is_positive: Callable[[Square], bool]
) -> Identity | None:
    """Terms that add up to 0, as an identity in which the first that is positive leads."""
    if (first := next(filter(is_positive, squares), None)) is None:
        return None
    unit = first.weight * first.base.leading_coefficient() ** 2
    others = [square._replace(weight=square.weight / unit) for square in squares if square is not first]
    return Identity(first.factors, others, [Multiple(q / unit, equation) for q, equation in multiples])


def product_of(first: Square, *others: Square) -> Square:
    for weight, base, factors in others:
        first = Square(first.weight * weight, first.base * base, first.factors + factors)
    return first


def checking_cost(facts: Mapping[str, Fact], refutation: Refutation) -> float:
    """About what Coq needs for it, if its identities are dense."""
    known, total = dict(facts), 0.0
    for name, fact, inner in cast(Sequence[tuple[str, Fact, Refutation]], refutation.cases):
        known[name] = fact
        total += checking_cost(known, inner)

    @cache
    def bits(name: str) -> int:
        return max((q.height_bits() for q in primitive(known[name].polynomial)[1].coeffs()), default=0)

    squares = refutation.identity.squares
    sizes = [(square.weight.height_bits(), sum(map(bits, square.factors))) for square in squares]
    return total + costs.checking(sizes)
