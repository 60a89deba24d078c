"""Moves. Each turns the facts to be refuted into simpler ones, by lemmas and cases, or does not apply."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations
from math import prod

from flint import fmpq_mpoly

from exactfr._algebra.polynomials import variables_of
from exactfr._kernel.arithmetic.numbers import ONE
from exactfr._kernel.statements.formulas import denial
from exactfr._kernel.statements.proof import Fact, Identity, Multiple, Square
from exactfr._polynomials.identities.identity_search import Vanishing
from exactfr._polynomials.ranges.expansions import Expansions
from exactfr._polynomials.statements.derivation import Derivation, Split
from exactfr._polynomials.tuning import caps


def without_inverses(known: Derivation) -> Split | None:
    if not (inverses := known.inverses):
        return None
    known.budget.note("clearing denominators")
    is_cleared = all(k in known.inverses and known.eliminate(k, key) for k, key in inverses.items())
    return known.split() if is_cleared else None


def with_signs_of_inverses(known: Derivation) -> Split | None:
    """With many denominators, their product is far worse than the new variables."""
    if known.pieces or not known.inverses:
        return None
    for place, key in known.inverses.items():
        name = known.nonzero(known[key].polynomial.derivative(place))
        if name and known.facts[name].sign == ">":
            t, new = known.one.context().gen(place), known.new_name()
            signed = t if t * known.facts[name].polynomial - 1 == known[key].polynomial else -t
            if signed * known.facts[name].polynomial - 1 != known[key].polynomial:
                continue
            link = Multiple(known.one, known.active[key])
            identity = Identity((), [Square(ONE, known.one, (new, name))], [link])
            known.active[new] = known.conclude(new, Fact(signed, ">"), identity)
    return known.split()


def piece_by_piece(known: Derivation) -> Split | None:
    if known.inverses or not (pieces := list(known.pieces.items())):
        return None
    # Outer ones come first, since their facts are what bounds the inner ones.
    if sum(known.bound(place, equation, gaps) for place, (*gaps, equation) in reversed(pieces)):
        return known.split()
    known.budget.note("cases on abs, min and max")
    place, keys = pieces[0]
    return _by_factors(known, keys[-1], place)


def both_sides(known: Derivation) -> Split | None:
    polynomial, sign = known[known.focus]
    if sign != "!=" or polynomial.is_constant():
        return None
    sides = {known.new_name(): Fact(side, ">") for side in (polynomial, -polynomial)}
    cases = [(k, fact, Split([], known.branch().assume(k, fact, known.focus))) for k, fact in sides.items()]
    return Split(cases, Identity((known.active[known.focus],), [Square(ONE, known.one, tuple(sides))], []))


def factor_by_factor(known: Derivation) -> Split | None:
    for key in known.active:
        polynomial, sign = known[key]
        if sign == "=" and sum(power for _, power in polynomial.factor()[1]) > 1:
            known.budget.note("cases on the factors of an equation")
            return _by_factors(known, key, None)
    return None


def _by_factors(known: Derivation, key: str, place: int | None) -> Split:
    """One case for each factor, in which the variable at `place` is solved for. Else equation² > 0."""
    equation, name = known[key].polynomial, known.active.pop(key)
    if not equation:
        return Split([], known)
    (unit, factors), cases, positive = equation.factor(), [], list[str]()
    for factor, power in factors:
        case, fact = known.new_name(), Fact(factor, "=")
        branch = known.branch().assume(case, fact, key if key == known.focus else None)
        if place is not None and factor.total_degree() > 1 and factor.derivative(place).is_constant():
            branch = solved if (solved := branch.branch()).eliminate(place, case) else branch
        cases.append((case, fact, branch.split()))
        positive += [case] * power
    return Split(cases, Identity(tuple(positive), [], [Multiple(-equation / unit**2, name)]))


def without_factors(known: Derivation) -> Split | None:
    """If g·h > 0 and g ≥ 0, then h > 0."""
    known.cancel(known.focus)
    rest, sign = known[known.focus]
    if sign == ">" and rest:
        base = prod((factor ** (k // 2) for factor, k in rest.factor_squarefree()[1]), start=known.one)
        rest, factors = rest / base**2, list[str]()
        for name, (factor, its_sign) in known.working_facts().items():
            if its_sign == ">=" and not factor.is_constant() and not rest % factor:
                rest, factors = rest / factor, [*factors, name]
        if factors or not base.is_one():
            new = known.new_name()
            identity = Identity((known.active[known.focus],), [Square(ONE, base, (new, *factors))], [])
            known.active[known.focus] = known.conclude(new, Fact(rest, ">"), identity)
    return known.split() if known.lemmas else None


def in_each_order(known: Derivation) -> Split | None:
    """In differences of ordered variables, a symmetric inequality often has no negative coefficient."""
    polynomial = known[known.focus].polynomial
    places = sorted(variables_of(polynomial))
    if not 2 <= len(places) <= caps.ORDERED_VARIABLES or polynomial.total_degree() <= 2:
        return None
    known.budget.note("cases on the order of the variables")
    return _ordered(known, list(combinations(places, 2)), set())


def _ordered(known: Derivation, pairs: list[tuple[int, int]], above: set[tuple[int, int]]) -> Split:
    """`above` holds the pairs whose order is known, and is transitive."""
    pairs = [pair for pair in pairs if pair not in above and pair[::-1] not in above]
    if not pairs:
        return Split([], _without_redundancy(known))

    def side(high: int, low: int, fact: Fact) -> Split:
        highs = {high} | {a for a, b in above if b == high}
        lows = {low} | {b for a, b in above if a == low}
        branch = known.branch().assume(name, fact)
        return _ordered(branch, pairs, above | {(a, b) for a in highs for b in lows})

    (i, j), name, variables = pairs[0], known.new_name(), known.one.context().gens()
    fact = Fact(variables[i] - variables[j], ">=")
    return Split([(name, fact, side(i, j, fact))], side(j, i, denial(fact)))


def _without_redundancy(known: Derivation) -> Derivation:
    linear = [key for key in known.active if key != known.focus and known[key].polynomial.total_degree() == 1]
    for key in [key for key in linear if ">" in known[key].sign]:
        others = [known.active[k] for k in linear if k in known.active and k != key]
        if Expansions(known.branch(), others).fact(known[key]):
            del known.active[key]
    return known


def where_it_vanishes(known: Derivation, found: Vanishing) -> Split:
    """The terms say that multiplier·focus ≤ 0. So the multiplier is 0, and with it each of its terms."""
    known.budget.note("multipliers")
    focus, case = known.active[known.focus], known.new_name()
    terms, others = [], [square for square in found.squares if focus not in square.factors]
    for square in found.squares:
        if focus in square.factors:
            (factors := list(square.factors)).remove(focus)
            terms.append(square._replace(factors=tuple(factors)))

    def value(names: Sequence[str]) -> fmpq_mpoly:
        facts = (known.facts[name] for name in names)
        return prod((p**2 if sign == "!=" else p for p, sign in facts), start=known.one)

    multiplier = sum((weight * base**2 * value(names) for weight, base, names in terms), 0 * known.one)
    known.conclude(case, Fact(-multiplier, ">="), Identity((case, focus), others, found.multiples))
    short = [
        term for term in terms if max(q.height_bits() for q in term.base.coeffs()) <= caps.VANISHING_BITS
    ]
    for term in sorted(short, key=lambda term: len(term.base))[: caps.VANISHING_EQUATIONS]:
        weak = [name for name in term.factors if known.facts[name].sign == ">="]
        rest = [Square(ONE, known.one, (case,)), *(other for other in terms if other is not term)]
        squares = [Square(weight / term.weight, base, (*names, *weak)) for weight, base, names in rest]
        new = known.new_name()
        identity = Identity((new, *(name for name in term.factors if name not in weak)), squares, [])
        known.active[new] = known.conclude(new, Fact(term.base * value(weak), "="), identity)
    return known.split()
