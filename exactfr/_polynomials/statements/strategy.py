"""The ways to refute some facts, all pursued at once: directly, after lemmas, or case by case."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import combinations
from math import factorial, prod
from typing import NamedTuple

from flint import fmpq_mpoly

from exactfr._algebra.polynomials import variables_of
from exactfr._kernel.statements.proof import Fact, Identity, Multiple, Refutation, Square
from exactfr._kernel.statements.rules import denial
from exactfr._polynomials.identities.search import IdentitySearch, Vanishing
from exactfr._polynomials.statements.derivation import ONE, Derivation

_LEAST_EFFORT = 0.002
_MOST_VANISHINGS = 3
# Of the terms of a multiplier that vanishes, only a few short ones are kept as equations.
_MOST_EQUATIONS = 24
_MOST_BITS = 10


class Setting(NamedTuple):
    """`inverses` and `pieces` (abs, min, max) give, for a variable's place, the key of its equation."""

    inverses: dict[int, str]
    pieces: dict[int, str]
    hints: Sequence[fmpq_mpoly]


class Plan(NamedTuple):
    cases: Sequence[tuple[str, Fact, Refutation | Plan | Goal]]
    rest: Identity | Plan | Goal

    def advance(self, effort: float) -> Refutation | None:
        cases = []
        for name, fact, inner in self.cases:
            if (refutation := inner if isinstance(inner, Refutation) else inner.advance(effort)) is None:
                return None
            cases.append((name, fact, refutation))
        rest = Refutation([], self.rest) if isinstance(self.rest, Identity) else self.rest.advance(effort)
        return rest and Refutation([*cases, *rest.cases], rest.identity)


