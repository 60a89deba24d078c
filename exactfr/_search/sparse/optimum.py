"""Ever tighter enclosures of the value of a large program that is strictly feasible on both sides."""

from __future__ import annotations

from collections.abc import Callable
from math import log10

import numpy as np
from flint import fmpq

from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.elements import inner
from exactfr._kernel.arithmetic.matrices import dot
from exactfr._kernel.program import as_element, as_list
from exactfr._search.oracles import Pair
from exactfr._search.oracles.guided import Tolerance
from exactfr._search.sparse.constraints import Prepared
from exactfr._search.sparse.data import Data, exactly, rational
from exactfr._search.sparse.rounding import Rounding
from exactfr._search.sparse.starts import started_path

# How far rounding may move a point, relative to its own eigenvalues.
_ROOM = 0.1
# The path is given up after so many steps that have not halved the gap or the residuals.
_PATIENCE = 20


class Descent:
    """The central path of a prepared program, and exact points near it."""

    def __init__(self, prepared: Prepared, progress: Callable[[str], None] | None) -> None:
        reduced, constraints = prepared
        self.program, self._offset, self._progress = reduced.program, rational(reduced.offset), progress
        program = self.program
        data = Data(program, constraints.rows.independent, constraints.independent_free)
        self.path = started_path(data)
        self._rounding = Rounding(program, constraints, self.path)
        self._best, self._idle_steps, self._digits = np.inf, 0, 0

    def ends(self) -> tuple[fmpq, fmpq]:
        """A little outside the two objectives."""
        path = self.path
        low = path.data.b(2)[None] @ path.y
        value = sum((exactly(term[0]) for term in low.terms), self._offset)
        return value - exactly(path.gap / 4), value + exactly(1.25 * path.gap)

    def step(self, least_gap: float = 0) -> None:
        path = self.path
        path.correct(*path.predictor(), least_gap)
        merit = path.gap * (1e-12 + path.infeasibility[0]) * (1e-12 + path.infeasibility[1])
        self._idle_steps = 0 if merit < self._best / 2 else self._idle_steps + 1
        self._best = self._best if self._idle_steps else merit
        if self._idle_steps > _PATIENCE:
            raise UndecidedError("the path could not be followed to the digits asked for")
        if self._progress and (digits := int(self.digits)) > self._digits:
            self._digits = digits
            self._progress(f"closing the gap: {digits} digit{'s' * (digits > 1)}")

    @property
    def digits(self) -> float:
        low, high = self.ends()
        return log10(
            max(abs(float(low)), abs(float(high)), self.path.gap**0.5 * (low <= 0 <= high)) / self.path.gap
        )

    def pair_within(self, tolerance: Tolerance) -> Pair:
        """Rounding widens the gap a little, and so does the rounding of the claim's ends."""
        while True:
            allowed = float(tolerance(*self.ends()))
            if self.path.gap < 0.65 * allowed and (pair := self.pair()) and self.is_within(pair, tolerance):
                return pair
            self.step(min(allowed / 4, self.path.gap / 2))

    def is_within(self, pair: Pair, tolerance: Tolerance) -> bool:
        low = rational(dot(self.program.b, pair.y) + self._offset)
        high = rational(inner(self.program.c, pair.x) + self._offset)
        return 5 * (high - low) <= 4 * tolerance(low, high)

    def pair(self) -> Pair | None:
        """Exact interior points near the iterates, unless these are still too far from feasible."""
        path = self.path
        if path.slack_error() > _ROOM:
            return None
        x = self._rounding.moved("primal", None, _ROOM)
        y = None if x is None else self._rounding.moved("dual", None, _ROOM)
        return None if x is None or y is None else Pair(as_element(x), as_list(y))
