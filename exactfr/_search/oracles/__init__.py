"""Oracles: exact optimal pairs of programs that are strictly feasible on both sides."""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal, NamedTuple, Protocol, TypeAlias

from flint import fmpq

from exactfr._kernel.arithmetic.elements import Element
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.program import Program, SideName, Vector


class Pair(NamedTuple):
    """A primal point and a dual point."""

    x: Element
    y: list[Scalar]


class Estimate(NamedTuple):
    """An optimal pair; or, if not `exact`, two interior points."""

    pair: Pair
    exact: bool


# The widest enclosure that will do, given the ends of the present one; 0 if that cannot be told yet.
Tolerance: TypeAlias = "Callable[[fmpq, fmpq], fmpq]"


class Aim(NamedTuple):
    """What is wanted of a strictly feasible program."""

    tolerance: Tolerance | None  # None if nothing but an exact pair is of use
    # How far to go for an exact pair, past the tolerance: not at all, where it is likely to pay, as if it
    # were, or without limit.
    keenness: Literal["none", "usual", "keen", "endless"] = "usual"
    # It gets each lone point that seems optimal, and says whether that is enough.
    on_point: Callable[[SideName, Vector], bool] | None = None


class Oracle(Protocol):
    """Answers are not trusted: whatever is built from them still goes through the checker."""

    def solve(self, program: Program) -> Pair:
        """An optimal pair, with <c, x> = <b, y>. Raises UndecidedError, with the reason, if it cannot.

        The program may use any cone, and its constraints may be dependent. If its data lie in a number
        field, so must the answer; if they are rational, the answer may lie in any one field.
        """
        ...
