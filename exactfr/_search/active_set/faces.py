"""Whether a side's equations and inequalities can hold, and which inequalities are then always tight."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.program import Vector
from exactfr._search.active_set.guess import guess_optimum
from exactfr._search.active_set.optimum import exact_optimum
from exactfr._search.active_set.problem import Quadratic
from exactfr._search.active_set.rows import (
    CONSTANT,
    AffineEquations,
    Row,
    roundings,
    scale_of,
    values,
)
from exactfr._search.active_set.view import View


class Polyhedron(NamedTuple):
    """A point of its relative interior, and an other ray that is positive on each row that is always tight.

    If it is empty there is no point, and the ray refutes it.
    """

    point: Row | None
    ray: Vector | None


def polyhedron_of(view: View) -> Polyhedron:
    """Maximise the least margin of the rows not yet known to be tight. At 0, the multipliers name more."""
    rows, count, space = [*view.equations, *view.inequalities], len(view.equations), view.affine_space
    if not space.hold_at(space.repaired({CONSTANT: ONE})):
        return Polyhedron(None, view.other_vector(space.contradiction(), {}))
    direction: list[Scalar] = [ZERO] * len(rows)
    while True:
        tight = [i for i, q in enumerate(direction) if i < count or q]
        loose = [i for i, q in enumerate(direction) if i >= count and not q]
        if len(tight) > count:
            space = AffineEquations([rows[i] for i in tight])
        point, found = _widest(view.size, space, [rows[i] for i in loose])
        if point is not None:
            return Polyhedron(point, view.other_vector(direction, {}) if len(tight) > count else None)
        found = [q for _, q in sorted(zip([*tight, *loose], found))]
        if sum((q * row.get(CONSTANT, ZERO) for q, row in zip(found, rows)), ZERO) < 0:
            return Polyhedron(None, view.other_vector(found, {}))
        # Enough of the earlier direction keeps the sum positive on its rows, so one step does for all.
        enough = 1 + max([ZERO, *(-2 * found[i] / direction[i] for i in tight[count:])])
        direction = [new + enough * old for new, old in zip(found, direction)]


def _widest(size: int, space: AffineEquations, loose: Sequence[Row]) -> tuple[Row | None, list[Scalar]]:
    """A point at which every loose row is positive, or else multipliers that show there is none."""
    if not loose:
        return space.repaired({CONSTANT: ONE}), []
    margins: list[Row] = [*(row | {size: -scale_of(row)} for row in loose), {CONSTANT: ONE, size: -ONE}]
    gradient: list[Row] = [{CONSTANT: -ONE} if j == size else {} for j in range(size + 1)]
    problem = Quadratic(gradient, [*space.rows, *margins], len(space.rows))
    guess = guess_optimum(problem)
    if guess.point[size] > 0:
        for point in map(space.repaired, roundings(dict(enumerate(guess.point[:size])))):
            if all(q > 0 for q in values(loose, point)):
                return point, []
    point, multipliers = exact_optimum(problem, guess)
    return point if point.pop(size, ZERO) > 0 else None, multipliers[:-1]
