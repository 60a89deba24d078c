"""Constants, parameters and variables."""

from __future__ import annotations

from collections.abc import Mapping
from math import inf
from typing import Any

import numpy as np

from exactfr._api.constants import Constants
from exactfr._kernel.errors import InputError, UnsupportedError
from exactfr._models.affine import Affine
from exactfr._models.builder import Builder
from exactfr._models.complex_number import parts_of
from exactfr._models.cvxpy.arrays import Value, zeros

_SYMMETRIES = {"symmetric", "PSD", "NSD", "hermitian"}
_ATTRIBUTES = {
    "nonneg",
    "nonpos",
    "pos",
    "neg",
    "diag",
    "sparsity",
    "bounds",
    "complex",
    "imag",
    *_SYMMETRIES,
}


class LeafReader:
    """The numbers of one translation. `parameters` gives values, by `id`, in place of the current ones."""

    def __init__(self, constants: Constants, parameters: Mapping[int, Any], may_round: bool) -> None:
        self.constants, self.parameters = constants, parameters
        self.may_round = may_round  # whether an irrational atom of constants is taken as a double
        self.has_irrational = False
        self.leaves_read: set[int] = set()

    def of_leaf(self, builder: Builder, leaf: Any) -> Value:
        self.leaves_read.add(id(leaf))
        if id(leaf) in self.parameters:
            given = self.parameters[id(leaf)]
        else:
            given = leaf.value if getattr(leaf, "sparse_idx", None) is None else leaf.value_sparse
        if given is None:
            raise InputError(f"the parameter {leaf.name()} has no value")
        value = self.of_array(builder, given)
        if value.real.shape != leaf.shape:
            raise InputError(f"the value of {leaf.name()} has the shape {value.real.shape}, not {leaf.shape}")
        if value.imag is not None and not leaf.is_complex():
            raise InputError(f"{leaf.name()} is real, but its value is not")
        return value

    def of_array(self, builder: Builder, array: Any) -> Value:
        if not hasattr(array, "tocoo"):
            entries = np.array(array, dtype=object)
            return Value.of(entries.shape, *self._read(builder, list(entries.flat)))
        # Repeated positions add up, as in scipy, but exactly.
        sparse, parts = array.tocoo(), (zeros(array.shape), zeros(array.shape))
        for part, forms in zip(parts, self._read(builder, sparse.data.tolist())):
            for *at, form in zip(*sparse.coords, forms):
                part[tuple(at)] += form
        return Value.of(array.shape, *parts)

    def _read(self, builder: Builder, entries: list[Any]) -> list[list[Affine]]:
        """The real parts, and the imaginary ones unless all are zero. They are snapped as one array."""
        reals, imags = zip(*map(parts_of, entries)) if entries else ((), ())
        given = [*reals, *imags] if any(imags) else list(reals)
        signs = [(x == inf) - (x == -inf) if isinstance(x, float) else 0 for x in map(_plain, given)]
        numbers = self.constants.read(0 if sign else x for x, sign in zip(given, signs))
        forms = [
            builder.infinity().scaled(q + sign) if sign else Affine.of(q) for q, sign in zip(numbers, signs)
        ]
        return [forms[: len(entries)], forms[len(entries) :]] if any(imags) else [forms]


def _plain(number: Any) -> Any:
    return number.item() if isinstance(number, np.generic) else number


def unknowns(builder: Builder, variable: Any) -> Value:
    """The variable's signs, bounds and definiteness are not required here: they are in its `domain`."""
    attributes = {key for key, value in variable.attributes.items() if value}
    if others := sorted(attributes - _ATTRIBUTES):
        raise UnsupportedError(f"the attribute {others[0]} is not supported")
    if attributes >= {"complex", "symmetric"} or ("imag" in attributes and attributes & _SYMMETRIES):
        raise UnsupportedError("CVXPY ignores the symmetry of such a variable: write it as a constraint")
    builder.limits.enforce("total_size", variable.size, "the size of a variable")
    sign = 1 if attributes & {"nonneg", "pos"} else -1 if attributes & {"nonpos", "neg"} else 0
    diagonal_sign = sign or ("PSD" in attributes) - ("NSD" in attributes)
    allowed = np.ones(variable.shape, dtype=bool)
    if "diag" in attributes:
        allowed &= np.eye(variable.shape[-1], dtype=bool)
    if "sparsity" in attributes:
        allowed[...] = False
        allowed[tuple(variable.sparse_idx)] = True
    is_symmetric, is_complex = attributes & _SYMMETRIES, attributes & {"complex", "imag", "hermitian"}
    real, imag = zeros(variable.shape), zeros(variable.shape)
    for at in np.ndindex(variable.shape):
        if is_symmetric and at[-2] > at[-1]:
            mirror = (*at[:-2], at[-1], at[-2])
            real[at], imag[at] = real[mirror], -imag[mirror]
        elif is_symmetric and at[-2] == at[-1]:
            real[at] = builder.unknown(diagonal_sign)
        elif allowed[at]:
            if "imag" not in attributes:
                real[at] = builder.unknown(sign)
            if is_complex:
                imag[at] = builder.unknown()
    return Value.of(variable.shape, real, imag)
