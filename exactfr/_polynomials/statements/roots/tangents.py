"""A convex root, such as a norm, lies above its tangent. At a point of equality, that may be all we need."""

from __future__ import annotations

from math import prod

from flint import arb, fmpq, fmpq_mpoly

from exactfr._algebra.polynomials import variables_of
from exactfr._kernel.arithmetic.numbers import ONE
from exactfr._kernel.statements.proof import Fact, Identity, Multiple, Square
from exactfr._polynomials.statements.derivation import Derivation, Split
from exactfr._polynomials.tuning import costs

_VALUES = [fmpq(1), fmpq(1, 2), fmpq(1, 3), fmpq(1, 4), fmpq(2, 3), fmpq(2), fmpq(3)]


def by_tangents(known: Derivation) -> Split | None:
    """The point is sought where all variables are equal."""
    ring, focus = known.one.context(), known[known.focus].polynomial
    radicands = {
        place: ring.gen(place) ** 2 - known[keys[-1]].polynomial
        for place, keys in known.roots.items()
        if known[keys[-1]].polynomial.degrees()[place] == 2
    }
    convex = [k for k in sorted(variables_of(focus) & radicands.keys()) if radicands[k].total_degree() > 1]
    if len(convex) < 2 or any(variables_of(radicand) & radicands.keys() for radicand in radicands.values()):
        return None
    for value in _VALUES:
        point = [value] * ring.nvars()
        balls = [
            arb(radicands[k](*point)).sqrt() if k in radicands else arb(value) for k in range(len(point))
        ]
        if _may_vanish(focus, balls) and all(_bound(known, k, radicands, point) for k in convex):
            known.budget.note("tangents to roots")
            for place in convex:
                del known.active[known.roots[place][-1]]
            return known.split()
    return None


def _may_vanish(polynomial: fmpq_mpoly, point: list[arb]) -> bool:
    terms = (prod((x ** int(k) for x, k in zip(point, m)), start=arb(q)) for m, q in polynomial.terms())
    return bool((total := sum(terms, arb(0))).is_finite() and total.contains(0))


def _bound(known: Derivation, place: int, radicands: dict[int, fmpq_mpoly], point: list[fmpq]) -> bool:
    """With t = √r and s = √r(point), s·t ≥ tangent follows from r(point)·r ≥ tangent²."""
    ring, radicand = known.one.context(), radicands[place]
    height, t = radicand(*point), ring.gen(place)
    # s must be rational, or a rational multiple of a root that the statement has.
    numbers = {None: ONE} | {
        k: r.leading_coefficient() for k, r in radicands.items() if r and r.is_constant()
    }
    fitting = [k for k, number in numbers.items() if height > 0 and _is_square(height / number)]
    if not fitting:
        return False
    slopes = (radicand.derivative(k)(*point) * (x - point[k]) / 2 for k, x in enumerate(ring.gens()))
    tangent = sum(slopes, height * known.one)
    keys = [key for key in known.near_keys(radicand) if place not in variables_of(known[key].polynomial)]
    claim = Fact(height * radicand - tangent**2, ">=")
    if not known.is_plausible(claim, keys):
        return False
    if (gap := known.quickly(claim, costs.LEMMA_EFFORTS[-1], keys)) is None:
        return False
    sign, equation = (known.active[key] for key in known.roots[place])
    name, unit, signs = known.new_name(), (height / numbers[fitting[0]]).sqrt(), [sign]
    s, multiples = unit * known.one, [Multiple(height * known.one, equation)]
    if (other := fitting[0]) is not None:
        sign, equation = (known.active[key] for key in known.roots[other])
        s, signs = s * ring.gen(other), [*signs, sign]
        multiples.append(Multiple((unit * t) ** 2, equation))
    squares = [Square(2 * unit, known.one, (name, *signs)), Square(ONE, known.one, (gap,))]
    known.active[name] = known.conclude(
        name, Fact(s * t - tangent, ">="), Identity((name, name), squares, multiples)
    )
    return True


def _is_square(number: fmpq) -> bool:
    return bool((number.p * number.q).is_square())