class Goal:
    """Moves have a fixed order. A goal tries those from `stage` on, so no two routes meet."""

    def __init__(self, known: Derivation, setting: Setting, stage: int = 0, vanishings: int = 0) -> None:
        self._known, self._setting, self._stage, self._vanishings = known, setting, stage, vanishings
        self._plans: list[tuple[float, Plan]] = []
        self._found: Refutation | None = None
        self._is_transitional = stage <= 1 and any(
            key in known.active
            for key in (*(setting.inverses.values() if not stage else ()), *setting.pieces.values())
        )
        # Each move has a share of the effort, and is only made once that is worth it.
        moves: list[tuple[float, Callable[[], Iterator[Plan]]]] = [
            (1, self._without_inverses),
            (1, self._piece_by_piece),
            (0.8, self._both_sides),
            (0.3, self._factor_by_factor),
            (0.3, self._without_factors),
            (0.15, self._by_substitution),
            (0.1, self._in_each_order),
        ]
        self._moves = moves[stage : 2 if self._is_transitional else None]

    def advance(self, effort: float) -> Refutation | None:
        if self._found is None and not self._known.budget.pauses():
            self._found = next(filter(None, self._tries(effort)), None)
        return self._found

    @cached_property
    def _search(self) -> IdentitySearch:
        known = self._known
        may_vanish = self._vanishings < _MOST_VANISHINGS
        focus = known.active[known.focus]
        return IdentitySearch(known.working_facts(), focus, known.budget, self._setting.hints, may_vanish)

    def _tries(self, effort: float) -> Iterator[Refutation | None]:
        is_minor = self._is_transitional or self._known[self._known.focus].sign == "!="
        for found in self._search.advance(max(effort * (0.2 if is_minor else 1), 0.001)):
            if isinstance(found, Identity):
                yield Refutation([], found)
            else:
                self._plans.append((0.3, plan := self._where_it_vanishes(found)))
                yield plan.advance(min(effort, 0.03))
        for share, plan in self._plans:
            yield plan.advance(effort * share)
        while self._moves and effort * self._moves[0][0] >= _LEAST_EFFORT and not self._known.budget.pauses():
            share, move = self._moves.pop(0)
            for plan in move():
                self._plans.append((share, plan))
                yield plan.advance(effort * share)

    def _then(self, known: Derivation, stage: int) -> Plan:
        """The lemmas so far, and then the goal that they leave."""
        return Plan(known.lemmas, Goal(known.branch(), self._setting, stage, self._vanishings))

    def _without_inverses(self) -> Iterator[Plan]:
        known, inverses = self._known.branch(), self._setting.inverses
        present = {place: key for place, key in inverses.items() if key in known.active}
        if present:
            known.budget.note("clearing denominators")
            if all(known.eliminate(place, key, set(inverses)) for place, key in present.items()):
                yield self._then(known, 1)
            # With many denominators, their product is far worse than the new variables.
            if not any(key in known.active for key in self._setting.pieces.values()):
                plan = self._then(self._with_signs_of(present), 2)
                self._plans.append((0.3, plan))

    def _with_signs_of(self, inverses: dict[int, str]) -> Derivation:
        known = self._known.branch()
        for place, key in inverses.items():
            variable = known.one.context().gen(place)
            if (name := known.nonzero(known[key].polynomial.derivative(place), set(inverses))) is None:
                continue
            denominator, sign = known.facts[name]
            if sign == ">":
                signed = variable if variable * denominator - 1 == known[key].polynomial else -variable
                new = known.new_name()
                identity = Identity(
                    (), [Square(ONE, known.one, (new, name))], [Multiple(known.one, known.active[key])]
                )
                known.active[new] = known.conclude(new, Fact(signed, ">"), identity)
        return known

    def _piece_by_piece(self) -> Iterator[Plan]:
        pieces = [(place, key) for place, key in self._setting.pieces.items() if key in self._known.active]
        if pieces and not any(
            key in self._known.active for key in self._setting.inverses.values() if not self._stage
        ):
            self._known.budget.note("cases on abs, min and max")
            yield self._split_equation(pieces[0][1], 1, pieces[0][0])

    def _split_equation(self, key: str, stage: int, place: int | None = None) -> Plan:
        """One case for each factor. If all are nonzero, so is the square of the equation."""
        known = self._known
        (equation, _), cases, positive = known[key], [], list[str]()
        unit, factors = equation.factor()
        for factor, power in factors:
            branch, name = known.branch(), known.new_name()
            del branch.active[key]
            branch.assume(name, Fact(factor, "="))
            if place is not None and factor.total_degree() > 1 and factor.derivative(place).is_constant():
                trial = branch.branch()
                branch = trial if trial.eliminate(place, name, set()) else branch
            cases.append((name, Fact(factor, "="), self._then(branch, stage)))
            positive += [name] * power
        if not equation:
            del (rest := known.branch()).active[key]
            return self._then(rest, stage)
        return Plan(cases, Identity(tuple(positive), [], [Multiple(-equation / unit**2, known.active[key])]))

    def _both_sides(self) -> Iterator[Plan]:
        known = self._known
        polynomial, sign = known[known.focus]
        if sign == "!=" and not polynomial.is_constant():
            sides = [(known.new_name(), Fact(side, ">")) for side in (polynomial, -polynomial)]
            cases = [
                (name, fact, self._then(known.branch().assume(name, fact, known.focus), 3))
                for name, fact in sides
            ]
            square = Square(ONE, known.one, tuple(name for name, _ in sides))
            yield Plan(cases, Identity((known.active[known.focus],), [square], []))

    def _factor_by_factor(self) -> Iterator[Plan]:
        for key in self._known.active:
            polynomial, sign = self._known[key]
            if sign == "=" and sum(power for _, power in polynomial.factor()[1]) > 1:
                self._known.budget.note("cases on the factors of an equation")
                yield self._split_equation(key, 3)
                return

    def _without_factors(self) -> Iterator[Plan]:
        """If g·h > 0 and g ≥ 0, then h > 0."""
        known = self._known.branch()
        known.cancel(known.focus)
        (polynomial, sign), base, factors = known[known.focus], known.one, list[str]()
        if sign == ">":
            for factor, power in polynomial.factor_squarefree()[1]:
                base *= factor ** (power // 2)
            polynomial /= base**2
            for name, (factor, its_sign) in known.working_facts().items():
                if its_sign == ">=" and not factor.is_constant() and polynomial and not polynomial % factor:
                    polynomial, factors = polynomial / factor, [*factors, name]
            if factors or not base.is_one():
                name = known.new_name()
                identity = Identity((known.active[known.focus],), [Square(ONE, base, (name, *factors))], [])
                known.active[known.focus] = known.conclude(name, Fact(polynomial, ">"), identity)
        if known.lemmas:
            yield self._then(known, 5)

    def _by_substitution(self) -> Iterator[Plan]:
        """Such as c = 1/(a·b) from a·b·c = 1. Linear equations need no help."""
        for key in self._known.active:
            polynomial, sign = self._known[key]
            if sign == "=" and key != self._known.focus and polynomial.total_degree() > 1:
                places = [k for k in variables_of(polynomial) if polynomial.degrees()[k] == 1]
                for place in sorted(places, key=lambda k: (polynomial.derivative(k).total_degree(), -k))[:1]:
                    if (known := self._known.branch()).eliminate(place, key, set()):
                        known.budget.note("substitution")
                        yield self._then(known, 5)
                        return

    def _in_each_order(self) -> Iterator[Plan]:
        """In differences of ordered variables, a symmetric inequality often has no negative coefficient."""
        polynomial = self._known[self._known.focus].polynomial
        places = sorted(variables_of(polynomial))
        if 2 <= len(places) <= 4 and polynomial.total_degree() > 2:
            self._known.budget.note("cases on the order of the variables")
            plan = self._ordered(self._known.branch(), list(combinations(places, 2)), set())
            self._plans.append((0.6 / factorial(len(places)), plan))
        yield from ()

    def _ordered(self, known: Derivation, pairs: list[tuple[int, int]], above: set[tuple[int, int]]) -> Plan:
        pairs = [pair for pair in pairs if pair not in above and pair[::-1] not in above]
        if not pairs:
            return self._without_redundancy(known)

        def side(high: int, low: int, fact: Fact) -> Plan:
            highs, lows = (
                {high} | {a for a, b in above if b == high},
                {low} | {b for a, b in above if a == low},
            )
            return self._ordered(
                known.branch().assume(name, fact), pairs, above | {(a, b) for a in highs for b in lows}
            )

        (i, j), name, variables = pairs[0], known.new_name(), known.one.context().gens()
        fact = Fact(variables[i] - variables[j], ">=")
        return Plan([(name, fact, side(i, j, fact))], side(j, i, denial(fact)))

    def _without_redundancy(self, known: Derivation) -> Plan:
        linear = [
            key for key in known.active if key != known.focus and known[key].polynomial.total_degree() == 1
        ]
        for key in [key for key in linear if ">" in known[key].sign]:
            others = {known.active[k]: known[k] for k in linear if k != key and k in known.active}
            if any(
                IdentitySearch(others | {"": denial(known[key])}, "", known.budget).advance(
                    0.001, may_pause=False
                )
            ):
                del known.active[key]
        return self._then(known, 7)

    def _where_it_vanishes(self, found: Vanishing) -> Plan:
        """The terms say that multiplier·focus ≤ 0. So the multiplier is 0, and with it each of its terms."""
        known = self._known.branch()
        focus, case = known.active[known.focus], known.new_name()
        terms, others = [], []
        for square in found.squares:
            if focus in square.factors:
                (factors := list(square.factors)).remove(focus)
                terms.append(square._replace(factors=tuple(factors)))
            else:
                others.append(square)

        def value(names: Sequence[str]) -> fmpq_mpoly:
            facts = (known.facts[name] for name in names)
            return prod((p**2 if sign == "!=" else p for p, sign in facts), start=known.one)

        multiplier = sum(
            (weight * base**2 * value(factors) for weight, base, factors in terms), 0 * known.one
        )
        known.conclude(case, Fact(-multiplier, ">="), Identity((case, focus), others, found.multiples))
        for term in sorted(terms, key=lambda term: len(term.base))[:_MOST_EQUATIONS]:
            if max(q.height_bits() for q in term.base.coeffs()) > _MOST_BITS:
                continue
            weak = [name for name in term.factors if known.facts[name].sign == ">="]
            rest = [Square(ONE, known.one, (case,)), *(other for other in terms if other is not term)]
            squares = [
                Square(weight / term.weight, base, (*factors, *weak)) for weight, base, factors in rest
            ]
            name = known.new_name()
            identity = Identity((name, *(n for n in term.factors if n not in weak)), squares, [])
            known.active[name] = known.conclude(name, Fact(term.base * value(weak), "="), identity)
        known.budget.note("multipliers")
        return Plan(known.lemmas, Goal(known.branch(), self._setting, 3, self._vanishings + 1))
