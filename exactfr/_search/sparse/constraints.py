"""A program's equations, made fit for the path and for exact repair.

Rotated cones are turned, zero blocks lose their entries, and dependent equations are set aside. An
equation that others almost give, as rounded data make them, is replaced by what is left of it.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import NamedTuple, TypeVar

from exactfr._algebra.equations import Equations, product
from exactfr._algebra.span import Combination, transposed
from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.elements import Element, Key, combine
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Block
from exactfr._kernel.program import Program, SideName, Vector
from exactfr._search.presolve.reduced import Reduced
from exactfr._search.presolve.substitute import substitute

_K = TypeVar("_K", bound=Hashable)

_MOST_REWRITES = 4


class Prepared(NamedTuple):
    """`reduced.program` has the cone and A of `constraints`."""

    reduced: Reduced
    constraints: Constraints


def prepare(program: Program, known: list[Constraints] | None = None) -> Prepared:
    """`known` remembers the last few analyses, which the questions about one program share."""
    known, types = [] if known is None else known, {block.type for block in program.cone}
    # A free variable costs the dense Schur complement two rows, and sparse factors almost nothing.
    smaller = substitute(program) if {"free", "psd"} <= types else Reduced(program)
    constraints = next((found for found in known if found.are_those_of(smaller.program)), None)
    if constraints is None:
        known[:] = [constraints := Constraints(smaller.program), *known[:2]]
    return Prepared(smaller.then(constraints.rewritten), constraints)


class Constraints:
    """All that depends on the cone and A alone."""

    def __init__(self, program: Program) -> None:
        self._asked = program.cone, program.A
        self._new_variables: list[dict[Key, Element]] = []  # x_old = Σ x_new[key]·combination
        self._new_rows: list[dict[int, Combination]] = []
        self.cone = tuple(Block("soc", b.size) if b.type == "rsoc" else b for b in program.cone)
        self.A = program.A
        self._change_variables(_plain_variables(program.cone))
        for _ in range(_MOST_REWRITES):
            self.rows = Equations(self.A)
            if weak := self.rows.near_dependences():
                self._new_rows.append(weak)
                self.A = [
                    combine((q, self.A[k]) for k, q in weak[i].items()) if i in weak else member
                    for i, member in enumerate(self.A)
                ]
                continue
            self.free = _keys_of_type(self.cone, "free")
            columns = self._free_columns()
            self.columns = Equations([columns.get(key, {}) for key in self.free])
            if not (weak := self.columns.near_dependences()):
                return
            self._change_variables(
                {self.free[i]: {self.free[k]: q for k, q in terms.items()} for i, terms in weak.items()}
            )
        raise UndecidedError("the equations are too nearly dependent")

    def are_those_of(self, program: Program) -> bool:
        return self._asked == (program.cone, program.A)

    def _free_columns(self) -> dict[Key, Combination]:
        """On the independent rows."""
        columns: dict[Key, Combination] = {key: {} for key in self.free}
        for index in self.rows.independent if columns else ():
            for key in columns.keys() & self.A[index].keys():
                columns[key][index] = self.A[index][key]
        return columns

    def _change_variables(self, change: dict[Key, Element]) -> None:
        if change:
            self._new_variables.append(change)
            self.A = _in_new_variables(self.A, change)

    def rewritten(self, program: Program) -> Reduced:
        """The program, which must have the cone and A first given, with the ones made here."""
        c, b = program.c, list(program.b)
        for change in self._new_variables:
            (c,) = _in_new_variables([c], change)
        for rows in self._new_rows:
            old = dict(enumerate(b))
            b = [product(rows[i], old) if i in rows else value for i, value in old.items()]

        def lift_primal(x: Element, _: Scalar) -> Element:
            for change in reversed(self._new_variables):
                x = combine((value, change.get(key, {key: ONE})) for key, value in x.items())
            return x

        def lift_dual(y: list[Scalar], _: Scalar) -> list[Scalar]:
            for rows in reversed(self._new_rows):
                total = combine((value, rows.get(i, {i: ONE})) for i, value in enumerate(y))
                y = [total.get(i, ZERO) for i in range(len(y))]
            return y

        return Reduced(Program(self.cone, c, self.A, b), lift_primal, lift_dual)

    @property
    def independent_free(self) -> list[Key]:
        return [self.free[k] for k in self.columns.independent]

    def solution(self, program: Program, side: SideName) -> Vector:
        """For a rewritten program: some point that meets the side's equations, if they are consistent."""
        if side == "primal":
            return {key: q if key[1] == key[2] else q / 2 for key, q in self.rows.solve(program.b).items()}
        y = self.columns.solve([program.c.get(key, ZERO) for key in self.free])
        return [y.get(i, ZERO) for i in range(len(self.A))]

    def refutation(self, program: Program, side: SideName) -> Vector | None:
        """For a rewritten program: an other ray of cost -1 that shows the side's equations inconsistent."""
        if side == "primal":
            if self.rows.are_consistent(program.b):
                return None
            y = _with_product_one(list(transposed(self.A).values()), program.sparse_b)
            return [y.get(i, ZERO) for i in range(len(self.A))]
        if self.columns.are_consistent([program.c.get(key, ZERO) for key in self.free]):
            return None
        free = set(self.free)
        *rows, cost = (
            {key: q for key, q in member.items() if key in free} for member in (*self.A, program.c)
        )
        return {key: -q for key, q in _with_product_one(rows, cost).items()}


def _with_product_one(orthogonal_to: Sequence[dict[_K, Scalar]], row: dict[_K, Scalar]) -> dict[_K, Scalar]:
    return Equations([*orthogonal_to, row]).solve([*[ZERO] * len(orthogonal_to), ONE])


def _keys_of_type(cone: Sequence[Block], kind: str) -> list[Key]:
    return [(k, i, i) for k, block in enumerate(cone) if block.type == kind for i in range(block.size)]


def _plain_variables(cone: Sequence[Block]) -> dict[Key, Element]:
    """With x0 = (t + u)/2 and x1 = t - u, 2·x0·x1 is t² - u²."""
    change: dict[Key, Element] = {key: {} for key in _keys_of_type(cone, "zero")}
    for k, block in enumerate(cone):
        if block.type == "rsoc":
            first, second = (k, 0, 0), (k, 1, 1)
            change |= {first: {first: ONE / 2, second: ONE}, second: {first: ONE / 2, second: -ONE}}
    return change


def _in_new_variables(members: Sequence[Element], change: dict[Key, Element]) -> list[Element]:
    uses: dict[Key, Element] = {key: {} for key in change}
    for new, combination in change.items():
        for old, q in combination.items():
            uses.setdefault(old, {old: ONE})[new] = q
    return [
        member
        if uses.keys().isdisjoint(member)
        else combine((value, uses.get(key, {key: ONE})) for key, value in member.items())
        for member in members
    ]
