"""The second question: an optimal pair of a strictly feasible program, or two points close to one."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from math import log10

from flint import fmpq

from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.elements import inner
from exactfr._kernel.arithmetic.field import approximate
from exactfr._kernel.arithmetic.matrices import dot
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.program import Program, SideName, Vector, as_element, as_list
from exactfr._search import tuning
from exactfr._search.context import Context
from exactfr._search.oracles import Aim, Estimate, Pair, Tolerance
from exactfr._search.paths.protocol import PairPath, Stall, Start, start_at
from exactfr._search.paths.relay import along_paths
from exactfr._search.paths.rescaled.following import RescaledPairs, setup_work
from exactfr._search.presolve.eliminate import Inconsistent
from exactfr._search.presolve.forms import Form, Presolver
from exactfr._search.presolve.path_choice import is_affordable
from exactfr._search.presolve.reduced import without_objective
from exactfr._search.questions.chain import Direction
from exactfr._search.questions.exactness import Exactness
from exactfr._search.questions.patience import Patience
from exactfr._search.questions.rays import RaySearch, depth_limit


def estimates(
    context: Context,
    presolver: Presolver,
    rays: RaySearch,
    program: Program,
    aim: Aim,
) -> Iterator[Estimate]:
    """An enclosure within the tolerance, if one is given; then an exact pair, if one is found.

    After a stall the best enclosure comes, and then the error.
    """
    try:
        # The sparse path starts infeasible, and crawls while its residuals are wider than the interior.
        may_be_sparse = not (rays.has_thin_interior and is_affordable(program))
        form = presolver.form(program, may_be_sparse, merges=True)
    except Inconsistent:
        raise UndecidedError("the dual side is not feasible") from None
    search = _PairSearch(context, rays, aim)
    if pair := search.evident_pair(form):
        yield Estimate(_lifted(form, pair), exact=True)
        return
    try:
        yield from along_paths(form, search.begin, search.follow, lambda: search.may_hand_over(form))
    except Stall:
        if aim.keenness == "endless" or not search.is_enclosed:
            raise


class _PairSearch:
    def __init__(self, context: Context, rays: RaySearch, aim: Aim) -> None:
        self._context, self._rays, self._aim = context, rays, aim
        self._patience = Patience(context, aim)
        self.is_enclosed = False
        self._digits = 0

    def evident_pair(self, form: Form) -> Pair | None:
        """Where x or the slack can vanish."""
        program = form.program
        if not any(program.b):
            return Pair({}, as_list(self._interior(program, "dual")))
        if (y := form.constraints.rows.express(program.c)) is None:
            return None
        return Pair(
            as_element(self._interior(program, "primal")), [y.get(i, ZERO) for i in range(len(program.A))]
        )

    def _interior(self, program: Program, side: SideName) -> Vector:
        answer = self._rays.find(without_objective(program, side), side)
        if isinstance(answer, Direction):
            raise UndecidedError(f"the {side} side is not strictly feasible")
        return answer.point

    def begin(self, form: Form, start: Start | None) -> PairPath:
        program = form.program
        if form.is_sparse:
            from exactfr._search.paths.sparse.following import SparsePairs  # scipy is slow to load

            return SparsePairs(form)
        if start is None:
            x, y = as_element(self._interior(program, "primal")), as_list(self._interior(program, "dual"))
            start = start_at(program, Pair(x, y))
        self._context.count_step(setup_work(program))
        return RescaledPairs(form, start, depth_limit(program))

    def may_hand_over(self, form: Form) -> bool:
        return not self.is_enclosed or self._patience.is_endless or is_affordable(form.program)

    def follow(self, path: PairPath) -> Iterator[Estimate]:
        exactness = Exactness(self._context, self._rays, path, self._patience, self._aim, self.begin)
        try:
            if self._aim.tolerance is not None and not self.is_enclosed:
                yield from self._enclose(path, exactness, self._aim.tolerance)
        except Stall:
            with suppress(Stall):
                if pair := path.best_pair():
                    yield Estimate(_lifted(path.form, pair), exact=False)
            raise
        while not exactness.is_done and exactness.is_worth_going_on:
            self._step(path, ZERO)
            if exactness.is_due or not exactness.is_worth_going_on:
                exactness.attempt()
        if exactness.pair is not None:
            yield Estimate(_lifted(path.form, exactness.pair), exact=True)

    def _enclose(self, path: PairPath, exactness: Exactness, tolerance: Tolerance) -> Iterator[Estimate]:
        """Descend until the gap is small enough, unless an exact pair comes first."""
        for goal in self._goals(path, tolerance):
            if pair := self._pair_within(path, exactness, goal):
                yield Estimate(_lifted(path.form, pair), exact=False)
                if not _is_within(path.form, pair, tolerance):
                    continue
            break
        self.is_enclosed = True
        self._patience.note_enclosure(path.depth, max(map(abs, path.ends())))

    def _goals(self, path: PairPath, tolerance: Tolerance) -> list[Tolerance]:
        """Where steps are dear, the digits that doubles give are kept on the way."""

        def early(low: fmpq, high: fmpq) -> fmpq:
            width, final = max(abs(low), abs(high)) / 10**tuning.DIGITS_OF_DOUBLES, tolerance(low, high)
            return width if width > 10 * final and low * high > 0 else final

        return [early, tolerance] if path.step_work > tuning.DEAR_STEP_WORK else [tolerance]

    def _pair_within(self, path: PairPath, exactness: Exactness, goal: Tolerance) -> Pair | None:
        """None if an exact pair comes first."""
        low, high = path.ends()
        while True:
            allowed = goal(low, high)
            if allowed <= 0 and path.depth > depth_limit(path.form.program):
                raise UndecidedError("the value lies too near the bound to tell, and was not recognised")
            self._step(path, min(allowed / 4, path.gap / 2))
            # The ends cost something, and only their first digits matter.
            is_rough = (16 * (high - low) > abs(low) or allowed <= 0) and 64 * path.gap < high - low
            if is_rough or path.widening * path.gap <= allowed:
                low, high = path.ends()
                allowed = goal(low, high)
            is_tight = path.widening * path.gap <= allowed
            if is_tight or exactness.is_due:
                exactness.attempt()
            if exactness.is_done:
                return None
            if is_tight and (pair := path.interior_pair()) and _is_within(path.form, pair, goal):
                return pair

    def _step(self, path: PairPath, least_gap: fmpq) -> None:
        self._context.count_step(path.step_work)
        path.step(least_gap)
        if (digits := int(path.depth * log10(2))) > self._digits:
            self._digits = digits
            self._context.say(f"closing the gap: {digits} digit{'s' * (digits > 1)}")


def _lifted(form: Form, pair: Pair) -> Pair:
    return Pair(form.reduced.lift_primal(pair.x, ONE), form.reduced.lift_dual(pair.y, ONE))


def _is_within(form: Form, pair: Pair, tolerance: Tolerance) -> bool:
    """A claim's ends are rounded outwards, by up to a fifth."""
    objectives = dot(form.program.b, pair.y), inner(form.program.c, pair.x)
    low, high = (approximate(value + form.reduced.offset, tuning.FIELD_BITS) for value in objectives)
    return 5 * (high - low) <= 4 * tolerance(low, high)
