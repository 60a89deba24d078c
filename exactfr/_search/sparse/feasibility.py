"""One step of facial reduction of a large program: an interior point, or a reducing direction.

The question is made homogeneous, and its self-dual path is followed. If the side has an interior, a
projection of the iterate soon lies in it. Otherwise the other side's iterates tend to a ray, whose face
is guessed; the ray is then an interior point of a program on that face.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from contextlib import suppress

from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Face
from exactfr._kernel.program import OTHER, SIDES, Program, SideName, Vector
from exactfr._search.oracles.guided.feasibility import homogeneous
from exactfr._search.presolve.levels import level_set
from exactfr._search.presolve.restrict import restrict
from exactfr._search.questions.chain import Direction, Interior
from exactfr._search.sparse.constraints import Prepared, prepare
from exactfr._search.sparse.data import Data
from exactfr._search.sparse.faces import FaceGuesser
from exactfr._search.sparse.path import Path
from exactfr._search.sparse.rounding import Rounding

# A projection is rounded once its eigenvalues, relative to the iterate's, are above this.
_MARGIN = 0.1
_MOST_STEPS = 120
# The share of the first gap at which the path is given up, and the path on a guessed face.
_LEAST_GAP = 1e-24
_LEAST_GAP_ON_GUESS = 1e-14


def find(prepared: Prepared, side: SideName, most_depth: int) -> Interior | Direction:
    """The program has no objective. Raises UndecidedError if the path shows neither."""
    (reduced, constraints), other = prepared, OTHER[side]
    ray = constraints.refutation(reduced.program, side)
    if ray is None:
        path = _homogeneous_path(prepared, side, most_depth)
        guesser = FaceGuesser(path, other, path.gap / 1000)
        for inside in _interior_vectors(prepared, path, SIDES, _LEAST_GAP):
            if inside and inside[0] == side:
                return Interior(reduced.lift(side, inside[1]))
            if inside:
                ray = inside[1]
            elif face := guesser.new_face():
                ray = _ray_inside(reduced.program, other, face, most_depth)
            if ray is not None:
                break
        else:
            raise UndecidedError("neither an interior point nor a rational face showed on the path")
    return Direction(reduced.lift(other, ray, ZERO))


def point_inside(program: Program, side: SideName, face: Face, most_depth: int = 2) -> Vector | None:
    """A point in the relative interior of a guessed face, of a program with no objective."""
    on_face = restrict(program, side, face)
    with suppress(UndecidedError):
        reduced, constraints = prepared = prepare(on_face.program)
        if constraints.refutation(reduced.program, side) is None:
            path = _homogeneous_path(prepared, side, most_depth)
            for inside in filter(None, _interior_vectors(prepared, path, [side], _LEAST_GAP_ON_GUESS)):
                return on_face.lift(side, reduced.lift(side, inside[1]))
    return None


def _ray_inside(program: Program, side: SideName, face: Face, most_depth: int) -> Vector | None:
    """The face's last block tells whether the ray's cost is negative."""
    *blocks, refutes = face.blocks
    if not refutes.rank and not any(block.interior() for block in blocks):
        return None
    rays = level_set(program, side, -ONE if refutes.rank else ZERO, ZERO).program
    face = Face((*blocks, *rays.side(side).cone.blocks[len(blocks) :]))
    return point_inside(rays, side, face, min(most_depth, 2))


def _homogeneous_path(prepared: Prepared, side: SideName, most_depth: int) -> Path:
    program, constraints = prepared.reduced.program, prepared.constraints
    rows = constraints.rows.independent + [len(program.A)] * (side == "dual")
    data = Data(homogeneous(program, side), rows, constraints.independent_free)
    return Path(data, data.layout.unit_scaling(), most_depth)


def _interior_vectors(
    prepared: Prepared, path: Path, wanted: Collection[SideName], least_gap: float
) -> Iterator[tuple[SideName, Vector] | None]:
    """None after each step, until a side shows an interior vector. That excludes any of the other."""
    rounding = Rounding(prepared.reduced.program, prepared.constraints, path)
    last_gap = path.gap * least_gap
    for _ in range(_MOST_STEPS):
        move, low, high = path.predictor()
        if max(1 + low, -high) > _MARGIN:
            low, high = path.scaling.extremes(move.x)
        for side, margin in zip(SIDES, (1 + low, -high)):
            if margin > _MARGIN and side not in wanted:
                return
            if margin > _MARGIN and (found := rounding.moved(side, move, margin / 2)) is not None:
                yield side, found
                return
        path.correct(move, low, high, in_step=True)
        if path.gap < last_gap:
            return
        yield None
