"""Facial reduction with one auxiliary pair a step, as in Algorithm 1, the generic algorithm and Phase 1."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeAlias

from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Face
from exactfr._kernel.program import Program, SideName, Vector
from exactfr._papers.toolkit.dual_form import dual_form
from exactfr._papers.toolkit.session import Scope
from exactfr._search.oracles import Pair
from exactfr._search.oracles.auxiliary import auxiliary_pair, interpret
from exactfr._search.reduction.chain import Direction, Finder, Interior, Reduction, reduce_side

# Given a program whose dual side is to be reduced, it solves (P_K), (D_K).
Search: TypeAlias = Callable[[Scope, Program], Pair]
Reducer: TypeAlias = Callable[[Scope, Program, SideName], Reduction]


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

    return find


def any_finder(scope: Scope) -> Finder:
    """For searches that no paper prescribes: the oracle's own, if it has one."""
    return scope.finder() or finder_by(scope, strictly_feasible_search)


def reduce_by(
    scope: Scope, program: Program, side: SideName, search: Search, known: Sequence[Vector] = ()
) -> Reduction:
    """Reduce until the pair's value is positive or a direction has negative cost."""

    def report(ray: Vector, face: Face) -> None:
        scope.cut("a reducing direction", program, face, direction=ray)

    found = reduce_side(program, side, finder_by(scope, search), known, report)
    if found.farkas is not None:
        scope.finding("infeasible, by a direction of negative cost", program, direction=found.farkas)
    elif found.point is not None:
        scope.finding("feasible, for t* > 0", program, point=found.point)
    return found
