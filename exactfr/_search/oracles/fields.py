"""One number field for a whole solve, since a certificate names only one."""

from __future__ import annotations

from dataclasses import dataclass
from math import lcm

from exactfr._algebra.common_field import CommonField
from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.field import FieldNumber, NumberField, Scalar
from exactfr._kernel.program import Program
from exactfr._search.context import FieldTooSmall
from exactfr._search.oracles import Oracle, Pair


@dataclass
class InOneField:
    """An oracle whose answers are all rewritten in the first field that it used."""

    oracle: Oracle
    max_degree: int
    field: NumberField | None = None

    def solve(self, program: Program) -> Pair:
        return self.adopt(self.oracle.solve(program))

    def adopt(self, pair: Pair) -> Pair:
        x, y = pair
        numbers, self.field = adopt([*x.values(), *y], self.field, self.max_degree)
        return Pair(dict(zip(x, numbers)), numbers[len(x) :])


def adopt(
    numbers: list[Scalar], field: NumberField | None, max_degree: int
) -> tuple[list[Scalar], NumberField | None]:
    """Numbers of one field, rewritten in the given one; and that, or their own if none is given.

    Raises FieldTooSmall if only a larger field holds both.
    """
    found = next((q.field for q in numbers if isinstance(q, FieldNumber)), None)
    if found is None or found == field:
        return numbers, field
    most = max(max_degree, field.degree if field else 0)
    if found.degree > most:
        raise UndecidedError(f"the oracle's answer has degree {found.degree}, and the most allowed is {most}")
    if field is None:
        return numbers, found
    common = CommonField([field, found]) if lcm(field.degree, found.degree) <= most else None
    if common is None or common.field is None or common.field.degree > most:
        raise UndecidedError(f"the oracle's answers lie in no common field of degree {most} or less")
    if common.field != field:
        raise FieldTooSmall(common.field)
    return list(map(common.number, numbers)), field
