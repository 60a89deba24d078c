"""Which verdicts rounding could have decided, and what to say if it did."""

from __future__ import annotations

from typing import NamedTuple

from exactfr._formats.rounding import Rounding
from exactfr._kernel.arithmetic.elements import Element
from exactfr._kernel.errors import ExactfrError
from exactfr._kernel.limits import Limits
from exactfr._kernel.program import OTHER, SideName
from exactfr._kernel.rules import Checked
from exactfr._present.report.number_text import decimal
from exactfr._present.report.terms import model_of
from exactfr._search.fragility.overturn import Overturning, RefutingChain

_OUTCOMES = {"infeasible": "makes it feasible", "unbounded": "gives the objective a bound"}
_REMEDIES = {
    "infeasible": "leave the constraints some room: drop redundant equations, or allow a small tolerance",
    "unbounded": "bound the variables",
}


class Doubt(NamedTuple):
    verdict: str
    side: str  # as the user knows it
    search: Overturning

    def warning(self) -> str | None:
        subject = f'the verdict "{self.verdict}" on {self.side}'
        try:
            change = self.search.change()
        except ExactfrError as error:
            return f"{subject} is exact, but whether it rests on the data's rounding is undecided: {error}"
        if change is None:
            return None
        which = "one entry by" if change.numbers == 1 else f"{change.numbers} entries by at most"
        return (
            f"{subject} is fragile. It is exact for the numbers given, but some look rounded. In its conic "
            f"form, changing {which} {decimal(change.largest, 2, 'up')} {_OUTCOMES[self.verdict]}. "
            f"Give exact data (--snap recovers simple fractions), or {_REMEDIES[self.verdict]}"
        )


def doubts_about(checked: Checked, rounding: Rounding, strict: Element, limits: Limits) -> list[Doubt]:
    """Those that the certificate alone does not dispel. Unbounded, with the other side infeasible, is one."""
    program, doubts, refuted = checked.proof.program, [], set[SideName]()
    first = model_of(program).side
    for name, spanned in ((first, strict), (OTHER[first], {})):
        refutation = _refutation(checked, name, spanned) if name in checked.proof.sides else None
        if refutation is None or refutation.own.name in refuted:
            continue
        refuted.add(refutation.own.name)
        if (search := Overturning(refutation, rounding, limits)).is_conceivable:
            side = f"the {name} side" if program.model is None else "the model" + "'s dual" * (name != first)
            doubts.append(Doubt("infeasible" if refutation.own.name == name else "unbounded", side, search))
    return doubts


def _refutation(checked: Checked, name: SideName, strict: Element) -> RefutingChain | None:
    own, witness = checked.proof.embedded.side(name), checked.proof.sides[name].witness
    if witness.farkas is not None:
        return RefutingChain(own, [*witness.reduction.steps, witness.farkas], strict)
    if checked.facts[name].reduction[-1].block_outside_span(strict) is not None:
        return RefutingChain(own, witness.reduction.steps, strict)
    return (
        None if witness.ray is None else RefutingChain(own.other, [*witness.recession.steps, witness.ray], {})
    )
