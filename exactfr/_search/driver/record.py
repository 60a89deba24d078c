"""The one record of what a solve has found. It never weakens, whatever fails later."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from exactfr._algebra.common_field import CommonField, mapped
from exactfr._algebra.faces import faces_along
from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.field import FieldNumber, NumberField, Scalar
from exactfr._kernel.errors import InvalidCertificateError
from exactfr._kernel.limits import Limits
from exactfr._kernel.program import SIDES, Program, Side, SideName
from exactfr._kernel.proof import Claim
from exactfr._kernel.rules import Checked
from exactfr._search.driver.checking import certify, with_bases
from exactfr._search.driver.known import Known


class RefusedError(UndecidedError):
    """The checker refused what search found. The record no longer holds it."""


class Record:
    def __init__(self, program: Program, limits: Limits, digits: int) -> None:
        self._posed, self._limits, self._digits = program, limits, digits
        self.program = program  # with its data in the field of the solve
        self.marks: dict[SideName, Sequence[Scalar]] = {}  # costs that no rounding of an end may pass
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
                if (proof := known.proof(self._digits, self.marks.get(side, ()))).claim != Claim():
                    proofs[side] = proof
            checked = certify(self._posed, proofs, limits=self._limits)
        except (InvalidCertificateError, UndecidedError) as error:
            raise RefusedError(f"the checker refused what search found ({error})") from None
        self._states = [state]
        return checked

    def move_to(self, field: NumberField) -> None:
        """Rewrite the data and all that is known in a field that holds every number of theirs."""
        common = CommonField([field, self._posed.field])
        if common.field != field:
            raise UndecidedError("the answer was recognised in a field that does not hold the data")

        def moved(number: FieldNumber) -> Scalar:
            common.add(number.field)
            if common.field != field:
                raise UndecidedError("the answers were recognised in fields that do not hold each other")
            return common.number(number)

        self.program, self.marks = common.program(self._posed), mapped(self.marks, moved)
        self._states = [
            {side: _moved(known, self.program.side(side), moved) for side, known in state.items()}
            for state in self._states
        ]


def _moved(known: Known, own: Side, change: Callable[[FieldNumber], Scalar]) -> Known:
    witness, lower, upper = mapped((known.witness, known.lower, known.upper), change)
    face = known.face and faces_along(own.other, witness.reduction.steps)[-1]
    return replace(known, own=own, witness=witness, lower=lower, upper=upper, face=face)
