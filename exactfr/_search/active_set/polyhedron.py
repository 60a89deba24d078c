"""Whether a side's equations and inequalities can hold, and which inequalities are then always tight.

Each question is a linear program. An approximate answer is rounded and repaired, which keeps witnesses
short. If that is not confirmed exactly, the same programs are solved exactly.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from flint import fmpq

from exactfr._kernel.arithmetic.elements import combine
from exactfr._kernel.arithmetic.field import Scalar, approximate
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._search import tuning
from exactfr._search.active_set.linear.linear_program import Linear
from exactfr._search.active_set.linear.solving import (
    is_small,
    linear_optimum,
    near_optimum,
    point_past_doubles,
)
from exactfr._search.active_set.rows import (
    CONSTANT,
    AffineEquations,
    Optimum,
    Row,
    linear_part,
    power_of_two,
    roundings,
    scale_of,
    signs,
    values,
)
from exactfr._search.recover.recognise import magnitude


class Polyhedron(NamedTuple):
    """A point of its relative interior, and multipliers that sum the rows to 0, positive on each tight one.

    If it is empty there is no point, and they sum the rows to a negative constant.
    """

    point: Row | None
    multipliers: list[Scalar] | None


class _Partition(NamedTuple):
    """The inequalities that seem always tight, a point that keeps the others positive, and multipliers."""

    tight: list[int]
    point: Row
    multipliers: list[Scalar]


def polyhedron_of(problem: Linear) -> Polyhedron:
    """Of the problem's rows. Its cost plays no part."""
    if problem.inequalities and not is_small(problem):
        for guess in filter(None, _guesses(problem)):
            if found := _rounded(problem, guess):
                return found
    space = problem.affine_space
    if not space.hold_at(point := space.repaired({CONSTANT: ONE})):
        return Polyhedron(None, space.contradiction() + [ZERO] * len(problem.inequalities))
    if all(sign > 0 for sign in signs(problem.rows[problem.equations :], point)):
        return Polyhedron(point, None)
    margin, (point, multipliers) = _widest(problem)
    if margin < 0:
        return Polyhedron(None, multipliers)
    exact: _Partition | None = _Partition([], point, [])
    if not margin:
        exact = _partition(problem, None)
    assert exact is not None
    return _rounded(problem, exact) or Polyhedron(exact.point, exact.multipliers if exact.tight else None)


def _guesses(problem: Linear) -> Iterator[_Partition | None]:
    """The cheapest first."""
    yield _roomy(problem)
    for bits in tuning.POLYHEDRON_PARTITION_BITS:
        if (guess := _partition(problem, bits)) is None:
            break
        yield guess
    if inner := point_past_doubles(problem):
        yield _Partition([], inner, [])


def _roomy(problem: Linear) -> _Partition | None:
    """A point at which every inequality seems to have the margin. Most programs have one."""
    rows = [
        _lowered(row, tuning.POLYHEDRON_MARGIN * scale_of(row)) for row in problem.rows[problem.equations :]
    ]
    narrower = Linear(problem.size, {}, [*problem.rows[: problem.equations], *rows], problem.equations)
    if any(row.keys() == {CONSTANT} and row[CONSTANT] < 0 for row in rows):
        return None
    found = near_optimum(narrower, tuning.POLYHEDRON_ROOMY_BITS)
    return found and _Partition([], found.point, [])


def _lowered(row: Row, amount: Scalar) -> Row:
    constant = row.get(CONSTANT, ZERO) - amount
    return row | {CONSTANT: constant} if constant else linear_part(row)


