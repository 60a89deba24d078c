"""The points of a side whose cost and size are capped, as a feasibility problem.

The size of a point is <e, image>. Each cap adds a nonnegative slack, in a last block.
"""

from __future__ import annotations

from typing import NamedTuple

from exactfr._kernel.arithmetic.elements import Element, combine, inner
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Block
from exactfr._kernel.program import Program, Side, Vector
from exactfr._kernel.proof import Weighted


class Capped(NamedTuple):
    own: Side
    program: Program
    caps_cost: bool
    e: Element  # 0 if the size has no cap

    def point(self, point: Vector) -> Vector:
        """In the original."""
        blocks = len(self.own.program.cone)
        return point if isinstance(point, list) else {key: q for key, q in point.items() if key[0] < blocks}

    def padded(self, ray: Vector) -> Vector:
        """An other ray of the original, as one of `program`."""
        return [*ray, ZERO, ZERO] if isinstance(ray, list) else ray

    def weighted(self, ray: Vector) -> tuple[Weighted, Scalar]:
        """The other side's vector in the original, and the multiple of e that its image may lack.

        Its weight is the multiplier of the cap on the cost.
        """
        if isinstance(ray, list):
            return Weighted(-ray[-2] if self.caps_cost else ZERO, ray[:-2]), -ray[-1]
        last = len(self.own.program.cone)
        weight, lack = (ray.get((last, k, k), ZERO) for k in range(2))
        image = {key: q for key, q in ray.items() if key[0] < last}
        vector = combine([(ONE, image), (-lack, self.e)])
        return Weighted(weight if self.caps_cost else ZERO, vector), lack


def capped(own: Side, cost: Scalar | None = None, size: Scalar | None = None) -> Capped:
    """A cap that is not given becomes 0 ≤ 1."""
    program, last = own.program, len(own.program.cone)
    cone, slacks = (*program.cone, Block("nonneg", 2)), [(last, 0, 0), (last, 1, 1)]
    caps = [ONE if cap is None else cap for cap in (cost, size)]
    e: Element = {} if size is None else own.cone.interior()
    if own.name == "primal":
        rows = [form | {key: ONE} for form, key in zip(({} if cost is None else program.c, e), slacks)]
        return Capped(own, Program(cone, {}, [*program.A, *rows], [*program.b, *caps]), cost is not None, e)

    def extended(element: Element, on_cost: Scalar, on_size: Scalar) -> Element:
        return element | {key: q for key, q in zip(slacks, (on_cost, on_size)) if q}

    # The new slacks are cost + <b, y> and size - <e, c - A*y>.
    members = [
        extended(member, ZERO if cost is None else -b, -inner(e, member))
        for member, b in zip(program.A, program.b)
    ]
    c = extended(program.c, caps[0], caps[1] - inner(e, program.c))
    return Capped(own, Program(cone, c, members, [ZERO] * len(members)), cost is not None, e)
