"""A guess at a rational Gram matrix of low rank.

A sum of few squares has real zeros, whose coordinates may have a huge degree. They make the minimal face of
the Gram matrices irrational, though it holds a rational matrix. That matrix is usually isolated among those
of its rank, so it can be found as B Bᵀ by Newton's method, with no face at all.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, TypeAlias, cast

import numpy as np
from flint import fmpq

from exactfr._kernel.arithmetic.elements import Element
from exactfr._polynomials.gram import Gram
from exactfr._search.recover.optimality import face_exposed_by
from exactfr._search.recover.recognise import express

_Array: TypeAlias = np.ndarray[Any, Any]

_STARTS = 12
_MOST_STEPS = 200
_MOST_UNKNOWNS = 600
_MOST_BITS = 4000
_GUARD_BITS = 48


def low_rank_point(gram: Gram) -> Element | None:
    """A feasible point of a Gram program with one block, or None if the guess fails."""
    if not gram.question.polynomial:
        return None
    system = _System(gram)
    for factor in system.factors(len(gram.question.names) + 1):
        point = system.recognised(factor)
        if point is not None and face_exposed_by(gram.program.side("primal"), point):
            return point
    return None


class _System:
    """The equations on B, with the polynomial divided by its largest coefficient."""

    def __init__(self, gram: Gram) -> None:
        program = gram.program
        self.order = program.cone[0].size
        # The equation that each entry of the Gram matrix takes part in.
        self.equation = np.zeros((self.order, self.order), dtype=int)
        for index, member in enumerate(program.A):
            for _, i, j in member:
                self.equation[i, j] = self.equation[j, i] = index
        coefficients = cast(list[fmpq], program.b)
        self.scale = max(map(abs, coefficients))
        scaled = [q / self.scale for q in coefficients]
        self.bits = min(4 * max(q.height_bits() for q in scaled), _MOST_BITS) + 4 * _GUARD_BITS
        # Fixed point: B has `bits` bits after the point, and its products twice as many.
        self.fixed_target = np.array([int((q * 4**self.bits).floor()) for q in scaled], dtype=object)
        self.target = (self.fixed_target / 4**self.bits).astype(float)

    def factors(self, highest_rank: int) -> Iterator[_Array]:
        """Approximate solutions, by rising rank, while the equations outnumber the degrees of freedom."""
        generator = np.random.default_rng(0)
        for rank in range(1, min(highest_rank, self.order, _MOST_UNKNOWNS // self.order) + 1):
            if self.order * rank - rank * (rank - 1) // 2 >= len(self.target):
                return
            for _ in range(_STARTS):
                start = generator.standard_normal((self.order, rank)) / np.sqrt(self.order * rank)
                if (factor := self._descend(start)) is not None:
                    yield factor

    def _coefficients(self, factor: _Array) -> _Array:
        totals = np.zeros(len(self.target), dtype=factor.dtype)
        np.add.at(totals, self.equation, factor @ factor.T)
        return totals

    def _jacobian(self, factor: _Array) -> _Array:
        jacobian = np.zeros((len(self.target), *factor.shape))
        jacobian[self.equation, np.arange(self.order)[:, None]] = 2 * factor
        return jacobian.reshape(len(self.target), -1)

    def _descend(self, factor: _Array) -> _Array | None:
        """Levenberg–Marquardt, until the residual vanishes or stalls."""
        residual = self._coefficients(factor) - self.target
        sizes, damping = [np.linalg.norm(residual)], 0.1
        while len(sizes) < _MOST_STEPS and (len(sizes) < 9 or sizes[-1] < 0.95 * sizes[-9]):
            if sizes[-1] < 1e-13:
                return factor
            jacobian = self._jacobian(factor)
            normal = jacobian.T @ jacobian + (damping * sizes[-1] + 1e-12) * np.eye(factor.size)
            moved = factor - np.linalg.solve(normal, jacobian.T @ residual).reshape(factor.shape)
            trial = self._coefficients(moved) - self.target
            if np.linalg.norm(trial) < sizes[-1]:
                factor, residual, damping = moved, trial, damping / 3
            else:
                damping *= 8
            sizes.append(np.linalg.norm(residual))
        return None

    def recognised(self, factor: _Array) -> Element | None:
        """The rational matrix next to B Bᵀ, after Newton steps with exact residuals."""
        inverse = np.linalg.pinv(self._jacobian(factor), rcond=1e-9)
        fixed, size = _to_fixed(factor, self.bits), 2 * self.bits
        while size > self.bits + _GUARD_BITS // 2:
            residual = self._coefficients(fixed) - self.fixed_target
            previous, size = size, max(entry.bit_length() for entry in residual)
            if size > previous - 8:
                return None
            step = inverse @ (residual / 2**size).astype(float)
            fixed = fixed - _to_fixed(step.reshape(factor.shape), size - self.bits)
        point: Element = {}
        products = fixed @ fixed.T
        for i in range(self.order):
            for j in range(i, self.order):
                entry = express(fmpq(products[i, j], 4**self.bits), self.bits - _GUARD_BITS, None)
                if entry is None:
                    return None
                if entry:
                    point[0, i, j] = entry * self.scale
        return point


def _to_fixed(numbers: _Array, bits: int) -> _Array:
    """The integers next to numbers·2^bits."""
    mantissas = np.frompyfunc(int, 1, 1)(numbers * 2.0**60)
    return cast(_Array, mantissas << bits - 60 if bits > 60 else mantissas >> 60 - bits)
