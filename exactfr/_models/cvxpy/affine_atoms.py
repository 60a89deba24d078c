"""Affine atoms, of real or complex arguments."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from exactfr._kernel.errors import UnsupportedError
from exactfr._models.affine import ZERO_FORM, Affine
from exactfr._models.cvxpy.arrays import Forms, Value, along, each

# These only pick and arrange entries, filling up with zeros.
_ARRANGING = {
    "index", "special_index", "transpose", "reshape", "Promote", "broadcast_to", "Hstack", "Vstack",
    "Concatenate", "diag_vec", "diag_mat", "upper_tri", "psd_wrap", "nsd_wrap", "symmetric_wrap",
    "hermitian_wrap", "skew_symmetric_wrap", "nonneg_wrap", "nonpos_wrap",
}  # fmt: skip


def linear_value(name: str, atom: Any, arguments: Sequence[Value]) -> Value | None:
    """None if the atom is not affine."""
    match name, arguments:
        case "real", [value]:
            return Value(value.real)
        case "imag", [value]:
            return Value(value.parts[1])
        case "conj", [value]:
            return _conjugate(value)
        case "DivExpression", [left, right]:
            if right.imag is not None:
                if not right.is_constant:
                    raise UnsupportedError("it divides by a variable")
                left = _product(np.multiply, left, _conjugate(right), atom.shape)
                right = _product(np.multiply, right, _conjugate(right), atom.shape)
            return _product(np.divide, left, right, atom.shape)
        case _, [left, right] if name in _PRODUCTS:
            return _product(_PRODUCTS[name], left, right, atom.shape)
    if (real := _of_one_part(name, atom, [value.real for value in arguments])) is None:
        return None
    # CVXPY takes the trace of a matrix that it holds to be Hermitian as real.
    if all(value.imag is None for value in arguments) or (name == "Trace" and atom.is_real()):
        return Value.of(atom.shape, real)
    return Value.of(atom.shape, real, _of_one_part(name, atom, [value.parts[1] for value in arguments]))


def _conjugate(value: Value) -> Value:
    return value if value.imag is None else Value(value.real, each(Affine.__neg__, value.imag))


def _of_one_part(name: str, atom: Any, arguments: Sequence[Forms]) -> Any:
    match name, arguments:
        case _ if name in _ARRANGING:
            return _arrange(atom, arguments)
        case "AddExpression", _:
            return along(Affine.total, np.stack(np.broadcast_arrays(*arguments)), 0)
        case "NegExpression", [forms]:
            return -forms
        case "Sum", [forms]:
            return along(Affine.total, forms, atom.axis)
        case "cumsum", [forms]:
            return np.cumsum(forms, axis=atom.axis)
        case "Trace" | "trace", [forms]:
            return along(Affine.total, np.diagonal(forms, axis1=-2, axis2=-1), -1)
    return None


def _arrange(atom: Any, arguments: Sequence[Forms]) -> Any:
    """CVXPY itself moves the entries: it is given their numbers from 1 up, which doubles hold exactly."""
    entries, labels = [ZERO_FORM], []
    for forms in arguments:
        labels.append(np.arange(len(entries), len(entries) + forms.size, dtype=float).reshape(forms.shape))
        entries += forms.flat
    return [entries[int(label)] for label in np.asarray(atom.numeric(labels)).flat]


def _product(
    times: Callable[[Forms, Forms], Any], left: Value, right: Value, shape: tuple[int, ...]
) -> Value:
    (real, crossed), (crossed_back, imaginary) = (
        [None if a is None or b is None else Value.of(shape, times(a, b)).real for b in right] for a in left
    )
    imag = [part for part in (crossed, crossed_back) if part is not None]
    return Value.of(
        shape, real if imaginary is None else real - imaginary, sum(imag[1:], imag[0]) if imag else None
    )


def _matrix_product(left: Forms, right: Forms) -> Any:
    if not left.ndim or not right.ndim:
        return left * right
    rows = _sparse(left if left.ndim > 1 else left[None])
    columns = _sparse(np.swapaxes(right, -1, -2) if right.ndim > 1 else right[None])
    return each(_dot, rows[..., :, None], columns[..., None, :])


def _sparse(forms: Forms) -> Forms:
    """Each vector along the last axis, as a dict of its nonzero entries."""
    vectors = np.empty(forms.shape[:-1], dtype=object)
    for at in np.ndindex(vectors.shape):
        vectors[at] = {k: form for k, form in enumerate(forms[at]) if form.terms}
    return vectors


def _dot(row: dict[int, Affine], column: dict[int, Affine]) -> Affine:
    return Affine.total(row[k] * column[k] for k in row.keys() & column.keys())


def _convolution(left: Forms, right: Forms) -> list[Affine]:
    sums: list[list[Affine]] = [[] for _ in range(left.size + right.size - 1)]
    for i, a in enumerate(left.flat):
        for j, b in enumerate(right.flat):
            sums[i + j].append(a * b)
    return list(map(Affine.total, sums))


_PRODUCTS: dict[str, Callable[[Forms, Forms], Any]] = {
    "multiply": np.multiply,
    "MulExpression": _matrix_product,
    "kron": np.kron,
    "conv": _convolution,
    "convolve": _convolution,
}
