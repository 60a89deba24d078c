"""Lemmas that put facts into a simpler form. Each is a case that a short identity rules out."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from math import prod
from typing import NamedTuple

from flint import fmpq_mpoly

from exactfr._algebra.polynomials import primitive, variables_of
from exactfr._kernel.arithmetic.numbers import ONE
from exactfr._kernel.statements.formulas import denial
from exactfr._kernel.statements.proof import Fact, Identity, Multiple, Refutation, Square
from exactfr._polynomials.identities.ideal import ideal_of
from exactfr._polynomials.identities.identity_search import IdentitySearch
from exactfr._polynomials.lemmas import Lemmas
from exactfr._polynomials.ranges.bounds import by_powers
from exactfr._polynomials.ranges.expansions import Expansions
from exactfr._polynomials.solutions.cells import quick_point
from exactfr._polynomials.tuning import caps, costs


class Split(NamedTuple):
    """A refutation with gaps: each Derivation in it holds facts that are still to be refuted."""

    cases: Sequence[tuple[str, Fact, Refutation | Split]]
    rest: Identity | Split | Derivation


@dataclass
class Derivation(Lemmas):
    """`facts` are all that is known. Search uses those in `active`, where a rewritten fact keeps its key."""

    active: dict[str, str]
    focus: str  # the key of the denial of the goal
    defining: dict[int, list[str]]  # for the place of each inverse, abs, min and max, the keys of its facts
    radicals: dict[int, list[str]]  # likewise for each root t: t ≥ 0, and its equation
    hints: Sequence[fmpq_mpoly]
    left_open: dict[str, Derivation] = field(default_factory=dict)  # for a supposition, the other case

    def __getitem__(self, key: str) -> Fact:
        return self.facts[self.active[key]]

    @property
    def inverses(self) -> dict[int, str]:
        """Those that are still there, with the keys of their equations."""
        own = {k: keys[0] for k, keys in self.defining.items() if len(keys) == 1 and keys[0] in self.active}
        return {place: key for place, key in own.items() if self[key].polynomial.degrees()[place] == 1}

    @property
    def pieces(self) -> dict[int, list[str]]:
        """Each abs, min and max that is still there, with the keys of its two gaps and its equation."""
        return {k: keys for k, keys in self.defining.items() if len(keys) > 1 and keys[-1] in self.active}

    @property
    def roots(self) -> dict[int, list[str]]:
        """Each root that still has its sign t ≥ 0 and an equation d·tⁿ = r, with the keys of these."""
        found = {}
        for place, (sign, equation) in self.radicals.items():
            if {sign, equation} <= self.active.keys() and self[sign][0] == self.one.context().gen(place):
                coefficients = by_powers(self[equation].polynomial, place)
                if len(coefficients) > 2 and not any(coefficients[1:-1]):
                    found[place] = [sign, equation]
        return found

    @property
    def equations(self) -> dict[int, str]:
        """The key of the equation of each inverse and root."""
        return {place: keys[-1] for place, keys in self.roots.items()} | self.inverses

    def keys_with(self, place: int) -> list[str]:
        return [key for key in self.active if self[key].polynomial.degrees()[place] > 0]

    def users_of(self, place: int, equation: str) -> list[str]:
        """The facts that say more of a defined variable than its equation and its sign."""
        return [
            key
            for key in self.keys_with(place)
            if key != equation and (key == self.focus or len(self[key][0]) > 1)
        ]

    def forget(self, place: int) -> None:
        for key in self.keys_with(place):
            del self.active[key]

    def working_facts(self) -> dict[str, Fact]:
        return {name: self.facts[name] for name in self.active.values()}

    def branch(self) -> Derivation:
        return replace(self, facts=dict(self.facts), active=dict(self.active), lemmas=[], left_open={})

    def split(self) -> Split:
        """The lemmas and suppositions so far, and then the facts as they now stand."""
        cases = [
            (name, fact, Split([], self.left_open[name]) if name in self.left_open else proof)
            for name, fact, proof in self.lemmas
        ]
        return Split(cases, self.branch())

    def suppose(self, claim: Fact) -> str | None:
        """Go on as if it held. The other case is left to be refuted, unless we are in it."""
        if denial(claim) in self.facts.values():
            return None
        name = self.new_name()
        self.left_open[name] = self.branch().assume(name, denial(claim))
        return self.conclude(name, claim, Identity((), [], []))

    def assume(self, name: str, fact: Fact, key: str | None = None) -> Derivation:
        self.facts[name], self.active[key or name] = fact, name
        return self

    def quickly(self, claim: Fact, effort: float, keys: Iterable[str]) -> str | None:
        """The name of the claim, if it is known or follows with this effort from the facts of these keys."""
        if known := next((name for name, fact in self.facts.items() if fact == claim), None):
            return known
        name = self.new_name()
        facts = {self.active[key]: self[key] for key in keys} | {name: denial(claim)}
        identity = next(IdentitySearch(facts, name, self.budget).advance(effort, may_pause=False), None)
        return self.conclude(name, claim, identity) if isinstance(identity, Identity) else None

    def is_plausible(self, claim: Fact, keys: Iterable[str]) -> bool:
        """A counterexample is much quicker to find than a proof is to give up on."""
        return quick_point([*(self[key] for key in keys), denial(claim)], self.budget) is None

    def signed(self, polynomial: fmpq_mpoly, sign: str, keys: Sequence[str]) -> str | None:
        """A fact that the polynomial or its negative has this sign, if that follows quickly."""
        claims = [Fact(polynomial, sign), Fact(-polynomial, sign)]
        expansions = Expansions(self, [self.active[key] for key in keys])
        if name := next(filter(None, map(expansions.fact, claims)), None):
            return name
        claims = [claim for claim in claims if self.is_plausible(claim, keys)]
        tries = (self.quickly(claim, effort, keys) for effort in costs.LEMMA_EFFORTS for claim in claims)
        return next(filter(None, tries), None)

    def within(self, polynomial: fmpq_mpoly) -> set[int]:
        """Its variables, those that their definitions mention, and so on."""
        places = variables_of(polynomial)
        for place, key in sorted(self.equations.items(), reverse=True):
            places |= variables_of(self[key].polynomial) if place in places else set()
        return places

    def near_keys(self, polynomial: fmpq_mpoly) -> list[str]:
        """Those of the facts that its sign is likely to follow from: not the focus, nor other definitions."""
        far = self.equations.keys() - self.within(polynomial)
        for place in self.roots.keys() & far:  # a root that is not 0 says so of its radicand
            radicand = by_powers(self[self.equations[place]].polynomial, place)[0]
            far -= set() if radicand % polynomial else {place}
        return [key for key in self.active if key != self.focus and not variables_of(self[key][0]) & far]

    def nonzero(self, polynomial: fmpq_mpoly) -> str | None:
        """A fact that the polynomial or its negative is positive; failing that, that it is not 0."""
        claim, keys = Fact(polynomial, "!="), [key for key in self.active if key != self.focus]
        name = self.signed(polynomial, ">", self.near_keys(polynomial))
        if name is None and (claim in self.facts.values() or self.is_plausible(claim, keys)):
            return self.quickly(claim, costs.LEMMA_EFFORTS[-1], keys)
        return name

    def eliminate(self, place: int, key: str, may_suppose: bool = False) -> bool:
        """Solve the equation d·tⁿ = r for tⁿ, and clear the denominator d from the other facts."""
        divisors: list[str] = []
        for factor, power in by_powers(self[key].polynomial, place)[-1].factor()[1]:
            name = self.nonzero(factor)
            if name is None and may_suppose:
                is_signed = self.signed(factor, ">=", self.near_keys(factor))
                name = self.suppose(Fact(self.facts[is_signed][0], ">") if is_signed else Fact(factor, "!="))
            if name is None:
                return False
            divisors += [name] * power
        others = [other for other in self.keys_with(place) if other != key]
        if not all(self._clear(other, place, self.active[key], divisors) for other in others):
            return False
        if self.keys_with(place) == [key]:
            del self.active[key]
        if self[self.focus].sign != ">":  # the positive term must then come from the other facts
            self.active |= {name: name for name in divisors if name not in self.active.values()}
        return True

    def _clear(self, key: str, place: int, name: str, divisors: Sequence[str]) -> bool:
        (polynomial, sign), equation = self[key], self.facts[name].polynomial
        order, slope = int(equation.degrees()[place]), by_powers(equation, place)[-1]
        if polynomial.degrees()[place] < order:
            return True
        powers = Counter(list(divisors) * (int(polynomial.degrees()[place]) // order))
        if ">" in sign:  # a factor of unknown sign must come in as a square
            powers += Counter(name for name, k in powers.items() if k % 2 and self.facts[name].sign == "!=")
        rest, quotient = polynomial * self._value(powers.elements()), 0 * polynomial
        while (degree := rest.degrees()[place]) >= order and len(rest) < caps.CLEARED_TERMS:
            variable = polynomial.context().gen(place)
            step = rest // variable**degree / slope * variable ** (degree - order)
            rest, quotient = rest - step * equation, quotient + step
        if degree < order:
            self.rewrite(key, list(powers.elements()), rest, [Multiple(-quotient, name)])
        return degree < order

    def bound(self, place: int, equation: str, gaps: Sequence[str]) -> bool:
        """Facts that only bound t = max(a, b) from above may say so of a and of b. Likewise for min."""
        users = [key for key in self.keys_with(place) if key not in (equation, *gaps)]
        slopes = {key: self[key].polynomial.derivative(place) for key in (*users, *gaps)}
        is_linear = all(
            slope and slope.is_constant() and ">" in self[key].sign for key, slope in slopes.items()
        )
        # Two halves of a goal's denial would need multipliers for each other, where cases need none.
        is_curved = any(
            self[key].polynomial.total_degree() > 1 for key in self.active if self[key].sign != "="
        )
        if len(users) > caps.BOUNDED_FACTS or not is_linear or (self.focus in users and is_curved):
            return False
        ratios = {(k, gap): -(slopes[k] / slopes[gap]).leading_coefficient() for k in users for gap in gaps}
        if any(ratio < 0 for ratio in ratios.values()):
            return False
        before = dict(self.active)
        for (key, gap), ratio in ratios.items():
            (polynomial, sign), new = self.facts[before[key]], self.new_name()
            positive, weak = (before[key], new) if sign == ">" else (new, before[key])
            squares = [Square(ONE, self.one, (weak,)), Square(ratio, self.one, (before[gap],))]
            claim = Fact(polynomial + ratio * self[gap].polynomial, sign)
            self.conclude(new, claim, Identity((positive,), squares, []))
            self.active[key if gap == gaps[0] else new] = new
        for key in (equation, *gaps):
            del self.active[key]
        return True

    def add_remainders(self) -> None:
        """Reduce each inequality by the equations. Unless it loses a variable, both forms stay."""
        ideal = ideal_of(
            {name: p for name, (p, sign) in self.working_facts().items() if sign == "="}, self.budget
        )
        for key, name in list(self.active.items()) if ideal.basis else ():
            polynomial, sign = self.facts[name]
            rest = ideal.remainder(polynomial)
            if sign != "=" and rest != polynomial and (links := ideal.cancelling(polynomial - rest)):
                if polynomial.total_degree() == 1 or not variables_of(rest) < variables_of(polynomial):
                    self.active[key := self.new_name()] = name
                self.rewrite(key, [], rest, [Multiple(q, equation) for equation, q in links.items()])
        if any(p.is_constant() for p in ideal.basis) and (links := ideal.cancelling(self.one)):
            name, multiples = self.new_name(), [Multiple(q, equation) for equation, q in links.items()]
            self.active[name] = self.conclude(name, Fact(-self.one, ">="), Identity((), [], multiples))

    def cancel(self, key: str) -> None:
        self.rewrite(key, [], self[key].polynomial, [])

    def rewrite(self, key: str, left: list[str], product: fmpq_mpoly, links: list[Multiple]) -> None:
        """Given ∏ left·fact + links = product, the product, less its nonzero factors, replaces the fact."""
        old, (polynomial, sign), right = self.active[key], self[key], list[str]()
        for name, (factor, its_sign) in self.facts.items():
            if its_sign in (">", "!=") and name != old and not factor.is_constant() and factor != polynomial:
                power = 2 if its_sign == "!=" and ">" in sign else 1
                while product and len(factor) <= len(product) + 2 and not product % factor**power:
                    product, right = product / factor**power, right + [name] * power
        if not links and not right:
            return
        unit, product = primitive(product)
        new = self.new_name()
        # Now  ∏ left·old + links = unit·∏ right·new.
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
