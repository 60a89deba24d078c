"""A program's equations, made fit for a path of bounded precision.

Rotated cones are turned, and zero blocks lose their entries. An equation that others almost give, as
rounded data make them, is replaced by what is left of it; and likewise a free variable.
"""

from __future__ import annotations

from collections.abc import Sequence

from exactfr._algebra.equations import product
from exactfr._algebra.span import Combination
from exactfr._kernel.arithmetic.elements import Element, Key, combine
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Block
from exactfr._kernel.program import Program
from exactfr._search import tuning
from exactfr._search.presolve.constraints import Constraints, keys_of_type
from exactfr._search.presolve.reduced import Reduced


class Conditioning:
    """It depends on the cone and A alone, so the questions about one program share it."""

    def __init__(self, program: Program) -> None:
        self._asked, self._members = (program.cone, program.A), program.A
        self._new_variables: list[dict[Key, Element]] = []  # x_old = Σ x_new[key]·combination
        self._new_rows: list[dict[int, Combination]] = []
        cone = tuple(Block("soc", block.size) if block.type == "rsoc" else block for block in program.cone)
        self._change_variables(_plain_variables(program.cone))
        self.constraints = Constraints(cone, self._members, large_pivots=True)
        for _ in range(tuning.MOST_REWRITES):
            free = self.constraints.free
            if weak := self.constraints.rows.near_dependences():
                self._change_rows(weak)
            elif weak := self.constraints.columns.near_dependences():
                self._change_variables(
                    {free[i]: {free[k]: q for k, q in terms.items()} for i, terms in weak.items()}
                )
            else:
                break
            self.constraints = Constraints(cone, self._members, large_pivots=True)

    def serves(self, program: Program) -> bool:
        return self._asked == (program.cone, program.A)

    def _change_rows(self, change: dict[int, Combination]) -> None:
        self._new_rows.append(change)
        old = self._members
        self._members = [
            combine((q, old[k]) for k, q in change[i].items()) if i in change else member
            for i, member in enumerate(old)
        ]

    def _change_variables(self, change: dict[Key, Element]) -> None:
        if change:
            self._new_variables.append(change)
            self._members = _in_new_variables(self._members, change)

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

        return Reduced(Program(self.constraints.cone, c, self._members, b), lift_primal, lift_dual)


def _plain_variables(cone: Sequence[Block]) -> dict[Key, Element]:
    """With x0 = (t + u)/2 and x1 = t - u, 2·x0·x1 is t² - u²."""
    change: dict[Key, Element] = {key: {} for key in keys_of_type(cone, "zero")}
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
