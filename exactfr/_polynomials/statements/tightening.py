"""Lemmas that narrow the ranges of the variables, down to constants."""

from __future__ import annotations

from exactfr._algebra.polynomials import variables_of
from exactfr._kernel.statements.formulas import denial
from exactfr._kernel.statements.proof import Fact, Identity, Refutation, Square
from exactfr._polynomials.ranges.bounds import Range
from exactfr._polynomials.ranges.expansions import Expansions
from exactfr._polynomials.ranges.narrowing import better_bounds
from exactfr._polynomials.real_line import has_sign
from exactfr._polynomials.solutions.cells import quick_point
from exactfr._polynomials.statements.derivation import Derivation, Split
from exactfr._polynomials.tuning import caps, costs


def with_constants(known: Derivation) -> Split | None:
    """Variables to which short facts leave only one value, as x ≥ 0, y ≥ 0 and x + y ≤ 0 do."""
    is_pinned = False
    while keys := _keys_without_room(known):
        for key in keys:
            narrow(known, known.active[key], 0)
        if not (pins := pin(known)):
            break
        is_pinned = True
        for place, key in pins.items():
            known.eliminate(place, key)
        known.active = {key: name for key, name in known.active.items() if not _is_idle(known, key)}
    if not is_pinned:
        return None
    known.budget.note("substitution")
    return known.split()


def _keys_without_room(known: Derivation) -> list[str]:
    """Those of the short facts, unless they can all hold strictly."""
    keys = [key for key in known.active if key != known.focus and len(known[key][0]) <= caps.PINNING_TERMS]
    keys = [key for key in keys if known[key].sign != "!=" and not known[key].polynomial.is_constant()]
    if len(keys) > caps.PINNING_FACTS or not any(known[key].sign == ">=" for key in keys):
        return []
    strict = [Fact(known[key].polynomial, known[key].sign.replace(">=", ">")) for key in keys]
    return keys if quick_point(strict, known.budget) is None else []


def _is_idle(known: Derivation, key: str) -> bool:
    polynomial, sign = known[key]
    is_own = key == known.focus or any(key in keys for keys in known.defining.values())
    return not is_own and polynomial.is_constant() and has_sign(polynomial.leading_coefficient(), sign)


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


def pin(known: Derivation) -> dict[int, str]:
    """A range of one point becomes an equation. For each variable that gets one, its key."""
    pins, facts = {}, list(known.working_facts().values())
    for place, (low, high) in on_numbers(known).box.items():
        if low and high and low.end == high.end:
            claim = Fact(known.one.context().gen(place) - low.end, "=")
            if claim not in facts:
                pins[place] = name = known.new_name()
                square = Square(-1 / (low.slope * high.slope), known.one, (low.name, high.name))
                known.active[name] = known.conclude(name, claim, Identity((name,), [square], []))
    return pins


def _is_thin(within: Range, depth: int) -> bool:
    """Narrowing could go on for ever about an irrational point, so precision only comes with depth."""
    low, high = within.ends
    if low is None or high is None:
        return False
    return bool((high - low) * 2 ** (caps.THIN_BITS + 2 * depth) <= abs(high + low))
