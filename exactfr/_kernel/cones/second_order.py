"""The second-order cone and its rotated form: {x : <x, Jx> ≥ 0, <e, x> ≥ 0}, each its own dual.

Plain: Jx = (x0, -x1, …), e = (1, 0, …). Rotated: Jx = (x1, x0, -x2, …), e = (1, 1, 0, …).
The faces are the whole cone, the rays on its boundary, and {0}.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

from exactfr._kernel.arithmetic.elements import Part, combine, part_vector, vector_part
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.matrices import dot
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.check_budget import ENTRY, charge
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
        """Jx."""
        return part_vector(self._reflected(vector_part(x)), len(x))

    def cut(self, s: Part) -> SecondOrderFace:
        """Each face is cut by what s gives on `_axis`, and the whole cone also by <s, Js>."""
        if not s:
            return self
        height = _dot(self._axis, s)
        if height < 0:
            raise OutsideError("it points away from the cone: <v, s> < 0", part_vector(self._axis, self.size))
        if self.rays is not None:
            return replace(self, rays=()) if height else self
        mirror = self._reflected(s)
        form = _dot(s, mirror)
        if form < 0:
            # With this t, Js + t·e lies in the cone, and its product with s is form + t·height < 0.
            t = -form / (2 * height) if height else 1 - form
            refuting = part_vector(combine([(ONE, mirror), (t, self._axis)]), self.size)
            raise OutsideError("it breaks the second-order inequality: <v, s> < 0", refuting)
        if form:  # s is interior, so only 0 is orthogonal to it
            return replace(self, rays=())
        # s is on the boundary. By the case of equality in Cauchy and Schwarz, only Js is orthogonal to it.
        charge(self.size * ENTRY)
        return replace(self, rays=(part_vector(mirror, self.size),))

    def spans(self, x: Part) -> bool:
        """The whole cone spans everything, and a ray spans its multiples."""
        if self.rays is None or not x:
            return True
        ray = self._axis
        if x.keys() != ray.keys():
            return False
        first = min(x)
        return all(x[key] * ray[first] == x[first] * ray[key] for key in x)

    def conjugate(self) -> SecondOrderFace:
        """A member of the dual cone is orthogonal to a face if it is to a member of its relative interior."""
        return replace(self, rays=None).cut(self.interior())

    def interior(self) -> Part:
        return dict(self._axis)

    @cached_property
    def _axis(self) -> Part:
        """A member of the relative interior: e, or the ray, or 0."""
        if self.rays is None:
            return vector_part([ONE, ONE if self.rotated else ZERO])
        return vector_part(self.rays[0]) if self.rays else {}

    def _reflected(self, x: Part) -> Part:
        head = {0: 1, 1: 0} if self.rotated else {0: 0}  # where J moves an entry without negating it
        reflected: Part = {}
        for (i, _), value in x.items():
            if i in head:
                reflected[head[i], head[i]] = value
            else:
                reflected[i, i] = -value
        return reflected


def _dot(left: Part, right: Part) -> Scalar:
    keys = left.keys() & right.keys()
    return dot([left[key] for key in keys], [right[key] for key in keys])
