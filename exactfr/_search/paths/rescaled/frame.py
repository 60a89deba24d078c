"""Coordinates that move with the path, so that doubles are always enough.

A slack S appears as T S Tᵀ and a primal X as T⁻ᵀ X T⁻¹, with one T a cell. The constraints appear as
orthonormal rows R·(T A Tᵀ). Each of T and R is an exact integer factor and a double one. When the double
factors have eaten too many bits, they are rounded into the exact ones, and the rows are made afresh
from the exact data. Precision is unlimited, and big numbers are touched rarely.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import log2

import numpy as np
from flint import fmpq, fmpq_mat, fmpz_mat

from exactfr._kernel.arithmetic.elements import Element
from exactfr._kernel.arithmetic.field import Scalar, approximate
from exactfr._kernel.arithmetic.numbers import ZERO
from exactfr._search import tuning
from exactfr._search.paths.protocol import Stall
from exactfr._search.paths.rescaled.integer_rows import Table
from exactfr._search.paths.rescaled.layout import (
    Array,
    Layout,
    from_objects,
    normalised_rows,
    objects,
    power_of_two,
    rounded,
)
from exactfr._search.presolve.forms import Form
from exactfr._search.recover.iterate import IntegerFactor, Scalars, Shape
from exactfr._search.recover.recognise import magnitude


class Frame:
    rows: Array
    _r: Array
    _row_exponents: Array  # the double R acts on the exact rows divided by these powers of 2

    def __init__(self, form: Form, slack: Element | None = None, field_bits: int = tuning.FIELD_BITS) -> None:
        """Given an interior `slack`, the frame is one in which that is the identity."""
        self.program = program = form.program
        self.layout = Layout(program.cone)
        groups = self.layout.groups
        self._chosen = form.constraints.independent_rows(program)
        if len(self._chosen) * self.layout.width > tuning.MOST_DENSE_ENTRIES:
            raise Stall("the problem is too large for the rescaled path, and presolve does not settle it")
        self._table = Table([program.A[k] for k in self._chosen], self.layout, field_bits)
        self._exact_t: list[list[fmpz_mat | None]] = [[None] * len(g.cells) for g in groups]
        self._exponents = [np.zeros(len(g.cells), dtype=np.int64) for g in groups]  # of 2, in each exact T
        self._t = [np.tile(np.eye(g.order), (len(g.cells), 1, 1)) for g in groups]
        self._t_inverse: list[Array] = list(self._t)
        self._folded_bits = self._double_bits = 0.0
        if slack is not None:
            self._balance(slack)
        self._load()
        if slack is not None:
            self._whiten(slack)

    @property
    def depth(self) -> float:
        """How far the frame has moved: about log2 of the condition number of TᵀT."""
        return self._folded_bits + self._double_bits

    @property
    def is_stale(self) -> bool:
        return self._lost_bits + self._double_bits > tuning.BITS_TO_LOSE

    def _measure_doubles(self) -> None:
        sizes = (max(1.0, *(np.abs(f).max() for f in factors)) for factors in (self._t, self._t_inverse))
        self._double_bits = 2 * sum(map(log2, sizes))

    def project(self, flat: Array) -> Array:
        """The orthogonal projection on the span of the constraints."""
        return np.asarray((self.rows @ flat) @ self.rows)

    def move(self, factors: Sequence[Array], inverses: Sequence[Array]) -> None:
        """T ← G T."""
        self._t = [g @ t for g, t in zip(factors, self._t)]
        self._t_inverse = [t @ g for g, t in zip(inverses, self._t_inverse)]
        self.rows, change = _orthonormalised(self.layout.congruence(factors, self.rows))
        self._r = change @ self._r
        self._measure_doubles()

    def refresh(self) -> None:
        """Round the double factors into the exact ones. Local coordinates stay as they are."""
        before, factors = self._double_bits, []
        for g, group in enumerate(self.layout.groups):
            whole, exponents = self._rounded_t(g)
            factors.append(whole)
            self._exponents[g] = self._exponents[g] + exponents
            self._t[g] = self._t[g] @ np.linalg.inv(np.ldexp(whole, exponents[:, None, None]))
            self._t_inverse[g] = np.linalg.inv(self._t[g])
            if group.order > 1:
                self._exact_t[g] = list(map(_times, whole, self._exact_t[g]))
        self._measure_doubles()
        self._folded_bits += before - self._double_bits
        if self._chosen:
            self._table.transform(factors)
            self._fold_rows()
            self._load()

    def shapes(self) -> dict[int, Shape]:
        """Of W = TᵀT."""
        shapes: dict[int, Shape] = {}
        levels: dict[int, list[float]] = {}
        for g, (order, cells, _) in enumerate(self.layout.groups):
            if order == 1:
                sizes = 2 * (np.log2(np.abs(self._t[g][:, 0, 0])) + self._exponents[g])
                for (k, _), size in zip(cells, sizes.tolist()):
                    levels.setdefault(k, []).append(size)
                continue
            whole, exponents = self._rounded_t(g)
            factors = map(_times, whole, self._exact_t[g])
            for (k, _), factor, exponent in zip(cells, factors, (exponents + self._exponents[g]).tolist()):
                shapes[k] = IntegerFactor(factor, exponent)
        return shapes | {k: Scalars(np.array(found)) for k, found in levels.items()}

    @property
    def step_work(self) -> float:
        """Orthonormalising the rows and moving them, and a share of making them afresh in integers."""
        count, cubes = len(self.rows), sum(len(cells) * order**3 for order, cells, _ in self.layout.groups)
        entries = (count + tuning.ROWS_OF_OVERHEAD) * self.layout.width
        in_doubles = 4 * (count * entries + count * cubes) + 1000 * entries
        return tuning.STEP_OVERHEAD + in_doubles * (1 + self.depth / 100)

    # Between exact vectors of the program and local doubles.

    def local_slack(self, slack: Element) -> Array:
        """T S Tᵀ, for an S that is not far from the path."""
        flat = np.array(
            [approximate(slack.get(key, ZERO), tuning.FIELD_BITS) for key in self.layout.keys], dtype=object
        )
        stacks = []
        for g, stack in enumerate(self.layout.split(flat[self.layout.mirror])):
            doubles: list[float] = []
            for cell, exact, exponent in zip(stack, self._exact_t[g], self._exponents[g]):
                m = fmpq_mat(len(cell), len(cell), cell.ravel().tolist()) * power_of_two(2 * exponent)
                doubles += map(
                    float, (m if exact is None else fmpq_mat(exact) * m * exact.transpose()).entries()
                )
            stacks.append(np.reshape(doubles, stack.shape))
        return self.layout.congruence(self._t, self.layout.join(stacks))

    def exact_primal(self, local: Array, exponent: int) -> Element:
        """2^exponent·Tᵀ X T."""
        layout = self.layout
        stacks = layout.split(layout.congruence([t.mT for t in self._t], local))
        values: list[fmpq] = []
        for g, stack in enumerate(stacks):
            tops = np.frexp(np.abs(stack).max(axis=(1, 2)))[1]
            scaled = np.ldexp(stack + stack.mT, 52 - tops[:, None, None])
            for cell, exact, shift in zip(
                scaled, self._exact_t[g], tops - 53 + 2 * self._exponents[g] + exponent
            ):
                m = rounded(cell) if exact is None else exact.transpose() * rounded(cell) * exact
                values += (fmpq_mat(m) * power_of_two(shift)).entries()
        return {key: q for key, at in zip(layout.keys, layout.upper.tolist()) if (q := values[at])}

    def exact_dual(self, coordinates: Array) -> list[Scalar]:
        """The y for which T (A*y) Tᵀ has these coordinates in the rows."""
        doubles = coordinates @ self._r
        top = int(np.frexp(np.abs(doubles).max(initial=0))[1])
        whole = rounded(np.ldexp(doubles, 52 - top)[None, :]).entries()
        scaled = [n * power_of_two(top - 52 - shift) for n, shift in zip(whole, self._row_exponents)]
        y: list[Scalar] = [ZERO] * len(self.program.A)
        for k, q in zip(
            self._chosen, (fmpq_mat(1, len(scaled), scaled) * self._table.combinations).entries()
        ):
            y[k] = q
        return y

    def local_solution(self, products: Sequence[Scalar]) -> tuple[Array, int]:
        """The least X with A(Tᵀ X T) = products, as doubles and an exponent of 2."""
        wanted = [approximate(products[k], tuning.FIELD_BITS) for k in self._chosen]
        exact = (self._table.combinations * fmpq_mat(len(wanted), 1, wanted)).entries()
        top = max((magnitude(q) - int(shift) for q, shift in zip(exact, self._row_exponents) if q), default=0)
        doubles = np.array(
            [float(q * power_of_two(-top - shift)) for q, shift in zip(exact, self._row_exponents)]
        )
        return (self._r @ doubles) @ self.rows, top

    # The exact side.

    def _rounded_t(self, g: int) -> tuple[Array, Array]:
        """Whole numbers and exponents that match each double T to a few bits, even where it is smallest."""
        t, order = self._t[g], self.layout.groups[g].order
        if order == 1:
            return np.ones_like(t), np.rint(np.log2(np.abs(t[:, 0, 0]))).astype(np.int64)
        exponents = -np.frexp(4 * order**0.5 * np.linalg.norm(self._t_inverse[g], axis=(1, 2)))[1].astype(
            np.int64
        )
        return np.rint(np.ldexp(t, -exponents[:, None, None])), exponents

    def _fold_rows(self) -> None:
        """Apply the double R exactly, rounded finely enough to leave the rows nearly orthonormal."""
        fineness = 4 * len(self._r) ** 0.5 * np.linalg.norm(np.linalg.inv(self._r))
        shifts = (self._row_exponents.max() - self._row_exponents).astype(object)
        self._table.combine_rows(from_objects(objects(rounded(self._r * fineness)) << shifts))

    def _load(self) -> None:
        """Make the rows from the exact data; exact row operations cure any near dependence."""
        while True:
            fractions, exponents = self._table.mantissas()
            exponents += 2 * self.layout.per_entry(self._exponents)[self.layout.upper]
            doubles, self._row_exponents = normalised_rows(fractions, exponents)
            whole = doubles[:, self.layout.mirror]
            self.rows, self._r = _orthonormalised(self.layout.congruence(self._t, whole))
            self._lost_bits = log2(max(1.0, np.abs(self._r).max(initial=0)))
            if self._lost_bits <= tuning.BITS_LOST_WHEN_FRESH:
                return
            self._fold_rows()

    def _balance(self, slack: Element) -> None:
        for exponents, (order, cells, _) in zip(self._exponents, self.layout.groups):
            for cell, (k, start) in enumerate(cells):
                diagonal = (approximate(slack[k, i, i], 8) for i in range(start, start + order))
                exponents[cell] = -(max(map(magnitude, diagonal)) // 2)

    def _whiten(self, slack: Element) -> None:
        while True:
            spectra = [np.linalg.eigh(stack) for stack in self.layout.split(self.local_slack(slack))]
            roots = [np.sqrt(np.maximum(values, 1e-6))[..., None] for values, _ in spectra]
            factors = [vectors.mT / root for root, (_, vectors) in zip(roots, spectra)]
            self.move(factors, [vectors * root.mT for root, (_, vectors) in zip(roots, spectra)])
            if min(values.min() for values, _ in spectra) > 1e-6:
                return
            self.refresh()


def _times(whole: Array, exact: fmpz_mat | None) -> fmpz_mat:
    """None stands for the identity."""
    return rounded(whole) if exact is None else rounded(whole) * exact


def _orthonormalised(rows: Array) -> tuple[Array, Array]:
    """R·rows and R. Where the rows are dependent to double precision, R is only large."""
    try:
        gram = rows @ rows.T
        change = np.linalg.inv(np.linalg.cholesky(gram))
        if np.abs(change * np.sqrt(np.diagonal(gram))).max(initial=0) < 1e4:
            return change @ rows, change
    except np.linalg.LinAlgError:
        pass
    left, values, right = np.linalg.svd(rows, full_matrices=False)
    return right, left.T / np.maximum(values, 1e-13 * values[0])[:, None]
