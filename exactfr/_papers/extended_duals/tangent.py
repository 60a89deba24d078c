"""Tangent spaces as semidefinite constraints, and the decomposition y = u + v (Pataki's Theorem 3).

In each cone, v lies in tan(u) exactly when v comes from a matrix w whose columns lie in the range of a
semidefinite M(u), that is, when [[M(u), w], [wᵀ, βI]] ⪰ 0 for some β:

    psd           M(u) = u                          v = w + wᵀ   (Pataki's Proposition 1)
    nonneg        M(u) = u, entry by entry          v = w
    soc, rsoc     M(u) = u eᵀ + e uᵀ - <e, u> J     v = w

The last is the arrow matrix: definite inside the cone, and with kernel Ju on its boundary.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

from exactfr._algebra.faces import basis_of
from exactfr._algebra.matrices import added, identity, solve
from exactfr._algebra.system import entry
from exactfr._kernel.arithmetic.elements import (
    Element,
    Part,
    combine,
    inner,
    join,
    matrix_part,
    part_matrix,
    part_vector,
    parts,
    vector_part,
)
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.matrices import Matrix, matrix
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Block, BlockFace, Column, Face
from exactfr._kernel.cones.second_order import SecondOrderFace


@dataclass(frozen=True)
class Border(ABC):
    """One constraint [[M(u), w], [wᵀ, βI]] ⪰ 0, about `order` rows of one block, from `first` on."""

    block: int
    order: int
    first: int = 0

    @property
    def width(self) -> int:
        """The number of columns of w."""
        return 1

    @abstractmethod
    def corner_entry(self, i: int, j: int) -> Element:
        """The element whose product with u is entry (i, j) of M(u), for i ≤ j."""

    def tangent(self, s: Part) -> Part:
        """The part f of the bordered matrix Z with <f, Z> = <s, v>."""
        rows = ((i, s.get((self.first + i,) * 2)) for i in range(self.order))
        return {(i, self.order): q / 2 for i, q in rows if q}

    def factor(self, v: Part, face: BlockFace) -> Matrix:
        """A w that gives v and is orthogonal to the face, for a v that is orthogonal to it."""
        return matrix(self.order, 1, [v.get((self.first + i,) * 2, ZERO) for i in range(self.order)])

    def corner(self, u: Element) -> Matrix:
        upper = ((i, j) for j in range(self.order) for i in range(j + 1))
        return part_matrix({(i, j): inner(self.corner_entry(i, j), u) for i, j in upper}, range(self.order))

    def rows_of(self, columns: Sequence[Column]) -> list[Column]:
        """The block's vectors, on this border's rows."""
        last = self.first + self.order
        return [{i - self.first: q for i, q in c.items() if self.first <= i < last} for c in columns]


class MatrixBorder(Border):
    @property
    def width(self) -> int:
        return self.order

    def corner_entry(self, i: int, j: int) -> Element:
        return entry(self.block, i, j)

    def tangent(self, s: Part) -> Part:
        return {(a, self.order + b): q for (i, j), q in s.items() for a, b in ((i, j), (j, i))}

    def factor(self, v: Part, face: BlockFace) -> Matrix:
        # With P the projector on the face and P v P = 0, this w = (I - P) v (I + P) / 2 has w + wᵀ = v.
        half = part_matrix({key: q / 2 for key, q in v.items()}, range(self.order))
        whole, onto = identity(self.order), _projector(face)
        return added(whole, onto, -1) * half * added(whole, onto)


class EntryBorder(Border):
    def corner_entry(self, i: int, j: int) -> Element:
        return entry(self.block, self.first, self.first)


@dataclass(frozen=True)
class ArrowBorder(Border):
    rotated: bool = False

    def corner_entry(self, i: int, j: int) -> Element:
        cone = SecondOrderFace(self.order, self.rotated)
        e = cone.interior()
        mirror = cone.reflect(part_vector({(j, j): ONE}, self.order))[i]
        terms: list[tuple[Scalar, Part]] = [
            (e.get((j, j), ZERO), {(i, i): ONE}),
            (e.get((i, i), ZERO), {(j, j): ONE}),
            (-mirror, e),
        ]
        return join([(self.block, combine(terms))])


def borders_of(cone: Sequence[Block]) -> list[Border]:
    """The constraints that describe tan(u). A subspace needs none: it is its own tangent space."""
    found: list[Border] = []
    for k, (kind, size) in enumerate(cone):
        if kind == "psd":
            found.append(MatrixBorder(k, size))
        elif kind == "nonneg":
            found += (EntryBorder(k, 1, i) for i in range(size))
        elif kind in ("soc", "rsoc"):
            found.append(ArrowBorder(k, size, rotated=kind == "rsoc"))
    return found


def decompose(y: Element, face: Face, cone: Sequence[Block]) -> tuple[Element, Element]:
    """y in the dual of a face of the cone, as u in the dual cone plus v orthogonal to the face.

    Each cone is its own dual or a subspace, so u can be the orthogonal projection on the face's span.
    """

    def project(block: Block, own: BlockFace, part: Part) -> Part:
        if block.type in ("free", "zero") or own.rank == block.size:
            return part
        if block.type == "nonneg":
            return {key: part[key] for key in part.keys() & own.interior().keys()}
        onto = _projector(own)
        if block.type == "psd":
            return matrix_part(onto * part_matrix(part, range(block.size)) * onto)
        return vector_part((onto * matrix(block.size, 1, part_vector(part, block.size))).entries())

    u = join((k, project(cone[k], face.blocks[k], part)) for k, part in parts(y).items())
    return u, combine([(ONE, y), (-ONE, u)])


def in_range(m: Matrix, right: Matrix) -> Matrix:
    """Some X with M X = right, where the columns of `right` are known to lie in the range of M."""
    found = solve(m, right)
    if found is None:
        raise ValueError("a column lies outside the range")
    return found


def _projector(face: BlockFace) -> Matrix:
    rows = matrix(face.rank, face.size, [c.get(i, ZERO) for c in basis_of(face) for i in range(face.size)])
    return rows.transpose() * in_range(rows * rows.transpose(), rows)
