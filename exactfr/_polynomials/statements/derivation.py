"""Lemmas that put facts into a simpler form. Each is a case that a short identity rules out."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from math import prod

from flint import fmpq, fmpq_mpoly

from exactfr._algebra.polynomials import primitive, variables_of
from exactfr._kernel.statements.proof import Fact, Identity, Multiple, Refutation, Square
from exactfr._kernel.statements.rules import denial
from exactfr._polynomials.agenda import Budget
from exactfr._polynomials.identities.search import IdentitySearch

ONE = fmpq(1)
_MOST_TERMS = 3000


@dataclass
class Derivation:
    """`facts` are all that is known. Search uses those in `active`, where a rewritten fact keeps its key."""

    facts: dict[str, Fact]
    active: dict[str, str]
    focus: str  # the key of the denial of the goal
    budget: Budget
    numbers: Iterator[int] = field(default_factory=count)
    lemmas: list[tuple[str, Fact, Refutation]] = field(default_factory=list)

    def __getitem__(self, key: str) -> Fact:
        return self.facts[self.active[key]]

    @property
    def one(self) -> fmpq_mpoly:
        return self[self.focus].polynomial ** 0

    def working_facts(self) -> dict[str, Fact]:
        return {name: self.facts[name] for name in self.active.values()}

    def branch(self) -> Derivation:
        return replace(self, facts=dict(self.facts), active=dict(self.active), lemmas=[])

    def new_name(self) -> str:
        return f"C{next(self.numbers)}"

    def assume(self, name: str, fact: Fact, key: str | None = None) -> Derivation:
        self.facts[name], self.active[key or name] = fact, name
        return self

    def conclude(self, name: str, claim: Fact, identity: Identity) -> str:
        """In the identity, the name stands for the claim's denial; from now on, for the claim."""
        self.lemmas.append((name, denial(claim), Refutation([], identity)))
        self.facts[name] = claim
        return name

    def quickly(self, claim: Fact, effort: float, keys: Iterable[str]) -> str | None:
        """The name of the claim, if it is known or follows with this effort from the facts of these keys."""
        if known := next((name for name, fact in self.facts.items() if fact == claim), None):
            return known
        name = self.new_name()
        facts = {self.active[key]: self[key] for key in keys} | {name: denial(claim)}
        identity = next(IdentitySearch(facts, name, self.budget).advance(effort, may_pause=False), None)
        return self.conclude(name, claim, identity) if isinstance(identity, Identity) else None

    def nonzero(self, polynomial: fmpq_mpoly, avoiding: set[int]) -> str | None:
        """A fact that the polynomial or its negative is positive; failing that, that it is not 0."""
        keys = [key for key in self.active if key != self.focus]
        near = [key for key in keys if not variables_of(self[key].polynomial) & avoiding]
        for effort in (0.001, 0.004, 0.03):
            for signed in (polynomial, -polynomial):
                if name := self.quickly(Fact(signed, ">"), effort, near):
                    return name
        return self.quickly(Fact(polynomial, "!="), 0.03, keys)

    def eliminate(self, place: int, key: str, avoiding: set[int]) -> bool:
        """Solve the equation d·t = n for the variable t, and clear the denominator d from the other facts."""
        equation = self[key].polynomial
        if equation.degrees()[place] != 1:
            return False
        divisors: list[str] = []
        for factor, power in equation.derivative(place).factor()[1]:
            if (name := self.nonzero(factor, avoiding)) is None:
                return False
            divisors += [name] * power
        name = self.active.pop(key)
        for other in [other for other in self.active if self[other].polynomial.degrees()[place] > 0]:
            if not self._clear(other, place, name, divisors):
                return False
        if self[self.focus].sign != ">":  # the positive term must then come from the other facts
            self.active |= {name: name for name in divisors if name not in self.active.values()}
        return True

    def _clear(self, key: str, place: int, equation: str, divisors: Sequence[str]) -> bool:
        polynomial, sign = self[key]
        powers = Counter(list(divisors) * int(polynomial.degrees()[place]))
        if ">" in sign:  # a factor of unknown sign must come in as a square
            powers += Counter(name for name, k in powers.items() if k % 2 and self.facts[name].sign == "!=")
        slope = self.facts[equation].polynomial.derivative(place)
        rest, quotient = polynomial * self._value(powers.elements()), 0 * polynomial
        while (degree := rest.degrees()[place]) > 0 and len(rest) < _MOST_TERMS:
            variable = polynomial.context().gen(place)
            step = rest // variable**degree / slope * variable ** (degree - 1)
            rest, quotient = rest - step * self.facts[equation].polynomial, quotient + step
        if degree <= 0:
            self._rewrite(key, list(powers.elements()), rest, Multiple(-quotient, equation))
        return degree <= 0

    def cancel(self, key: str) -> None:
        self._rewrite(key, [], self[key].polynomial, None)

    def _rewrite(self, key: str, left: list[str], product: fmpq_mpoly, link: Multiple | None) -> None:
        """Given ∏ left·fact + link = product, the product, less its nonzero factors, replaces the fact."""
        old, (polynomial, sign), right = self.active[key], self[key], list[str]()
        for name, (factor, its_sign) in self.facts.items():
            if its_sign in (">", "!=") and name != old and not factor.is_constant() and factor != polynomial:
                power = 2 if its_sign == "!=" and ">" in sign else 1
                while product and len(factor) <= len(product) + 2 and not product % factor**power:
                    product, right = product / factor**power, right + [name] * power
        if link is None and not right:
            return
        unit, product = primitive(product)
        new, links = self.new_name(), [link] if link else []
        # Now  ∏ left·old + link = unit·∏ right·new.
        if sign == ">=":
            terms = [Square(1 / unit, self.one, (old, *self._factors(left)))]
            identity = Identity((new, *self._factors(right)), terms, _scaled(links, self.one / unit))
        elif sign == ">":
            identity = Identity(
                (old, *self._factors(left)), [Square(unit, self.one, (new, *self._factors(right)))], links
            )
        elif sign == "=":
            multiples = _scaled(
                [Multiple(self._value(left), old), *links], -product * self._value(right) / unit
            )
            identity = Identity((new, *self._factors(right * 2)), [], multiples)
        else:
            multiples = _scaled(
                [Multiple(-unit * self._value(right), new), *links], polynomial * self._value(left)
            )
            identity = Identity((old, *self._factors(left * 2)), [], multiples)
        self.active[key] = self.conclude(new, Fact(product, sign), identity)

    def _value(self, names: Iterable[str]) -> fmpq_mpoly:
        return prod((self.facts[name].polynomial for name in names), start=self.one)

    def _factors(self, names: Iterable[str]) -> list[str]:
        """The same product in an identity, where a fact with != stands for its square."""
        return [
            name
            for name, k in Counter(names).items()
            for _ in range(k // 2 if self.facts[name].sign == "!=" else k)
        ]


def _scaled(multiples: Iterable[Multiple], factor: fmpq_mpoly) -> list[Multiple]:
    return [Multiple(factor * multiplier, name) for multiplier, name in multiples if factor * multiplier]
