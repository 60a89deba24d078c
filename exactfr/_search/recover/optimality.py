"""The exact tests that a point is feasible, and that a pair is optimal."""

from __future__ import annotations

from exactfr._kernel.arithmetic.numbers import ONE
from exactfr._kernel.cones import Face, OutsideError
from exactfr._kernel.program import SIDES, Program, Side, Vector
from exactfr._search.oracles import Pair


def face_exposed_by(side: Side, point: Vector) -> Face | None:
    """The face of the dual cone that is orthogonal to a feasible point; None for any other point."""
    if side.broken_equation(point, ONE) is not None:
        return None
    try:
        return side.other.cone.cut(side.image(point, ONE))
    except OutsideError:
        return None


def flaw_in(program: Program, pair: Pair) -> str | None:
    """Why the pair is not optimal, or None if it is."""
    primal, dual = map(program.side, SIDES)
    if (broken := primal.broken_equation(pair.x, ONE)) is not None:
        return f"x breaks equation {broken}"
    points: tuple[Vector, Vector] = pair
    for side, point, name in zip((primal, dual), points, ("x", "c - A*y")):
        try:
            side.other.cone.cut(side.image(point, ONE))
        except OutsideError as error:
            return f"{name} is outside its cone in block {error.block}"
    if gap := primal.cost(pair.x) + dual.cost(pair.y):
        return f"<c, x> - <b, y> is {gap}, not 0"
    return None
