"""Feasibility problems (K, L, c) as the papers on weak infeasibility state them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from exactfr._algebra.congruence import Congruence
from exactfr._algebra.span import Combination, Span
from exactfr._kernel.arithmetic.elements import Element, join, parts
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Block, Column
from exactfr._kernel.program import Side
from exactfr._papers.toolkit.dual_form import coordinates
from exactfr._papers.weakly_infeasible_structure.algorithms import Partition
from exactfr._search.route.certify import staircases


class Space(NamedTuple):
    """Does origin + span(directions) meet the cone? The directions are independent."""

    cone: tuple[Block, ...]
    origin: Element
    directions: list[Element]


def spanned(cone: Sequence[Block], origin: Element, directions: Sequence[Element]) -> Space:
    return Space(tuple(cone), origin, [directions[i] for i in sorted(Span(directions).independent)])


def images_of(own: Side) -> Space | None:
    """The images of all of the side's points; None if its equations have no solution."""
    program = own.program
    if own.name == "dual":
        return spanned(own.blocks, program.c, [{key: -q for key, q in a.items()} for a in program.A])
    keys = coordinates(program.cone)
    span = Span([{i: q for i, q in enumerate(program.operator.apply({key: ONE})) if q} for key in keys])
    origin = span.express({i: q for i, q in enumerate(program.b) if q})

    def element(entries: Combination) -> Element:
        return {keys[index]: q for index, q in entries.items()}

    return (
        None if origin is None else Space(own.blocks, element(origin), list(map(element, span.relations())))
    )


def congruences(partition: Partition) -> dict[int, Sequence[Column]]:
    """The columns of P for each psd block. The last ones span the range of `face`."""
    own = partition.own
    found = staircases(own.other, (own.image(ray, ZERO) for ray in partition.rays))
    return {k: staircase.columns for k, staircase in found.items()}


def congruent(element: Element, cone: Sequence[Block], bases: Mapping[int, Sequence[Column]]) -> Element:
    """Pᵀ X P, or Pᵀ x, on each block that has a basis P."""
    return join(
        (k, Congruence(bases[k], cone[k].size, cone[k].type == "psd")(part) if k in bases else part)
        for k, part in parts(element).items()
    )


def last_subproblem(space: Space, partition: Partition) -> Space:
    """The lower right blocks of Pᵀ (L + c) P. Of a vector block, its products with the rays of `face`."""
    columns, whole = congruences(partition), partition.own.other.cone
    bases: dict[int, Sequence[Column]] = {}
    cone: dict[int, Block] = {}
    for k, (block, face) in enumerate(zip(space.cone, partition.face.blocks)):
        if not face.rank:
            continue
        if block.type == "psd":
            cone[k], bases[k] = Block("psd", face.rank), columns[k][-face.rank :]
        elif face.rank < whole.blocks[k].rank:
            cone[k], bases[k] = Block("nonneg", face.rank), face.basis()
        else:
            cone[k] = block
    position = {k: index for index, k in enumerate(cone)}

    def projected(element: Element) -> Element:
        entries = congruent(element, space.cone, bases).items()
        return {(position[k], i, j): q for (k, i, j), q in entries if k in position}

    return spanned(list(cone.values()), projected(space.origin), list(map(projected, space.directions)))
