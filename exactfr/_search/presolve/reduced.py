"""A program derived from another, with the way back."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

from exactfr._kernel.arithmetic.elements import Element
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.program import Program, SideName, Vector, as_element, as_list


@dataclass(frozen=True)
class Reduced:
    """The lifts take a vector and its weight. Original objective = this program's + weight·offset."""

    program: Program
    lift_primal: Callable[[Element, Scalar], Element] = lambda x, _: x
    lift_dual: Callable[[list[Scalar], Scalar], list[Scalar]] = lambda y, _: y
    offset: Scalar = ZERO

    def lift(self, side: SideName, vector: Vector, weight: Scalar = ONE) -> Vector:
        """The vector of the original program that a vector of this one stands for."""
        if side == "primal":
            return self.lift_primal(as_element(vector), weight)
        return self.lift_dual(as_list(vector), weight)

    def then(self, change: Callable[[Program], Reduced]) -> Reduced:
        """This change followed by another."""
        inner = change(self.program)
        return Reduced(
            inner.program,
            lambda x, weight: self.lift_primal(inner.lift_primal(x, weight), weight),
            lambda y, weight: self.lift_dual(inner.lift_dual(y, weight), weight),
            self.offset + inner.offset,
        )


def without_objective(program: Program, side: SideName) -> Program:
    """The side's feasibility problem. Its own points and the other side's rays are unchanged."""
    return replace(program, c={}) if side == "primal" else replace(program, b=[ZERO] * len(program.b))
