"""Cone tests as identities, which need only ring arithmetic and signs.

Each cone has a bilinear product l∘m whose squares lie in the cone and in its dual. A chain
*exposes* the factors of its squares, and the dual of the face that it leaves is made of

    margin·e + Σ weight·(l∘l) + Σ (u∘m + m∘u),    weights positive, each u exposed.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, cast

from exactfr._algebra.matrices import added, kernel_of_echelon, solve, submatrix
from exactfr._kernel.arithmetic.elements import Element, Part, combine, part_matrix, part_vector, parts
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.matrices import Matrix, content, dot, echelon, from_rows, matrix
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Block, Column
from exactfr._kernel.cones.second_order import SecondOrderFace
from exactfr._present.export.gram import gram_squares


class SquareTerm(NamedTuple):
    """weight·(factor∘factor) in one block. The factor's rational coefficients are coprime integers."""

    block: int
    weight: Scalar
    factor: Column


class Cross(NamedTuple):
    """u∘factor + factor∘u, where u is the exposed factor with the index `exposed`."""

    block: int
    exposed: int
    factor: Column


@dataclass
class SquaresIdentity:
    """The factors of `exposing` span those of all the squares, and later steps may use them."""

    margin: Scalar = ZERO
    exposing: list[SquareTerm] = field(default_factory=list)
    remaining: list[SquareTerm] = field(default_factory=list)
    crossing: list[Cross] = field(default_factory=list)


def decompose(blocks: Sequence[Block], element: Element, exposed: Sequence[SquareTerm]) -> SquaresIdentity:
    """Write out an element of the dual of the face that `exposed` leaves. Free blocks need no terms.

    If the element and `exposed` lie in the span of one face of the cone, so does every term.
    """
    known = by_block(exposed)
    identity = SquaresIdentity()
    for index, part in parts(element).items():
        if blocks[index].type != "free":
            _BlockTerms(identity, index, blocks[index], known.get(index, {})).add(part)
    return identity


def by_block(squares: Sequence[SquareTerm]) -> dict[int, dict[int, Column]]:
    """For each block, its factors under their indices in `squares`."""
    found: dict[int, dict[int, Column]] = {}
    for index, square in enumerate(squares):
        found.setdefault(square.block, {})[index] = square.factor
    return found


def coordinates(crossing: Sequence[Cross], generators: Sequence[SquareTerm]) -> list[Column]:
    """Each cross term's factor as a combination of the generators, which must span it."""
    found: list[Column] = [{} for _ in crossing]
    for block, basis in by_block(generators).items():
        wanted = {k: term.factor for k, term in enumerate(crossing) if term.block == block}
        if wanted:
            support = sorted(set().union(*basis.values()))
            left, right = (_rows(list(each.values()), support).transpose() for each in (basis, wanted))
            for k, row in zip(wanted, _solved(left, right).transpose().tolist()):
                found[k] = _sparse(list(basis), row)
    return found


def _rows(columns: Sequence[Column], support: Sequence[int]) -> Matrix:
    return from_rows([[column.get(i, ZERO) for i in support] for column in columns], len(support))


def _sparse(support: Sequence[int], entries: Sequence[Scalar]) -> Column:
    return {i: entry for i, entry in zip(support, entries) if entry}


def _solved(left: Matrix, right: Matrix) -> Matrix:
    return cast(Matrix, solve(left, right))


