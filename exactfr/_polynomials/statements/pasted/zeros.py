"""Divisors that are 0 whatever the variables are. Our syntax refuses them, but Lean and Coq do not."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq_mpoly

from exactfr._kernel.errors import InputError, LimitError
from exactfr._kernel.statements.expansion import Ring
from exactfr._kernel.statements.syntax import FUNCTIONS, Term
from exactfr._kernel.statements.work import WorkBudget
from exactfr._present.statements.notation import inner_first


def expands_to_zero(term: Term, budget: WorkBudget) -> bool:
    parts = list(inner_first(term))
    names = sorted({part.text for part in parts if part.head == "name"})
    room = sum(len(part.operands) for part in parts if part.head in (*FUNCTIONS, "inverse", "power"))
    try:
        return bool(_OperationsAsUnknowns(names, budget, room, version=2).expand(term).is_zero())
    except LimitError:
        raise
    except InputError:
        return False


class _OperationsAsUnknowns(Ring):
    """But for higher roots: Lean's x^(2/3) is not the square of x^(1/3) where x < 0."""

    def name_of(self, operation: str, operands: Sequence[fmpq_mpoly], term: Term) -> str:
        if operation != "root" and (operation, *map(str, operands)) not in self.defined:
            self.define(f"#{len(self.defined)}", operation, operands)
        return super().name_of(operation, operands, term)
