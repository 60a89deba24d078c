"""Lemmas that narrow the ranges of the variables, down to constants."""

from __future__ import annotations

from exactfr._algebra.polynomials import variables_of
from exactfr._kernel.statements.formulas import denial
from exactfr._kernel.statements.proof import Fact, Identity, Refutation, Square
from exactfr._polynomials.ranges.bounds import Range
from exactfr._polynomials.ranges.expansions import Expansions
from exactfr._polynomials.ranges.narrowing import better_bounds
from exactfr._polynomials.statements.derivation import Derivation, Split
from exactfr._polynomials.tuning import caps, costs


def with_constants(known: Derivation) -> Split | None:
    """Variables to which short facts leave only one value, as x ≥ 0, y ≥ 0 and x + y ≤ 0 do."""
    names = [
        name
        for name, (polynomial, sign) in known.working_facts().items()
        if sign == ">=" and len(polynomial) <= caps.PINNING_TERMS and name != known.active[known.focus]
    ]
    for name in names:
        if (
            known.facts[name].polynomial.total_degree() > 1
            or min(known.facts[name][0].coeffs(), default=0) < 0
        ):
            narrow(known, name, 0)
    if not pin(known):
        return None
    known.budget.note("substitution")
    known.add_remainders()
    return known.split()


def narrow(known: Derivation, name: str, depth: int) -> bool:
    """Whether this fact has made some range much smaller. Each new bound is a lemma."""
    (polynomial, sign), is_narrower = known.facts[name], False
    places = variables_of(polynomial)
    is_bound = len(places) == polynomial.total_degree() == 1 and sign != "="
    if sign == "!=" or is_bound or max(polynomial.degrees(), default=0) > caps.EXPANDED_DEGREE:
        return False
    box = on_numbers(known).box
    for place in sorted(places):
        for side in (polynomial, -polynomial) if sign == "=" else (polynomial,):
            if _is_thin(box.get(place, Range()), depth):
                continue
            for claims in better_bounds(side, place, box, known.budget):
                if any(_prove_bound(known, claim, name) for claim in claims):
                    box, is_narrower = on_numbers(known).box, True
    return is_narrower


def on_numbers(known: Derivation) -> Expansions:
    """With only the bounds that are numbers."""
    known.budget.charge(costs.setting_up(len(known.active), 0, 0))
    names = [name for name in known.active.values() if len(known.facts[name].polynomial) <= 2]
    names = [name for name in names if len(variables_of(known.facts[name].polynomial)) == 1]
    return Expansions(known, names, costs.EXPANSION)


def _prove_bound(known: Derivation, claim: Fact, source: str) -> bool:
    name = known.new_name()
    branch = known.branch().assume(name, denial(claim))
    if identity := on_numbers(branch).against(source):
        known.active[name] = known.conclude(name, claim, Refutation(branch.lemmas, identity))
    return bool(identity)


def pin(known: Derivation) -> bool:
    """A range of one point becomes an equation."""
    is_new, facts = False, list(known.working_facts().values())
    for place, (low, high) in on_numbers(known).box.items():
        if low and high and low.end == high.end:
            claim = Fact(known.one.context().gen(place) - low.end, "=")
            if claim not in facts:
                name, square = (
                    known.new_name(),
                    Square(-1 / (low.slope * high.slope), known.one, (low.name, high.name)),
                )
                known.active[name], is_new = (
                    known.conclude(name, claim, Identity((name,), [square], [])),
                    True,
                )
    return is_new


def _is_thin(within: Range, depth: int) -> bool:
    """Narrowing could go on for ever about an irrational point, so precision only comes with depth."""
    low, high = within.ends
    if low is None or high is None:
        return False
    return bool((high - low) * 2 ** (caps.THIN_BITS + 2 * depth) <= abs(high + low))
