"""From an iterate to an exact feasible point on a given face, while the data stay sparse.

A primal point is V Z Vᵀ for a basis V of the face. Z is rounded, and a few of its entries are then solved
for. A dual point is rounded, and a few of its entries are solved for so that the slack vanishes on the
complement. Either way doubles choose a few elements whose images under A span all that matters, and only
those images are worked out exactly.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
from flint import fmpq

from exactfr._algebra.congruence import Congruence
from exactfr._algebra.equations import Equations, product
from exactfr._algebra.faces import basis_of
from exactfr._kernel.arithmetic.elements import Element, combine, inner, join, parts
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.arithmetic.subspace import Subspace
from exactfr._kernel.cones import Block, Column, Face, OutsideError
from exactfr._kernel.program import Side, Vector, as_element, as_list
from exactfr._search import tuning
from exactfr._search.presolve.entries import Floats, doubles
from exactfr._search.presolve.restrict import primal_basis
from exactfr._search.recover.grids import nearest_on_grid, rounded_point
from exactfr._search.recover.iterate import exactly
from exactfr._search.recover.room import block_in_doubles, node_scales, room
from exactfr._search.recover.spanning import ConstraintImages, Family, dense_columns


def point_on_face(
    images: ConstraintImages, own: Side, face: Face, conjugate: Face, near: Vector
) -> Vector | None:
    """A feasible point whose image is in the face, if there is one near enough for doubles to find."""
    if own.name == "dual":
        dual = _DualOnFace(images, own, face, conjugate, as_list(near))
        return rounded_point(dual, dual.repair)
    primal = _PrimalOnFace(images, own, face, as_element(near))
    coordinates = rounded_point(primal, primal.repair)
    return None if coordinates is None else primal.expanded(as_element(coordinates))


class _OnFace(ABC):
    """Grids are relative: each unknown has a unit, which is about the most that it could move."""

    def __init__(self, own: Side, face: Face, near_image: Element) -> None:
        self._own, self._face = own, face
        self._blocks = _in_doubles(own.blocks, near_image)
        self._shortfalls: list[float] = []

    @abstractmethod
    def _image(self, point: Vector) -> Element | None:
        """None if it is outside the span of the face."""

    @abstractmethod
    def _rounded_matrices(self) -> list[tuple[Floats, int]]:
        """Those whose eigenvalues a rounding must not overwhelm, with their ranks."""

    def grids(self) -> Iterator[fmpq]:
        """They end once finer ones stop helping, as the iterate is then too far from the face."""
        rooms = [room(matrix, rank) / rank**0.5 for matrix, rank in self._rounded_matrices()]
        first = int(-np.log2(max(min(rooms, default=1.0), tuning.SURE_ROOM))) + 1
        for finer in tuning.FINER_GRID_BITS:
            if len(self._shortfalls) > 1 and self._shortfalls[-1] > self._shortfalls[-2] / 2:
                return
            yield fmpq(2) ** -(first + finer)

    def has_room(self, point: Vector, move: Vector) -> bool:
        """Doubles settle a matrix block whose least eigenvalue on the face is clearly not 0."""
        if (image := self._image(point)) is None:
            self._shortfalls += [1.0, 1.0]
            return False
        blocks, shortfall = _in_doubles(self._own.blocks, image), 0.0
        for k, part in parts(image).items():
            is_matrix = self._own.blocks[k].type == "psd"
            least = room(blocks[k], self._face.blocks[k].rank) if is_matrix else 0.0
            if abs(least) <= tuning.SURE_ROOM and not shortfall:
                try:
                    self._own.other.cone.blocks[k].cut(part)
                except OutsideError:
                    least = -float(np.abs(blocks[k] - self._blocks[k]).max()) or -1.0
                else:
                    continue
            shortfall = max(shortfall, -least)
        self._shortfalls.append(shortfall)
        return not shortfall


class _PrimalOnFace(_OnFace):
    """Its vectors are the coordinates Z, in a basis that is scaled to give them a diagonal of about 1."""

    def __init__(self, images: ConstraintImages, own: Side, face: Face, x: Element) -> None:
        super().__init__(own, face, x)
        self._images, self._families, self._near = images, dict[int, Family](), dict[int, Floats]()
        for k, (block, kept) in enumerate(zip(own.blocks, face.blocks)):
            if kept.rank:
                columns, self._near[k] = _coordinates(block, primal_basis(block, kept), self._blocks[k])
                self._families[k] = Family(columns, columns if block.type == "psd" else None)
        self._last: tuple[Vector, Element] | None = None

    def expanded(self, z: Element) -> Element:
        if self._last is None or self._last[0] is not z:
            self._last = z, join((k, self._congruences[k](part)) for k, part in parts(z).items())
        return self._last[1]

    @cached_property
    def _congruences(self) -> dict[int, Congruence]:
        blocks = self._own.blocks
        return {
            k: Congruence(family.left, blocks[k].size, blocks[k].type == "psd").adjoint
            for k, family in self._families.items()
        }

    def _image(self, point: Vector) -> Element:
        return self.expanded(as_element(point))

    def _rounded_matrices(self) -> list[tuple[Floats, int]]:
        return [(z, len(z)) for z in self._near.values() if z.ndim == 2]

    def on_grid(self, grid: fmpq) -> Element:
        z: Element = {}
        for k, near in self._near.items():
            counts = np.rint(near / float(grid))
            places = np.nonzero(np.triu(counts)) if counts.ndim == 2 else np.nonzero(counts) * 2
            values = counts[places[: counts.ndim]].tolist()
            z |= {(k, a, b): int(n) * grid for a, b, n in zip(*(p.tolist() for p in places), values)}
        return z

    @cached_property
    def _pivots(self) -> tuple[list[tuple[int, int, int]], Equations[int]]:
        chosen = self._images.spanning(self._families)
        return chosen, Equations([self._images.exact(self._families, key) for key in chosen])

    def repair(self, z: Vector) -> Element | None:
        program, (chosen, equations) = self._own.program, self._pivots
        made = program.operator.apply_sparse(self.expanded(as_element(z)))
        found = equations.express(combine([(ONE, program.sparse_b), (-ONE, made)]))
        return None if found is None else {chosen[index]: q for index, q in found.items()}


class _DualOnFace(_OnFace):
    def __init__(
        self, images: ConstraintImages, own: Side, face: Face, conjugate: Face, y: list[Scalar]
    ) -> None:
        super().__init__(own, face, own.image(y, ONE))
        self._images, self._y, self._families = images, y, dict[int, Family]()
        scales = []
        for k, (block, kept) in enumerate(zip(own.blocks, face.blocks)):
            near = self._blocks[k]
            is_used = np.isin(np.arange(block.size), list(set().union(*basis_of(kept))))
            scales.append(np.where(is_used & (block.type != "free"), node_scales(block, near), np.inf))
            if kept.rank == block.size:
                continue
            if block.type == "psd":
                units: list[Column] = [{i: ONE} for i in range(block.size)]
                self._families[k] = Family(units, primal_basis(block, conjugate.blocks[k]))
            else:
                self._families[k] = Family(Subspace(block.size, basis_of(kept)).complement.columns, None)
        # A multiplier that does not meet the face is only held by the equations.
        reach, sizes = images.reach(np.concatenate(scales)), np.maximum(np.abs(doubles(y)), 1)
        self._near_units = _powers_of_two(np.where(reach > 0, 1 / np.where(reach > 0, reach, 1), sizes))
        self._units = list(map(exactly, self._near_units))

    def _image(self, point: Vector) -> Element | None:
        image = self._own.image(point, ONE)
        return image if self._face.block_outside_span(image) is None else None

    def _rounded_matrices(self) -> list[tuple[Floats, int]]:
        return [
            (s, face.rank) for s, face in zip(self._blocks, self._face.blocks) if s.ndim == 2 and face.rank
        ]

    def on_grid(self, grid: fmpq) -> list[Scalar]:
        return [nearest_on_grid(entry, grid * unit) for entry, unit in zip(self._y, self._units)]

    @cached_property
    def _pivots(self) -> tuple[list[Scalar], list[dict[int, Scalar]], Equations[int]]:
        """The equations <element, c - A*y> = 0: their right sides, their rows, and those rows in units."""
        chosen, c = self._images.spanning(self._families, self._near_units), self._own.program.c
        rights = [inner(c, self._families[key[0]].element(key)) for key in chosen]
        rows = [self._images.exact(self._families, key) for key in chosen]
        return rights, rows, Equations([{i: q * self._units[i] for i, q in row.items()} for row in rows])

    def repair(self, y: Vector) -> list[Scalar]:
        (rights, rows, equations), known = self._pivots, dict(enumerate(as_list(y)))
        found = equations.solve([right - product(row, known) for right, row in zip(rights, rows)])
        return [found.get(i, ZERO) * unit for i, unit in enumerate(self._units)]


def _in_doubles(cone: Sequence[Block], image: Element) -> list[Floats]:
    by_block = parts(image)
    return [block_in_doubles(block, by_block.get(k, {})) for k, block in enumerate(cone)]


def _powers_of_two(sizes: Floats) -> Floats:
    return np.asarray(np.ldexp(1.0, np.frexp(sizes)[1] - 1))


def _coordinates(block: Block, basis: Sequence[Column], near: Floats) -> tuple[list[Column], Floats]:
    """The basis scaled by powers of 2, and the coordinates in it of the nearest member of its span."""
    if block.type == "psd":
        scales = node_scales(block, near)
        inverse = np.linalg.pinv(dense_columns(basis, block.size) / scales[:, None]) / scales
        z = inverse @ near @ inverse.T
        units = _powers_of_two(node_scales(block, z))
        z = z / units / units[:, None]
    else:  # the columns are orthogonal
        columns = [(near[list(column)], doubles(column.values())) for column in basis]
        z = np.array([entries @ column / (column @ column) for entries, column in columns])
        units = _powers_of_two(node_scales(Block(block.type, len(z)), z) ** 2)
        z = z / units
    return [combine([(exactly(unit), column)]) for unit, column in zip(units, basis)], z
