"""The numbers of a model, read exactly. They are snapped as they come in, before any arithmetic on them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from exactfr._api.convert import to_rational
from exactfr._api.problem import snap_tolerance, warn_about_data
from exactfr._cones import Block
from exactfr._exact.elements import Element
from exactfr._exact.field import Scalar
from exactfr._exact.numbers import ZERO
from exactfr._formats.snap import SnapReport, rounding_warning, snap_program
from exactfr._program import Program


class Constants:
    def __init__(self, snap: Any) -> None:
        self._tolerance = snap_tolerance(snap)
        self._arrays: list[Element] = []
        self._reports: list[SnapReport] = []

    def read(self, values: Iterable[Any]) -> list[Scalar]:
        """The entries of one array. Only floats can have been rounded, so nothing else is snapped."""
        values = list(values)
        numbers: list[Scalar] = list(map(to_rational, values))
        floats: Element = {
            (0, i, i): q for i, (value, q) in enumerate(zip(values, numbers)) if q and _is_float(value)
        }
        if self._tolerance is None:
            self._arrays.append(floats)
        elif floats:
            snapped, report = snap_program(_as_program([floats]), self._tolerance)
            self._reports.append(report)
            for key in floats:
                numbers[key[1]] = snapped.A[0].get(key, ZERO)
        return numbers

    def conclude(self) -> str | None:
        """What snapping moved; without it, warn if the numbers look rounded."""
        if self._tolerance is None:
            if warning := rounding_warning(_as_program(self._arrays)):
                warn_about_data(warning)
            return None
        counts = (sum(getattr(r, name) for r in self._reports) for name in ("total", "moved", "zeroed"))
        total, moved, zeroed = counts
        distance = max((report.distance for report in self._reports), default=ZERO)
        return str(SnapReport(self._tolerance, total, moved, zeroed, distance))


def _is_float(value: Any) -> bool:
    return isinstance(value, float) or getattr(value, "is_Float", False) or "float" in type(value).__name__


def _as_program(arrays: Sequence[Element]) -> Program:
    size = 1 + max((i for array in arrays for _, i, _ in array), default=0)
    return Program((Block("free", size),), {}, arrays, [ZERO] * len(arrays))
