"""Convex and concave atoms, of real or complex arguments."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
from flint import fmpq

from exactfr._api.algebraic import to_rational
from exactfr._kernel.errors import UnsupportedError
from exactfr._models.affine import ONE_FORM, ZERO_FORM, Affine, Rows, embedded, rational
from exactfr._models.atoms import entropy, piecewise, powers, quadratic, spectral
from exactfr._models.atoms.logarithms import Logarithms
from exactfr._models.builder import ONLY_AS_THE_OBJECTIVE, Builder
from exactfr._models.cvxpy.arrays import Forms, Value, along, each, of_one_kind, rows_of
from exactfr._models.model_record import brief

POWERS = ("Power", "PowerApprox", "power")
OF_A_SYMMETRIC_MATRIX = ("lambda_max", "lambda_sum_largest", "MatrixFrac", "tr_inv")
_EXTREMES = {"max": piecewise.maximum, "min": piecewise.minimum}
_MAGNITUDES = {"norm1": piecewise.total_magnitude, "norm_inf": piecewise.largest_magnitude}
_EXPONENTIAL = {
    "entr", "exp", "kl_div", "log_sum_exp", "logistic", "rel_entr", "xexp", "von_neumann_entr",
}  # fmt: skip
LOGARITHMS = ("log", "log1p", "log_det")


def settings_of(name: str, atom: Any) -> list[Any]:
    """The expressions that an atom holds apart from its arguments. Their values follow the arguments'."""
    if name == "huber":
        return [atom.M]
    return [atom.p] if name in POWERS and hasattr(atom.p, "args") and atom.p.parameters() else []


def curved_value(builder: Builder, name: str, atom: Any, arguments: Sequence[Value]) -> Any:
    axis = getattr(atom, "axis", None)
    match name, arguments:
        case "max" | "min", [value]:
            return along(partial(_EXTREMES[name], builder), value.real, axis)
        case "maximum" | "minimum", _:
            stacked = np.stack(np.broadcast_arrays(*(value.real for value in arguments)))
            return along(partial(_EXTREMES[name[:3]], builder), stacked, 0)
        case "cummax", [value]:
            larger = np.frompyfunc(lambda *pair: piecewise.maximum(builder, pair), 2, 1)
            return larger.accumulate(np.atleast_1d(value.real), axis=axis)
        case "sum_largest", [value]:
            return along(partial(piecewise.sum_of_largest, builder, count=_simple(atom.k)), value.real, axis)
        case "dotsort", [value, weights]:
            return piecewise.sorted_product(builder, list(value.real.flat), list(weights.real.flat))
        case "abs", [value]:
            return each(lambda form: piecewise.largest_magnitude(builder, [form]), _moduli(builder, value))
        case "norm1" | "norm_inf", [value]:
            return along(partial(_MAGNITUDES[name], builder), _moduli(builder, value), axis)
        case "Pnorm" | "PnormApprox", [value]:
            _note_approximation(builder, atom, atom.p)
            if atom.p == 2:
                return along(partial(quadratic.norm, builder), *side_by_side(value, axis))
            return along(partial(powers.norm, builder, order=_simple(atom.p)), _moduli(builder, value), axis)
        case "quad_over_lin", [value, divisor]:
            squares = partial(quadratic.squares_over, builder, divisor=divisor.real.item())
            return along(squares, *side_by_side(value, axis))
        case "QuadForm", _:
            columns, matrix = columns_and_matrix(*arguments)
            return quadratic.quadratic_form(builder, [form for (form,) in columns], matrix)
        case "huber", [value, threshold]:
            return each(partial(quadratic.huber, builder), value.real, threshold.real.item())
        case "GeoMean" | "GeoMeanApprox" | "geo_mean", [value]:
            return along(partial(_geometric_mean, builder, name, atom), value.real, axis)
        case _, [value, *_] if name in POWERS:
            forms, exponent = value.real, exponent_of(builder, atom, arguments)
            if name == "Power" and exponent > 2 and (exponent / 2).q == 1:
                # With approx=False, CVXPY defines every even power on all numbers.
                forms = each(lambda form: piecewise.largest_magnitude(builder, [form]), forms)
            return each(partial(powers.power, builder, exponent=exponent), forms)
    return _of_a_matrix(builder, name, atom, arguments)