class _BlockTerms:
    """Adds the terms of one block to an identity."""

    def __init__(
        self, identity: SquaresIdentity, index: int, block: Block, known: Mapping[int, Column]
    ) -> None:
        self.identity, self.index, self.block, self.known = identity, index, block, known

    def add(self, part: Part) -> None:
        methods: dict[str, Callable[[Part], None]] = {"psd": self._psd, "nonneg": self._nonneg}
        methods.get(self.block.type, self._second_order)(part)

    def _square(self, weight: Scalar, factor: Column, exposes: bool) -> None:
        divisor = content(list(factor.values()))
        whole = {i: entry / divisor for i, entry in sorted(factor.items())}
        squares = self.identity.exposing if exposes else self.identity.remaining
        squares.append(SquareTerm(self.index, weight * divisor * divisor, whole))

    def _cross(self, exposed: int, factor: Column) -> None:
        if factor:
            self.identity.crossing.append(Cross(self.index, exposed, factor))

    def _nonneg(self, part: Part) -> None:
        """l∘m is the entrywise product."""
        exposed = {min(factor): index for index, factor in self.known.items()}
        for (i, _), entry in sorted(part.items()):
            if i in exposed:
                self._cross(exposed[i], {i: entry / 2})
            else:
                self._square(entry, {i: ONE}, exposes=True)

    def _psd(self, part: Part) -> None:
        """l∘m = l mᵀ. With the exposed factors as the rows of U, S = S̄ + UᵀM + MᵀU and S̄ ⪰ 0."""
        support = sorted(set().union(*part, *self.known.values()))
        size, s = len(support), part_matrix(part, support)
        u = _rows(list(self.known.values()), support)
        rows, pivots = echelon(u)
        free = sorted(set(range(size)) - set(pivots))
        # V spans the kernel of U and is the identity on `free`, where S̄ = VᵀSV is put.
        vt = from_rows(kernel_of_echelon(rows, pivots, size), size)
        compressed = vt * s * vt.transpose() if pivots else s

        basis, independent = echelon(compressed)
        columns = [_sparse([support[i] for i in free], row) for row in basis]
        for weight, mixture, exposes in gram_squares(submatrix(compressed, independent, independent)):
            self._square(weight, combine((q, columns[i]) for i, q in mixture.items()), exposes)

        # Let R = S - S̄, and let W be the right inverse of U on the pivots. Then M = WᵀR - (WᵀRW)U/2.
        ut_pivots = submatrix(u, range(len(pivots)), pivots).transpose()
        wr = _solved(ut_pivots, submatrix(s, pivots, range(size)))
        wrw = _solved(ut_pivots, submatrix(wr, range(len(pivots)), pivots).transpose())
        half = matrix(len(pivots), len(pivots), [entry / 2 for entry in wrw.entries()])
        for exposed, row in zip(self.known, added(wr, half * u, -1).tolist()):
            self._cross(exposed, _sparse(support, row))

    def _second_order(self, part: Part) -> None:
        """l∘m + m∘l is 2<e, e> times the Jordan product, and the unit vectors' squares sum to size·e."""
        size = self.block.size
        cone = SecondOrderFace(size, rotated=self.block.type == "rsoc")
        s, e = part_vector(part, size), part_vector(cone.interior(), size)
        places = range(size)

        def add_centre(weight: Scalar) -> None:
            for i in places if weight else ():
                self._square(weight / size, {i: ONE}, exposes=True)

        if not self.known:
            # s∘s = 2<e, s>·s - <s, Js>·e.
            weight, form = 1 / (2 * dot(e, s)), dot(s, cone.reflect(s))
            self._square(weight, _sparse(places, s), exposes=not form)
            add_centre(weight * form)
        elif len(self.known) < size:
            # One boundary vector r is exposed. Crossing with it multiplies r by 4<e, r>, and the
            # vectors orthogonal to r and Jr by half of that.
            ((exposed, factor),) = self.known.items()
            r = [factor.get(i, ZERO) for i in places]
            height = dot(e, r)
            excess = dot(s, cone.reflect(r)) / height
            add_centre(excess)
            rest = [entry - excess * axis for entry, axis in zip(s, e)]
            along = dot(e, rest) / (2 * height)
            self._cross(exposed, _sparse(places, [(v - along * q) / (2 * height) for v, q in zip(rest, r)]))
        else:
            # The unit vectors were exposed last, and the first one or two of them sum to e.
            for exposed, axis in zip(list(self.known)[-size:], e):
                if axis:
                    self._cross(exposed, _sparse(places, [entry / (2 * dot(e, e)) for entry in s]))
