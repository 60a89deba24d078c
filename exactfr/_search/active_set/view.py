"""Either side of a pair, as affine functions of its own unknowns."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from exactfr._algebra.polyhedral import generators, is_polyhedral
from exactfr._algebra.span import transposed
from exactfr._kernel.arithmetic.elements import Element, Key, combine
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.program import Side, Vector
from exactfr._search.active_set.linear.linear_program import Linear
from exactfr._search.active_set.rows import CONSTANT, AffineEquations, Row, values


class View:
    """The side's cost, equations and inequalities. Its curved blocks are left out.

    The unknowns are y, or the entries of x. No block is a matrix of order 2 or more.
    """

    def __init__(self, side: Side) -> None:
        self.side, program = side, side.program
        keys = [(k, i, i) for k, block in enumerate(program.cone) for i in range(block.size)]
        self._entries: dict[Key, Row]  # of the image
        if side.name == "primal":
            self._keys = [key for key in keys if program.cone[key[0]].type != "zero"]
            self._entries = {key: {j: ONE} for j, key in enumerate(self._keys)}
            self.size, self.cost = len(self._keys), self.product_with(program.c)
            self.equations = [
                self.product_with(a) | ({CONSTANT: -b} if b else {}) for a, b in zip(program.A, program.b)
            ]
        else:
            self._keys = [key for key in keys if program.cone[key[0]].type == "free"]
            self._entries = {
                key: {j: -q for j, q in column.items()} for key, column in transposed(program.A).items()
            }
            for key, q in program.c.items():
                self._entries.setdefault(key, {})[CONSTANT] = q
            self.size, self.cost = len(program.b), {j: -q for j, q in program.sparse_b.items()}
            self.equations = [self._entries.get(key, {}) for key in self._keys]
        self._normals = [
            normal
            for k, block in enumerate(side.other.blocks)
            if block.type != "free" and is_polyhedral(block)
            for normal in generators(k, block)
        ]
        self.inequalities = list(map(self.product_with, self._normals))

    @cached_property
    def linear(self) -> Linear:
        return Linear(self.size, self.cost, [*self.equations, *self.inequalities], len(self.equations))

    def product_with(self, element: Element) -> Row:
        if len(element) == 1 and ONE in element.values():
            return self._entries.get(next(iter(element)), {})
        return combine((q, self._entries.get(key, {})) for key, q in element.items())

    def entries(self, keys: Sequence[Key]) -> list[Row]:
        return [self._entries.get(key, {}) for key in keys]

    def image(self, keys: Sequence[Key], at: Row) -> Element:
        return {key: q for key, q in zip(keys, values(self.entries(keys), at)) if q}

    @property
    def affine_space(self) -> AffineEquations:
        return self.linear.affine_space

    def vector(self, at: Row) -> Vector:
        if self.side.name == "primal":
            return {self._keys[j]: q for j, q in at.items() if j != CONSTANT}
        return [at.get(j, ZERO) for j in range(self.size)]

    def other_vector(self, multipliers: Sequence[Scalar], curved: Element) -> Vector:
        """From multipliers of the equations and then the inequalities, and its image on the curved blocks.

        It has weight w if the multiples of the rows and <curved, image> add up to w·cost, but for a constant.
        """
        count = len(self.equations)
        if self.side.name == "primal":
            return list(multipliers[:count])
        free = {key: q for key, q in zip(self._keys, multipliers) if q}
        return combine([(ONE, free), (ONE, curved), *zip(multipliers[count:], self._normals)])

    def other_with_image(self, curved: Element, weight: Scalar) -> Vector | None:
        """An other vector whose image is this, and zero on every inequality; None if there is none."""
        owed = combine([(weight, self.cost), (-ONE, self.product_with(curved))])
        found = self.affine_space.multipliers(owed)
        return None if found is None else self.other_vector(found, curved)
