"""A primal-dual pair of conic programs, and the one view that serves both of its sides.

primal:  minimise <c, x>  with  A x = b,  x in K
dual:    maximise <b, y>  with  c - A*y in K*
"""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Literal, NamedTuple, TypeAlias

from exactfr._kernel.arithmetic.elements import Element, LinearMap, combine, inner
from exactfr._kernel.arithmetic.field import FieldNumber, NumberField, Scalar, field_among
from exactfr._kernel.arithmetic.matrices import dot
from exactfr._kernel.arithmetic.numbers import ONE
from exactfr._kernel.cones import Block, Face

SideName: TypeAlias = Literal["primal", "dual"]
SIDES: tuple[SideName, SideName] = ("primal", "dual")
OTHER: dict[SideName, SideName] = {"primal": "dual", "dual": "primal"}

# An element x on the primal side, a list y on the dual side.
Vector: TypeAlias = Element | list[Scalar]


class ModelSide(NamedTuple):
    """The user's own problem is `side`, and its value is sign·value + offset."""

    side: SideName
    sign: int
    offset: Scalar

    def value_of(self, value: Scalar) -> Scalar:
        """The value of the user's objective, where that of the side has this one."""
        return self.sign * value + self.offset


@dataclass(frozen=True)
class Program:
    """The data of a pair. Its irrational numbers, if it has any, lie in one field."""

    cone: tuple[Block, ...]
    c: Element
    A: Sequence[Element]
    b: Sequence[Scalar]
    model: ModelSide | None = None
    name: str | None = dataclasses.field(default=None, compare=False)

    @cached_property
    def field(self) -> NumberField | None:
        """That of its irrational numbers, the model's offset among them."""
        return field_among(self.numbers()) if FieldNumber in map(type, self.numbers()) else None

    def numbers(self) -> Iterator[Scalar]:
        offsets = [] if self.model is None else [self.model.offset]
        return chain(self.b, self.c.values(), *map(dict.values, self.A), offsets)

    def rewritten(self, rewrite: Callable[[Scalar], Scalar]) -> Program:
        """The same program, if `rewrite` gives each number another form of itself."""
        c, *members = ({key: rewrite(q) for key, q in element.items()} for element in (self.c, *self.A))
        b = list(map(rewrite, self.b))
        model = self.model and self.model._replace(offset=rewrite(self.model.offset))
        return Program(self.cone, c, members, b, model, self.name)

    @cached_property
    def operator(self) -> LinearMap:
        return LinearMap(self.A)

    @cached_property
    def sparse_b(self) -> dict[int, Scalar]:
        return {i: value for i, value in enumerate(self.b) if value}

    def side(self, name: SideName) -> Side:
        return Side(self, name)

    def __reduce__(self) -> tuple[object, ...]:
        return Program, (self.cone, self.c, self.A, self.b, self.model, self.name)


@dataclass(frozen=True)
class Side:
    """One side, as the minimisation of a cost over vectors whose image lies in a cone.

    A vector has a weight: 1 for a point, 0 for a ray. For vectors of opposite sides,
    <image, image'> = weight'·cost + weight·cost'. Every rule of a certificate rests on that identity.
    """

    program: Program
    name: SideName

    @property
    def other(self) -> Side:
        return Side(self.program, OTHER[self.name])

    @property
    def sign(self) -> int:
        """The objective is sign·cost."""
        return 1 if self.name == "primal" else -1

    @property
    def blocks(self) -> tuple[Block, ...]:
        """K on the primal side, and K* on the dual side."""
        if self.name == "primal":
            return self.program.cone
        return tuple(block.dual() for block in self.program.cone)

    @cached_property
    def cone(self) -> Face:
        return Face.whole(self.blocks)

    def broken_equation(self, vector: Vector, weight: Scalar) -> int | None:
        """The first equation of A x = weight·b that fails. A dual vector has none to satisfy."""
        if self.name == "dual":
            return None
        left = self.program.operator.apply_sparse(as_element(vector))
        residual = combine([(ONE, left), (-weight, self.program.sparse_b)])
        return min(residual, default=None)

    def image(self, vector: Vector, weight: Scalar) -> Element:
        """What must lie in the cone: x itself, or weight·c - A*y."""
        if self.name == "primal":
            return as_element(vector)
        ray = self.program.operator.adjoint([-entry for entry in as_list(vector)])
        return combine([(weight, self.program.c), (ONE, ray)]) if weight else ray

    def cost(self, vector: Vector) -> Scalar:
        """<c, x>, or -<b, y>."""
        if self.name == "primal":
            return inner(self.program.c, as_element(vector))
        return -dot(self.program.b, as_list(vector))


def as_element(vector: Vector) -> Element:
    if not isinstance(vector, dict):
        raise TypeError("a primal vector is an element")
    return vector


def as_list(vector: Vector) -> list[Scalar]:
    if not isinstance(vector, list):
        raise TypeError("a dual vector is a list")
    return vector
