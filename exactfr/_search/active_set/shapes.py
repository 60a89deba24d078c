"""Second-order blocks that only state an objective: sums of squares, or one norm.

Which entries a side's equations hold fixed is guessed from one random solution of them.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from random import Random
from typing import NamedTuple, Protocol, TypeAlias

from flint import fmpq

from exactfr._algebra.polyhedral import is_polyhedral
from exactfr._algebra.radicals import raised
from exactfr._algebra.vectors import combine_vectors, over_one_denominator
from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.elements import Element, Key, combine, inner
from exactfr._kernel.arithmetic.field import Scalar, approximate
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.arithmetic.subspace import Subspace
from exactfr._kernel.cones import Block
from exactfr._kernel.program import OTHER, SIDES, SideName, Vector
from exactfr._search import tuning
from exactfr._search.active_set.guess import guess_optimum
from exactfr._search.active_set.linear.solving import linear_optimum
from exactfr._search.active_set.optimum import exact_optimum
from exactfr._search.active_set.quadratic_program import Quadratic
from exactfr._search.active_set.rows import CONSTANT, Optimum, Row
from exactfr._search.active_set.view import View

Views: TypeAlias = Mapping[SideName, View]


class ObjectiveShape(Protocol):
    def inside(self, side: SideName, point: Row) -> Vector:
        """The point, moved into the interior of each curved block. No inequality changes its sign."""
        ...

    def optimal_pair(self) -> dict[SideName, Vector]:
        """Both sides must be feasible."""
        ...


def shape_of(views: Views, max_degree: int) -> ObjectiveShape | None:
    curved = {k: block for k, block in enumerate(views["dual"].side.blocks) if not is_polyhedral(block)}
    if not curved:
        return _Flat(views)
    keys = [(k, i, i) for k, block in curved.items() for i in range(block.size)]
    rng, is_lone = Random(0), max_degree > 1 and [block.type for block in curved.values()] == ["soc"]
    moves, starts = dict[SideName, Element](), dict[SideName, Element]()
    for side in reversed(SIDES):  # the dual side has few equations, and tells most programs apart
        view = views[side]
        ray = view.affine_space.repaired({j: fmpq(1 + rng.getrandbits(40)) for j in range(view.size)})
        moves[side] = view.image(keys, ray)
        starts[side] = view.image(keys, view.affine_space.repaired({CONSTANT: ONE}))
        found = [next(_paraboloids(k, block, moves, starts), None) for k, block in curved.items()]
        if not (all(found) or is_lone):
            return None
    if all(found):
        return _Squares(views, [paraboloid for paraboloid in found if paraboloid])
    head, *tail = keys
    for side in SIDES:
        weight = starts[OTHER[side]].get(head, ZERO)
        is_fixed = weight > 0 and head not in moves[OTHER[side]]
        if is_fixed and (centre := views[side].other_with_image({head: weight}, ONE)) is not None:
            return _Norm(views[side], views[OTHER[side]], head, tail, weight, centre)
    return None


@dataclass(frozen=True)
class _Flat:
    """There is no curved block."""

    views: Views

    def inside(self, side: SideName, point: Row) -> Vector:
        return self.views[side].vector(point)

    def optimal_pair(self) -> dict[SideName, Vector]:
        """From the smaller side. A row that is more than a bound costs about as much as two unknowns."""
        view = min(self.views.values(), key=lambda view: 2 * len(view.linear.bounds.general) + view.size)
        point, multipliers = linear_optimum(view.linear)
        return {view.side.name: view.vector(point), view.side.other.name: view.other_vector(multipliers, {})}


class _Paraboloid(NamedTuple):
    """A block in which each side can move freely along a boundary ray, its `axis`.

    The other side's product with that axis is then fixed, at its `level`. With u the axis and v the other
    side's, an image s lies in the cone exactly when <u, s> / <u, u> ≥ ‖tail of s‖² / (2·<v, s>).
    """

    axis: dict[SideName, Element]
    level: dict[SideName, Scalar]
    tail: list[Key]


def _paraboloids(
    k: int, block: Block, moves: Mapping[SideName, Element], starts: Mapping[SideName, Element]
) -> Iterator[_Paraboloid]:
    first, *rest = ((k, i, i) for i in range(block.size))
    for key in rest[:1] if block.type == "rsoc" else rest:
        rays: tuple[Element, Element] = ({first: ONE}, {key: ONE})
        if block.type == "soc":
            rays = {first: ONE, key: ONE}, {first: ONE, key: -ONE}
        for order in (rays, rays[::-1]):
            axis = dict(zip(SIDES, order))
            level = {side: inner(axis[OTHER[side]], starts[side]) for side in starts}
            if all(level[side] > 0 and not inner(axis[OTHER[side]], moves[side]) for side in moves):
                yield _Paraboloid(axis, level, [other for other in rest if other != key])


@dataclass(frozen=True)
class _Squares:
    """Every curved block is a paraboloid. The dual side's cost is least with each on its boundary."""

    views: Views
    blocks: Sequence[_Paraboloid]

    def inside(self, side: SideName, point: Row) -> Vector:
        image = self._image(side, point)
        shifts = [fmpq(approximate(q, 1).floor() + 1) for q in self._shortfalls(side, image)]
        return self._shifted(side, self.views[side].vector(point), shifts)

    def optimal_pair(self) -> dict[SideName, Vector]:
        view = self.views["dual"]
        linear = combine([(ONE, view.cost), (-ONE, view.product_with(self._heads()))])
        optimum = _least_squares(view, linear, [(_curvature(block), block.tail) for block in self.blocks])
        slack = self._image("dual", optimum.point)
        tails = {key: -_curvature(b) * slack[key] for b in self.blocks for key in b.tail if key in slack}
        curved = self._heads() | tails
        x, y = view.other_vector(optimum.multipliers, curved), view.vector(optimum.point)
        return {
            "primal": self._shifted("primal", x, self._shortfalls("primal", curved)),
            "dual": self._shifted("dual", y, self._shortfalls("dual", slack)),
        }

    def _heads(self) -> Element:
        """The multiples of the dual side's axes that have the primal side's levels."""
        axes = ((block.level["primal"], block.axis["dual"]) for block in self.blocks)
        return combine((level / inner(axis, axis), axis) for level, axis in axes)

    def _image(self, side: SideName, point: Row) -> Element:
        keys = [key for block in self.blocks for key in (*block.axis[side], *block.tail)]
        return self.views[side].image(keys, point)

    def _shortfalls(self, side: SideName, image: Element) -> list[Scalar]:
        """How much of each axis takes the image to the boundary."""
        return [
            _square(image, tail) / (2 * level[side])
            - inner(axis[side], image) / inner(axis[side], axis[side])
            for axis, level, tail in self.blocks
        ]

    def _shifted(self, side: SideName, point: Vector, shifts: Sequence[Scalar]) -> Vector:
        image = combine((shift, block.axis[side]) for shift, block in zip(shifts, self.blocks))
        return _moved(point, self.views[OTHER[side]], image)


