"""Weights under which Hölder's inequality loses so little that the new goal holds at many sample points.

A weight is a base, which suits the zeros of its term, times a polynomial with small coefficients. Where the
terms are each other's images under a rotation of the variables, so are their weights.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement, pairwise, permutations, product
from math import prod
from random import Random
from typing import NamedTuple

import numpy as np
from flint import fmpq, fmpq_mpoly

from exactfr._algebra.polynomials import variables_of
from exactfr._kernel.statements.proof import Fact
from exactfr._polynomials.doubles import Array
from exactfr._polynomials.ranges.bounds import by_powers
from exactfr._polynomials.solutions.cells import Cells
from exactfr._polynomials.solutions.fixing import simple_near
from exactfr._polynomials.statements.derivation import Derivation
from exactfr._polynomials.statements.roots.sums import RootSum
from exactfr._polynomials.tuning import caps, costs, tolerances


class Weight(NamedTuple):
    base: fmpq_mpoly
    factor: fmpq_mpoly


def promising_weights(known: Derivation, goal: RootSum) -> Iterator[list[Weight]]:
    """The lowest degrees first, and within a degree the smallest coefficients."""
    own = sorted(set[int]().union(*(variables_of(t.numerator * t.denominator) for t in goal.terms)))
    own = [place for place in own if place not in known.radicals]
    points, images = _samples(known), _images(goal, own)
    if not len(points):
        yield from ([Weight(base, known.one) for base in bases] for bases in _bases(goal))
        return
    values = np.array([_at(term.value, points) for term in goal.terms])
    bound, variables = _at(goal.bound, points), known.one.context().gens()
    is_homogeneous = all(len(set(map(sum, p.monoms()))) == 1 for t in goal.terms for p in t[3:])
    letters = [variables[k] for k in own] + [known.one] * (not is_homogeneous)
    for degree, choices in enumerate([(1,), *(caps.WEIGHT_COEFFICIENTS if images else ())]):
        monomials = [
            prod(chosen, start=known.one) for chosen in combinations_with_replacement(letters, degree)
        ]
        while len(choices) ** len(monomials) > caps.WEIGHTS:
            choices = choices[:-1]
        rows = np.array(sorted(product(choices, repeat=len(monomials)), key=sum))
        rows = rows[np.gcd.reduce(rows, axis=1) == 1]
        moved = [[m.compose(*image) for m in monomials] for image in images] or [monomials] * len(goal.terms)
        factors = np.array([rows @ np.array([_at(m, points) for m in image]) for image in moved])
        for bases in _bases(goal):
            known.budget.charge(costs.screening(factors.size))
            weights = factors * np.array([np.abs(_at(base, points)) for base in bases])[:, None]
            for row in rows[_passes(goal, weights, values[:, None], bound)].tolist():
                sums = (sum((q * m for q, m in zip(row, image)), 0 * known.one) for image in moved)
                yield list(map(Weight, bases, sums))


def _bases(goal: RootSum) -> list[list[fmpq_mpoly]]:
    """From below, a weight's power n + 1 must be a multiple of the numerator."""

    def least_root(polynomial: fmpq_mpoly, index: int) -> fmpq_mpoly:
        return prod((factor ** -(-k // index) for factor, k in polynomial.factor()[1]), start=polynomial**0)

    roots = [least_root(term.numerator, goal.order + 1) for term in goal.terms]
    if goal.side < 0:
        return [roots]
    choices = [
        [root**0 for root in roots],
        [least_root(t.coefficient, goal.order + 1) for t in goal.terms],
        roots,
    ]
    dividing = [c for c in choices if not any(t.power % b ** (goal.order - 1) for t, b in zip(goal.terms, c))]
    return [bases for k, bases in enumerate(dividing) if bases not in dividing[:k]]


def _passes(goal: RootSum, weights: Array, values: Array, bound: Array) -> Array:
    """For each candidate, whether the new goal holds at all points. Axes: term, candidate, point."""
    n, total = goal.order, weights.sum(axis=0)
    with np.errstate(all="ignore"):
        if goal.side < 0:
            ratios = (weights ** (n + 1) / values**n).sum(axis=0) * bound**n / total ** (n + 1)
        else:
            ratios = (values**n / weights ** (n - 1)).sum(axis=0) * total ** (n - 1) / bound**n
        return np.asarray(~(ratios > 1 + tolerances.SAMPLED).any(axis=1))


def _images(goal: RootSum, own: Sequence[int]) -> list[list[fmpq_mpoly]]:
    """For each term, the images of the variables that take the first term to it; or nothing."""
    first, variables, found = goal.terms[0], goal.bound.context().gens(), []
    for term in goal.terms if len(own) <= caps.ORDERED_VARIABLES else ():
        rotations = [(*own[k:], *own[:k]) for k in range(len(own))]
        for order in (*rotations, *permutations(own)):
            image = [variables[dict(zip(own, order)).get(k, k)] for k in range(len(variables))]
            if first.numerator.compose(
                *image
            ) * term.denominator == term.numerator * first.denominator.compose(*image):
                found.append(image)
                break
    return found if len(found) == len(goal.terms) else []


def _samples(known: Derivation) -> Array:
    """Solutions of the hypotheses, many of them near the diagonal or near a boundary."""
    equations, variables = known.equations, known.one.context().gens()
    used = set[int]().union(*(variables_of(fact.polynomial) for fact in known.working_facts().values()))
    own, others = sorted(used - equations.keys()), [known[key] for key in known.active if key != known.focus]
    # Defined variables are computed in doubles afterwards, unless an equation has to be solved for them.
    given = [known[key] for key in known.active if key not in (known.focus, *equations.values())]
    order = sorted(set(own).union(*(known.within(p) for p, sign in given if sign == "=")))
    facts = [fact for fact in others if variables_of(fact.polynomial) <= set(order)]
    diagonal = [Fact(variables[i] - variables[j], "=") for i, j in pairwise(own)]
    ones, visits = dict.fromkeys(order, fmpq(1)), 3 * len(order)
    found = Cells([*diagonal, *facts], order, caps.PROJECTED_TERMS, known.budget).solution(
        ones, set(), visits
    )
    centre = float(found[own[0]].number) if found else 1
    cells, random, rows = Cells(facts, order, caps.PROJECTED_TERMS, known.budget), Random(0), []
    for _ in range(caps.SAMPLES):
        scale = centre * random.choice(caps.SAMPLE_SCALES)
        guess = {
            k: simple_near(scale * random.choice(caps.SAMPLE_RATIOS), caps.SAMPLE_DENOMINATOR) for k in own
        }
        if point := cells.solution(ones | guess, set(), visits):
            rows.append([float(point[k].number) if k in point else 0 for k in range(len(variables))])
    points = np.array(rows, dtype=float).reshape(len(rows), len(variables))
    with np.errstate(all="ignore"):
        for place, key in sorted(equations.items()):
            constant, *higher = by_powers(known[key].polynomial, place)
            points[:, place] = (-_at(constant, points) / _at(higher[-1], points)) ** (1 / len(higher))
        is_kept = np.isfinite(points).all(axis=1)
        for polynomial, sign in others:
            values = _at(polynomial, points)
            is_kept &= (values if ">" in sign else -np.abs(values) * (sign == "=")) > -tolerances.TIGHT
    return np.asarray(points[is_kept])


def _at(polynomial: fmpq_mpoly, points: Array) -> Array:
    terms = (float(q) * (points ** np.array(list(map(int, m)))).prod(axis=1) for m, q in polynomial.terms())
    return sum(terms, np.zeros(len(points)))
