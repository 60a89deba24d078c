"""From an approximate point in doubles, perhaps outside the cone, to an exact feasible one nearby.

The image's eigenvalues are raised to a floor, and it is projected on the equations in its own metric,
which moves it least where it is nearest the boundary. The floor rises until the projection is inside.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import TypeAlias

import numpy as np

from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.elements import Key
from exactfr._kernel.arithmetic.numbers import ONE
from exactfr._kernel.cones import Block, Face
from exactfr._kernel.program import Program, SideName, Vector
from exactfr._search.oracles.guided.frame import in_doubles
from exactfr._search.reduction.restrict import primal_basis, restrict
from exactfr._search.sparse.constraints import prepare
from exactfr._search.sparse.data import Data, exactly, rational
from exactfr._search.sparse.layout import Layout
from exactfr._search.sparse.path import Path
from exactfr._search.sparse.rounding import Rounding
from exactfr._search.sparse.scalings import MatrixScaling, ProductScaling, Scaling, VectorScaling
from exactfr._search.sparse.wide import Floats, Wide

# x by its entries on and above the diagonal, or y.
Approximate: TypeAlias = Mapping[Key, float] | Sequence[float]

_MARGIN = 0.05
_LOWEST_FLOOR = 1e-16  # of the greatest eigenvalue
_HIGHEST_FLOOR = 1e4


def repaired(program: Program, side: SideName, near: Approximate, face: Face | None = None) -> Vector:
    """An exact point of the side, inside `face` or else inside the whole cone, that costs about as much.

    The face must be the minimal one. Raises UndecidedError if no point is found. Nothing is checked.
    """
    on_face = restrict(program, side, face or program.side(side).cone)
    with in_doubles():
        reduced, constraints = prepare(on_face.program)
        if reduced.program.number_field or constraints.refutation(reduced.program, side) is not None:
            raise UndecidedError("the equations have no rational solution")
        data = Data(reduced.program, constraints.rows.independent, constraints.independent_free)
        y = np.zeros(len(data.rows))
        if isinstance(near, Mapping):
            image = near if on_face.program is program or not face else _on_face(program.cone, face, near)
        else:
            slack = on_face.program.side("dual").image(list(map(exactly, near)), ONE)
            image = {key: float(rational(q)) for key, q in slack.items()}
            y = np.asarray(near, float)[data.rows] / data.row_scales
        if not data.layout.size:
            return on_face.lift(side, reduced.lift(side, constraints.solution(reduced.program, side)))
        spectrum = _Spectrum(data.layout, _flat(data.layout, _turned(on_face.program.cone, image, side)))
        path = Path(data, data.layout.unit_scaling())
        rounding, floor = Rounding(reduced.program, constraints, path), spectrum.first_floor
        while floor < _HIGHEST_FLOOR * max(spectrum.greatest, 1):
            path.restart(spectrum.scaling(floor, side), Wide([y], 0))
            low = -100.0
            with suppress(UndecidedError):
                move = path.precisely(lambda: path.projection(side))
                low = path.scaling.extremes(move.x if side == "primal" else move.s)[0]
                if (
                    1 + low > _MARGIN
                    and (point := rounding.moved(side, move, min(1 + low, 0.2) / 2)) is not None
                ):
                    return on_face.lift(side, reduced.lift(side, point))
            floor = max(floor, spectrum.least) * min(max(-low, 3), 1e3)
    raise UndecidedError(f"no exact {side} point was found near the one given")


class _Spectrum:
    def __init__(self, layout: Layout, image: Floats) -> None:
        self._parts: list[tuple[Scaling, Floats, Floats]] = []
        for part, span in layout.unit_scaling():
            if isinstance(part, MatrixScaling):
                values, vectors = np.linalg.eigh(image[span].reshape(part.factor.shape))
            else:
                assert isinstance(part, VectorScaling)
                cones = part.cones
                heads, tails = image[span][cones.heads], cones.tail_norms(image[span])
                values = np.array([heads - tails, heads + tails])
                vectors = image[span] * (1 - cones.identity) / np.where(tails, tails, 1)[cones.owner]
            self._parts.append((part, values, vectors))
        self.least = min(float(values.min()) for _, values, _ in self._parts)
        self.greatest = max(float(np.abs(values).max()) for _, values, _ in self._parts) or 1
        self.first_floor = max(-self.least, _LOWEST_FLOOR * self.greatest)

    def scaling(self, floor: float, side: SideName) -> ProductScaling:
        """The local coordinates in which the raised image is the identity."""
        parts: list[Scaling] = []
        for part, values, vectors in self._parts:
            roots = np.maximum(values, floor) ** (0.5 if side == "primal" else -0.5)
            if isinstance(part, VectorScaling):
                (small, large), cones = roots[:, part.cones.owner], part.cones
                v = (cones.identity * (large + small) + vectors * (large - small)) / 2
                parts.append(VectorScaling(cones, v, cones.identity))
            else:
                parts.append(MatrixScaling(vectors * roots[:, None], np.ones_like(roots)))
        return ProductScaling(parts)


def _flat(layout: Layout, image: Mapping[Key, float]) -> Floats:
    _, first, second = layout.nodes.entries([image])
    values = np.fromiter(image.values(), float, len(image))
    kept = layout.holds(first, second)
    flat = np.zeros(layout.width)
    flat[layout.places(first[kept], second[kept])] = values[kept]
    flat[layout.places(second[kept], first[kept])] = values[kept]
    return flat[: layout.size]


def _turned(cone: Sequence[Block], image: Mapping[Key, float], side: SideName) -> Mapping[Key, float]:
    """In the coordinates that `Constraints` gives a rotated cone."""
    turned: dict[Key, float] = {}
    p, q = (1, 0.5) if side == "primal" else (0.5, 1)
    for k, block in enumerate(cone):
        if block.type == "rsoc":
            first, second = p * image.get((k, 0, 0), 0), q * image.get((k, 1, 1), 0)
            turned[k, 0, 0], turned[k, 1, 1] = first + second, first - second
    return {**image, **turned} if turned else image


def _on_face(cone: Sequence[Block], face: Face, x: Mapping[Key, float]) -> dict[Key, float]:
    """The nearest member of the face's span, in the coordinates that `restrict` gives it."""
    parts: list[dict[tuple[int, int], float]] = [{} for _ in cone]
    for (k, i, j), value in x.items():
        parts[k][i, j] = value
    found: dict[Key, float] = {}
    wholes = Face.whole(cone).blocks
    kept = (k for k, own in enumerate(face.blocks) if own.rank or not wholes[k].rank)
    for place, k in enumerate(kept):
        part, own = parts[k], face.blocks[k]
        if own.rank < wholes[k].rank:
            columns = primal_basis(cone[k], own)
            if cone[k].type == "psd":
                basis, matrix = np.zeros((own.rank, own.size)), np.zeros((own.size, own.size))
                for row, column in zip(basis, columns):
                    row[list(column)] = [float(rational(q)) for q in column.values()]
                for (i, j), value in part.items():
                    matrix[i, j] = matrix[j, i] = value
                inverse = np.linalg.solve(basis @ basis.T, basis)
                rows = (inverse @ matrix @ inverse.T).tolist()
                part = {(i, j): value for i, row in enumerate(rows) for j, value in enumerate(row[i:], i)}
            else:  # the columns are orthogonal
                near = [{i: float(rational(q)) for i, q in column.items()} for column in columns]
                part = {
                    (a, a): sum(q * part.get((i, i), 0) for i, q in v.items())
                    / sum(q * q for q in v.values())
                    for a, v in enumerate(near)
                }
        found.update({(place, i, j): value for (i, j), value in part.items()})
    return found
