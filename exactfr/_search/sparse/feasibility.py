"""One step of facial reduction of a large program: an interior point, or a reducing direction.

The question is made homogeneous, and its self-dual path is followed. If the side has an interior, a
projection of the iterate soon lies in it. Otherwise the other side's iterates tend to a ray, whose face
is guessed; the ray is then an interior point of a program on that face.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Face
from exactfr._kernel.program import OTHER, Program, SideName, Vector
from exactfr._search.oracles.guided.feasibility import homogeneous
from exactfr._search.reduction.chain import Direction, Interior
from exactfr._search.reduction.levels import level_set
from exactfr._search.reduction.restrict import restrict
from exactfr._search.sparse.constraints import Constraints, Prepared, prepare
from exactfr._search.sparse.data import Data
from exactfr._search.sparse.faces import Spectrum, guessed_face
from exactfr._search.sparse.path import Path
from exactfr._search.sparse.rounding import Rounding

# A projection is rounded once its eigenvalues, relative to the iterate's, are above this.
_MARGIN = 0.1
_MOST_STEPS = 120
# Faces are guessed each time that the gap has shrunk by this factor.
_STAGE = 1e-2


def find(prepared: Prepared, side: SideName, least_gap: float) -> Interior | Direction:
    """The program has no objective. Raises UndecidedError once the gap has shrunk by `least_gap`."""
    (rewritten, constraints), other = prepared, OTHER[side]
    if (ray := constraints.refutation(rewritten.program, side)) is not None:
        return Direction(rewritten.lift(other, ray, ZERO))
    search = _Search(rewritten.program, side, constraints)
    earlier: Spectrum | None = None
    tried: list[object] = []
    for point in search.stages(least_gap):
        if point is not None:
            return Interior(rewritten.lift(side, point))
        now = Spectrum(search.path, other)
        face = earlier and guessed_face(search.path.data.layout, other, earlier, now)
        earlier = now
        if face and (bases := [block.basis() for block in face.blocks]) not in tried:
            tried.append(bases)
            if (ray := _ray_on(rewritten.program, other, face)) is not None:
                return Direction(rewritten.lift(other, ray, ZERO))
    raise UndecidedError("neither an interior point nor a rational face showed on the path")


def _ray_on(program: Program, side: SideName, face: Face) -> Vector | None:
    """A ray inside the face. The face's last block tells whether its cost is negative."""
    *blocks, refutes = face.blocks
    if not refutes.rank and not any(block.interior() for block in blocks):
        return None
    rays = level_set(program, side, -ONE if refutes.rank else ZERO, ZERO).program
    on_face = restrict(rays, side, Face((*blocks, *rays.side(side).cone.blocks[len(blocks) :])))
    with suppress(UndecidedError):
        rewritten, constraints = prepare(on_face.program)
        if constraints.refutation(rewritten.program, side) is None:
            for point in _Search(rewritten.program, side, constraints).stages(1e-14):
                if point is not None:
                    return on_face.lift(side, rewritten.lift(side, point))
    return None


class _Search:
    def __init__(self, program: Program, side: SideName, constraints: Constraints) -> None:
        rows = constraints.rows.independent + [len(program.A)] * (side == "dual")
        data = Data(homogeneous(program, side), rows, constraints.independent_free)
        self.path, self._side = Path(data, data.layout.unit_scaling()), side
        self._rounding = Rounding(program, constraints, self.path)

    def stages(self, least_gap: float) -> Iterator[Vector | None]:
        """Pauses as the gap shrinks, and ends with an interior point if one shows."""
        path = self.path
        first = path.gap
        pause = first * _STAGE
        for _ in range(_MOST_STEPS):
            move, low, high = path.predictor()
            margin = 1 + low if self._side == "primal" else -high
            if margin > _MARGIN and (point := self._rounding.moved(self._side, move, margin / 2)) is not None:
                yield point
                return
            path.correct(move, low, high, in_step=True)
            if path.gap < pause:
                pause = path.gap * _STAGE
                yield None
            if path.gap < first * least_gap:
                return
