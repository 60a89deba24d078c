"""A guess at a rational Gram matrix of low rank.

A sum of few squares has real zeros, whose coordinates may have a huge degree. They make the minimal face of
the Gram matrices irrational, though it holds a rational matrix. That matrix is usually isolated among those
of its rank, so it can be found as B Bᵀ by Newton's method, with no face at all.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import cast

import numpy as np
from flint import fmpq

from exactfr._kernel.arithmetic.elements import Element
from exactfr._polynomials.doubles import Array, least_squares
from exactfr._polynomials.gram_program import Gram
from exactfr._polynomials.tuning import caps, tolerances
from exactfr._search.recover.optimality import face_exposed_by
from exactfr._search.recover.recognise import express


def low_rank_point(gram: Gram) -> Element | None:
    """A feasible point of a Gram program with one block, or None if the guess fails."""
    if not gram.question.polynomial:
        return None
    system = _FactorEquations(gram)
    for factor in system.factors(len(gram.question.names) + 1):
        point = system.recognised(factor)
        if point is not None and face_exposed_by(gram.program.side("primal"), point):
            return point
    return None


class _FactorEquations:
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
        self.bits = (
            min(4 * max(q.height_bits() for q in scaled), caps.LOW_RANK_BITS) + 4 * tolerances.GUARD_BITS
        )
        # Fixed point: B has `bits` bits after the point, and its products twice as many.
        self.fixed_target = np.array([int((q * 4**self.bits).floor()) for q in scaled], dtype=object)
        self.target = (self.fixed_target / 4**self.bits).astype(float)

    def factors(self, highest_rank: int) -> Iterator[Array]:
        """Approximate solutions, by rising rank, while the equations outnumber the degrees of freedom."""
        generator = np.random.default_rng(0)
        for rank in range(1, min(highest_rank, self.order, caps.LOW_RANK_UNKNOWNS // self.order) + 1):
            if self.order * rank - rank * (rank - 1) // 2 >= len(self.target):
                return
            for _ in range(caps.LOW_RANK_STARTS):
                start = generator.standard_normal((self.order, rank)) / np.sqrt(self.order * rank)
                if (factor := self._descend(start)) is not None:
                    yield factor

    def _coefficients(self, factor: Array) -> Array:
        totals = np.zeros(len(self.target), dtype=factor.dtype)
        np.add.at(totals, self.equation, factor @ factor.T)
        return totals

    def _jacobian(self, factor: Array) -> Array:
        jacobian = np.zeros((len(self.target), *factor.shape))
        jacobian[self.equation, np.arange(self.order)[:, None]] = 2 * factor
        return jacobian.reshape(len(self.target), -1)

    def _descend(self, factor: Array) -> Array | None:
        def residual(entries: Array) -> Array:
            return cast(Array, self._coefficients(entries.reshape(factor.shape)) - self.target)

        def jacobian(entries: Array) -> Array:
            return self._jacobian(entries.reshape(factor.shape))

        found, size = least_squares(residual, jacobian, factor.ravel(), caps.LOW_RANK_STEPS)
        return found.reshape(factor.shape) if size < tolerances.CONVERGED else None

    def recognised(self, factor: Array) -> Element | None:
        """The rational matrix next to B Bᵀ, after Newton steps with exact residuals."""
        inverse = np.linalg.pinv(self._jacobian(factor), rcond=tolerances.NEWTON_RANK)
        fixed, size = _to_fixed(factor, self.bits), 2 * self.bits
        while size > self.bits + tolerances.GUARD_BITS // 2:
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
                entry = express(fmpq(products[i, j], 4**self.bits), self.bits - tolerances.GUARD_BITS, None)
                if entry is None:
                    return None
                if entry:
                    point[0, i, j] = entry * self.scale
        return point


def _to_fixed(numbers: Array, bits: int) -> Array:
    """The integers next to numbers·2^bits."""
    mantissas = np.frompyfunc(int, 1, 1)(numbers * 2.0**60)
    return cast(Array, mantissas << bits - 60 if bits > 60 else mantissas >> 60 - bits)
