"""The rescaled path, as the two questions see it."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import count
from math import log10

import numpy as np
from flint import fmpq

from exactfr._algebra.data import field_of, longest_bits
from exactfr._kernel.arithmetic.field import Scalar, approximate
from exactfr._kernel.arithmetic.matrices import dot
from exactfr._kernel.arithmetic.numbers import ZERO
from exactfr._kernel.program import Program, SideName, Vector, as_element, as_list
from exactfr._search import tuning
from exactfr._search.oracles import Pair
from exactfr._search.paths.protocol import Stall, Start, in_doubles, start_at
from exactfr._search.paths.rescaled.frame import Frame
from exactfr._search.paths.rescaled.layout import power_of_two
from exactfr._search.paths.rescaled.near import NearDual, NearPrimal, nearest_dual
from exactfr._search.paths.rescaled.stepper import Stepper
from exactfr._search.presolve.forms import Form
from exactfr._search.presolve.path_choice import dense_size
from exactfr._search.recover.grids import rounded_point
from exactfr._search.recover.iterate import Iterate, exactly
from exactfr._search.recover.recognise import magnitude


def setup_work(program: Program) -> float:
    """Making the rows, which takes a few orthogonalisations and passes in integers."""
    return dense_size(program) * (50 * len(program.A) + 5000)


class _Rescaled:
    form: Form
    _frame: Frame
    depth: float

    @property
    def step_work(self) -> float:
        return self._frame.step_work

    def best_start(self) -> None:
        """No path goes further than this one."""

    def _rounded(self, near: NearPrimal | NearDual) -> Vector | None:
        return rounded_point(near, partial(self.form.constraints.repair, self.form.program, near.side.name))


class RescaledRays(_Rescaled):
    def __init__(self, form: Form, start: Start | None, most_depth: float) -> None:
        self.form = form
        self._frame = Frame(form, start and start.slack, field_bits=int(2 * most_depth) + 100)
        self._stepper, self._margin = Stepper(self._frame, homogeneous=True), tuning.RESCALED_MARGIN
        self._inside = self._stepper.aim_at_origin()
        self._side: SideName = "primal"
        self.depth = self._frame.depth

    @in_doubles()
    def step(self) -> None:
        self._stepper.step()
        if self._frame.is_stale:
            self._frame.refresh()
        self._inside, self.depth = self._stepper.aim_at_origin(), self._frame.depth

    @in_doubles()
    def interior_side(self) -> SideName | None:
        low, high = self._stepper.spectrum(self._inside)
        if max(low, 1 - high) > self._margin:
            self._side = "dual" if low > self._margin else "primal"
            return self._side
        if max(low, 1 - high) > 1e-3:
            self._margin /= 2  # the path does not move on once a side has an interior ray
        return None

    @in_doubles()
    def interior_ray(self) -> Vector | None:
        near = self._near(self._side)
        largest = max(abs(approximate(entry, 8)) for entry in near.entries)
        # The largest entry becomes 1, 2, 4, …; the last grid is finer than the frame can need.
        finest = 3 * self.depth + 2 * longest_bits(self.form.program) + 100
        near.candidates = (largest * power_of_two(-bits) for bits in _ever_more(self.depth / 3, finest))
        return self._rounded(near)

    def _near(self, side: SideName) -> NearPrimal | NearDual:
        frame = self._frame
        if side == "primal":
            return NearPrimal(frame, self._stepper.iterate - self._inside, 0)
        return NearDual(frame, frame.exact_dual(-(frame.rows @ self._inside)))

    @in_doubles()
    def iterate(self) -> Iterate:
        return Iterate(self.form.program, self.depth, self._frame.shapes(), self._vector, self._vector)

    @in_doubles()
    def _vector(self, side: SideName) -> Vector:
        if side == "primal":
            return self._frame.exact_primal(self._stepper.iterate, 0)
        return self._near(side).entries


def _ever_more(first: float, most: float) -> Iterator[int]:
    bits = int(first)
    while bits < most:
        yield bits
        bits += 1 + bits // 4
    yield bits


class RescaledPairs(_Rescaled):
    widening = fmpq(4)  # rounding may treble the gap, and a claim's ends are rounded outwards too

    def __init__(self, form: Form, start: Start, most_depth: float) -> None:
        self.form, self._most_depth, self._steps = form, most_depth, 0
        self._begin(start, max(tuning.FIRST_FIELD_BITS, 4 * int(start.depth), 4 * longest_bits(form.program)))

    def _begin(self, start: Start, field_bits: int) -> None:
        self._y: list[Scalar] = [ZERO] * len(self.form.program.A) if start.y is None else start.y
        self._value: fmpq | None = None
        self._field_bits = min(field_bits, tuning.FIELD_BITS)
        self._frame = Frame(self.form, start.slack, self._field_bits)
        # With this scale the iterate X = μS⁻¹ dominates the known interior point, so the gaps are small.
        self._stepper = Stepper(self._frame, homogeneous=False, exponent=magnitude(start.gap) + 1)
        self._measure_gaps()
        for _ in range(int(4 * self._most_depth)):
            self._refresh_if_stale()
            if self._stepper.centre(1.0) == 1:
                break
        self._first_gap, self._first_depth = self.gap, start.depth
        self.depth = start.depth

    @property
    def gap(self) -> fmpq:
        return exactly(self._stepper.product) * power_of_two(self._stepper.exponent)

    @in_doubles()
    def step(self, least_gap: fmpq) -> None:
        self._steps += 1
        is_slow = self._steps > tuning.SLOWEST_STEPS_A_BIT * (self.depth + 25)
        if is_slow or (field_of(self.form.program) and not self._has_accurate_rows()):
            raise Stall("the path could not be followed to the digits asked for")
        self._refresh_if_stale()
        self._stepper.step()
        self._value, self.depth = None, self._first_depth + magnitude(self._first_gap / self.gap)

    def _has_accurate_rows(self) -> bool:
        """Rows of irrational data serve to half their bits. The path then begins again with longer ones."""
        if self._frame.depth <= self._field_bits / 2:
            return True
        if self._field_bits >= tuning.FIELD_BITS or (pair := self.interior_pair()) is None:
            return False
        self._begin(start_at(self.form.program, pair, self.depth), 4 * self._field_bits)
        return True

    def centre(self) -> None:
        """Here more bits are cheaper."""

    @in_doubles()
    def ends(self) -> tuple[fmpq, fmpq]:
        """It brings y up to date."""
        if self._value is None:
            self._y, _ = nearest_dual(self._frame, self._stepper.iterate, self._y)
            value = dot(self.form.program.b, self._y) + self.form.reduced.offset
            self._value = approximate(value, tuning.FIELD_BITS)
        return self._value, self._value + self.gap

    def _refresh_if_stale(self) -> None:
        if self._frame.is_stale:
            self._frame.refresh()
            self._measure_gaps()

    def _measure_gaps(self) -> None:
        frame, stepper = self._frame, self._stepper
        self._y, stepper.dual_gap = nearest_dual(frame, stepper.iterate, self._y)
        local, exponent = frame.local_solution(self.form.program.b)
        stepper.primal_gap = np.ldexp(local, exponent - stepper.exponent) - frame.project(stepper.iterate)

    @in_doubles()
    def interior_pair(self) -> Pair | None:
        """Short decimal points, each at most one gap worse than the iterate."""
        low, gap, stepper = self.ends()[0] - self.form.reduced.offset, self.gap, self._stepper
        dual = NearDual(self._frame, self._y)
        dual.candidates, dual.most_cost = self._decimal_grids(), gap - low
        primal = NearPrimal(self._frame, stepper.iterate + stepper.primal_gap, stepper.exponent)
        primal.candidates, primal.most_cost = self._decimal_grids(), low + 2 * gap
        y = self._rounded(dual)
        x = None if y is None else self._rounded(primal)
        return None if x is None or y is None else Pair(as_element(x), as_list(y))

    def best_pair(self) -> Pair | None:
        return self.interior_pair()

    def _decimal_grids(self) -> Iterator[fmpq]:
        digits = int(-magnitude(self.gap) * log10(2) + log10(len(self._frame.layout.keys)) / 2)
        most = digits + int(self._frame.depth) + 40
        for trial in count():
            if digits > most:
                return
            yield fmpq(10) ** -digits
            digits += 1 + trial // 3

    @in_doubles()
    def iterate(self) -> Iterate:
        return Iterate(self.form.program, self.depth, self._frame.shapes(), self._vector, self._fine_vector)

    @in_doubles()
    def _vector(self, side: SideName) -> Vector:
        if side == "dual":
            self.ends()
            return self._y
        return self._frame.exact_primal(self._stepper.iterate, self._stepper.exponent)

    @in_doubles()
    def _fine_vector(self, side: SideName) -> Vector:
        if side == "dual":
            return self._vector(side)
        near = NearPrimal(self._frame, self._stepper.iterate, self._stepper.exponent)
        return near.on_grid(power_of_two(magnitude(self.gap)))
