"""Permenter, Friberg and Andersen, "Solving conic optimization problems via self-dual embedding and facial
reduction". The paper's primal is the side being solved.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from exactfr._algebra.vectors import combine_vectors
from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Face
from exactfr._kernel.program import SIDES, Side, SideName, Vector, as_element, as_list
from exactfr._kernel.proof import Chain, SideProof, Witness
from exactfr._papers.self_dual_embedding.homogeneous import Member, relative_interior_point
from exactfr._papers.toolkit.dual_form import faces_along, smallest_face
from exactfr._papers.toolkit.session import Scope
from exactfr._papers.toolkit.witnesses import claimed, refuting_level
from exactfr._search.oracles.fields import FieldTooSmall
from exactfr._search.reduction.chain import shortened
from exactfr._search.reduction.levels import level_set
from exactfr._search.reduction.reduced import Reduced, without_objective
from exactfr._search.reduction.restrict import restrict


class Regularised(NamedTuple):
    """The output of Algorithm 1: a member of relint H(C) with τ > 0 or κ > 0, and the way to C."""

    member: Member
    reduction: list[Vector]  # the primal regularisations, as other rays
    face: Face  # what they leave of the side's cone
    recession: list[Vector]  # the dual regularisations, as own rays

    def point(self, side: Side) -> Vector:
        return combine_vectors([(ONE / self.member.tau, self.member.vector(side.name))])

    def refutation(self, own: Side) -> Witness | None:
        """Corollary 3: κ > 0 shows the side infeasible if the other side's ray is improving."""
        ray = self.member.vector(own.other.name)
        if self.member.tau or own.other.cost(ray) >= 0:
            return None
        return Witness(reduction=Chain(self.reduction), farkas=shortened(ray))


def algorithm_1(scope: Scope, own: Side) -> Regularised:
    """Regularise only while the pair has neither a complementary solution nor an improving ray."""
    scope = scope.running("self-dual Algorithm 1")
    program, other = own.program, own.other
    face, reduction, recession = own.cone, list[Vector](), list[Vector]()
    outer = Reduced(program)
    dual_face = other.cone  # in the coordinates of `outer`
    while True:
        inner = restrict(outer.program, other.name, dual_face)
        found, _ = relative_interior_point(scope, inner.program)
        x, y = (
            outer.lift(name, inner.lift(name, found.vector(name), found.tau), found.tau) for name in SIDES
        )
        s = program.side("dual").image(y, found.tau)
        member = found._replace(x=as_element(x), s=s, y=as_list(y))
        if member.tau or member.kappa:
            outcome = "τ > 0: a complementary solution" if member.tau else "κ > 0: an improving ray"
            scope.finding(outcome, program)
            return Regularised(member, reduction, face, recession)
        ray = shortened(member.vector(other.name))
        if (smaller := face.cut(other.image(ray, ZERO))).ranks != face.ranks:
            face, reduction = smaller, [*reduction, ray]
            scope.cut("τ = κ = 0: this side is regularised", program, face, direction=ray)
            outer = restrict(program, own.name, face)
            dual_face = outer.program.side(other.name).cone
        else:
            within = inner.lift(own.name, found.vector(own.name), ZERO)
            dual_face = dual_face.cut(outer.program.side(own.name).image(within, ZERO))
            recession.append(shortened(member.vector(own.name)))
            left = faces_along(own, recession)[-1]
            scope.cut("τ = κ = 0: the other side is regularised", program, left, direction=recession[-1])


def _without_cost(own: Side) -> Side:
    return without_objective(own.program, own.name).side(own.name)


