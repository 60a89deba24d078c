"""Guessing the face in which the iterates of one side end up."""

from __future__ import annotations

from fractions import Fraction

import numpy as np
from flint import fmpq
from scipy.linalg import qr

from exactfr._algebra.faces import basis_of
from exactfr._kernel.arithmetic.numbers import ONE
from exactfr._kernel.cones import BlockFace, Column, Face, OutsideError
from exactfr._kernel.cones.nonneg import NonnegFace
from exactfr._kernel.cones.psd import PsdFace
from exactfr._kernel.program import SideName
from exactfr._search.sparse.layout import Layout
from exactfr._search.sparse.path import Path
from exactfr._search.sparse.scalings import MatrixScaling, VectorScaling
from exactfr._search.sparse.wide import Floats, Wide

# An eigenvalue lasts if it shrinks more slowly than this power of the gap.
_LASTING = 0.12
_STAGE = 0.03


class FaceGuesser:
    """Compares the iterates of one side each time that the gap has shrunk enough."""

    def __init__(self, path: Path, side: SideName, first_gap: float) -> None:
        self._path, self._side = path, side
        self._earlier: _Spectrum | None = None
        self._next_gap = first_gap
        self._tried: list[object] = []

    def new_face(self) -> Face | None:
        if self._path.gap > self._next_gap:
            return None
        earlier, self._earlier = self._earlier, _Spectrum(self._path, self._side)
        self._next_gap = self._path.gap * _STAGE
        face = earlier and _lasting_face(self._path.data.layout, self._side, earlier, self._earlier)
        if not face or (bases := [basis_of(block) for block in face.blocks]) in self._tried:
            return None
        self._tried.append(bases)
        return face


class _Spectrum:
    """The eigenvalues of one side's iterate, for each part of the layout: a row for each cone."""

    def __init__(self, path: Path, side: SideName) -> None:
        self.gap = path.gap
        self.values: list[Floats] = []
        self.vectors: list[Floats] = []
        for part in path.scaling.parts:
            if isinstance(part, MatrixScaling):
                factor = part.factor if side == "primal" else part.inverse.mT
                vectors, roots, _ = np.linalg.svd(factor * np.sqrt(part.values)[:, None])
                values = roots**2
            else:
                assert isinstance(part, VectorScaling)
                point, cones = part.point, part.cones
                vectors = (
                    part.to_primal(Wide([point], 0)).near if side == "primal" else part.from_primal(point)
                )
                larger = vectors[cones.heads] + cones.tail_norms(vectors)
                stretch = part.diagonal[cones.heads] ** (2 if side == "primal" else -2)
                values = np.stack([larger, cones.determinants(point) * stretch / larger], axis=1)
            self.values.append(values)
            self.vectors.append(vectors)


def _lasting_face(layout: Layout, side: SideName, earlier: _Spectrum, now: _Spectrum) -> Face | None:
    """The face of the eigenvalues that last, if it looks rational."""
    nodes, shrinking = layout.nodes, (now.gap / earlier.gap) ** _LASTING
    parts = iter(
        zip(now.values, now.vectors, (a > shrinking * b for a, b in zip(now.values, earlier.values)))
    )
    columns: list[list[Column]] = [[] for _ in nodes.cone]
    cone = nodes.cone if side == "primal" else [block.dual() for block in nodes.cone]
    faces: list[BlockFace] = list(Face.whole(cone).blocks)
    whole_cones = set()

    if len(layout.scalars):
        for node in layout.scalars[next(parts)[2][:, 0]]:
            columns[nodes.block[node]].append({int(nodes.index[node]): ONE})
    if len(layout.curved):
        values, vector, lasts = next(parts)
        ends = np.cumsum(layout.curved_sizes)
        for (larger, smaller), (first, second), end, size in zip(values, lasts, ends, layout.curved_sizes):
            block = nodes.block[layout.curved[end - 1]]
            if first and second:
                whole_cones.add(block)
            elif first:
                ray = _rational(vector[end - size : end, None] / vector[end - size], smaller / larger)
                if ray is None:
                    return None
                columns[block] = ray
    for stack, (all_values, all_vectors, all_lasts) in zip(layout.stacks, parts):
        for piece, values, vectors, lasts in zip(stack, all_values, all_vectors, all_lasts):
            rank = int(np.cumprod(lasts).sum())
            if (basis := _rational_range(vectors, values, rank)) is None:
                return None
            index = nodes.index[piece].tolist()
            columns[nodes.block[piece[0]]] += [{index[i]: q for i, q in column.items()} for column in basis]

    for k, (kind, size) in enumerate(cone):
        if kind == "psd":
            faces[k] = PsdFace(size, sorted(columns[k], key=min))
        elif kind == "nonneg":
            faces[k] = NonnegFace(size, frozenset().union(*columns[k]))
        elif kind == "soc" and k not in whole_cones:
            member = {(i, i): q for column in columns[k] for i, q in column.items()}
            try:
                faces[k] = faces[k].cut(member).conjugate()
            except OutsideError:
                return None
    return Face(tuple(faces))


def _rational_range(vectors: Floats, values: Floats, rank: int) -> list[Column] | None:
    """An echelon basis of the span of the first vectors."""
    if rank in (0, len(values)):
        return [{i: ONE} for i in range(rank)]
    span = vectors[:, :rank]
    pivots = qr(span.T, mode="r", pivoting=True)[1][:rank]
    return _rational(
        np.asarray(np.linalg.solve(span[pivots].T, span.T).T, float), values[rank] / values[rank - 1]
    )


def _rational(columns: Floats, ratio: float) -> list[Column] | None:
    """A range is right to the root of the eigenvalues' ratio, and a further root for each step to come."""
    errors = (max(ratio**power, 1e-11) for power in (1 / 2, 1 / 4, 1 / 8))
    return next(filter(None, (_within(columns, error) for error in errors)), None)


def _within(columns: Floats, error: float) -> list[Column] | None:
    """Columns with a denominator that is too small for chance."""
    denominator = 1
    while denominator**2 * error < 0.05:
        scaled = denominator * columns
        misses = np.abs(scaled - np.rint(scaled))
        if misses.max() <= denominator * error:
            return [
                {i: fmpq(int(n), denominator) for i, n in enumerate(column) if n}
                for column in np.rint(scaled).T.tolist()
            ]
        worst = Fraction(float(scaled.flat[misses.argmax()]))
        denominator *= max(worst.limit_denominator(int((denominator * error) ** -0.5)).denominator, 2)
    return None
