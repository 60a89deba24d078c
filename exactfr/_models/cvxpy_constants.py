"""Atoms with no variable under them. CVXPY evaluates these, so no domain and no curvature applies."""

from __future__ import annotations

from typing import Any, cast

import numpy as np
from flint import fmpq, fmpq_mat

from exactfr._kernel.errors import InputError
from exactfr._models.affine import Affine, Rows


def require_value(atom: Any, arguments: list[Any]) -> None:
    """Refuse an atom that CVXPY evaluates to an infinity or to no number."""
    doubles = [np.vectorize(lambda form: float(form.constant), otypes=[float])(a) for a in arguments]
    with np.errstate(all="ignore"):
        try:
            has_value = np.isfinite(atom.numeric(doubles)).all()
        except np.linalg.LinAlgError:
            has_value = False
    if not has_value:
        raise InputError(f"the constant {str(atom)[:60]} has no finite value")


def matrix_fraction(rows: Rows, divisor: Rows) -> Affine:
    """The trace of Xᵀ P⁻¹ X, for any nonsingular P."""
    x, p = (fmpq_mat([[cast(fmpq, form.constant) for form in row] for row in m]) for m in (rows, divisor))
    if not p.det():
        raise InputError("it inverts a singular matrix")
    product = x.transpose() * p.solve(x)
    return Affine.total(Affine.of(product[i, i]) for i in range(product.nrows()))
