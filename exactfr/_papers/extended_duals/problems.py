"""The paper's problems, for either side: the extended duals, the reducing pair and the minimal cone.

Level i of an extended dual holds an other vector with image u_i + v_i, for u_i in the dual cone and v_i
in a tangent space. Levels 1, …, ℓ are rays of cost 0; level ℓ + 1 is a point, whose cost is minimised.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from exactfr._algebra.data import entries_of
from exactfr._algebra.faces import longest_chain, rational_where_possible
from exactfr._algebra.span import Span
from exactfr._algebra.system import (
    UNIT,
    Function,
    System,
    coordinates,
    derived_name,
    entry,
    moved,
    with_right_sides,
)
from exactfr._kernel.arithmetic.elements import Element, combine, inner, join, parts
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Block, Face
from exactfr._kernel.errors import InputError, LimitError
from exactfr._kernel.limits import DEFAULT_LIMITS, Limits
from exactfr._kernel.program import ModelSide, Program, Side
from exactfr._papers.extended_duals.tangent import Border, MatrixBorder, borders_of
from exactfr._present.report.terms import model_of
from exactfr._search.presolve.restrict import restrict


class Variant(NamedTuple):
    sums: bool  # tangent spaces are taken at u_1 + … + u_{i-1}, not at u_{i-1}
    has_beta: bool  # a bordered matrix ends in βI, not in I
    # There is no v_i, a psd u_i is the corner of the next bordered matrix, and its w stands in the
    # products as it is, so that v = (w + wᵀ) / 2.
    direct: bool


VARIANTS = {
    "corollary-1": Variant(sums=True, has_beta=True, direct=False),
    "corollary-2": Variant(sums=False, has_beta=True, direct=False),
    "corollary-3": Variant(sums=False, has_beta=False, direct=False),
    "ramana": Variant(sums=False, has_beta=False, direct=True),
}


class Level(NamedTuple):
    """Where one level's unknowns are, as indices of blocks."""

    u: list[int]  # for each block of the original
    v: dict[int, int]  # the free blocks, for blocks of the original that have one
    bordered: list[int]  # for each border; none on the first level, where the tangent space is {0}


def sufficient_depth(own: Side) -> int:
    """ℓ of (3.14): the least of the longest chain's steps and the dimension of the directions' space."""
    program = own.program
    longest = longest_chain(own.blocks) - 1
    if own.name == "dual":
        return min(
            longest,
            sum(entries_of(block) for block in program.cone) - len(Span([*program.A, program.c]).independent),
        )
    return min(longest, len(Span(with_right_sides(program.A, program.b)).independent) - any(program.b))


