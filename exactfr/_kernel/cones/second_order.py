"""The second-order cone and its rotated form: {x : <x, Jx> ≥ 0, <e, x> ≥ 0}, each its own dual.

Plain: Jx = (x0, -x1, …), e = (1, 0, …). Rotated: Jx = (x1, x0, -x2, …), e = (1, 1, 0, …).
The faces are the whole cone, the rays on its boundary, and {0}.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

from exactfr._kernel.arithmetic.elements import Part, part_vector, vector_part
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.matrices import dot
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones.base import BlockFace, OutsideError


@dataclass(frozen=True)
class SecondOrderFace(BlockFace):
    size: int
    rotated: bool
    rays: tuple[list[Scalar], ...] | None = None  # None is the whole cone; otherwise one ray or none

    @property
    def rank(self) -> int:
        return self.size if self.rays is None else len(self.rays)

    def reflect(self, x: list[Scalar]) -> list[Scalar]:
        head = [x[1], x[0]] if self.rotated else [x[0]]
        return head + [-entry for entry in x[len(head) :]]

    def cut(self, s: Part) -> SecondOrderFace:
        if not s:
            return self
        height = sum((self._axis[key] * value for key, value in s.items() if key in self._axis), ZERO)
        if height < 0:
            raise OutsideError("it points away from the cone: <v, s> < 0", part_vector(self._axis, self.size))
        if self.rays is not None:
            return replace(self, rays=()) if height else self
        vector = part_vector(s, self.size)
        mirror = self.reflect(vector)
        form = dot(vector, mirror)
        if form < 0:
            # With this t, Js + t·e lies in the cone, and its product with s is form + t·height < 0.
            t = -form / (2 * height) if height else 1 - form
            refuting = [entry + t * axis for entry, axis in zip(mirror, part_vector(self._axis, self.size))]
            raise OutsideError("it breaks the second-order inequality: <v, s> < 0", refuting)
        return replace(self, rays=() if form else (mirror,))

    def spans(self, x: Part) -> bool:
        if self.rays is None or not x:
            return True
        ray, first = self._axis, min(x)
        return x.keys() == ray.keys() and all(x[key] * ray[first] == x[first] * ray[key] for key in x)

    def conjugate(self) -> SecondOrderFace:
        return replace(self, rays=None).cut(self.interior())

    def interior(self) -> Part:
        return dict(self._axis)

    @cached_property
    def _axis(self) -> Part:
        if self.rays is None:
            return vector_part([ONE, ONE if self.rotated else ZERO])
        return vector_part(self.rays[0]) if self.rays else {}
