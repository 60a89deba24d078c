"""How far an affine space reaches into a cone: the pair (P-Feas), (D-Feas) of "Solving SDP completely".

    minimise <c, x>  with  A x = 0, <e, x> = 1, x in K*;    maximise t  with  c - t·e - A*y in K.

The value is positive, zero or negative as the space is strongly feasible, in weak status, or strongly
infeasible (Proposition 21). Once (P-Feas) is on its minimal face, both sides are strictly feasible.
"""

from __future__ import annotations

from typing import NamedTuple

from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Face
from exactfr._kernel.program import OTHER, Program, SideName, Vector
from exactfr._papers.toolkit.dual_form import dual_form
from exactfr._papers.toolkit.session import Scope
from exactfr._search.oracles.descent import rational_in_same_face
from exactfr._search.reduction.chain import Direction, shortened
from exactfr._search.reduction.restrict import restrict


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