def witness_from(scope: Scope, own: Side, found: Regularised) -> Witness | None:
    """Corollary 3. None where κ > 0 leaves it open whether the side is infeasible or unbounded."""
    if not found.member.tau:
        return found.refutation(own)
    optimal = found.point(own)
    witness = Witness(reduction=Chain(found.reduction), bound=found.point(own.other))
    if not found.recession:
        return replace(witness, point=optimal, solution=optimal)
    # The paper concludes here that the value is not attained. A checker must be shown a feasible point,
    # and that the points of this cost are none: two more runs, both without an objective.
    inside = algorithm_1(scope.on("its feasibility problem"), _without_cost(own)).point(own)
    hat = restrict(own.program, own.name, found.face)
    level = level_set(hat.program, own.name, own.cost(optimal), ONE)
    optimal_set = level.program.side(own.name)
    refuted = algorithm_1(scope.on("its optimal set"), optimal_set).refutation(optimal_set)
    assert refuted is not None, "by Theorem 5, the other side is regularised only if no optimum exists"
    unattained = refuting_level(level, hat, own.other.name, refuted)
    return replace(
        witness, point=inside, recession=Chain(found.recession), limit=optimal, unattained=unattained
    )


def proofs_from(scope: Scope, own: Side, found: Regularised) -> dict[SideName, SideProof]:
    """What Algorithm 1 alone proves. If it is not about this side, the ray refutes the other one."""
    if (witness := witness_from(scope, own, found)) is not None:
        return {own.name: claimed(own, witness)}
    refuted = Witness(reduction=Chain(found.recession), farkas=shortened(found.member.vector(own.name)))
    return {own.other.name: claimed(own.other, refuted)}


def algorithm_2(scope: Scope, own: Side) -> Witness:
    """The optimal value, and a point that attains it if there is one."""
    found = algorithm_1(scope, own)
    if (witness := witness_from(scope, own, found)) is not None:
        return witness
    scope = scope.running("self-dual Algorithm 2")
    scope.finding("infeasible or unbounded, so the objective is set to zero", own.program)
    again = algorithm_1(scope.on("its feasibility problem"), _without_cost(own))
    return again.refutation(own) or Witness(
        reduction=Chain(found.reduction),
        point=again.point(own),
        recession=Chain(found.recession),
        ray=shortened(found.member.vector(own.name)),
    )


def classified(scope: Scope, own: Side, witness: Witness) -> Witness:
    """Add what Algorithm 2 does not need: the minimal face, or the proof that infeasibility is weak."""
    scope = scope.running("Corollary 2")
    feasibility = _without_cost(own)
    if witness.point is None:
        if not witness.reduction.steps:
            return witness
        # No ray improves, so the other side has the value 0 here, and its dual optimum is a limit.
        found = algorithm_1(scope.on("the dual of its feasibility problem"), feasibility.other)
        return replace(witness, recession=Chain(found.reduction), limit=found.point(own))
    point, steps = witness.point, list(witness.reduction.steps)
    face = faces_along(own.other, steps)[-1]
    while (held := smallest_face(own, point)) is None or held.ranks != face.ranks:
        # With no objective τ > 0: the side's half is interior to its feasible set, and the other half is
        # an optimal reducing direction, if there is one.
        hat = restrict(feasibility.program, own.name, face)
        member, _ = relative_interior_point(scope.on("its feasibility problem"), hat.program)
        point = hat.lift(own.name, combine_vectors([(ONE / member.tau, member.vector(own.name))]))
        ray = shortened(hat.lift(own.other.name, member.vector(own.other.name), ZERO))
        if (smaller := face.cut(own.other.image(ray, ZERO))).ranks != face.ranks:
            face, steps = smaller, [*steps, ray]
            scope.cut("a reducing direction", own.program, face, direction=ray)
    return replace(witness, reduction=Chain(steps), point=point)


def solve_by_embedding(scope: Scope, own: Side) -> Iterator[Witness]:
    """Algorithm 2, then the rest of the status. If the optimum is out of reach, the status is still found."""
    stopped = None
    if not scope.options.status_only:
        try:
            witness = algorithm_2(scope, own)
        except FieldTooSmall:
            raise
        except UndecidedError as error:
            stopped = error
    if stopped or scope.options.status_only:
        found = algorithm_1(scope.on("its feasibility problem"), _without_cost(own))
        witness = found.refutation(own) or Witness(point=found.point(own))
    yield witness
    yield classified(scope, own, witness)
    if stopped:
        raise stopped
