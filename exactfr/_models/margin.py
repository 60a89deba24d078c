"""Strict constraints that may be impossible to meet, with a refutation that no small field holds.

Their closure is often feasible, as at P = 0 in a Lyapunov inequality, so its certificate cannot say how large
a strict point must be. This program's can. With the slack s(y) = c - A*y, and E the identity in the strict
places, it asks for λ·c - A*y - E in the cone, with λ ≥ 1. If y has the margin m ≤ 1, so that s(y) - m·E is in
the cone, then (y/m, 1/m) is such a point, of size at most (size(y) + 1)/m - 1. So it is feasible exactly
if the strict constraints can be met, and `no_point_below` R gives size(y) ≥ m·(R + 1) - 1.
"""

from __future__ import annotations

from dataclasses import replace

from exactfr._kernel.arithmetic.elements import Element, combine
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Block
from exactfr._kernel.program import ModelSide, Program

_NAME = "the strict constraints, with a margin of 1"


def with_margin(program: Program, strict: Element) -> Program:
    cone, c, members = tuple(program.cone), combine([(-ONE, strict)]), list(program.A)
    if program.c:  # else λ has no part in it
        place = len(cone), 0, 0
        cone, c = (*cone, Block("nonneg", 1)), c | {place: -ONE}
        members.append(combine([(-ONE, program.c)]) | {place: -ONE})
    b = [ZERO] * len(members)
    return replace(program, cone=cone, c=c, A=members, b=b, model=ModelSide("dual", 1, ZERO), name=_NAME)
