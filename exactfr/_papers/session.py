"""What every method works through: the oracle, whose calls are counted and tested, and the watcher."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import TypeVar

from flint import fmpq

from exactfr._algebra.data import field_of
from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.elements import Element
from exactfr._kernel.arithmetic.field import NumberField, Scalar, approximate
from exactfr._kernel.cones import Face
from exactfr._kernel.program import SIDES, Program, SideName, Vector, as_element, as_list
from exactfr._papers.steps import Kind, Step
from exactfr._search.context import Context
from exactfr._search.driver.accuracy import allowed_width
from exactfr._search.driver.goals import Options
from exactfr._search.oracles import Aim, Oracle, Pair, Tolerance
from exactfr._search.oracles.fields import InOneField
from exactfr._search.oracles.guided import GuidedOracle
from exactfr._search.presolve.eliminate import eliminate
from exactfr._search.presolve.reduced import Reduced
from exactfr._search.questions.chain import Direction, Finder, Interior, pointed
from exactfr._search.questions.rays import depth_limit
from exactfr._search.recover.optimality import face_exposed_by
from exactfr._search.recover.rational_points import rational_in_same_face
from exactfr._search.tuning import FIELD_BITS

_V = TypeVar("_V", Element, list[Scalar], Vector)


class Session:
    """One pass of a method over a problem, in one number field."""

    def __init__(
        self,
        program: Program,
        options: Options,
        watch: Callable[[Step], None] | None,
        field: NumberField | None,
        calls: int,
    ) -> None:
        self.program, self.options, self.watch, self.field = program, options, watch, field
        self.calls = calls
        given = options.oracle
        self.oracle: Oracle = (
            GuidedOracle(Context(options.max_degree, field))
            if given is None or isinstance(given, GuidedOracle)
            else given
        )

    def scope(self, side: SideName) -> Scope:
        return Scope(self, side)

    def answers(self, pair: Program, tolerance: Tolerance | None) -> Iterator[Pair]:
        """Feasible pairs. Only the guided oracle can offer, before an optimal one, one that is near it."""
        self.calls += 1
        if isinstance(self.oracle, GuidedOracle) and tolerance is not None:
            offered: Iterator[Pair] = (
                estimate.pair for estimate in self.oracle.estimates(pair, Aim(tolerance))
            )
        else:
            offered = iter([self.oracle.solve(pair)])
        for answer in offered:
            points: tuple[Vector, Vector] = answer
            for name, point in zip(SIDES, points):
                if face_exposed_by(pair.side(name), point) is None:
                    raise UndecidedError(f"the oracle's {name} point is not feasible")
            yield answer

    def in_field(self, pair: Pair) -> Pair:
        """Raises FieldTooSmall if the work must start again in a larger field."""
        common = InOneField(self.oracle, self.options.max_degree, self.field)
        pair, self.field = common.adopt(pair), common.field
        return pair


@dataclass(frozen=True)
class Scope:
    """A session, and who is working on what."""

    session: Session
    side: SideName
    algorithm: str = ""
    subject: str = "the problem"

    @property
    def options(self) -> Options:
        return self.session.options

    def running(self, algorithm: str) -> Scope:
        return replace(self, algorithm=algorithm)

    def on(self, subject: str) -> Scope:
        return replace(self, subject=subject)

    def report(
        self, kind: Kind, text: str, program: Program, face: Face | None, **values: Vector | Scalar
    ) -> None:
        if self.session.watch:
            ranks = None if face is None else face.ranks
            step = Step(self.side, self.algorithm, self.subject, kind, text, program, values, ranks)
            self.session.watch(step)

    def cut(self, text: str, program: Program, face: Face, direction: Vector) -> None:
        self.report("cut", text, program, face, direction=direction)

    def finding(self, text: str, program: Program, **values: Vector | Scalar) -> None:
        self.report("finding", text, program, None, **values)

    def finder(self) -> Finder | None:
        """The oracle's own search for reducing directions, if it has one."""
        oracle = self.session.oracle
        if not isinstance(oracle, GuidedOracle):
            return None

        def find(program: Program, side: SideName) -> Interior | Direction:
            self.session.calls += 1
            answer = oracle.find(program, side)
            text = f"oracle call {self.session.calls}, for an interior point or a reducing direction"
            if isinstance(answer, Interior):
                answer = Interior(self.adopt(answer.point))
                self.report("oracle", text, program, None, point=answer.point)
            else:
                answer = Direction(self.adopt(answer.ray))
                self.report("oracle", text, program, None, direction=answer.ray)
            return answer

        return pointed(find)

    def adopt(self, vector: _V) -> _V:
        """The vector in the session's field. An answer that is only looked at need not lie in it."""
        if isinstance(vector, dict):
            return self.session.in_field(Pair(vector, [])).x
        return self.session.in_field(Pair({}, vector)).y

    def ask(
        self,
        pair: Program,
        name: str,
        *,
        via: Reduced | None = None,
        sign_only: bool = False,
        or_enclose: bool = False,
    ) -> Pair:
        """One oracle call: an optimal pair of `via`, a strictly feasible change of `pair`, lifted to `pair`.

        An optimum that is not 0 is generally of enormous degree. With `sign_only`, feasible points that
        show its sign will do; with `or_enclose`, so will points as close as the digits asked for.
        """
        asked = (via or Reduced(pair)).then(eliminate)
        primal, dual = (asked.program.side(side) for side in SIDES)
        best = None
        for x, y in self.session.answers(asked.program, self._tolerance(asked, sign_only, or_enclose)):
            low, high = asked.offset - dual.cost(y), asked.offset + primal.cost(x)
            if low == high:
                best = Pair(
                    as_element(rational_in_same_face(primal, x)), as_list(rational_in_same_face(dual, y))
                )
            elif sign_only and (low > 0 or high < 0):
                best = Pair(x, y)
                break
            elif or_enclose and isinstance(self.session.oracle, GuidedOracle):
                best = Pair(x, y)
        if best is None:
            raise UndecidedError(f"the oracle gave no optimal pair of {name}")
        if field_of(pair) or (via and self.session.field):  # the lifts may have irrational entries
            best = self.session.in_field(best)
        x, y = as_element(asked.lift("primal", best.x)), as_list(asked.lift("dual", best.y))
        self.report("oracle", f"oracle call {self.session.calls}, on {name}", pair, None, x=x, y=y)
        return Pair(x, y)

    def _tolerance(self, asked: Reduced, sign_only: bool, or_enclose: bool) -> Tolerance | None:
        shift = approximate(asked.offset, FIELD_BITS)
        if sign_only:
            narrowest = fmpq(2) ** -int(depth_limit(asked.program))
            return lambda low, high: max(low + shift, -high - shift, narrowest)
        if or_enclose:
            digits, model = self.options.digits, self.session.program.model
            return lambda low, high: allowed_width(low + shift, high + shift, digits, model)
        return None
