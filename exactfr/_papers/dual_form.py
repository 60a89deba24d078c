"""Either side as "c - A*y lies in K", the form in which Lourenço, Muramatsu and Tsuchiya argue."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from exactfr._algebra.system import coordinates
from exactfr._kernel.arithmetic.elements import Element, Key, inner, part_vector, parts
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Block, Face
from exactfr._kernel.program import Program, SideName, Vector, as_element, as_list
from exactfr._search.presolve.eliminate import Inconsistent, eliminate
from exactfr._search.presolve.restrict import restrict
from exactfr._search.questions.chain import Direction

Lift = Callable[[Vector, Scalar], Vector]


class DualForm(NamedTuple):
    """The dual side of `program` is the side in question. The lifts take a vector and its weight."""

    program: Program
    own: Lift
    other: Lift


def dual_form(program: Program, side: SideName, face: Face | None = None) -> DualForm | Direction:
    """The side, on a face, with no free or zero block; or a Farkas ray if it misses the face's span."""
    own = program.side(side)
    restricted = restrict(program, side, face or own.cone)
    turned = flipped(restricted.program) if side == "primal" else unchanged(restricted.program)

    def lift_other(x: Vector, weight: Scalar) -> Vector:
        return restricted.lift(own.other.name, turned.other(x, weight), weight)

    try:
        solved = eliminate(turned.program)
    except Inconsistent as inconsistent:
        return Direction(lift_other(inconsistent.ray, ZERO))
    return DualForm(
        solved.program,
        lambda y, weight: restricted.lift(side, turned.own(solved.lift("dual", y, weight), weight), weight),
        lambda x, weight: lift_other(solved.lift("primal", x, weight), weight),
    )


def unchanged(program: Program) -> DualForm:
    return DualForm(program, lambda vector, _: vector, lambda vector, _: vector)


def flipped(program: Program) -> DualForm:
    """The primal side as a dual one: y lists the entries of x, and the slack is (x, b - A x) in K × {0}."""
    keys, last, count = coordinates(program.cone), len(program.cone), len(program.b)
    members = [{key: -ONE} | in_block(last, program.operator.apply({key: ONE})) for key in keys]
    cone = (*program.side("dual").blocks, *[Block("free", count)] * bool(count))
    return DualForm(
        Program(cone, in_block(last, program.b), members, [-inner(program.c, {key: ONE}) for key in keys]),
        lambda y, _: element_at(keys, as_list(y)),
        lambda x, _: [-entry for entry in part_vector(parts(as_element(x)).get(last, {}), count)],
    )


def element_at(keys: Sequence[Key], entries: Sequence[Scalar]) -> Element:
    return {key: entry for key, entry in zip(keys, entries) if entry}


def in_block(block: int, entries: Sequence[Scalar]) -> Element:
    return {(block, i, i): entry for i, entry in enumerate(entries) if entry}
