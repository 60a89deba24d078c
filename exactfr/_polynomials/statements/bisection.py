"""Branch and prune: narrow the ranges, look for a fact that fails throughout them, and else cut one in two.

Bisection cannot part two facts that share a zero, so a factor that they share gets cases on its sign first.
For one variable that is a decision procedure, up to the caps on depth and on cases.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator, Mapping
from typing import TypeAlias

from flint import fmpq, fmpq_mpoly

from exactfr._algebra.polynomials import variables_of
from exactfr._kernel.arithmetic.numbers import ONE
from exactfr._kernel.statements.proof import Fact, Identity, Refutation, Square
from exactfr._polynomials.ranges.bounds import Range
from exactfr._polynomials.ranges.expansions import Expansions
from exactfr._polynomials.ranges.narrowing import inside
from exactfr._polynomials.real_line import as_line, has_sign, real_roots
from exactfr._polynomials.statements.derivation import Derivation
from exactfr._polynomials.statements.tightening import narrow, on_numbers, pin
from exactfr._polynomials.tuning import caps, costs
from exactfr._present.statements.proof_json import names_used

_Steps: TypeAlias = Generator[None, None, Refutation | None]


class Bisection:
    def __init__(self, known: Derivation) -> None:
        curved = [p for p, _ in known.working_facts().values() if p.total_degree() > 1]
        variables = len(set[int]().union(*map(variables_of, curved)))
        self.share, self._work = costs.ranges_share(variables), 0.0
        self._budget, self._cuts_left = known.budget, caps.CUTS >> max(variables - caps.CUT_VARIABLES, 0)
        self._steps: _Steps | None = self._with_equations(known.branch(), ())

    def advance(self, work: float) -> Refutation | None:
        """Go on until all its work so far has reached this."""
        while self._steps and self._work < work and not self._budget.pauses():
            before = self._budget.spent
            self._budget.note("ranges of the variables")
            try:
                next(self._steps)
            except StopIteration as end:
                self._steps = None
                return end.value  # type: ignore[no-any-return]
            self._work += self._budget.spent - before
        return None

    def _with_equations(self, known: Derivation, signed: tuple[fmpq_mpoly, ...]) -> _Steps:
        """The `signed` factors have had their cases."""
        known.add_remainders()
        if identity := (yield from self._contradiction(known)):
            return Refutation(known.lemmas, identity)
        if (
            not self._cuts_left
            or (factor := next((f for f in _shared_factors(known) if f not in signed), None)) is None
        ):
            return (yield from self._on_box(known, 0))
        self._cuts_left -= 1
        cases, names = [], [known.new_name() for _ in range(3)]
        for name, fact in zip(names, (Fact(factor, "="), Fact(factor, ">"), Fact(-factor, ">"))):
            branch = known.branch().assume(name, fact)
            for key in known.active if fact.sign == ">" else ():
                branch.cancel(key)
            if (refutation := (yield from self._with_equations(branch, (*signed, factor)))) is None:
                return None
            cases.append((name, fact, refutation))
        identity = Identity((names[0],), [Square(ONE, known.one, tuple(names[1:]))], [])
        return Refutation([*known.lemmas, *cases], identity)

    def _on_box(self, known: Derivation, depth: int) -> _Steps:
        for _ in range(caps.NARROWING_ROUNDS):
            is_narrower = False
            for name in list(known.active.values()):
                is_narrower |= narrow(known, name, depth)
                yield
            if pin(known):
                known.add_remainders()
            elif not is_narrower:
                break
            if identity := (yield from self._contradiction(known)):
                return Refutation(known.lemmas, identity)
        if identity := _by_relations(known, costs.QUICK_EXPANSION):
            return Refutation(known.lemmas, identity)
        self._cuts_left -= 1
        if self._cuts_left < 0 or depth > caps.CUT_DEPTH or (cut := _cut(known)) is None:
            return None
        name, sides = known.new_name(), []
        for fact in (Fact(cut, ">="), Fact(-cut, ">")):
            branch = known.branch().assume(name, fact)
            if identity := (yield from self._contradiction(branch)):
                found: Refutation | None = Refutation(branch.lemmas, identity)
            else:
                found = yield from self._on_box(branch, depth + 1)
            if found is None or name not in names_used(found):
                return found and Refutation([*known.lemmas, *found.cases], found.identity)
            sides.append((fact, found))
        # The deeper side is what is left after the case, so a proof nests only as the log of its size.
        (fact, inner), (_, rest) = sorted(sides, key=lambda side: _nesting(side[1]))
        return Refutation([*known.lemmas, (name, fact, inner), *rest.cases], rest.identity)

    def _contradiction(self, known: Derivation) -> Generator[None, None, Identity | None]:
        """A fact that fails throughout the box. It must then fail at the centre."""
        expansions = on_numbers(known)
        centre = _centre(known, expansions.box)
        for name in sorted(known.active.values(), key=lambda name: len(known.facts[name].polynomial)):
            polynomial, sign = known.facts[name]
            if not has_sign(polynomial(*centre), sign):
                if identity := expansions.against(name):
                    return identity
                yield
        return None


def by_one_expansion(known: Derivation) -> Refutation | None:
    """With no cut, but with more work than a cut may take."""
    identity = _by_relations(branch := known.branch(), costs.EXPANSION)
    return identity and Refutation(branch.lemmas, identity)


def _by_relations(known: Derivation, allowance: float) -> Identity | None:
    """A fact that fails throughout, where variables bound each other."""
    expansions = Expansions(known, known.active.values(), allowance)
    names = (
        name
        for name, (polynomial, _) in known.working_facts().items()
        if variables_of(polynomial) & expansions.relations.keys() and polynomial.total_degree() > 1
    )
    return next(filter(None, map(expansions.against, names)), None)


def _nesting(refutation: Refutation) -> int:
    inner = (case[-1] for case in refutation.cases)
    return max((1 + _nesting(each) for each in inner if isinstance(each, Refutation)), default=0)


def _shared_factors(known: Derivation) -> Iterator[fmpq_mpoly]:
    """Those in one variable that occur twice, in one fact or in two that the equations do not make alike."""
    seen: list[fmpq_mpoly] = []
    known.budget.charge_for(facts := known.working_facts().values())
    for polynomial, _ in facts:
        if len(variables_of(polynomial)) == 1 and 1 < polynomial.total_degree() <= caps.EXPANDED_DEGREE:
            for factor, power in polynomial.factor()[1]:
                if power > 1 or (
                    factor in seen and (factor.total_degree() == 1 or real_roots(as_line(factor)))
                ):
                    yield factor
                seen.append(factor)


def _centre(known: Derivation, box: Mapping[int, Range]) -> list[fmpq]:
    known.budget.charge_for(known.working_facts().values())
    return [inside(*box.get(place, Range()).ends) for place in range(known.one.context().nvars())]


def _cut(known: Derivation) -> fmpq_mpoly | None:
    """Through the centre, across the variable that most affects a fact that fails there."""
    box = on_numbers(known).box
    centre, ranked = _centre(known, box), []
    for polynomial, sign in known.working_facts().values():
        if not has_sign(value := polynomial(*centre), sign) and not polynomial.is_constant():
            places, spreads = sorted(variables_of(polynomial)), {}
            if sum(not all(box.get(place, Range())) for place in places) > 1:
                continue  # boxes seldom exhaust a quadrant
            for place in places:
                low, high = box.get(place, Range()).ends
                step = abs(centre[place]) + 1
                ends = (
                    centre[place] - step if low is None else low,
                    centre[place] + step if high is None else high,
                )
                moved = (polynomial(*centre[:place], end, *centre[place + 1 :]) for end in ends)
                spreads[place] = sum(abs(other - value) for other in moved)
            total = sum(spreads.values())
            ranked.append((sign == "=", -abs(value) / (total or 1), max(spreads, key=spreads.__getitem__)))
    if not ranked:
        return None
    place = min(ranked)[-1]
    return known.one.context().gen(place) - centre[place]
