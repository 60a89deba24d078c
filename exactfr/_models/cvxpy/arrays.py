"""What an expression becomes: numpy arrays of affine forms."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from exactfr._models.affine import ZERO_FORM, Affine, ComplexForm, Rows, embedded

Forms: TypeAlias = np.ndarray[Any, Any]


class Value(NamedTuple):
    real: Forms
    imag: Forms | None = None  # None if it is zero

    @staticmethod
    def of(shape: tuple[int, ...], real: Any, imag: Any = None) -> Value:
        parts = [np.array(part, dtype=object).reshape(shape) for part in (real, imag) if part is not None]
        return Value(*parts) if any(form.terms for form in parts[-1].flat) else Value(parts[0])

    @property
    def parts(self) -> tuple[Forms, Forms]:
        return self.real, zeros(self.real.shape) if self.imag is None else self.imag

    @property
    def is_constant(self) -> bool:
        return all(form.is_constant for part in self if part is not None for form in part.flat)

    @property
    def copies(self) -> int:
        """Of each eigenvalue, in `matrices`."""
        return 1 if self.imag is None else 2

    def matrices(self) -> list[Rows]:
        """Each matrix of a batch, as a real one."""
        batch = list(np.ndindex(self.real.shape[:-2]))
        if self.imag is None:
            return [rows_of(self.real[(*at, ...)]) for at in batch]
        return [embedded(rows_of(self.real[(*at, ...)]), rows_of(self.imag[(*at, ...)])) for at in batch]

    def nested(self) -> Any:
        return np.asarray(
            self.real if self.imag is None else each(ComplexForm, *self.parts), dtype=object
        ).tolist()


def class_name(node: Any) -> str:
    """A subclass from elsewhere may mean anything, so it gets a name that matches nothing."""
    kind = type(node)
    return kind.__name__ if kind.__module__.startswith("cvxpy.") else f"{kind.__module__}.{kind.__name__}"


def zeros(shape: tuple[int, ...]) -> Forms:
    return np.full(shape, ZERO_FORM, dtype=object)


def each(function: Callable[..., Any], *arguments: Any) -> Forms:
    """Entry by entry, with broadcasting."""
    found = np.empty(np.broadcast(*arguments).shape, dtype=object)
    return np.frompyfunc(function, len(arguments), 1)(*arguments, out=found)  # type: ignore[no-any-return]


def along(function: Callable[[list[Affine]], Affine], forms: Forms, axis: Any) -> list[Affine]:
    """The function of each slice along the axes; of everything, if they are None. Slices go by columns."""
    axes = list(range(forms.ndim)) if axis is None or not forms.ndim else np.atleast_1d(axis).tolist()
    moved = np.moveaxis(forms, axes, range(-len(axes), 0))
    outer = np.ndindex(moved.shape[: forms.ndim - len(axes)])
    return [function(list(moved[(*at, ...)].ravel(order="F"))) for at in outer]


def of_one_kind(values: Sequence[Value]) -> tuple[list[Rows], int]:
    """The matrices, all embedded if any is complex, and the copies of each eigenvalue."""
    if all(value.imag is None for value in values):
        return [rows_of(value.real) for value in values], 1
    return [embedded(*map(rows_of, value.parts)) for value in values], 2


def rows_of(forms: Forms) -> Rows:
    """A vector is a column."""
    return list(forms.reshape(forms.shape[0] if forms.ndim else 1, -1).tolist())
