"""CVXPY's expression trees, walked in exact arithmetic. Its canonicalisation is never called.

An expression becomes a numpy array of `Affine`. Atoms are known by the name of their class.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from typing import Any, TypeAlias, cast

import numpy as np
from flint import fmpq

from exactfr._api.constants import Constants
from exactfr._kernel.arithmetic.numbers import ZERO
from exactfr._kernel.errors import InputError, UnsupportedError
from exactfr._models import cvxpy_constants, functions, powers
from exactfr._models.affine import Affine, Builder

Forms: TypeAlias = np.ndarray[Any, Any]

_ZERO = Affine.of(ZERO)
# These only pick and arrange entries, filling up with zeros.
_ARRANGING = {
    "index", "special_index", "transpose", "reshape", "Promote", "broadcast_to", "Hstack", "Vstack",
    "Concatenate", "diag_vec", "diag_mat", "upper_tri", "real", "conj", "psd_wrap", "nsd_wrap",
    "symmetric_wrap", "hermitian_wrap", "skew_symmetric_wrap", "nonneg_wrap", "nonpos_wrap",
}  # fmt: skip
_REDUCING = {
    "max": functions.maximum,
    "min": functions.minimum,
    "norm1": functions.total_magnitude,
    "norm_inf": functions.largest_magnitude,
}
_OF_A_MATRIX: dict[str, Callable[..., Affine]] = {
    "lambda_max": functions.largest_eigenvalue,
    "sigma_max": functions.largest_singular_value,
    "normNuc": functions.nuclear_norm,
    "MatrixFrac": functions.matrix_fraction,
    "tr_inv": functions.trace_of_inverse,
}
_OF_A_SYMMETRIC_MATRIX = {"lambda_max", "lambda_sum_largest", "MatrixFrac", "tr_inv"}
_KNOWN_ATTRIBUTES = {
    "nonneg", "nonpos", "pos", "neg", "symmetric", "PSD", "NSD", "diag", "sparsity", "bounds",
}  # fmt: skip


def class_name(node: Any) -> str:
    """A subclass from elsewhere may mean anything, so it gets a name that matches nothing."""
    kind = type(node)
    return kind.__name__ if kind.__module__.startswith("cvxpy.") else f"{kind.__module__}.{kind.__name__}"


def _array(forms: Any, shape: tuple[int, ...]) -> Forms:
    return np.array(forms, dtype=object).reshape(shape)


def _each(function: Callable[..., Affine], *arguments: Any) -> Any:
    return np.frompyfunc(function, len(arguments), 1)(*arguments)


def _reduce(function: Callable[[list[Affine]], Affine], forms: Forms, axis: Any) -> list[Affine]:
    """The function of each slice along the axes; of everything, if they are None."""
    axes = list(range(forms.ndim)) if axis is None else np.atleast_1d(axis).tolist()
    moved = np.moveaxis(forms, axes, range(-len(axes), 0))
    return [
        function(list(moved[(*at, ...)].flat)) for at in np.ndindex(moved.shape[: forms.ndim - len(axes)])
    ]


def _matrix_product(left: Forms, right: Forms) -> Any:
    if not left.ndim or not right.ndim:
        return left * right
    rows = left if left.ndim > 1 else left[None]
    columns = np.swapaxes(right, -1, -2) if right.ndim > 1 else right[None]
    rows, columns = np.broadcast_arrays(rows[..., :, None, :], columns[..., None, :, :])
    return [
        Affine.total(a * b for a, b in zip(rows[at], columns[at]) if a.terms and b.terms)
        for at in np.ndindex(rows.shape[:-1])
    ]


def _convolution(left: Forms, right: Forms) -> list[Affine]:
    sums: list[list[Affine]] = [[] for _ in range(left.size + right.size - 1)]
    for i, a in enumerate(left.flat):
        for j, b in enumerate(right.flat):
            sums[i + j].append(a * b)
    return list(map(Affine.total, sums))


def _arrange(atom: Any, arguments: Sequence[Forms]) -> Any:
    """CVXPY itself moves the entries: it is given their numbers from 1 up, which doubles hold exactly."""
    entries, labels = [_ZERO], []
    for forms in arguments:
        labels.append(np.arange(len(entries), len(entries) + forms.size, dtype=float).reshape(forms.shape))
        entries += forms.flat
    return [entries[int(label)] for label in np.asarray(atom.numeric(labels)).flat]


def _rows(forms: Forms) -> list[list[Affine]]:
    if forms.ndim > 2:
        raise UnsupportedError("a function of a matrix is applied to a batch of them")
    return list(forms.reshape(forms.shape[0] if forms.ndim else 1, -1).tolist())


class Walker:
    """`parameters` gives, by the `id` of each, values in place of the current ones."""

    def __init__(self, builder: Builder, constants: Constants, parameters: dict[int, Any]) -> None:
        self.builder, self.constants, self.parameters = builder, constants, parameters
        # Each node is kept beside its forms, so that its id is not used again.
        self._seen: dict[int, tuple[Any, Forms]] = {}
        self._variables: dict[int, Forms] = {}
        self._varying: set[int] = set()  # the nodes with a variable under them

    def forms(self, root: Any) -> Forms:
        """Without recursion, since a sum built in a loop may be very deep."""
        waiting = [root]
        while waiting:
            node = waiting[-1]
            if id(node) in self._seen:
                waiting.pop()
            elif missing := [argument for argument in node.args if id(argument) not in self._seen]:
                waiting += reversed(missing)
            else:
                self.builder.limits.enforce("total_size", node.size, "the size of an expression")
                if class_name(node) == "Variable" or self._varying.intersection(map(id, node.args)):
                    self._varying.add(id(node))
                arguments = [self._seen[id(argument)][1] for argument in node.args]
                self._seen[id(node)] = node, _array(self._evaluate(node, arguments), node.shape)
        return self._seen[id(root)][1]

    def constrain(self, constraint: Any) -> None:
        builder, name = self.builder, class_name(constraint)
        if name not in ("Equality", "Zero", "Inequality", "NonPos", "NonNeg", "PSD", "SOC"):
            raise UnsupportedError(f"{name} constraints are not supported")
        first, *others = map(self.forms, constraint.args)
        if name == "SOC":
            tails = (
                others[0].reshape(-1, 1) if others[0].ndim < 2 else np.moveaxis(others[0], constraint.axis, 0)
            )
            for head, tail in zip(first.flat, tails.T, strict=True):
                builder.second_order("soc", [head, *tail])
        elif name == "PSD":
            for at in np.ndindex(first.shape[:-2]):
                builder.psd(first[at].tolist())
        else:
            entries = list(np.ravel(first - others[0] if others else first))
            if name in ("Equality", "Zero"):
                builder.zero(entries)
            else:
                builder.nonneg(entries if name == "NonNeg" else [-form for form in entries])

    def _evaluate(self, node: Any, arguments: list[Forms]) -> Any:
        name = class_name(node)
        if name == "Variable":
            if node.id not in self._variables:
                self._variables[node.id] = self._variable(node)
            return self._variables[node.id]
        if name in ("Constant", "Parameter"):
            return self._constant(node)
        if name in _ARRANGING:
            return _arrange(node, arguments)
        found = self._affine(name, node, arguments)
        if found is None and id(node) not in self._varying:
            found = self._of_constants(name, node, arguments)
        return self._curved(name, node, arguments) if found is None else found

    def _of_constants(self, name: str, atom: Any, arguments: list[Forms]) -> Any:
        """The value, where the conic form would confine the arguments to a domain."""
        entries = [form for forms in arguments for form in forms.flat]
        if not all(form.is_constant for form in entries):
            is_inside = name not in _OF_A_MATRIX and all(self.builder.has_sign(f, 1) for f in entries)
            if atom._domain() and not is_inside:
                raise UnsupportedError("an irrational constant may lie outside the domain of its atom")
            return None
        match name, arguments:
            case "Power" | "PowerApprox" | "power", [forms] if self._exponent(atom).q == 1:
                return _each(partial(powers.whole_power, self.builder, exponent=self._exponent(atom)), forms)
            case "quad_over_lin", [forms, divisor]:
                squares = np.asarray(forms * forms / divisor.item())
                return _reduce(Affine.total, squares, getattr(atom, "axis", None))
            case "MatrixFrac", _:
                return cvxpy_constants.matrix_fraction(*map(_rows, arguments))
            case "lambda_max" | "lambda_sum_largest", [forms] if not atom.args[0].is_symmetric():
                if any(form.terms for form in (forms - forms.T).flat):
                    raise InputError(f"the matrix in {name} is not symmetric")
        cvxpy_constants.require_value(atom, arguments)
        return None

    def _exponent(self, atom: Any) -> fmpq:
        """The fraction that CVXPY solves with. It has none for a parameter, or with approx=False."""
        used = getattr(atom, "p_used", None) or getattr(atom, "p_rational", None) or atom.p
        return self._number(used if isinstance(used, int | Fraction) else atom.get_data()[0])

    @staticmethod
    def _affine(name: str, atom: Any, arguments: list[Forms]) -> Any:
        match name, arguments:
            case "AddExpression", _:
                return _reduce(Affine.total, np.stack(np.broadcast_arrays(*arguments)), 0)
            case "NegExpression", [forms]:
                return -forms
            case "multiply", [left, right]:
                return left * right
            case "DivExpression", [left, right]:
                return left / right
            case "MulExpression", [left, right]:
                return _matrix_product(left, right)
            case "kron", [left, right]:
                return np.kron(left, right)
            case "conv" | "convolve", [left, right]:
                return _convolution(left, right)
            case "Sum", [forms]:
                return _reduce(Affine.total, forms, atom.axis)
            case "cumsum", [forms]:
                return np.cumsum(forms, axis=atom.axis)
            case "Trace" | "trace", [forms]:
                return _reduce(Affine.total, np.diagonal(forms, axis1=-2, axis2=-1), -1)
        return None

    def _curved(self, name: str, atom: Any, arguments: list[Forms]) -> Any:
        builder = self.builder
        if name in _OF_A_SYMMETRIC_MATRIX and not atom.args[-1].is_symmetric():
            functions.require_symmetric(builder, _rows(arguments[-1]))
        match name, arguments:
            case _, [forms] if name in _REDUCING:
                return _reduce(partial(_REDUCING[name], builder), forms, atom.axis)
            case _ if name in _OF_A_MATRIX:
                return _OF_A_MATRIX[name](builder, *map(_rows, arguments))
            case "maximum" | "minimum", _:
                stacked = np.stack(np.broadcast_arrays(*arguments))
                return _reduce(partial(_REDUCING[name[:3]], builder), stacked, 0)
            case "abs", [forms]:
                return _reduce(partial(functions.largest_magnitude, builder), forms[None], 0)
            case "Pnorm" | "PnormApprox", [forms]:
                order = self._number(atom.p)
                return _reduce(partial(powers.norm, builder, order=order), forms, atom.axis)
            case "GeoMean" | "GeoMeanApprox" | "geo_mean", [forms]:
                if forms.ndim > 1 or forms.size != len(atom.p):
                    raise UnsupportedError("geo_mean is supported for a vector, with positive weights")
                weights = atom.p if name == "GeoMean" else atom.w
                if len(weights) == 1:
                    return forms
                return powers.geometric_mean(builder, list(forms.flat), list(map(self._number, weights)))
            case "sum_largest", [forms]:
                function = partial(functions.sum_of_largest, builder, count=self._number(atom.k))
                return _reduce(function, forms, getattr(atom, "axis", None))
            case "lambda_sum_largest", [forms]:
                return functions.sum_of_largest_eigenvalues(builder, _rows(forms), self._number(atom.k))
            case "quad_over_lin", [forms, divisor]:
                function = partial(functions.squares_over, builder, divisor=divisor.item())
                return _reduce(function, forms, getattr(atom, "axis", None))
            case "QuadForm", [forms, weights] if forms.size == len(weights):
                return functions.quadratic_form(builder, list(forms.flat), _rows(weights))
            case "huber", [forms]:
                return _each(partial(functions.huber, builder), forms, self.forms(atom.M))
            case "Power" | "PowerApprox" | "power", [forms]:
                exponent = self._exponent(atom)
                if name == "Power" and exponent > 2 and (exponent / 2).q == 1:
                    # With approx=False, CVXPY defines every even power on all numbers.
                    forms = _each(lambda form: functions.largest_magnitude(builder, [form]), forms)
                return _each(partial(powers.power, builder, exponent=exponent), forms)
        raise UnsupportedError(f"the atom {name} is not supported")

    def _number(self, value: Any) -> fmpq:
        """An atom's own setting, such as an exponent."""
        is_leaf = hasattr(value, "args")
        return cast(fmpq, self.forms(value).item().constant if is_leaf else self.constants.read([value])[0])

    def _constant(self, leaf: Any) -> Any:
        value = self.parameters.get(id(leaf), leaf.value)
        if value is None:
            raise InputError(f"the parameter {leaf.name()} has no value")
        if hasattr(value, "tocoo"):
            # Repeated positions add up, as in scipy, but exactly.
            sparse, forms = value.tocoo(), np.full(value.shape, _ZERO, dtype=object)
            for *at, entry in zip(*sparse.coords, self.constants.read(sparse.data.tolist())):
                forms[tuple(at)] += Affine.of(entry)
        else:
            entries = np.array(value, dtype=object)
            forms = _array(list(map(Affine.of, self.constants.read(entries.flat))), entries.shape)
        if forms.shape != leaf.shape:
            raise InputError(f"the value of {leaf.name()} has the shape {forms.shape}, not {leaf.shape}")
        return forms

    def _variable(self, variable: Any) -> Forms:
        """The unknowns. The variable's signs, bounds and definiteness are in its `domain`."""
        attributes = {
            key for key, value in variable.attributes.items() if value is not None and value is not False
        }
        if unknown := sorted(attributes - _KNOWN_ATTRIBUTES):
            raise UnsupportedError(f"the attribute {unknown[0]} is not supported")
        sign = 1 if attributes & {"nonneg", "pos"} else -1 if attributes & {"nonpos", "neg"} else 0
        allowed = np.ones(variable.shape, dtype=bool)
        if "diag" in attributes:
            allowed &= np.eye(variable.shape[-1], dtype=bool)
        if "sparsity" in attributes:
            pattern = np.zeros_like(allowed)
            pattern[tuple(variable.sparse_idx)] = True
            allowed &= pattern
        if is_symmetric := bool(attributes & {"symmetric", "PSD", "NSD"}):
            allowed &= np.swapaxes(allowed, -1, -2)
        forms = np.full(variable.shape, _ZERO, dtype=object)
        for at in np.ndindex(variable.shape):
            if is_symmetric and at[-2] > at[-1]:
                forms[at] = forms[(*at[:-2], at[-1], at[-2])]
            elif allowed[at]:
                forms[at] = self.builder.unknown(sign=sign)
        return forms
