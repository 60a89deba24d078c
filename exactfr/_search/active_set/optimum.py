"""The exact optimum of a quadratic program that has one, from a guess."""

from __future__ import annotations

from collections.abc import Sequence
from random import Random

from flint import fmpq

from exactfr._algebra.span import earliest_basis
from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.elements import combine
from exactfr._kernel.arithmetic.numbers import ONE
from exactfr._search import tuning
from exactfr._search.active_set.guess import QuadraticGuess
from exactfr._search.active_set.quadratic_program import Optimality, Quadratic
from exactfr._search.active_set.rows import CONSTANT, Optimum, Row, linear_part, roundings, scale_of


def exact_optimum(problem: Quadratic, guess: QuadraticGuess) -> Optimum:
    order = sorted(problem.inequalities, key=guess.looseness.__getitem__)
    tight = [*range(problem.equations), *(i for i in order if guess.looseness[i] < 1)]
    return _confirmed(problem, tight, guess) or _pivoted(problem, _basis(problem, tight, order))


def _confirmed(problem: Quadratic, tight: Sequence[int], guess: QuadraticGuess) -> Optimum | None:
    """If the optimum or its multipliers are not unique, what the equations leave open is as guessed."""
    optimality, last = Optimality(problem, tight), None
    near = dict(enumerate(guess.point)) | {problem.size + i: guess.multipliers[i] for i in tight}
    for rounded in roundings({j: fmpq(*x.as_integer_ratio()) for j, x in near.items()}):
        if (solution := optimality.near(rounded)) is None:
            return None
        if solution != last and all(q >= 0 for q in optimality.signed(solution).values()):
            return optimality.optimum(solution)
        last = solution
    return None


def _basis(problem: Quadratic, tight: Sequence[int], order: Sequence[int]) -> list[int]:
    """Independent rows, the tightest first, that leave no direction open in which the objective is flat.

    Directions that no row sees at all stay open, and change nothing.
    """
    if problem.size * (problem.size + len(problem.rows)) > tuning.LEMKE_MOST_ENTRIES:
        raise UndecidedError("the guess was wrong, and the problem is too large for exact pivots")
    normals = list(map(linear_part, problem.rows))
    chosen = [tight[k] for k in earliest_basis([normals[i] for i in tight])]
    fixed = [*(normals[i] for i in chosen), *filter(None, map(linear_part, problem.gradient))]
    extended = earliest_basis([*fixed, *(normals[i] for i in order)])
    return chosen + [order[k - len(fixed)] for k in extended if k >= len(fixed)]


def _pivoted(problem: Quadratic, tight: list[int]) -> Optimum:
    """Lemke's method: add θ times a positive number to each slack and multiplier, and let θ fall to 0.

    The first basis is optimal for large θ. Where a sign would fail, its row changes from tight to loose or
    back. If that alone would make the equations singular, a ratio test names a second row to change. The
    numbers are random, so no two signs fail at once, and no basis returns.
    """
    rng, rows = Random(0), problem.rows
    amounts = {i: fmpq(2**30 + rng.getrandbits(30), 2**30) for i in problem.inequalities}
    tilt = combine((amounts.pop(i) / scale_of(rows[i]), rows[i]) for i in tight if i in amounts)
    lift: Row = {i: amount * scale_of(rows[i]) for i, amount in amounts.items()}
    entries, work = sum(map(len, (*rows, *problem.gradient))), 0
    while work < tuning.LEMKE_MOST_WORK:
        basis = Optimality(problem, tight)
        if (solution := basis.near({CONSTANT: ONE})) is None:
            break
        work += (entries + 100) * (3000 + max(q.height_bits() for q in solution.values()))
        now = basis.signed(solution)
        if not (failing := [i for i, q in now.items() if q < 0]):
            return basis.optimum(solution)
        rate = basis.signed(basis.response(tilt, lift), lift)
        if any(rate[i] <= 0 for i in failing):
            break
        theta, first = max((-now[i] / rate[i], i) for i in failing)
        # Its partner rises from 0: the row's value if it was tight, and else its multiplier.
        if first in tight:
            change = basis.signed(basis.response({}, {first: -ONE}))
        else:
            change = basis.signed(basis.response(combine([(-ONE, rows[first])]), {}))
        changed = {first}
        if not change[first]:
            room = [((now[i] + theta * rate[i]) / -q, i) for i, q in change.items() if q < 0]
            if not room:
                break
            changed.add(min(room)[1])
        tight = sorted(changed.symmetric_difference(tight))
    raise UndecidedError("exact pivots did not reach an optimum")