def _curvature(block: _Paraboloid) -> Scalar:
    return block.level["primal"] / block.level["dual"]


@dataclass(frozen=True)
class _Norm:
    """The cost of `own` is a constant plus `weight` times the head of the one curved block.

    So it has the minimisers of ‖tail‖². The other side's block is a ball about the image of `centre`.
    """

    own: View
    other: View
    head: Key
    tail: list[Key]
    weight: Scalar
    centre: Vector

    def inside(self, side: SideName, point: Row) -> Vector:
        view = self.own if side == self.own.side.name else self.other
        image = view.image([self.head, *self.tail], point)
        above = fmpq(approximate(_square(image, self.tail), 1).floor().isqrt() + 1)
        if view is self.own:
            return _moved(view.vector(point), self.other, {self.head: above - image.get(self.head, ZERO)})
        share = ONE / approximate(above / self.weight, 1).ceil()
        return combine_vectors([(1 - share, self.centre), (share, view.vector(point))])

    def optimal_pair(self) -> dict[SideName, Vector]:
        optimum = _least_squares(self.own, {}, [(ONE, self.tail)])
        image = self.own.image([self.head, *self.tail], optimum.point)
        norm = raised(square, fmpq(1, 2)) if (square := _square(image, self.tail)) else ZERO
        shortfall = norm - image.pop(self.head, ZERO)
        point = _moved(self.own.vector(optimum.point), self.other, {self.head: ONE}, shortfall)
        ray = self.own.other_vector(optimum.multipliers, combine([(-ONE, image)]))
        bound = combine_vectors([(ONE, self.centre), (self.weight / norm if norm else ZERO, ray)])
        return {self.own.side.name: point, self.other.side.name: bound}


def _square(image: Element, keys: Sequence[Key]) -> Scalar:
    whole, denominator = over_one_denominator({key: image[key] for key in keys if key in image})
    return inner(whole, whole) / denominator**2


def _moved(point: Vector, other: View, image: Element, amount: Scalar = ONE) -> Vector:
    """The point plus a multiple of a ray that has this image."""
    if not any(image.values()):
        return point
    if (ray := other.other_with_image(image, ZERO)) is None:
        raise UndecidedError("a second-order block does more than state the objective")
    return combine_vectors([(ONE, point), (amount, ray)])


def _least_squares(view: View, linear: Row, terms: Sequence[tuple[Scalar, Sequence[Key]]]) -> Optimum:
    """Minimise `linear` plus half of each weight times the squares of its entries of the image."""
    factors = [(weight, view.entries(keys)) for weight, keys in terms]
    if (
        min(sum(len(row) ** 2 for _, rows in factors for row in rows), view.size**2)
        > tuning.MOST_SECOND_DERIVATIVES
    ):
        raise UndecidedError("the objective has too many terms once it is multiplied out")
    gram = combine((weight, Subspace(view.size, rows).gram()) for weight, rows in factors)
    gradient: list[Row] = [{} for _ in range(view.size)]
    for (i, j), q in combine([(ONE, gram), (ONE, {(CONSTANT, j): q for j, q in linear.items()})]).items():
        for at, of in ((i, j), (j, i)):
            if at != CONSTANT:
                gradient[at][of] = q
    problem = Quadratic(gradient, view.linear.rows, len(view.equations))
    return exact_optimum(problem, guess_optimum(problem))
