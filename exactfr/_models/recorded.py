"""A problem together with the record of how it was written."""

from __future__ import annotations

from functools import partial
from typing import Any

from exactfr._api.problem import Problem
from exactfr._kernel.arithmetic.elements import Element
from exactfr._models.diagnosis.places import inside
from exactfr._models.legend import legend
from exactfr._models.record import Record


class Recorded(Problem):
    __slots__ = ("_record",)
    _record: Record

    @property
    def _strict(self) -> Element:
        return inside(self._program.cone, self._record.strict)

    @property
    def _legend(self) -> Any:
        return partial(legend, self._record)
