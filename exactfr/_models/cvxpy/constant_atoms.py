"""Atoms with no variable under them. CVXPY evaluates these, so no domain and no curvature applies."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import partial, reduce
from typing import Any

import numpy as np

from exactfr._algebra.matrices import identity, solve
from exactfr._algebra.semidefinite import semidefinite_kernel
from exactfr._kernel.arithmetic.definite import IndefiniteError
from exactfr._kernel.arithmetic.field import approximate
from exactfr._kernel.arithmetic.matrices import from_rows
from exactfr._kernel.errors import InputError, UnsupportedError
from exactfr._models.affine import HALF_FORM, ONE_FORM, Affine, Rows
from exactfr._models.atoms import powers, spectral
from exactfr._models.builder import Builder
from exactfr._models.cvxpy import curved
from exactfr._models.cvxpy.arrays import Value, along, each, rows_of
from exactfr._models.cvxpy.leaves import LeafReader
from exactfr._models.model_record import brief


def constant_value(
    builder: Builder, data: LeafReader, name: str, atom: Any, arguments: Sequence[Value]
) -> Value:
    """The value if it is found rational. Otherwise a stand-in for it or, if data may be rounded, a double."""
    if not all(value.is_constant for value in arguments):
        is_positive = all(builder.has_sign(form, 1) for value in arguments for form in value.real.flat)
        if atom._domain() and (name in curved.OF_A_SYMMETRIC_MATRIX or not is_positive):
            raise UnsupportedError("an irrational constant may lie outside the domain of its atom")
    elif (found := _rational(builder, name, atom, arguments)) is not None:
        return found
    else:
        doubles = _doubles(name, atom, arguments)
        data.has_irrational = True
        if data.may_round:
            builder.warnings.append(
                f"the answer is about the double nearest to {brief(atom)}. "
                "If that is algebraic, make it a parameter, and give its exact value in `parameters`"
            )
            return Value.of(atom.shape, *data.of_array(builder, doubles))
    return Value.of(atom.shape, curved.curved_value(builder, name, atom, arguments))


def _rational(builder: Builder, name: str, atom: Any, arguments: Sequence[Value]) -> Value | None:
    if (found := _off_the_domain_too(builder, name, atom, arguments)) is not None:
        return Value.of(atom.shape, found)
    trial = Builder(builder.limits)
    with suppress(UnsupportedError):
        value = Value.of(atom.shape, curved.curved_value(trial, name, atom, arguments))
        if value.is_constant and not trial.count and not trial.warnings:
            return value
    return None


def _off_the_domain_too(builder: Builder, name: str, atom: Any, arguments: Sequence[Value]) -> Any:
    """The atoms that are rational functions. Also refuses a matrix that should be symmetric."""
    match name, arguments:
        case _, [base, *_] if name in curved.POWERS:
            if (exponent := curved.exponent_of(builder, atom, arguments)).q == 1:
                return each(partial(powers.whole_power, builder, exponent=int(exponent.p)), base.real)
        case "quad_over_lin", [value, divisor]:
            forms, axis = curved.side_by_side(value, getattr(atom, "axis", None))
            return along(Affine.total, each(lambda form: form * form / divisor.real.item(), forms), axis)
        case "Prod", [value]:
            return along(lambda forms: reduce(Affine.__mul__, forms, ONE_FORM), value.real, atom.axis)
        case "MatrixFrac", _:
            return _matrix_fraction(*curved.columns_and_matrix(*arguments))
        case _, [value] if name in curved.OF_A_SYMMETRIC_MATRIX:
            if curved.needed_for_symmetry(builder, atom, value):
                raise InputError("the matrix is not symmetric")
            if name == "tr_inv":
                return _trace_of_inverse(rows_of((value.real + value.real.T) * HALF_FORM))
    return None


def _trace_of_inverse(rows: Rows) -> Affine:
    try:
        semidefinite_kernel(from_rows([[form.constant for form in row] for row in rows], len(rows)))
    except IndefiniteError:
        raise InputError("it has no finite value") from None
    return _matrix_fraction(spectral.identity(len(rows)), rows)


def _matrix_fraction(rows: Rows, divisor: Rows) -> Affine:
    """The trace of Xᵀ P⁻¹ X, for any nonsingular P."""
    x, p = (from_rows([[form.constant for form in row] for row in m], len(m[0])) for m in (rows, divisor))
    if (inverse := solve(p, identity(p.nrows()))) is None:
        raise InputError("it inverts a singular matrix")
    product = x.transpose() * inverse * x
    return Affine.total(Affine.of(product[i, i]) for i in range(product.nrows()))


def _doubles(name: str, atom: Any, arguments: Sequence[Value]) -> Any:
    """CVXPY's own evaluation. Refuses an atom that it evaluates to an infinity or to no number."""
    if not hasattr(atom, "numeric") or "." in name:
        raise UnsupportedError(f"the atom {name} is not supported")
    rounded = np.vectorize(lambda form: float(approximate(form.constant, 64)), otypes=[float])
    with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError, OverflowError):
        given = [
            rounded(real) if imag is None else rounded(real) + 1j * rounded(imag) for real, imag in arguments
        ]
        doubles = np.power(*given) if name in curved.POWERS and len(given) > 1 else atom.numeric(given)
        if np.isfinite(doubles).all():
            return doubles
    raise InputError("it has no finite value")
