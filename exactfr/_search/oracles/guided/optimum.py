"""Tight enclosures of the optimum, and exact optima from guessed faces."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import chain
from math import log10
from typing import NamedTuple

from flint import fmpq

from exactfr._algebra.data import longest_bits
from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.field import NumberField, approximate
from exactfr._kernel.arithmetic.numbers import ONE
from exactfr._kernel.cones import Face, OutsideError
from exactfr._kernel.program import SideName, Vector, as_element, as_list
from exactfr._search.oracles import Pair
from exactfr._search.oracles.fields import FieldTooSmall
from exactfr._search.oracles.guided.descent import Descent
from exactfr._search.oracles.guided.faces import FaceGuesser, Guess, Tried
from exactfr._search.oracles.guided.feasibility import depth_limit, find
from exactfr._search.oracles.guided.frame import FIELD_BITS, in_doubles
from exactfr._search.oracles.guided.rays import Search
from exactfr._search.presolve.eliminate import Inconsistent, eliminate
from exactfr._search.presolve.restrict import restrict
from exactfr._search.questions.chain import reduce_side
from exactfr._search.recover.recognise import magnitude, recognise

# The widest enclosure that will do, given the ends of the present one.
Tolerance = Callable[[fmpq, fmpq], fmpq]


class Estimate(NamedTuple):
    """An optimal pair; or, if not `exact`, two interior points whose values are close enough."""

    pair: Pair
    exact: bool


def estimates(search: Search, descent: Descent, tolerance: Tolerance | None) -> Iterator[Estimate]:
    """An enclosure within the tolerance, if one is given; then an exact pair, if one is found."""
    exactness = _Exactness(search, descent)
    if tolerance is not None:
        with in_doubles():
            first = _enclose(descent, exactness, tolerance)
        yield first
        if first.exact:
            return
    pair = None
    try:
        with in_doubles():
            pair = _go_on(descent, exactness, insist=tolerance is None)
    except UndecidedError as error:
        if tolerance is None or isinstance(error, FieldTooSmall):
            raise
    if pair:
        yield Estimate(pair, exact=True)


def _enclose(descent: Descent, exactness: _Exactness, tolerance: Tolerance) -> Estimate:
    """Descend until the gap is small enough, unless an exact pair comes first."""

    def is_tight() -> bool:  # rounding may treble the gap, and the claim's ends are rounded outwards too
        return 4 * descent.gap <= tolerance(*ends)

    ends = descent.enclosure()
    while True:
        descent.step()
        if is_tight() or exactness.is_due:
            ends = descent.enclosure()
        if (is_tight() or exactness.is_due) and (pair := exactness.attempt()):
            return Estimate(pair, exact=True)
        if is_tight() and (pair := descent.interior_pair()):
            return Estimate(pair, exact=False)


def _go_on(descent: Descent, exactness: _Exactness, insist: bool) -> Pair | None:
    """Descend for the sake of an exact pair, as far as that is worth while."""
    start = descent.bits_gained
    while descent.bits_gained < (reach := exactness.reach(start, insist)):
        descent.step()
        if (exactness.is_due or descent.bits_gained >= reach) and (pair := exactness.attempt()):
            return pair
    return None


class _Exactness:
    """Tries for an exact optimum, at a cost that stays in proportion to the enclosure's."""

    def __init__(self, search: Search, descent: Descent) -> None:
        self._search, self._descent, self._program = search, descent, descent.program
        self._guesser = FaceGuesser(descent.frame)
        self._next_attempt = 24
        self._tried = Tried()
        self._value_recognised, self._value_bits = False, 0
        layout = descent.frame.layout
        self._order = layout.groups[-1].order
        self._entries = len(descent.frame.rows) * layout.width

    def reach(self, enclosed_at: int, insist: bool) -> float:
        """The bits of gap up to which an exact answer is sought."""
        degree = self._search.max_degree
        if self._order == 1 or insist:  # a linear program's faces are always rational
            return depth_limit(self._program)
        if self._value_recognised:
            return enclosed_at + (125 * degree if self._entries < 20_000 else 100)
        if self._search.field and self._entries < 3_000:  # the height of irrational data says little
            return 100 * degree
        # Only a small problem with short data can have a value of small degree and height.
        if self._entries >= 3_000 or longest_bits(self._program) > 16:
            return 0
        bits_a_power = 100 + 25 * longest_bits(self._program) if self._generic_degree() <= degree else 24
        return bits_a_power * degree + 3 * self._value_bits

    def _generic_degree(self) -> int:
        """A bound of Bézout's kind on the value's degree: a polar degree of the determinant's zero set."""
        frame = self._descent.frame
        orders = [order for order, cells, _ in frame.layout.groups for _ in cells if order > 1]
        curved = sum(order * (order + 1) // 2 for order in orders)
        freedom = min(len(frame.rows), len(frame.layout.keys) - len(frame.rows), curved // 2)
        return int(sum(orders) * (sum(orders) - 1) ** max(freedom - 1, 0))

    @property
    def is_due(self) -> bool:
        return self._descent.bits_gained >= self._next_attempt

    def attempt(self) -> Pair | None:
        search, descent = self._search, self._descent
        self._next_attempt = descent.bits_gained + max(12, descent.bits_gained // 2)
        if search.progress:
            search.progress(f"closing the gap: 1e{magnitude(descent.gap) * log10(2):.0f}")
        value, _ = descent.enclosure()
        found = recognise([value], -magnitude(descent.gap) - 2, search.field, search.max_degree)
        self._value_recognised, self._value_bits = found is not None, abs(magnitude(value))
        if self._order > 16 and not found:
            return None
        if pair := self._first_success(self._guesser.rational()):
            return pair
        if found and descent.bits_gained > 48:
            guesses = chain(
                self._face_of_slack(found[0]), self._guesser.algebraic(found[0], search.max_degree)
            )
            return self._first_success(guesses)
        return None

    def _face_of_slack(self, field: NumberField | None) -> Iterator[Guess]:
        """A unique y is the derivative of the value in b, so it is no harder to recognise than the value."""
        y = [approximate(entry, FIELD_BITS) for entry in self._descent.y]
        # Across a curved boundary, an iterate is accurate only to the square root of the gap.
        shares = (0.95, 0.5) if field else ()
        attempts = (
            recognise(y, int(-share * magnitude(self._descent.gap)) - 8, field, 1) for share in shares
        )
        if found := next(filter(None, attempts), None):
            self._search.require_field(field)
            with suppress(OutsideError):
                slack = self._program.side("dual").image(found[1], ONE)
                yield Guess(self._program.side("primal").cone.cut(slack).conjugate(), field)

    def _first_success(self, guesses: Iterator[Guess]) -> Pair | None:
        depth = self._descent.bits_gained

        def test(guess: Guess) -> Pair | None:
            return self._search.in_field_of(guess, partial(self._complementary_pair, guess.face, depth + 16))

        return self._tried.first_success(guesses, depth, test)

    def _complementary_pair(self, face: Face, most_depth: float) -> Pair | None:
        """Feasible points in a face and in its conjugate are orthogonal, hence optimal."""
        if (y := self._point_in("dual", face, most_depth)) is None:
            return None
        x = self._point_in("primal", face.conjugate(), most_depth)
        return None if x is None else Pair(as_element(x), as_list(y))

    def _point_in(self, side: SideName, face: Face, most_depth: float) -> Vector | None:
        reduced = restrict(self._program, side, face)
        try:
            reduced = reduced.then(eliminate)
        except Inconsistent:
            return None
        point = reduce_side(reduced.program, side, lambda p, s: find(self._search, p, s, most_depth)).point
        return None if point is None else reduced.lift(side, point)
