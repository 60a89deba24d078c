"""The homogeneous model H and the extended embedding, after Permenter, Friberg and Andersen.

    A x - b·τ = r_p·θ,   -A*y - s + c·τ = r_d·θ,   <b, y> - <c, x> - κ = r_g·θ,   x in K, s in K*, τ, κ ≥ 0.

H has θ = 0. The embedding minimises α·θ with <r_p, y> + <r_d, x> + r_g·τ = -α. Each is the dual side of a
program: its variables are the entries of x, y, τ (and θ), and its slack is x, s, (τ, κ) and the equations.
"""

from __future__ import annotations

from typing import NamedTuple

from exactfr._kernel.arithmetic.elements import Element, combine, inner
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.matrices import dot, primitive
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Block
from exactfr._kernel.program import Program, SideName, Vector, as_list
from exactfr._papers.toolkit.dual_form import coordinates, element_at, in_block, smallest_face
from exactfr._papers.toolkit.reduction import any_finder
from exactfr._papers.toolkit.session import Scope
from exactfr._search.reduction.chain import Reduction, reduce_side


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
    return Program(
        _cone(program, len(r_p) + 1), {last: alpha}, [*members, theta], [ZERO] * len(row) + [-alpha]
    )


def relative_interior_point(scope: Scope, program: Program) -> tuple[Member, Reduction]:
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
    found = Reduction([direction], own.cone.cut(direction), variables, None)
    held = smallest_face(own, variables)
    if held is None or held.ranks != found.face.ranks:
        found = reduce_side(model, "dual", any_finder(scope), [direction])
    assert found.point is not None, "H holds zero"
    variables = primitive(as_list(found.point))
    member = member_at(program, variables)
    scope.finding("a relative interior point of H", program, **member._asdict())
    return member, found._replace(point=variables)