def _partition(problem: Linear, bits: int | None) -> _Partition | None:
    """Give the margin to as many of the undecided inequalities as can have it, and then to the rest.

    In the end multipliers show that those left have none. The mean of the points keeps all others positive.
    Each program is solved to so many places, or exactly.
    """
    undecided, points = list(problem.inequalities), list[Row]()
    first_margin, finer = ONE if is_small(problem) else tuning.POLYHEDRON_MARGIN, 0
    noise = ZERO if bits is None else power_of_two(-3 * bits // 4)
    while True:
        unit = power_of_two(-finer)
        eased = _with_shortfalls(problem, undecided, first_margin * unit)
        optimum = linear_optimum(eased.problem) if bits is None else near_optimum(eased.problem, bits + finer)
        if optimum is None:
            return None
        point, multipliers = eased.restored(optimum)
        rows = [problem.rows[i] for i in undecided]
        margins = [q / scale_of(row) for row, q in zip(rows, values(rows, point))]
        left = [i for i, margin in zip(undecided, margins) if margin <= noise * unit]
        if len(left) < len(undecided) or not points:
            points.append(point)
        loose = set(problem.inequalities).difference(left)
        if not left or len(left) == len(undecided) or all(multipliers[i] <= noise for i in loose):
            return _Partition(left, combine((ONE / len(points), point) for point in points), multipliers)
        if len(points) > 1:
            # The polyhedron is thin, and a vertex gives all its room to a few rows. So each asks for less.
            share = min(max(margins), first_margin * unit) / (tuning.POLYHEDRON_SHARE_KEPT_BACK * len(left))
            finer = -magnitude(approximate(share / first_margin, 1))
        undecided = left


def _rounded(problem: Linear, guess: _Partition) -> Polyhedron | None:
    """Short witnesses near the guess, or None if the guess is not confirmed."""
    held = [*range(problem.equations), *guess.tight]
    space = AffineEquations([problem.rows[i] for i in held]) if guess.tight else problem.affine_space
    loose = [problem.rows[i] for i in sorted(set(problem.inequalities).difference(guess.tight))]
    points = (space.repaired(near | {CONSTANT: ONE}) for near in roundings(linear_part(guess.point)))
    point = next((point for point in points if all(sign > 0 for sign in signs(loose, point))), None)
    if point is None or not space.hold_at(point):
        return None
    if not guess.tight:
        return Polyhedron(point, None)
    # Rows that are all 0 at one point sum to 0 once their linear parts do.
    for near in roundings({k: guess.multipliers[i] for k, i in enumerate(held)}):
        found = space.cancelling(near)
        if all(found.get(k, ZERO) > ZERO for k in range(problem.equations, len(held))):
            by_row = {held[k]: q for k, q in found.items()}
            return Polyhedron(point, [by_row.get(i, ZERO) for i in range(len(problem.rows))])
    return None


class _Eased(NamedTuple):
    """A program whose first rows and unknowns stand for those of `original`, each plus its move."""

    problem: Linear
    original: Linear
    moves: dict[int, Row]

    def restored(self, optimum: Optimum) -> Optimum:
        own = {j: q for j, q in optimum.point.items() if j < self.original.size}
        moved = dict(zip(self.moves, values(list(self.moves.values()), optimum.point)))
        return Optimum(combine([(ONE, own), (ONE, moved)]), optimum.multipliers[: len(self.original.rows)])


def _eased(
    problem: Linear, added: dict[int, Row], bounds: Iterable[int], cost: Row, further: Sequence[Row]
) -> _Eased:
    """Rows get these terms in new unknowns, which alone have a cost, and `further` rows.

    A bound is far cheaper than a row. So the `bounds` stay bounds, and their unknowns take the terms instead.
    """
    kept, moves = set(bounds), dict[int, Row]()
    for i in kept.intersection(added):
        j = max(problem.rows[i])
        moves.setdefault(j, {}).update({k: -q / problem.rows[i][j] for k, q in linear_part(added[i]).items()})
    rows = []
    for i, row in enumerate(problem.rows):
        if i in kept:
            rows.append(_lowered(row, -added[i].get(CONSTANT, ZERO)) if i in added else row)
            continue
        terms = combine([(ONE, added.get(i, {})), *((row[j], moves[j]) for j in row.keys() & moves.keys())])
        constant = terms.pop(CONSTANT, None)
        rows.append(_lowered(row | terms, -constant) if constant else row | terms)
    larger = Linear(problem.size + len(cost), cost, [*rows, *further], problem.equations)
    return _Eased(larger, problem, moves)


def _with_shortfalls(problem: Linear, wanted: Sequence[int], margin: fmpq) -> _Eased:
    """Minimise the sum of the amounts by which these inequalities fall short of the margin."""
    lower, upper, _ = problem.bounds
    margins: dict[int, Scalar] = dict.fromkeys(wanted, margin)
    bounds = []
    for j in lower.keys() | upper.keys():
        ends = [end.row for end in (lower.get(j), upper.get(j)) if end]
        if len(ends) == 2:
            if (gap := upper[j].end - lower[j].end) <= ZERO:
                continue
            margins |= {i: min(margin, gap / 8) for i in ends if i in margins}
        bounds += ends
    added, further = dict[int, Row](), list[Row]()
    for new, (i, most) in enumerate(margins.items(), problem.size):
        scale = scale_of(problem.rows[i])
        added[i] = {new: scale, CONSTANT: -most * scale}
        further += ({new: ONE}, {new: -ONE, CONSTANT: most})
    return _eased(problem, added, bounds, {problem.size + k: ONE for k in range(len(wanted))}, further)


def _widest(problem: Linear) -> tuple[Scalar, Optimum]:
    """The greatest margin up to 1 that all inequalities can have, exactly. The equations must be consistent.

    If it is negative, the multipliers are those of a vertex, and so they name few inequalities.
    """
    lower, upper, _ = problem.bounds
    margin = problem.size
    added: dict[int, Row] = {i: {margin: -scale_of(problem.rows[i])} for i in problem.inequalities}
    bounds = [bound.row for bound in (upper | lower).values()]
    eased = _eased(problem, added, bounds, {margin: -ONE}, [{margin: -ONE, CONSTANT: ONE}])
    optimum = linear_optimum(eased.problem)
    return optimum.point.get(margin, ZERO), eased.restored(optimum)