class ExtendedDual:
    """`program` has the extended dual of `own` as its primal side, and a model that gives its value."""

    def __init__(
        self, own: Side, variant: str, depth: int | None = None, limits: Limits = DEFAULT_LIMITS
    ) -> None:
        if not isinstance(variant, str) or variant not in VARIANTS:
            raise InputError(f"the variant {variant!r} is not one of {', '.join(VARIANTS)}")
        if depth is not None and (type(depth) is not int or depth < 0):
            raise InputError(f"the depth must be an integer, 0 or more, not {depth!r}")
        self.own, self.variant, self._variant_name = own, VARIANTS[variant], variant
        self.depth = sufficient_depth(own) if depth is None else depth
        self.borders = borders_of(own.blocks)
        self._refuse_if_too_large(limits)
        self._border_of_row = {
            (b.block, b.first + row): index for index, b in enumerate(self.borders) for row in range(b.order)
        }
        self._system = System()
        self.levels: list[Level] = []
        self.multipliers: list[int] = []  # the free block of each level's y, where the other side is the dual
        self._place_unknowns()
        cost: Function = {}
        for i in range(self.depth + 1):
            self._system.equate(cost, {})
            cost = self._add_equations(i)
        # The least cost of the other side is minus that of this one.
        _, sign, offset = model_of(own.program)
        name = derived_name(own.program, f"extended dual ({variant}) of the {own.name} side")
        self.program = self._system.minimising(cost, ModelSide("primal", -own.sign * sign, offset), name)

    def over(self, program: Program, limits: Limits) -> ExtendedDual:
        """The same dual, of the same problem written in another field."""
        return ExtendedDual(program.side(self.own.name), self._variant_name, self.depth, limits)

    def _refuse_if_too_large(self, limits: Limits) -> None:
        orders = [border.order + border.width for border in self.borders]
        size, count = sum(entries_of(block) for block in self.own.blocks), len(self.own.program.A)
        corners = sum(entries_of(Block("psd", n)) for b in self.borders for n in (b.order, b.width))
        try:
            what = f"the extended dual of depth {self.depth}"
            limits.enforce("psd_order", max(orders, default=0) if self.depth else 0, what)
            limits.enforce("constraints", self.depth * (corners + size + count + 1), what)
            limits.enforce("total_size", self.depth * (sum(orders) + size + count + 1), what)
        except LimitError as error:
            raise LimitError(f"{error}; any depth from the singularity degree up is enough") from None

    def _place_unknowns(self) -> None:
        add, cone = self._system.add, self.own.other.blocks
        bordered: list[int] = []
        for i in range(self.depth + 1):
            following = [add(Block("psd", b.order + b.width)) for b in self.borders if i < self.depth]
            corners = {
                border.block: place
                for border, place in zip(self.borders, following)
                if self.variant.direct and isinstance(border, MatrixBorder)
            }
            u = [corners[k] if k in corners else add(block) for k, block in enumerate(cone)]
            v = {
                k: add(Block("free", entries_of(block)))
                for k, block in enumerate(cone)
                if i and not self.variant.direct and block.type not in ("free", "zero")
            }
            self.levels.append(Level(u, v, bordered))
            bordered = following

    def _add_equations(self, i: int) -> Function:
        system, level = self._system, self.levels[i]
        for border, place in zip(self.borders, level.bordered):
            for _, a, b in coordinates([Block("psd", border.order)]):
                system.equate(entry(place, a, b), self.on_base(i, border.corner_entry(a, b)))
            n = border.order
            diagonal = entry(place, n, n) if self.variant.has_beta else UNIT
            for _, a, b in coordinates([Block("psd", border.width)]):
                system.equate(entry(place, n + a, n + b), diagonal if a == b else {})
        v = {key: entry(place, index, index) for key, place, index in self.entries_of_v(i)}
        for key, unknown in v.items():
            system.equate(unknown, self._on_tangent(i, entry(*key)))

        def image(s: Element) -> Function:
            if not v:
                return self.on_image(i, s)
            on_v = ((q if a == b else 2 * q, v.get((k, a, b), {})) for (k, a, b), q in s.items())
            return moved(s, level.u) | combine(on_v)

        self.multipliers.append(len(system.cone))
        return system.require_image(self.own.other, image, UNIT if i == self.depth else {})

    def entries_of_v(self, i: int) -> Iterator[tuple[tuple[int, int, int], int, int]]:
        """Each entry of v_i, with its free block and its index there. Matrices go row by row."""
        for k, place in self.levels[i].v.items():
            for index, (_, a, b) in enumerate(coordinates([self.own.blocks[k]])):
                yield (k, a, b), place, index

    def on_base(self, i: int, s: Element) -> Function:
        """The product of s with the point at which level i takes its tangent space."""
        earlier = self.levels[0 if self.variant.sums else i - 1 : i]
        return combine((ONE, moved(s, level.u)) for level in earlier)

    def on_image(self, i: int, s: Element) -> Function:
        """<s, u_i + v_i>, with v_i read from the bordered matrices."""
        return moved(s, self.levels[i].u) | self._on_tangent(i, s)

    def _on_tangent(self, i: int, s: Element) -> Function:
        blocks, places = parts(s), self.levels[i].bordered
        met = {self._border_of_row.get(key[:2]) for key in s if places}
        found = ((places[index], self.borders[index]) for index in met if index is not None)
        return join(
            (place, combine([(ONE / self.stretch(border), border.tangent(blocks[border.block]))]))
            for place, border in found
        )

    def read_level(self, i: int, point: Element) -> tuple[Element, Element]:
        """u_i and v_i at a point of the extended dual."""
        keys = coordinates(self.own.blocks)
        u = {(k, a, b): point.get((self.levels[i].u[k], a, b), ZERO) for k, a, b in keys}
        v = {key: inner(self._on_tangent(i, entry(*key)), point) for key in keys}
        return combine([(ONE, u)]), combine([(ONE, v)])

    def stretch(self, border: Border) -> int:
        """The variant's w over Pataki's."""
        return 2 if self.variant.direct and isinstance(border, MatrixBorder) else 1


def reducing_pair(own: Side, face: Face) -> Program:
    """(R-P) and (R-D) of Lemma 1, in coordinates of the face: maximise t with image - t·f in the face.

    (R-P) is on the side that `own` is on, with t as its last unknown. f is the identity of the face.
    """
    restricted = restrict(own.program, own.name, rational_where_possible(face)).program
    f, count = restricted.side(own.name).cone.interior(), len(restricted.A)
    name = derived_name(own.program, f"reducing pair of the {own.name} side")
    model = ModelSide(own.name, -own.sign, ZERO)
    if own.name == "dual":
        return Program(restricted.cone, restricted.c, [*restricted.A, f], [ZERO] * count + [ONE], model, name)
    t = (len(restricted.cone), 0, 0)
    members = [m | {t: q} if q else m for m, q in zip(restricted.A, restricted.operator.apply(f))]
    return Program((*restricted.cone, Block("free", 1)), {t: -ONE}, members, restricted.b, model, name)


def minimal_cone(own: Side) -> Program:
    """(6.33): the s in the cone that lie below the image of some vector of weight α ≥ 0.

    The unknowns are s, the difference, α and, for the dual side, y. There is no objective.
    """
    system = System()
    s = [system.add(block) for block in own.blocks]
    difference = [system.add(block) for block in own.blocks]
    alpha = entry(system.add(Block("nonneg", 1)), 0, 0)
    system.require_image(own, lambda element: moved(element, s) | moved(element, difference), alpha)
    name = derived_name(own.program, f"minimal cone of the {own.name} side")
    return system.minimising({}, ModelSide("primal", 1, ZERO), name)
