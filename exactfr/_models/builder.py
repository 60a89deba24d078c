"""A conic program, built from cone constraints on affine forms."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

from flint import fmpq

from exactfr._kernel.arithmetic.elements import Element
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Block
from exactfr._kernel.errors import InputError, UnsupportedError
from exactfr._kernel.limits import Limits
from exactfr._kernel.program import ModelSide, Program
from exactfr._models.affine import CONSTANT, ONE_FORM, Affine, Rows

CONVEX, AFFINE, CONCAVE = 1, 0, -1
# Rows of these types share one block. K* is {0} where K is free, so that type holds the equations.
_ROW_TYPES = ("nonneg", "free")
ONLY_AS_THE_OBJECTIVE = (
    "logarithms are supported only where their weighted sum, plus a constant, is the whole objective. "
    "Elsewhere one takes an exponential cone"
)


class Place(NamedTuple):
    """A whole block of a program's cone if `row` is None, and else one inequality or equation in a block."""

    block: int
    row: int | None


class Built(NamedTuple):
    program: Program
    places: list[Place]  # of each requirement, in the order made
    effects: dict[int, Element]  # what each nudge adds to the slack


class _Requirement(NamedTuple):
    block: Block
    entries: dict[tuple[int, int], Affine]


class Builder:
    """Collects requirements as the slack c - A*y of a dual problem, so that y holds the unknowns.

    An unknown may stand in for a convex function, which it is only required to exceed, or likewise for
    a concave one. That changes nothing provided that moving it away from the function never helps, and
    every method here refuses a form for which it could.
    """

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.warnings: list[str] = []  # of each way in which the program departs from the data as given
        self._curvatures: list[int] = []
        self._signs: list[int] = []
        self._requirements: list[_Requirement] = []
        self._last_key = CONSTANT
        self._infinities: set[int] = set()
        self._logarithms: set[int] = set()

    @property
    def count(self) -> int:
        """Of the requirements so far: each cone is one, and so is each scalar inequality or equation."""
        return len(self._requirements)

    def unknown(self, sign: int = 0) -> Affine:
        """`sign` is 1 or -1 if it is known to be nonnegative or nonpositive."""
        self.limits.enforce("constraints", len(self._signs) + 1, "the number of unknowns")
        self._curvatures.append(AFFINE)
        self._signs.append(sign)
        return Affine({len(self._signs) - 1: ONE})

    def nudge(self) -> Affine:
        """A term of size zero. The Lagrangian's slope in it is the multiplier of what it is added to."""
        self._last_key -= 1
        return Affine({self._last_key: ONE})

    def infinity(self) -> Affine:
        """+∞, which only an inequality can take. No two cancel."""
        form = self.nudge()
        self._infinities.update(form.terms)
        return form

    def logarithm(self) -> Affine:
        """A placeholder, which no requirement can take."""
        form = self.nudge()
        self._logarithms.update(form.terms)
        return form

    def stand_in(self, unknown: Affine, curvature: int, sign: int = 0) -> Affine:
        """From now on, the unknown stands for a function of this sign. Its bounds must all be given first."""
        (index,) = unknown.terms
        self._curvatures[index], self._signs[index] = curvature, sign
        return unknown

    def has_sign(self, form: Affine, sign: int) -> bool:
        return all(
            sign * q * (self._signs[k] if k >= 0 else 1) > 0
            for k, q in form.terms.items()
            if k >= CONSTANT or k in self._infinities
        )

    def common_sign(self, forms: Sequence[Affine]) -> int:
        return next((sign for sign in (1, -1) if all(self.has_sign(form, sign) for form in forms)), 0)

    def has_curvature(self, form: Affine, curvature: int) -> bool:
        bends = (q * self._curvatures[k] for k, q in form.terms.items() if k >= 0 and self._curvatures[k])
        return all(bend * curvature > 0 for bend in bends)

    def _require(self, forms: Iterable[Affine], curvature: int) -> None:
        for form in forms:
            if self._infinities and not self._infinities.isdisjoint(form.terms):
                raise InputError("inf is not a finite number, and only an inequality can take it")
            if self._logarithms and not self._logarithms.isdisjoint(form.terms):
                raise UnsupportedError(ONLY_AS_THE_OBJECTIVE)
            if not self.has_curvature(form, curvature):
                needed = {CONVEX: "a convex", AFFINE: "an affine", CONCAVE: "a concave"}[curvature]
                raise UnsupportedError(f"it is not convex by the DCP rules: {needed} expression is needed")

    def zero(self, forms: Sequence[Affine]) -> None:
        self._require(forms, AFFINE)
        self._requirements += (_Requirement(Block("free", 1), {(0, 0): form}) for form in forms)

    def nonneg(self, forms: Sequence[Affine]) -> None:
        forms = list(map(self._finite, forms))
        self._require(forms, CONCAVE)
        self._requirements += (_Requirement(Block("nonneg", 1), {(0, 0): form}) for form in forms)

    def _finite(self, form: Affine) -> Affine:
        """±1 for ±∞."""
        signs = {q > 0 for k, q in form.terms.items() if k in self._infinities}
        if len(signs) > 1:
            raise InputError("it subtracts inf from inf")
        return form if not signs else ONE_FORM if signs.pop() else -ONE_FORM

    def second_order(self, kind: Literal["soc", "rsoc"], forms: Sequence[Affine]) -> None:
        head = 1 if kind == "soc" else 2
        if len(forms) < head:
            raise InputError(f"it needs {head} or more entries")
        forms = [*forms[:head], *map(self.growing, forms[head:])]
        self._require([*forms[:head], *(-form for form in forms[head:])], CONCAVE)
        entries = {(i, i): form for i, form in enumerate(forms)}
        self._requirements.append(_Requirement(Block(kind, len(forms)), entries))

    def growing(self, form: Affine) -> Affine:
        """The form or its negative, whichever is convex and nonnegative; else it must be affine."""
        for sign in (1, -1):
            if self.has_sign(form, sign) and self.has_curvature(form, sign):
                return form.scaled(fmpq(sign))
        self._require([form], AFFINE)
        return form

    def psd(self, rows: Rows) -> None:
        """Require the symmetric part of a square matrix to be positive semidefinite."""
        order = len(rows)
        self.limits.enforce("psd_order", order, "the order of a matrix")
        upper = {
            (i, j): (rows[i][j] + rows[j][i]).scaled(ONE / 2) for i in range(order) for j in range(i, order)
        }
        self._require((form for (i, j), form in upper.items() if i != j), AFFINE)
        self._require((upper[i, i] for i in range(order)), CONCAVE)
        if order:
            self._requirements.append(_Requirement(Block("psd", order), upper))

    def homogenise(self, start: int, scale: Affine) -> None:
        """Multiply each constant by `scale`, in the requirements from `start` on."""
        self._require([scale], AFFINE)
        for _, entries in self._requirements[start:]:
            entries.update({at: form.homogenised(scale) for at, form in entries.items()})

    def build(self, objective: Affine, maximise: bool, name: str | None = None) -> Built:
        """The blocks are: those of `psd` and `second_order` in turn, the inequalities, the equations."""
        self._require([objective], CONCAVE if maximise else CONVEX)
        cone, places = self._layout()
        self.limits.enforce("total_size", sum(block.size for block in cone), "the size of the cone")
        effects: dict[int, Element] = {}
        members: list[Element] = [{} for _ in self._signs]
        for (index, row), (_, entries) in zip(places, self._requirements):
            for (i, j), form in entries.items():
                key = (index, i, j) if row is None else (index, row, row)
                for k, q in form.terms.items():
                    if k >= 0:
                        members[k][key] = -q
                    else:
                        effects.setdefault(k, {})[key] = q
        sign, offset = 1 if maximise else -1, objective.constant
        b = [sign * objective.terms.get(k, ZERO) for k in range(len(members))]
        c = effects.pop(CONSTANT, {})
        return Built(Program(cone, c, members, b, ModelSide("dual", sign, offset), name), places, effects)

    def _layout(self) -> tuple[tuple[Block, ...], list[Place]]:
        cone: list[Block] = []
        places: dict[int, Place] = {}
        for k, (block, _) in enumerate(self._requirements):
            if block.type not in _ROW_TYPES:
                places[k] = Place(len(cone), None)
                cone.append(block)
        for kind in _ROW_TYPES:
            if rows := [k for k, (block, _) in enumerate(self._requirements) if block.type == kind]:
                places.update((k, Place(len(cone), row)) for row, k in enumerate(rows))
                cone.append(Block(kind, len(rows)))
        # A cone needs a block, so no requirement at all is written 0 = 0.
        return tuple(cone or [Block("free", 1)]), [places[k] for k in range(self.count)]
