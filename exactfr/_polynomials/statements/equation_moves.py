"""Moves that use up an equation: by solving it for a variable, or by making the other facts homogeneous."""

from __future__ import annotations

from flint import fmpq, fmpq_mpoly

from exactfr._algebra.polynomials import terms_of, variables_of
from exactfr._kernel.statements.formulas import denial
from exactfr._kernel.statements.proof import Fact, Multiple, Refutation
from exactfr._polynomials.ranges.expansions import Expansions
from exactfr._polynomials.statements.derivation import Derivation, Split
from exactfr._polynomials.tuning import caps, costs


def by_substitution(known: Derivation) -> Split | None:
    """Such as c = 1/(a·b) from a·b·c = 1. Linear equations need no help."""
    for key in known.active:
        polynomial, sign = known[key]
        if sign == "=" and key != known.focus and polynomial.total_degree() > 1:
            place = _easiest(polynomial, variables_of(polynomial))
            if place is not None and (solved := known.branch()).eliminate(place, key):
                known.budget.note("substitution")
                return solved.split()
    return None


def with_roots_as_variables(known: Derivation) -> Split | None:
    """Such as x = 1 + t² from t = √(x - 1). Or x = t²/y from t = √(x·y), once the case y = 0 is set apart."""
    equations = sorted(
        (keys[-1] for keys in known.roots.values()), key=lambda key: len(known[key].polynomial)
    )
    for may_divide in (False, True):
        for key in equations:
            polynomial = known[key].polynomial
            place = _easiest(polynomial, variables_of(polynomial) - known.radicals.keys())
            if place is None or not (len(polynomial) == 2 if may_divide else _is_plain(polynomial, place)):
                continue
            if not known.eliminate(place, key, may_suppose=True):
                return None
        if any(key not in known.active for key in equations):
            known.budget.note("substitution")
            for key in list(known.active):
                _keep_one_factor(known, key)
            return known.split()
    return None


def _easiest(equation: fmpq_mpoly, among: set[int]) -> int | None:
    places = [k for k in among if equation.degrees()[k] == 1]
    return min(places, key=lambda k: (equation.derivative(k).total_degree(), -k), default=None)


def _is_plain(equation: fmpq_mpoly, place: int) -> bool:
    """Whether it gives the variable as a polynomial, and the radicand is linear."""
    return equation.derivative(place).is_constant() and sum(sum(m) > 1 for m in equation.monoms()) == 1


def _keep_one_factor(known: Derivation, key: str) -> None:
    """Such as s ≥ u from s² ≥ u², or t > 0 from t² > 0. A fact that the bounds imply goes."""
    polynomial, sign = known[key]
    if key == known.focus or ">" not in sign or polynomial.total_degree() <= 1:
        return
    keys = [other for other in known.active if known[other].polynomial.total_degree() == 1]
    names = [known.active[other] for other in keys]
    for factor, _ in polynomial.factor()[1]:
        for claim in (Fact(factor, sign), Fact(-factor, sign)) if factor.total_degree() == 1 else ():
            name = known.new_name()
            branch = known.branch().assume(name, denial(claim))
            if identity := Expansions(branch, [*names, name]).against(known.active[key]):
                found: str | None = known.conclude(name, claim, Refutation(branch.lemmas, identity))
            else:
                found = known.quickly(claim, costs.FIRST_EFFORT, [*keys, key]) if sign == ">" else None
            if found and found not in names:
                known.active[found], names = found, [*names, found]
    if Expansions(known.branch(), names).fact(known[key]):
        del known.active[key]


def homogeneous(known: Derivation) -> Split | None:
    """If an equation says that two forms H and L are equal, H/L can stand for 1. Then the equation goes.

    The facts become cones, with one dimension less to search, and often with no negative coefficient.
    """
    equations = [key for key in known.active if known[key].sign == "=" and key != known.focus]
    if len(equations) != 1 or len(sides := _forms(known[equations[0]].polynomial)) != 2:
        return None
    (low_degree, low), (high_degree, high) = sorted(sides.items())
    step, equation = high_degree - low_degree, known.active[equations[0]]
    uneven = {key: _forms(known[key].polynomial) for key in known.active if key != equations[0]}
    uneven = {key: forms for key, forms in uneven.items() if len(forms) > 1}
    if any((degree - min(forms)) % step for forms in uneven.values() for degree in forms):
        return None
    name = None if low.is_constant() else known.signed(low, ">", known.near_keys(low))
    if name is None and not low.is_constant():
        return None
    unit = known.facts[name].polynomial if name else known.one
    ratio = -high * (unit / low)  # it equals the unit
    for key, forms in uneven.items():
        most = (max(forms) - min(forms)) // step
        if min(forms) + most * high_degree > caps.RAISED_DEGREE:
            return None
        powers = {degree: (degree - min(forms)) // step for degree in forms}
        new = sum((forms[d] * unit**k * ratio ** (most - k) for d, k in powers.items()), 0 * unit)
        link = Multiple(
            (new - unit**most * known[key].polynomial) / known.facts[equation].polynomial, equation
        )
        known.rewrite(key, [name] * most if name else [], new, [link])
    if known[known.focus].sign != ">" and (
        positive := known.quickly(Fact(ratio, ">"), costs.FIRST_EFFORT, known.active)
    ):
        known.active[positive] = positive
    del known.active[equations[0]]
    known.budget.note("making the goal homogeneous")
    return known.split()


def _forms(polynomial: fmpq_mpoly) -> dict[int, fmpq_mpoly]:
    """Its homogeneous parts, by degree."""
    parts: dict[int, dict[tuple[int, ...], fmpq]] = {}
    for monomial, q in terms_of(polynomial).items():
        parts.setdefault(sum(monomial), {})[monomial] = q
    return {degree: polynomial.context().from_dict(terms) for degree, terms in parts.items()}
