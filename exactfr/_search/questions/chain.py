"""Facial reduction of one side, over any source of reducing directions."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from exactfr._algebra.lattice import made_primitive
from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.matrices import primitive
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Face, OutsideError
from exactfr._kernel.program import OTHER, Program, SideName, Vector
from exactfr._search.presolve.eliminate import Inconsistent, eliminate
from exactfr._search.presolve.reduced import Reduced, without_objective
from exactfr._search.presolve.restrict import restrict
from exactfr._search.recover.shorten import shortened_primal


class Interior(NamedTuple):
    """An own point whose image is in the interior of the cone."""

    point: Vector


class Direction(NamedTuple):
    """An other ray with its image in the dual cone and cost ≤ 0, not both zero."""

    ray: Vector


# A finder gets a program with no objective. Exactly one answer exists.
Finder: TypeAlias = Callable[[Program, SideName], Interior | Direction]


class FacialReduction(NamedTuple):
    """`steps` cut the cone to `face`; then `point` is in its relative interior, or `farkas` refutes."""

    steps: list[Vector]
    face: Face
    point: Vector | None
    farkas: Vector | None


def _lifted(reduced: Reduced, side: SideName, answer: Interior | Direction) -> Interior | Direction:
    if isinstance(answer, Interior):
        return Interior(reduced.lift(side, answer.point, ONE))
    return Direction(reduced.lift(OTHER[side], answer.ray, ZERO))


def pointed(finder: Finder) -> Finder:
    """For a finder that takes no free or zero block."""

    def find(program: Program, side: SideName) -> Interior | Direction:
        try:
            reduced = eliminate(program)
        except Inconsistent as inconsistent:
            return Direction(inconsistent.ray)
        return _lifted(reduced, side, finder(reduced.program, side))

    return find


def find_on_face(program: Program, side: SideName, face: Face, finder: Finder) -> Interior | Direction:
    """The finder's answer with `face` for the cone, in the program's own coordinates."""
    reduced = restrict(without_objective(program, side), side, face)
    return _lifted(reduced, side, finder(reduced.program, side))


def reduce_side(
    program: Program,
    side: SideName,
    finder: Finder,
    known: Sequence[Vector] = (),
    on_step: Callable[[Vector, Face], None] | None = None,
) -> FacialReduction:
    """Cut the side's cone until it has an interior point or is proved empty, after any `known` steps."""
    own = program.side(side)
    face, steps, waiting = own.cone, list[Vector](), list(known)
    while True:
        answer = Direction(waiting.pop(0)) if waiting else find_on_face(program, side, face, finder)
        if isinstance(answer, Interior):
            point = answer.point
            if isinstance(point, dict):
                point = shortened_primal(program, point, ONE, own.other.cone)
            return FacialReduction(steps, face, point, None)
        ray = shortened(answer.ray)
        try:
            if isinstance(ray, dict):
                ray = shortened(shortened_primal(program, ray, ZERO, face))
            if own.other.cost(ray) < 0:
                return FacialReduction(steps, face, None, ray)
            smaller = face.cut(own.other.image(ray, ZERO))
        except OutsideError as error:
            raise UndecidedError(f"the oracle gave a direction outside the cone: {error}") from None
        if smaller.ranks == face.ranks:
            raise UndecidedError("the oracle gave a direction that does not reduce the face")
        face = smaller
        steps.append(ray)
        if on_step:
            on_step(ray, face)


def shortened(ray: Vector) -> Vector:
    """The positive multiple with coprime integer entries."""
    return made_primitive(ray) if isinstance(ray, dict) else primitive(ray)
