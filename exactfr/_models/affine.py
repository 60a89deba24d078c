"""Affine forms in scalar unknowns, and a program built from cone constraints on them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Literal, TypeAlias

from flint import fmpq

from exactfr._kernel.arithmetic.elements import Element, combine
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Block
from exactfr._kernel.errors import InputError, UnsupportedError
from exactfr._kernel.limits import Limits
from exactfr._kernel.program import Model, Program

_CONSTANT = -1

CONVEX, AFFINE, CONCAVE = 1, 0, -1


class Affine:
    """A constant plus a combination of unknowns. Forms never change."""

    __slots__ = ("terms",)

    def __init__(self, terms: dict[int, Scalar]) -> None:
        self.terms = terms

    @staticmethod
    def of(constant: Scalar) -> Affine:
        return Affine({_CONSTANT: constant} if constant else {})

    @staticmethod
    def total(forms: Iterable[Affine]) -> Affine:
        return Affine(combine((ONE, form.terms) for form in forms))

    @property
    def constant(self) -> Scalar:
        return self.terms.get(_CONSTANT, ZERO)

    @property
    def is_constant(self) -> bool:
        return self.terms.keys() <= {_CONSTANT}

    def scaled(self, factor: Scalar) -> Affine:
        return Affine(combine([(factor, self.terms)]))

    def __add__(self, other: Affine) -> Affine:
        return Affine.total((self, other))

    def __neg__(self) -> Affine:
        return self.scaled(-ONE)

    def __sub__(self, other: Affine) -> Affine:
        return self + -other

    def __mul__(self, other: Affine) -> Affine:
        if self.is_constant:
            return other.scaled(self.constant)
        if other.is_constant:
            return self.scaled(other.constant)
        raise UnsupportedError("it multiplies two variables, or a variable by an irrational number")

    def __truediv__(self, other: Affine) -> Affine:
        if not other.is_constant:
            raise UnsupportedError("it divides by a variable")
        if not other.constant:
            raise InputError("it divides by zero")
        return self.scaled(ONE / other.constant)

    def at(self, y: Sequence[Scalar]) -> Scalar:
        return sum((q if k == _CONSTANT else q * y[k] for k, q in self.terms.items()), ZERO)


Rows: TypeAlias = Sequence[Sequence[Affine]]


class Builder:
    """Collects constraints as the slack c - A*y of a dual problem, so that y holds the unknowns.

    An unknown may stand in for a convex function, which it is only required to exceed, or likewise for
    a concave one. That changes nothing provided that moving it away from the function never helps, and
    every method here refuses a form for which it could.
    """

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self._curvatures: list[int] = []
        self._signs: list[int] = []
        self._equations: list[Affine] = []
        self._inequalities: list[Affine] = []
        self._blocks: list[tuple[Block, dict[tuple[int, int], Affine]]] = []

    def unknown(self, sign: int = 0) -> Affine:
        """`sign` is 1 or -1 if it is known to be nonnegative or nonpositive."""
        self.limits.enforce("constraints", len(self._signs) + 1, "the number of unknowns")
        self._curvatures.append(AFFINE)
        self._signs.append(sign)
        return Affine({len(self._signs) - 1: ONE})

    def stand_in(self, unknown: Affine, curvature: int, sign: int = 0) -> Affine:
        """From now on, the unknown stands for a function of this sign. Its bounds must all be given first."""
        (index,) = unknown.terms
        self._curvatures[index], self._signs[index] = curvature, sign
        return unknown

    def has_sign(self, form: Affine, sign: int) -> bool:
        return all(sign * q * (1 if k == _CONSTANT else self._signs[k]) > 0 for k, q in form.terms.items())

    def has_curvature(self, form: Affine, curvature: int) -> bool:
        bends = (q * self._curvatures[k] for k, q in form.terms.items() if k != _CONSTANT)
        return all(bend * curvature > 0 for bend in bends if bend)

    def _require(self, forms: Iterable[Affine], curvature: int) -> None:
        if not all(self.has_curvature(form, curvature) for form in forms):
            needed = {CONVEX: "a convex", AFFINE: "an affine", CONCAVE: "a concave"}[curvature]
            raise UnsupportedError(f"it is not convex by the DCP rules: {needed} expression is needed")

    def zero(self, forms: Sequence[Affine]) -> None:
        self._require(forms, AFFINE)
        self._equations += forms

    def nonneg(self, forms: Sequence[Affine]) -> None:
        self._require(forms, CONCAVE)
        self._inequalities += forms

    def second_order(self, kind: Literal["soc", "rsoc"], forms: Sequence[Affine]) -> None:
        head = 1 if kind == "soc" else 2
        if len(forms) < head:
            raise InputError(f"it needs {head} or more entries")
        self._require(forms[:head], CONCAVE)
        forms = [*forms[:head], *map(self.growing, forms[head:])]
        self._blocks.append((Block(kind, len(forms)), {(i, i): form for i, form in enumerate(forms)}))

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
            self._blocks.append((Block("psd", order), upper))

    def program(self, objective: Affine, maximise: bool, name: str | None = None) -> Program:
        """The blocks are: those of `psd` and `second_order` in turn, the inequalities, the equations."""
        self._require([objective], CONCAVE if maximise else CONVEX)
        blocks = list(self._blocks)
        # K* is {0} where K is free. A cone needs a block, so no constraint at all is written 0 = 0.
        equations = self._equations or ([] if blocks or self._inequalities else [Affine({})])
        for kind, forms in ("nonneg", self._inequalities), ("free", equations):
            if forms:
                blocks.append((Block(kind, len(forms)), {(i, i): form for i, form in enumerate(forms)}))
        self.limits.enforce("total_size", sum(block.size for block, _ in blocks), "the size of the cone")
        c: Element = {}
        members: list[Element] = [{} for _ in self._signs]
        for index, (_, entries) in enumerate(blocks):
            for (i, j), form in entries.items():
                for k, q in form.terms.items():
                    if k == _CONSTANT:
                        c[index, i, j] = q
                    else:
                        members[k][index, i, j] = -q
        sign, offset = 1 if maximise else -1, objective.constant
        assert isinstance(offset, fmpq)
        b = [sign * objective.terms.get(k, ZERO) for k in range(len(members))]
        return Program(tuple(block for block, _ in blocks), c, members, b, Model("dual", sign, offset), name)