def _of_a_matrix(builder: Builder, name: str, atom: Any, arguments: Sequence[Value]) -> Any:
    if name in OF_A_SYMMETRIC_MATRIX:
        builder.zero(needed_for_symmetry(builder, atom, arguments[-1]))
    match name, arguments:
        case "lambda_max", [value]:
            return [spectral.largest_eigenvalue(builder, rows) for rows in value.matrices()]
        case "lambda_sum_largest", [value]:
            count, copies = _simple(atom.k), value.copies
            return [spectral.sum_of_largest_eigenvalues(builder, m, count, copies) for m in value.matrices()]
        case "sigma_max", [value]:
            return [spectral.largest_singular_value(builder, rows) for rows in value.matrices()]
        case "normNuc", [value]:
            return [spectral.nuclear_norm(builder, rows, value.copies) for rows in value.matrices()]
        case "MatrixFrac", _:
            return spectral.matrix_fraction(builder, *columns_and_matrix(*arguments))
        case "tr_inv", [value]:
            return spectral.matrix_fraction(builder, spectral.identity(len(value.real)), rows_of(value.real))
    if name in LOGARITHMS:
        raise UnsupportedError(ONLY_AS_THE_OBJECTIVE)
    reason = ": it takes an exponential cone" if name in _EXPONENTIAL else ""
    raise UnsupportedError(f"the atom {name} is not supported{reason}")


def logarithm_value(logarithms: Logarithms, name: str, value: Value) -> Any:
    if name == "log_det":
        return [logarithms.of_determinant(rows).scaled(fmpq(1, value.copies)) for rows in value.matrices()]
    if value.imag is not None:
        raise UnsupportedError(f"the atom {name} takes a real argument")
    shift = ONE_FORM if name == "log1p" else ZERO_FORM
    return each(lambda form: logarithms.of_number(form + shift), value.real)


def approximate_entropy(builder: Builder, name: str, atom: Any, arguments: Sequence[Value]) -> Affine:
    matrices, copies = of_one_kind(arguments)
    builder.zero([form for rows in matrices for form in spectral.skew_part(rows)])
    rule = entropy.Quadrature(*atom.quad_approx)
    if name == "von_neumann_entr":
        return entropy.entropy(builder, matrices[0], rule).scaled(fmpq(1, copies))
    return entropy.relative_entropy(builder, matrices[0], matrices[1], rule).scaled(fmpq(1, copies))


def needed_for_symmetry(builder: Builder, atom: Any, value: Value) -> list[Affine]:
    """The forms that must vanish. An equation between rounding errors would wreck the model."""
    matrix, matrices = atom.args[-1], value.matrices()
    skew = [form for rows in matrices for form in spectral.skew_part(rows)]
    if skew and (
        (value.imag is None and matrix.is_symmetric())
        or (value.is_constant and matrix.is_hermitian())
        or all(map(spectral.is_symmetric_but_for_rounding, matrices))
    ):
        builder.warnings.append(
            f"the matrix in {brief(atom)} is not exactly symmetric. The answer is about its symmetric part"
        )
        return []
    return skew


def _moduli(builder: Builder, value: Value) -> Forms:
    return value.real if value.imag is None else each(partial(quadratic.modulus, builder), *value.parts)


def side_by_side(value: Value, axis: Any) -> tuple[Forms, Any]:
    """An array, and axes along which each slice holds both parts of a slice of the value."""
    if value.imag is None:
        return value.real, axis
    return np.stack(value.parts, axis=-1), None if axis is None else (*np.atleast_1d(axis), -1)


def columns_and_matrix(columns: Value, matrix: Value) -> tuple[Rows, Rows]:
    """Real X and P that give the same real part of Xᴴ·P·X, and of Xᴴ·P⁻¹·X."""
    if columns.imag is None and matrix.imag is None:
        return rows_of(columns.real), rows_of(matrix.real)
    return [row for part in columns.parts for row in rows_of(part)], embedded(*map(rows_of, matrix.parts))


def _geometric_mean(builder: Builder, name: str, atom: Any, forms: list[Affine]) -> Affine:
    _note_approximation(builder, atom, f"({', '.join(map(str, atom.w))})")
    kept = [form for form, is_kept in zip(forms, getattr(atom, "_keep", [True] * len(forms))) if is_kept]
    weights = atom.p if name == "GeoMean" else atom.w
    factors = [(form, _simple(weight)) for form, weight in zip(kept, weights, strict=True) if weight]
    # As in CVXPY, a mean of one entry is that entry, whatever its sign.
    return kept[0] if len(kept) == 1 else powers.geometric_mean(builder, *zip(*factors))


def exponent_of(builder: Builder, atom: Any, arguments: Sequence[Value]) -> fmpq:
    """The fraction that CVXPY solves with. It has none for a parameter, or with approx=False."""
    if len(arguments) > 1:
        return powers.unrounded(rational(arguments[1].real.item().constant, "an exponent"))
    used = getattr(atom, "p_used", None) or getattr(atom, "p_rational", None)
    if isinstance(used, int | Fraction):
        _note_approximation(builder, atom, used)
        return to_rational(used)
    given = atom.get_data()[0]
    return _simple(given.value if hasattr(given, "args") else given)


def _simple(setting: Any) -> fmpq:
    return powers.unrounded(to_rational(setting))


def _note_approximation(builder: Builder, atom: Any, fraction: Any) -> None:
    if getattr(atom, "approx_error", 0) > 1e-12:
        builder.warnings.append(
            f"the answer is about CVXPY's own exponent for {brief(atom)}, which is {fraction}"
        )
