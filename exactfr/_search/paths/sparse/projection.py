"""From an approximate point in doubles, perhaps outside the cone, to an exact feasible one nearby.

The image's eigenvalues are raised to a floor, and it is projected on the equations in its own metric,
which moves it least where it is nearest the boundary. If the projection is outside, part of the move is
made, and the metric follows as in a primal-dual method whose other iterate begins as the image's inverse.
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
from exactfr._search import tuning
from exactfr._search.paths.protocol import in_doubles
from exactfr._search.paths.sparse.flat_program import FlatProgram
from exactfr._search.paths.sparse.layout import Layout
from exactfr._search.paths.sparse.near import interior_point
from exactfr._search.paths.sparse.newton import NewtonSolution
from exactfr._search.paths.sparse.scalings import MatrixScaling, ProductScaling, Scaling, VectorScaling
from exactfr._search.paths.sparse.stepper import Stepper
from exactfr._search.paths.sparse.wide import Wide
from exactfr._search.presolve.entries import Floats, doubles
from exactfr._search.presolve.forms import Form, Presolver
from exactfr._search.presolve.pieces import split
from exactfr._search.presolve.restrict import primal_basis, restrict
from exactfr._search.presolve.substitute import substitute
from exactfr._search.recover.iterate import exactly

# x by its entries on and above the diagonal, or y.
Approximate: TypeAlias = Mapping[Key, float] | Sequence[float]


def repaired(
    program: Program, side: SideName, near: Approximate, face: Face | None = None, hasty: bool = False
) -> Vector:
    """An exact point of the side, inside `face` or else inside the whole cone, that costs about as much.

    The face must be the minimal one. Raises UndecidedError if no point is found. Nothing is checked.
    `hasty` gives up at the first setback, as befits a side that may have no interior.
    """
    on_face = restrict(program, side, face or program.side(side).cone)
    substituted = substitute(on_face.program)
    pieces = split(substituted.program)
    form = Presolver().sparse_form(on_face.then(lambda _: substituted).then(lambda _: pieces))
    if form.constraints.refutation(form.program, side) is not None:
        raise UndecidedError("the equations have no solution")
    with in_doubles():
        data = FlatProgram(form)
        if not data.layout.size:
            return form.reduced.lift(side, form.constraints.solution(form.program, side))
        y = np.zeros(len(data.rows))
        if isinstance(near, Mapping):
            image = near if on_face.program is program or not face else _on_face(program.cone, face, near)
        else:
            slack = on_face.program.side("dual").image(list(map(exactly, near)), ONE)
            image = dict(zip(slack, doubles(slack.values()).tolist()))
            y = np.asarray(near, float)[list(pieces.needed)][data.rows] / data.row_scales
        image = pieces.forward(_turned(on_face.program.cone, image, side))
        spectrum = _Spectrum(data.layout, _flat(data.layout, image))
        stepper = Stepper(data, data.layout.unit_scaling())
        for floor in tuning.EIGENVALUE_FLOORS[: 1 if hasty else None]:
            with suppress(UndecidedError, FloatingPointError, np.linalg.LinAlgError):
                stepper.restart(spectrum.scaling(floor, side), Wide([y], 0))
                if (point := _projected(form, stepper, side, hasty)) is not None:
                    return form.reduced.lift(side, point)
    raise UndecidedError(f"no exact {side} point was found near the one given")


def _projected(form: Form, stepper: Stepper, side: SideName, hasty: bool) -> Vector | None:
    tolerated = tuning.FAR_OUTSIDE if hasty else np.inf
    for _ in range(tuning.MOST_PROJECTIONS):
        move = stepper.precisely(lambda: stepper.projection(side))
        low = stepper.scaling.extremes(local := move.x if side == "primal" else move.s)[0]
        if 1 + low > tuning.PROJECTION_MARGIN:
            stepper.depth = max(stepper.depth, 1)  # doubles would lose the least eigenvalues of x
            if (point := interior_point(form, stepper, side, move, min(1 + low, 0.2) / 2)) is not None:
                return point
        if -low > tolerated:
            break
        tolerated = (
            -low * tuning.PROJECTION_BOLDNESS if hasty else min(tolerated, max(-low, 1) * tuning.FAR_OUTSIDE)
        )
        scaling, (x, y, _, image) = stepper.scaling, stepper.precisely(lambda: _centring(stepper))
        x, s = (x + local, -image - local) if side == "primal" else (x - local, local - image)
        primal, dual = (
            tuning.PROJECTION_BOLDNESS / max(-scaling.extremes(z)[0], tuning.PROJECTION_BOLDNESS)
            for z in (x, s)
        )
        after = scaling.at(scaling.point + primal * x, scaling.point + dual * s)
        stepper.restart(after, stepper.y + (move.y + y) * dual if side == "dual" else stepper.y)
    return None


def _centring(stepper: Stepper) -> NewtonSolution:
    """The move towards x∘s = e that changes no residual."""
    system, scaling = stepper.system, stepper.scaling
    rows, columns = system.zeros(len(stepper.y.near)), system.zeros(len(stepper.free.near))
    return system.solve(
        scaling.divided(scaling.identity) - scaling.point, rows, columns, tuning.PROJECTION_MARGIN / 5
    )


class _Spectrum:
    def __init__(self, layout: Layout, image: Floats) -> None:
        # For each part: its cones' eigenvalues, their frames, and the factors by which they were scaled.
        self._parts: list[tuple[Scaling, Floats, Floats, Floats]] = []
        for part, span in layout.unit_scaling():
            if isinstance(part, MatrixScaling):
                self._parts.append((part, *_eigen(image[span].reshape(part.factor.shape))))
            else:
                assert isinstance(part, VectorScaling)
                cones = part.cones
                heads, tails = image[span][cones.heads], cones.tail_norms(image[span])
                values = np.stack([heads - tails, heads + tails], axis=1)
                vectors = image[span] * (1 - cones.identity) / np.where(tails, tails, 1)[cones.owner]
                self._parts.append((part, values, vectors, np.ones((len(values), 1))))
        self._greatest = float(np.abs(image).max()) or 1

    def scaling(self, floor: float, side: SideName) -> ProductScaling:
        """The local coordinates in which the raised image is the identity.

        A cone's most negative eigenvalue shows the size of its errors, so none is left below that size.
        """
        parts: list[Scaling] = []
        power = 1 if side == "primal" else -1
        for part, values, vectors, scales in self._parts:
            least = floor * self._greatest / scales.max(axis=1, keepdims=True) ** 2
            roots = np.maximum(values, np.maximum(-values[:, :1], least)) ** (power / 2)
            if isinstance(part, VectorScaling):
                (small, large), cones = roots[part.cones.owner].T, part.cones
                v = (cones.identity * (large + small) + vectors * (large - small)) / 2
                parts.append(VectorScaling(cones, v, cones.identity))
            else:
                factor = scales[:, :, None] ** power * vectors * roots[:, None]
                parts.append(MatrixScaling(factor, np.ones_like(roots)))
        return ProductScaling(parts)


def _eigen(stack: Floats) -> tuple[Floats, Floats, Floats]:
    """Of each matrix, scaled to a unit diagonal if its errors look relative to its entries."""
    diagonals = np.diagonal(stack, axis1=1, axis2=2)
    is_positive = (diagonals > 1e-30 * np.abs(stack).max()).all(axis=1, keepdims=True)
    scales = np.sqrt(np.where(is_positive, diagonals, 1))
    values, vectors = np.linalg.eigh(stack / scales[:, None] / scales[:, :, None])
    if (unfit := is_positive[:, 0] & (values[:, 0] < -tuning.PRINTED_ERROR)).any():
        scales[unfit] = 1
        values[unfit], vectors[unfit] = np.linalg.eigh(stack[unfit])
    return values, vectors, scales


def _flat(layout: Layout, image: Mapping[Key, float]) -> Floats:
    _, first, second = layout.nodes.entries([image])
    values = np.fromiter(image.values(), float, len(image))
    kept = layout.holds(first)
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
                    row[list(column)] = doubles(column.values())
                for (i, j), value in part.items():
                    matrix[i, j] = matrix[j, i] = value
                inverse = np.linalg.solve(basis @ basis.T, basis)
                rows = (inverse @ matrix @ inverse.T).tolist()
                part = {(i, j): value for i, row in enumerate(rows) for j, value in enumerate(row[i:], i)}
            else:  # the columns are orthogonal
                near = [dict(zip(column, doubles(column.values()).tolist())) for column in columns]
                part = {
                    (a, a): sum(q * part.get((i, i), 0) for i, q in v.items())
                    / sum(q * q for q in v.values())
                    for a, v in enumerate(near)
                }
        found.update({(place, i, j): value for (i, j), value in part.items()})
    return found
