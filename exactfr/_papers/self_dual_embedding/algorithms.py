"""Algorithms 1 and 2, over the homogeneous model H. The paper's primal is the side being solved.

    A x - b·τ = r_p·θ,   -A*y - s + c·τ = r_d·θ,   <b, y> - <c, x> - κ = r_g·θ,   x in K, s in K*, τ, κ ≥ 0.

H has θ = 0. The embedding minimises α·θ with <r_p, y> + <r_d, x> + r_g·τ = -α. Each is the dual side of a
program: its variables are the entries of x, y, τ (and θ), and its slack is x, s, (τ, κ) and the equations.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from exactfr._algebra.faces import faces_along, smallest_face
from exactfr._algebra.system import coordinates
from exactfr._algebra.vectors import combine_vectors
from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.elements import Element, combine, inner
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.matrices import dot, primitive
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Block, Face
from exactfr._kernel.program import SIDES, Program, Side, SideName, Vector, as_element, as_list
from exactfr._kernel.proof import Chain, SideProof, Witness
from exactfr._papers.dual_form import element_at, in_block
from exactfr._papers.session import Scope
from exactfr._papers.solving_sdp_completely.auxiliary_pairs import any_finder
from exactfr._papers.witnessed import claimed, refuting_level
from exactfr._search.presolve.levels import level_set
from exactfr._search.presolve.reduced import Reduced, without_objective
from exactfr._search.presolve.restrict import restrict
from exactfr._search.questions.chain import FacialReduction, reduce_side, shortened


class Member(NamedTuple):
    x: Element
    s: Element
    y: list[Scalar]
    tau: Scalar
    kappa: Scalar

    def vector(self, side: SideName) -> Vector:
        """That side's vector, of weight τ."""
        return self.x if side == "primal" else self.y


def member_at(program: Program, variables: list[Scalar]) -> Member:
    """The s and κ that go with the model's variables."""
    keys = coordinates(program.cone)
    x, (*y, tau) = element_at(keys, variables), variables[len(keys) :]
    return Member(x, program.side("dual").image(y, tau), y, tau, dot(program.b, y) - inner(program.c, x))


def _stacked(program: Program, x: Element, s: Element, scalars: list[Scalar], rows: list[Scalar]) -> Element:
    count = len(program.cone)
    shifted = {(count + k, i, j): entry for (k, i, j), entry in s.items()}
    return x | shifted | in_block(2 * count, scalars) | in_block(2 * count + 1, rows)


def _cone(program: Program, equations: int) -> tuple[Block, ...]:
    rows = [Block("free", equations)] * bool(equations)
    return (*program.side("dual").blocks, *program.cone, Block("nonneg", 2), *rows)


def homogeneous_model(program: Program) -> Program:
    count = len(coordinates(program.cone)) + len(program.b) + 1
    members = []
    for index in range(count):
        # The slack is minus the combination of the members, so each is the slack of minus a unit vector.
        x, s, _, tau, kappa = member_at(program, [-ONE if i == index else ZERO for i in range(count)])
        broken = [made - tau * b for made, b in zip(program.operator.apply(x), program.b)]
        members.append(_stacked(program, x, s, [tau, kappa], broken))
    return Program(_cone(program, len(program.b)), {}, members, [ZERO] * count)


def extended_embedding(program: Program) -> Program:
    """Equation (9), about x̂ = ŝ = e, ŷ = 0 and τ̂ = κ̂ = 1. With θ = 1 that point is strictly feasible."""
    e = program.side("primal").cone.interior()
    alpha = inner(e, e) + 1
    r_p = [made - b for made, b in zip(program.operator.apply(e), program.b)]
    r_d = combine([(ONE, program.c), (-ONE, e)])
    r_g = -inner(program.c, e) - 1
    last = (2 * len(program.cone) + 1, len(r_p), len(r_p))
    row = [*(inner(r_d, {key: ONE}) for key in coordinates(program.cone)), *r_p, r_g]
    members = [
        member | {last: -entry} if entry else member
        for member, entry in zip(homogeneous_model(program).A, row)
    ]
    theta = _stacked(program, {}, r_d, [ZERO, r_g], r_p)
    b = [ZERO] * len(row) + [-alpha]
    return Program(_cone(program, len(r_p) + 1), {last: alpha}, [*members, theta], b)


def relative_interior_point(scope: Scope, program: Program) -> tuple[Member, FacialReduction]:
    """An exact member of the relative interior of H, and the reduction of H that proves it so.

    An optimum of the embedding is a nonzero member (Theorem 4), but an oracle need not give the most
    interior one. H is self-dual, so with its halves exchanged that member is a reducing direction for H.
    Either it is interior to the face that it leaves, or facial reduction of H goes on from there.
    """
    model = homogeneous_model(program)
    variables = as_list(scope.adopt(scope.ask(extended_embedding(program), "the extended embedding").y[:-1]))
    x, s, y, tau, kappa = member_at(program, variables)
    direction = _stacked(program, s, x, [kappa, tau], y)
    own = model.side("dual")
    found = FacialReduction([direction], own.cone.cut(direction), variables, None)
    held = smallest_face(own, variables)
    if held is None or held.ranks != found.face.ranks:
        found = reduce_side(model, "dual", any_finder(scope), [direction])
    assert found.point is not None, "H holds zero"
    variables = primitive(as_list(found.point))
    member = member_at(program, variables)
    scope.finding("a relative interior point of H", program, **member._asdict())
    return member, found._replace(point=variables)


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
        except UndecidedError as error:
            stopped = error
    if stopped or scope.options.status_only:
        found = algorithm_1(scope.on("its feasibility problem"), _without_cost(own))
        witness = found.refutation(own) or Witness(point=found.point(own))
    yield witness
    yield classified(scope, own, witness)
    if stopped:
        raise stopped
