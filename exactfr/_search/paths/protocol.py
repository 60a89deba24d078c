"""What the questions ask of a path, whichever it is."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple, Protocol

import numpy as np
from flint import fmpq

from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.elements import Element, inner
from exactfr._kernel.arithmetic.field import Scalar, approximate
from exactfr._kernel.arithmetic.numbers import ONE
from exactfr._kernel.program import Program, SideName, Vector
from exactfr._search.oracles import Pair
from exactfr._search.presolve.forms import Form
from exactfr._search.recover.iterate import Iterate


class Stall(UndecidedError):
    """This path can go no further, though another might."""


@contextmanager
def in_doubles() -> Iterator[None]:
    """A breakdown of floating point is a stall like any other."""
    try:
        with np.errstate(all="raise", under="ignore"):
            yield
    except (FloatingPointError, OverflowError, np.linalg.LinAlgError) as error:
        raise Stall(f"the path broke down in floating point ({error})") from None


class Start(NamedTuple):
    """An exact interior slack, and its product with an interior x. `y` gives that slack, if it is known."""

    slack: Element
    gap: fmpq
    y: list[Scalar] | None = None
    depth: float = 0.0


def start_at(program: Program, pair: Pair, depth: float = 0.0) -> Start:
    slack = program.side("dual").image(pair.y, ONE)
    return Start(slack, approximate(inner(pair.x, slack), 8), pair.y, depth)


class Path(Protocol):
    """It follows `form.program`, in whose coordinates all its vectors are. Any method may raise Stall."""

    form: Form

    @property
    def depth(self) -> float:
        """How far it has come, in bits."""

    @property
    def step_work(self) -> float:
        """About how many operations on doubles a step now takes."""

    def iterate(self) -> Iterate:
        """Where it is. The vectors must be read before the next step."""

    def best_start(self) -> Start | None:
        """After a stall: where another path can go on."""


class RayPath(Path, Protocol):
    """For a homogeneous program with constraints L: X ∈ θI + L⊥, S ∈ θI + L and XS = θI, as θ → 0."""

    def step(self) -> None: ...

    def interior_side(self) -> SideName | None:
        """The side that seems to have an interior ray near the iterate."""

    def interior_ray(self) -> Vector | None:
        """That ray, exactly."""


class PairPath(Path, Protocol):
    """The central path of a program that is strictly feasible on both sides."""

    widening: fmpq  # how many gaps apart the objectives of `interior_pair` are likely to be

    @property
    def gap(self) -> fmpq: ...

    def step(self, least_gap: fmpq) -> None:
        """It need not aim below that gap."""

    def centre(self) -> None:
        """Make the iterate show its faces more exactly, if that is cheaper than going on."""

    def ends(self) -> tuple[fmpq, fmpq]:
        """About the objectives of the two iterates, in the program that `form` was made from."""

    def interior_pair(self) -> Pair | None:
        """Exact interior points near the iterates."""

    def best_pair(self) -> Pair | None:
        """After a stall: the same, as near the optimum as they can still be made."""
