"""A problem together with the record of how it was written."""

from __future__ import annotations

from functools import partial
from typing import Any, TypeVar

from exactfr._api.problem import Problem
from exactfr._formats.rounding import Rounding
from exactfr._kernel.arithmetic.elements import Element
from exactfr._kernel.program import Program
from exactfr._models.diagnosis.places import inside
from exactfr._models.legend import legend
from exactfr._models.model_record import ModelRecord

_Kind = TypeVar("_Kind", bound="Recorded")


class Recorded(Problem):
    __slots__ = ("_record",)
    _record: ModelRecord

    @property
    def _strict(self) -> Element:
        return inside(self._program.cone, self._record.strict)

    @property
    def _legend(self) -> Any:
        return partial(legend, self._record)

    def _as(self, kind: type[_Kind]) -> _Kind:
        return recorded(kind, self._program, self._record, self._snap_report, self._rounding)

    def __reduce__(self) -> tuple[object, ...]:
        return recorded, (type(self), self._program, self._record, self._snap_report, self._rounding)


def recorded(
    kind: type[_Kind], program: Program, record: ModelRecord, snap_report: str | None, rounding: Rounding
) -> _Kind:
    return object.__new__(kind)._fill(
        _program=program, _names=None, _snap_report=snap_report, _record=record, _rounding=rounding
    )
