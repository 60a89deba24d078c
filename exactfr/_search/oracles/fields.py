"""One number field for a whole solve, since a certificate names only one."""

from __future__ import annotations

from dataclasses import dataclass

from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.field import FieldNumber, NumberField
from exactfr._kernel.program import Program
from exactfr._search.context import FieldTooSmall
from exactfr._search.oracles import Oracle, Pair
from exactfr._search.recover.recognise import compositum, embed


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
        found = next((q.field for q in (*x.values(), *y) if isinstance(q, FieldNumber)), None)
        if found is not None and found.degree > self.max_degree:
            raise UndecidedError(
                f"the oracle's answer has degree {found.degree}, and the most allowed is {self.max_degree}"
            )
        self.field = self.field or found
        if found is None or self.field is None or found is self.field:
            return Pair(x, y)
        common = compositum(self.field, found, self.max_degree)
        if common is None:
            raise UndecidedError(
                f"the oracle's answers lie in no common field of degree {self.max_degree} or less"
            )
        field, image = common
        if field is not self.field:
            raise FieldTooSmall(field)
        return Pair({key: embed(q, image) for key, q in x.items()}, [embed(q, image) for q in y])
