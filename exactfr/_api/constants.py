"""The numbers of a model, read exactly. They are snapped as they come in, before any arithmetic on them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from fractions import Fraction
from math import isqrt
from typing import Any, TypeVar, cast

from flint import fmpq

from exactfr._algebra.common_field import CommonField
from exactfr._api.algebraic import as_fraction, to_scalar
from exactfr._api.problem import snap_tolerance, warn_about_data
from exactfr._formats.rounding import Rounding, rounding_of_floats
from exactfr._formats.snap import SnapReport, rounding_warning, snap_program
from exactfr._kernel.arithmetic.elements import Element
from exactfr._kernel.arithmetic.field import FieldNumber, Scalar
from exactfr._kernel.arithmetic.numbers import ZERO
from exactfr._kernel.cones import Block
from exactfr._kernel.program import Program

# A double matches the root of a fraction p/q with p·q below this by a chance of about one in a billion.
_SIMPLE = 10**6


_T = TypeVar("_T")


class _FieldGrewError(Exception):
    """Numbers that were read earlier cannot meet the latest one."""


def with_constants(snap: Any, translate: Callable[[Constants], _T]) -> _T:
    """A translation starts again whenever its field grows. That at least doubles the degree, so is rare."""
    common = CommonField()
    while True:
        with suppress(_FieldGrewError):
            return translate(Constants(snap, common))


class Constants:
    def __init__(self, snap: Any, common: CommonField | None = None) -> None:
        self._snap, self._common = snap, common or CommonField()
        self._tolerance = snap_tolerance(snap)
        self._arrays: list[Element] = []
        self._reports: list[SnapReport] = []
        self._root: Fraction | None = None  # the first fraction whose square root seems to be here

    def afresh(self) -> Constants:
        """For another attempt at the same translation."""
        return Constants(self._snap, self._common)

    def read(self, values: Iterable[Any]) -> list[Scalar]:
        """The entries of one array. Only floats can have been rounded, so nothing else is snapped."""
        values = list(values)
        numbers = self.in_field(list(map(to_scalar, values)))
        floats: Element = {
            (0, i, i): q for i, (value, q) in enumerate(zip(values, numbers)) if q and _is_float(value)
        }
        self._root = self._root or next(filter(None, map(_rounded_root, floats.values())), None)
        if self._tolerance is not None and floats:
            snapped, report = snap_program(_as_program([floats]), self._tolerance)
            self._reports.append(report)
            for key in floats:
                numbers[key[1]] = snapped.A[0].get(key, ZERO)
        self._arrays.append({key: numbers[key[1]] for key in floats})
        return numbers

    def in_field(self, numbers: list[Scalar]) -> list[Scalar]:
        """The same numbers, in the one field of this translation."""
        before = self._common.field
        for number in numbers:
            if isinstance(number, FieldNumber):
                self._common.add(number.field)
        if before is not None and before != self._common.field:
            raise _FieldGrewError
        return list(map(self._common.number, numbers))

    @property
    def rounding(self) -> Rounding:
        return rounding_of_floats(cast(fmpq, q) for array in self._arrays for q in array.values())

    def conclude(self, remedy: str = "snap=True") -> str | None:
        """What snapping moved; without it, warn if the numbers look rounded."""
        if self._root:
            warn_about_data(
                f"a constant looks like the square root of {self._root}, rounded. "
                "The answer is about the rounded number. For the root itself, give sympy's sqrt, "
                "in CVXPY as the value of a parameter"
            )
        if self._tolerance is None:
            if warning := rounding_warning(_as_program(self._arrays)):
                warn_about_data(warning.replace("--snap", remedy))
            return None
        counts = (sum(getattr(r, name) for r in self._reports) for name in ("total", "moved", "zeroed"))
        total, moved, zeroed = counts
        distance = max((report.distance for report in self._reports), default=ZERO)
        return str(SnapReport(self._tolerance, total, moved, zeroed, distance))


def _rounded_root(number: Scalar) -> Fraction | None:
    """The simple fraction whose irrational square root this double is. cp.std divides by one."""
    square = as_fraction(cast(fmpq, number)) ** 2
    near = square.limit_denominator(_SIMPLE)
    product = near.numerator * near.denominator
    is_root = product < _SIMPLE and abs(square - near) * 2**50 < near
    return near if is_root and isqrt(product) ** 2 != product else None


def _is_float(value: Any) -> bool:
    return isinstance(value, float) or getattr(value, "is_Float", False) or "float" in type(value).__name__


def _as_program(arrays: Sequence[Element]) -> Program:
    size = 1 + max((i for array in arrays for _, i, _ in array), default=0)
    return Program((Block("free", size),), {}, arrays, [ZERO] * len(arrays))
