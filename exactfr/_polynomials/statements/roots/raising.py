"""A root that stands alone on one side of the goal goes, when both sides are raised to its index."""

from __future__ import annotations

from contextlib import suppress
from math import comb, gcd

from flint import fmpq, fmpq_mpoly

from exactfr._algebra.polynomials import variables_of
from exactfr._kernel.arithmetic.numbers import ONE
from exactfr._kernel.statements.proof import Square
from exactfr._polynomials.lemmas import product_of
from exactfr._polynomials.ranges.bounds import by_powers
from exactfr._polynomials.statements.derivation import Derivation, Split
from exactfr._polynomials.statements.roots.factor_signs import (
    NoSignError,
    as_product,
    signed_product,
    value_of,
)
from exactfr._polynomials.tuning import caps


def by_raising(known: Derivation) -> Split | None:
    """Outer roots come first, and roots of numbers last."""
    focus, sign = known[known.focus]
    roots = {k: keys for k, keys in known.roots.items() if focus.degrees()[k] > 0}
    varying = {
        k for k, keys in roots.items() if variables_of(known[keys[-1]].polynomial) - known.radicals.keys()
    }
    if ">" not in sign or len(varying) > caps.RAISED_ROOTS:
        return None
    for place in sorted(roots, key=lambda k: (k in varying, k), reverse=True):
        if known.users_of(place, roots[place][-1]) == [known.focus]:
            with suppress(NoSignError):
                if _raised(branch := known.branch(), place):
                    known.budget.note("raising both sides to a power")
                    return branch.split()
    return None


def _raised(known: Derivation, place: int) -> bool:
    """With the focus F = x - y and y ≥ 0, xⁿ - yⁿ = (y + F)ⁿ - yⁿ has the sign of F."""
    sign_key, equation = known.roots[place]
    if not known.eliminate(place, equation):
        return False
    focus, index = known[known.focus].polynomial, int(known[equation].polynomial.degrees()[place])
    rest, *higher = by_powers(focus, place) or [focus]
    if sum(map(bool, higher)) > 1:
        return False
    if higher:
        power = index // gcd(index, len(higher))
        if power > caps.ROOT_INDEX or power * rest.total_degree() > caps.RAISED_DEGREE:
            return False
        try:
            side, slope = signed_product(known, higher[-1])
        except NoSignError:
            side, slope = 1, as_product(known, higher[-1])
            known.active |= {name: name for name in slope.factors}
        term = product_of(slope, Square(ONE, known.one, (known.active[sign_key],) * len(higher)))
        gap, supposed = Square(ONE, known.one, (known.active[known.focus],)), len(known.left_open)
        low = term if side < 0 else as_product(known, -rest)
        if len(known.left_open) > supposed:
            known.active |= {name: name for name in low.factors}
        if side < 0 and power % 2 == 0:
            _keep_sign(known, rest, [gap, low])
        y, squares = value_of(known, low), []
        for k in range(power, 0, -1):
            squares.append(
                product_of(Square(fmpq(comb(power, k)), known.one, ()), *[gap] * k, *[low] * (power - k))
            )
        known.active[known.focus] = known.derive((y + focus) ** power - y**power, squares)
        if not known.eliminate(place, equation):
            return False
    known.forget(place)
    return True


def _keep_sign(known: Derivation, polynomial: fmpq_mpoly, terms: list[Square]) -> None:
    """An even power forgets that the greater side is positive. That stays a fact, unless it is plain."""
    with suppress(NoSignError):
        if signed_product(known, polynomial)[0] > 0:
            return
    name = known.derive(polynomial, terms)
    known.active[name] = name
