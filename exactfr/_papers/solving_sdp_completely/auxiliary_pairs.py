"""The paper's two auxiliary pairs, on which the other papers' algorithms call the oracle too.

(P_K), (D_K) gives one step of facial reduction. (P-Feas), (D-Feas) measures how far an affine space
reaches into a cone:

    minimise <c, x>  with  A x = 0, <e, x> = 1, x in K*;    maximise t  with  c - t·e - A*y in K.

Its value is positive, zero or negative as the space is strongly feasible, in weak status, or strongly
infeasible (Proposition 21). Once (P-Feas) is on its minimal face, both sides are strictly feasible.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Face
from exactfr._kernel.program import OTHER, Program, SideName, Vector
from exactfr._papers.dual_form import dual_form
from exactfr._papers.session import Scope
from exactfr._search.oracles import Pair
from exactfr._search.oracles.auxiliary import auxiliary_pair, interpret
from exactfr._search.presolve.restrict import restrict
from exactfr._search.questions.chain import (
    Direction,
    FacialReduction,
    Finder,
    Interior,
    pointed,
    reduce_side,
    shortened,
)
from exactfr._search.recover.rational_points import rational_in_same_face

# Given a program whose dual side is to be reduced, it solves (P_K), (D_K).
Search: TypeAlias = Callable[[Scope, Program], Pair]
Reducer: TypeAlias = Callable[[Scope, Program, SideName], FacialReduction]


def strictly_feasible_search(scope: Scope, program: Program) -> Pair:
    """Lemma 10: e and e* are interior, so the oracle can take the pair as it is."""
    return scope.ask(auxiliary_pair(program, "dual"), "(P_K), (D_K)", sign_only=True)


def finder_by(scope: Scope, search: Search) -> Finder:
    def find(program: Program, side: SideName) -> Interior | Direction:
        form = dual_form(program, side)
        if isinstance(form, Direction):
            return form
        answer = interpret(form.program, "dual", search(scope, form.program))
        if isinstance(answer, Interior):
            return Interior(form.own(scope.adopt(answer.point), ONE))
        return Direction(form.other(scope.adopt(answer.ray), ZERO))

    return pointed(find)


def any_finder(scope: Scope) -> Finder:
    """For searches that no paper prescribes: the oracle's own, if it has one."""
    return scope.finder() or finder_by(scope, strictly_feasible_search)


def reduce_by(
    scope: Scope, program: Program, side: SideName, search: Search, known: Sequence[Vector] = ()
) -> FacialReduction:
    """Reduce until the pair's value is positive or a direction has negative cost."""

    def report(ray: Vector, face: Face) -> None:
        scope.cut("a reducing direction", program, face, direction=ray)

    found = reduce_side(program, side, finder_by(scope, search), known, report)
    if found.farkas is not None:
        scope.finding("infeasible, by a direction of negative cost", program, direction=found.farkas)
    elif found.point is not None:
        scope.finding("feasible, for t* > 0", program, point=found.point)
    return found


class Margin(NamedTuple):
    """With sign 1 `point` is interior; with -1 `ray` refutes; with 0 one is feasible and the other cuts."""

    sign: int
    point: Vector | None = None
    ray: Vector | None = None


def margin_pair(program: Program) -> Program:
    """The pair for a program's dual side. Its variable t comes last."""
    e = program.side("dual").cone.interior()
    return Program(program.cone, program.c, [*program.A, e], [ZERO] * len(program.A) + [ONE])


def solve_margin(scope: Scope, pair: Program, face: Face) -> Margin:
    """One oracle call, with (P-Feas) on its minimal face. The point is y, without t."""
    reduced = restrict(pair, "primal", face)
    x, (*y, t) = scope.ask(pair, "(P-Feas), (D-Feas)", via=reduced, sign_only=True)
    if t > 0:
        inner = reduced.program
        relaxed = Program(inner.cone, inner.c, inner.A[:-1], inner.b[:-1])
        return Margin(1, point=scope.adopt(rational_in_same_face(relaxed.side("dual"), y)))
    if pair.side("primal").cost(x) < 0:
        return Margin(-1, ray=scope.adopt(x))
    return Margin(0, scope.adopt(y), scope.adopt(x))


def margin_on(scope: Scope, program: Program, side: SideName, face: Face) -> Margin:
    """The side against the dual of `face`, the least face of the other cone that holds the other's rays."""
    other = OTHER[side]
    relaxed = restrict(program, other, face)
    form = dual_form(relaxed.program, side)
    if isinstance(form, Direction):
        return Margin(-1, ray=shortened(relaxed.lift(other, form.ray, ZERO)))
    if form.program.cone:
        sign, y, x = solve_margin(scope, margin_pair(form.program), form.program.side("primal").cone)
    else:
        sign, y, x = Margin(1, point=[ZERO] * len(form.program.A))
    return Margin(
        sign,
        None if y is None else relaxed.lift(side, form.own(y, ONE)),
        None if x is None else shortened(relaxed.lift(other, form.other(x, ZERO), ZERO)),
    )
