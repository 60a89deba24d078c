"""The one record of what a solve has found. It never weakens, whatever fails later."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import fields, is_dataclass, replace
from typing import Any, TypeVar

from exactfr._algebra.faces import faces_along
from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.field import FieldNumber, NumberField, Scalar
from exactfr._kernel.errors import InvalidCertificateError
from exactfr._kernel.limits import Limits
from exactfr._kernel.program import SIDES, Program, SideName
from exactfr._kernel.proof import Claim
from exactfr._kernel.rules import Checked
from exactfr._search.driver.checking import certify, with_bases
from exactfr._search.driver.known import Known
from exactfr._search.recover.recognise import compositum, embed

_T = TypeVar("_T")


class RefusedError(UndecidedError):
    """The checker refused what search found. The record no longer holds it."""


class Record:
    def __init__(self, program: Program, limits: Limits, digits: int) -> None:
        self.program, self._limits, self._digits = program, limits, digits
        # The last state that passed the checker, and then each since.
        self._states = [{side: Known(program.side(side)) for side in SIDES}]

    def __getitem__(self, side: SideName) -> Known:
        return self._states[-1][side]

    def add(self, *gains: Known) -> None:
        """Each is made from what the record holds of its side, by its `with_` methods."""
        if any(known is not self[known.own.name] for known in gains):
            self._states.append(self._states[-1] | {known.own.name: known for known in gains})

    @property
    def has_news(self) -> bool:
        return len(self._states) > 1

    def checked(self) -> Checked:
        """Of the newest state. If that is refused it is dropped, and the one before may still be news."""
        state, proofs = self._states.pop(), {}
        try:
            for side, known in state.items():
                state[side] = known = replace(known, witness=with_bases(known.own, known.witness))
                if (proof := known.proof(self._digits)).claim != Claim():
                    proofs[side] = proof
            checked = certify(self.program, proofs, limits=self._limits)
        except (InvalidCertificateError, UndecidedError) as error:
            raise RefusedError(f"the checker refused what search found ({error})") from None
        self._states = [state]
        return checked

    def move_to(self, field: NumberField) -> None:
        """Rewrite every irrational number in a field that holds its own."""
        images: dict[NumberField, Scalar] = {}

        def moved(number: FieldNumber) -> Scalar:
            if number.field not in images:
                common = compositum(field, number.field, field.degree)
                if common is None or common[0] is not field:
                    raise UndecidedError("the answers lie in no common number field that was recognised")
                images[number.field] = common[1]
            return embed(number, images[number.field])

        self._states = [
            {side: _moved(known, moved) for side, known in state.items()} for state in self._states
        ]


def _moved(known: Known, change: Callable[[FieldNumber], Scalar]) -> Known:
    witness, lower, upper = _mapped((known.witness, known.lower, known.upper), change)
    face = known.face and faces_along(known.own.other, witness.reduction.steps)[-1]
    return replace(known, witness=witness, lower=lower, upper=upper, face=face)


def _mapped(item: _T, change: Callable[[FieldNumber], Scalar]) -> _T:
    """With each irrational number changed, through any nest of containers."""
    found: Any = item
    if isinstance(item, FieldNumber):
        found = change(item)
    elif isinstance(item, dict):
        found = {key: _mapped(member, change) for key, member in item.items()}
    elif isinstance(item, list | tuple):
        found = getattr(item, "_make", type(item))(_mapped(member, change) for member in item)
    elif is_dataclass(item) and not isinstance(item, type):
        found = replace(item, **{f.name: _mapped(getattr(item, f.name), change) for f in fields(item)})
    return found  # type: ignore[no-any-return]
