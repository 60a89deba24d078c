"""A conic system in equality form, put together block by block."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeAlias

from exactfr._algebra.congruence import keys_of
from exactfr._algebra.span import transposed
from exactfr._kernel.arithmetic.elements import Element, Key, combine
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Block
from exactfr._kernel.program import ModelSide, Program, Side

# An affine function of the unknown Z, as the element f with f(Z) = <f, Z>, plus a constant term.
Function: TypeAlias = Element
_CONSTANT: Key = (-1, 0, 0)
UNIT: Function = {_CONSTANT: ONE}

# An element E(Z) that depends linearly on Z, given by its adjoint: s ↦ the function <s, E(Z)>.
Expression: TypeAlias = Callable[[Element], Function]


def entry(block: int, i: int, j: int) -> Function:
    """The function that reads entry (i, j), for i ≤ j. The inner product counts it twice if i < j."""
    return {(block, i, j): ONE if i == j else ONE / 2}


def coordinates(cone: Sequence[Block]) -> list[Key]:
    """The entries of each block in turn. A matrix's are its upper triangle, row by row."""
    return [key for k, block in enumerate(cone) for key in keys_of(k, block)]


def moved(element: Element, places: Sequence[int]) -> Element:
    """The element with each block k put at places[k]."""
    return {(places[k], i, j): q for (k, i, j), q in element.items()}


def with_right_sides(members: Sequence[Element], right: Sequence[Scalar]) -> list[Function]:
    """Each A_i, with b_i as its constant term."""
    return [member | {_CONSTANT: b} if b else member for member, b in zip(members, right)]


class System:
    def __init__(self) -> None:
        self.cone: list[Block] = []
        self._equations: list[Function] = []

    def add(self, block: Block) -> int:
        """The index of a new block of unknowns."""
        self.cone.append(block)
        return len(self.cone) - 1

    def equate(self, left: Function, right: Function) -> None:
        if difference := combine([(ONE, left), (-ONE, right)]):
            self._equations.append(difference)

    def require_image(self, side: Side, image: Expression, weight: Function) -> Function:
        """Make `image` that of some vector of the side, of that weight. Returns the vector's cost.

        A primal vector is its own image. A dual vector gets a new free block, unless it is empty.
        """
        program = side.program
        if side.name == "primal":
            for member, b in zip(program.A, program.b):
                self.equate(image(member), combine([(b, weight)]))
            return image(program.c)
        y = self.add(Block("free", len(program.A))) if program.A else 0
        columns = transposed(program.A)
        for key in coordinates(program.cone):
            spent: Function = {(y, a, a): -q for a, q in columns.get(key, {}).items()}
            self.equate(image(entry(*key)), combine([(program.c.get(key, ZERO), weight), (ONE, spent)]))
        return {(y, a, a): -q for a, q in enumerate(program.b) if q}

    def minimising(self, objective: Function, model: ModelSide, name: str | None) -> Program:
        """The pair whose primal side is this system."""
        members = [{key: q for key, q in f.items() if key != _CONSTANT} for f in self._equations]
        b = [-f.get(_CONSTANT, ZERO) for f in self._equations]
        return Program(tuple(self.cone), objective, members, b, model, name)


def derived_name(program: Program, what: str) -> str:
    return f"{what} of {program.name}" if program.name else what
