"""FRA-Poly, the generic algorithm, and the problems and bounds that compare them.

A side meets the partial polyhedral Slater condition (PPS) if it has a feasible point that is interior on
every block that is not polyhedral.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from exactfr._algebra.faces import faces_along, smallest_face
from exactfr._algebra.polyhedral import is_polyhedral
from exactfr._algebra.system import coordinates
from exactfr._algebra.vectors import combine_vectors
from exactfr._kernel.arithmetic.elements import Element, Key
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Block, Face
from exactfr._kernel.program import OTHER, Program, Side, SideName, Vector, as_element
from exactfr._kernel.proof import Chain, Witness
from exactfr._papers.dual_form import DualForm, dual_form
from exactfr._papers.session import Scope
from exactfr._papers.solving_sdp_completely.algorithms import with_value
from exactfr._papers.solving_sdp_completely.auxiliary_pairs import (
    Reducer,
    margin_on,
    reduce_by,
    strictly_feasible_search,
)
from exactfr._papers.witnessed import witness_of
from exactfr._search.driver.samples import multipliers
from exactfr._search.oracles import Pair
from exactfr._search.oracles.auxiliary import auxiliary_pair
from exactfr._search.oracles.simplex import SimplexOracle
from exactfr._search.presolve.reduced import without_objective
from exactfr._search.presolve.restrict import restrict
from exactfr._search.questions.chain import FacialReduction, shortened


def generic(scope: Scope, program: Program, side: SideName, known: Sequence[Vector] = ()) -> FacialReduction:
    """Section 3 leaves the choice of direction open: the `known` ones come first, then those of the pair."""
    return reduce_by(
        scope.running("Generic Facial FacialReduction"), program, side, strictly_feasible_search, known
    )


def phase_1(scope: Scope, program: Program, side: SideName, known: Sequence[Vector] = ()) -> FacialReduction:
    """Reduce until PPS holds. The point s' need not be interior on the polyhedral blocks of the face."""
    return reduce_by(scope.running("FRA-Poly Phase 1"), program, side, _partial_search, known)


def _curved_interior(program: Program) -> Element:
    """Lemma 3's e: interior on the blocks that are not polyhedral, and zero on the others."""
    whole = program.side("dual").cone.interior()
    return {key: entry for key, entry in whole.items() if not is_polyhedral(program.cone[key[0]])}


def _partial_search(scope: Scope, program: Program) -> Pair:
    """Solve Lemma 3's pair, which differs from Lemma 10's only in the row <e, x> + w = 1.

    Its dual side has only PPS, at (y1, y2, y3) = (0, -1, 0), and an oracle needs more. Phase 2 mends that
    with one LP. The oracle's x then lies in a larger cone, and the LP's direction brings it back.
    """
    if not any(map(is_polyhedral, program.cone)):
        return strictly_feasible_search(scope, program)
    full = auxiliary_pair(program, "dual")
    row = _curved_interior(program) | {(len(program.cone), 1, 1): ONE}
    pair = replace(full, A=[full.A[0], row, *full.A[2:]])
    known: Vector = [ZERO, -ONE, *(ZERO for _ in program.A)]
    start = FacialReduction([], pair.side("dual").cone, known, None)
    minimal = _jump(scope.on("(D_K)"), pair, "dual", start)
    x, y = scope.ask(pair, "(P_K), (D_K)", via=restrict(pair, "dual", minimal.face), sign_only=True)
    return Pair(as_element(_undo_jump(pair.side("primal"), [], minimal.steps, x)), y)


def meets_pps(own: Side, first: FacialReduction) -> bool:
    """Whether the point is interior on each block of the face that is not polyhedral."""
    held = None if first.point is None else smallest_face(own, first.point)
    return held is not None and all(
        is_polyhedral(block) or rank <= 1 or rank == reached
        for block, rank, reached in zip(own.blocks, first.face.ranks, held.ranks)
    )


def phase_2(scope: Scope, program: Program, side: SideName, first: FacialReduction) -> FacialReduction:
    """From the output of Phase 1 to the minimal face, in one LP and at most one direction."""
    scope = scope.running("FRA-Poly Phase 2")
    minimal = _jump(scope, program, side, first)
    if len(minimal.steps) > len(first.steps):
        scope.cut("a reducing direction", program, minimal.face, direction=minimal.steps[-1])
    assert minimal.point is not None
    scope.finding("the face is minimal", program, point=minimal.point)
    return minimal


def _jump(scope: Scope, program: Program, side: SideName, first: FacialReduction) -> FacialReduction:
    own, form = program.side(side), dual_form(without_objective(program, side), side, first.face)
    assert isinstance(form, DualForm) and first.point is not None, "the side is feasible"
    # Holding x at zero on the curved blocks relaxes the slack there to the block's span.
    flat = form.program.side("primal").cone.cut(_curved_interior(form.program))
    relaxed = restrict(form.program, "primal", flat)
    lp = auxiliary_pair(relaxed.program, "dual")
    x, y = SimplexOracle(strictly_complementary=True).solve(lp)
    scope.report("lp", "a strictly complementary pair of the LP (P_K), (D_K)", lp, None, x=x, y=y)
    steps, face = first.steps, first.face
    if not y[1]:
        inside = {key: entry for key, entry in x.items() if key[0] < len(relaxed.program.cone)}
        ray = shortened(form.other(relaxed.lift("primal", inside, ZERO), ZERO))
        steps, face = [*steps, ray], face.cut(own.other.image(ray, ZERO))
    tilde = form.own([entry / y[0] for entry in y[2:]], ONE)
    return FacialReduction(steps, face, _interior_mixture(own, face, first.point, tilde), None)


def _interior_mixture(own: Side, face: Face, curved: Vector, flat: Vector) -> Vector:
    """β·s' + (1 - β)·s̃, which is interior once β is close enough to 1 (Proposition 9)."""
    share = ONE / 2
    while True:
        point = combine_vectors([(1 - share, curved), (share, flat)])
        if (held := smallest_face(own, point)) is not None and held.ranks == face.ranks:
            return point
        share *= share


def _undo_jump(side: Side, earlier: Sequence[Vector], jump: Sequence[Vector], point: Vector) -> Vector:
    """Move a point from the dual of Phase 2's face into the dual of Phase 1's: the jump was polyhedral."""
    faces = faces_along(side, [*earlier, *jump])[len(earlier) :]
    return combine_vectors([(ONE, point), *zip(multipliers(side, faces, jump, side.image(point, ONE)), jump)])


def fra_poly(scope: Scope, program: Program, side: SideName, known: Sequence[Vector] = ()) -> FacialReduction:
    first = phase_1(scope, program, side, known)
    return first if first.point is None else phase_2(scope, program, side, first)


def theorem_17(scope: Scope, own: Side, refuted: Witness) -> Witness:
    """For an infeasible side: a direct Farkas ray, or the affine space `limit` + span(`recession`).

    That space is weakly infeasible. Its directions are those of Phase 1 on (P_feas), so there are at most
    as many as the cone's distance to polyhedrality.
    """
    scope = scope.running("Theorem 17")
    feasibility, other = without_objective(own.program, own.name), OTHER[own.name]
    first = phase_1(scope.on("(P_feas)"), feasibility, other)
    minimal = phase_2(scope.on("(P_feas)"), feasibility, other, first)
    sign, point, ray = margin_on(scope, feasibility, own.name, minimal.face)
    if sign < 0:
        assert ray is not None
        scope.finding("strongly infeasible", own.program, direction=ray)
        return Witness(farkas=ray)
    assert point is not None
    limit = _undo_jump(own, first.steps, minimal.steps[len(first.steps) :], point)
    text = f"weakly infeasible, and so is a subspace of dimension {len(first.steps)}"
    scope.finding(text, own.program, point=limit)
    return replace(refuted, recession=Chain(first.steps), limit=limit)


def classified(reducer: Reducer, scope: Scope, own: Side) -> Iterator[Witness]:
    """What a reduction proves; then, if it took steps to refute the side, whether it had to."""
    yield (witness := witness_of(reducer(scope, own.program, own.name)))
    if witness.point is None and witness.reduction.steps:
        yield theorem_17(scope, own, witness)


def solve_by(reducer: Reducer, scope: Scope, own: Side) -> Iterator[Witness]:
    for witness in classified(reducer, scope, own):
        yield witness
    yield from with_value(scope, own, witness, reducer)


def distance_to_polyhedrality(cone: Sequence[Block]) -> int:
    """Σ ℓ_poly over the blocks: the most steps that can be taken before each has a polyhedral face."""
    return sum(block.size - 1 if block.type == "psd" else 1 for block in cone if not is_polyhedral(block))


def duplicated(program: Program, side: SideName, blocks: Sequence[int]) -> Program:
    """Section 6.2: each of these psd blocks of the side's image gets a nonneg block with the same entries."""
    cone, copies = list(program.cone), dict[Key, Key]()
    for k in blocks:
        entries = coordinates([cone[k]])
        copies |= {(k, i, j): (len(cone), place, place) for place, (_, i, j) in enumerate(entries)}
        cone.append(Block("nonneg", len(entries)))

    def with_copies(element: Element) -> Element:
        return element | {copies[key]: entry for key, entry in element.items() if key in copies}

    if side == "dual":
        c, members, b = with_copies(program.c), list(map(with_copies, program.A)), program.b
    else:
        ties: list[Element] = [
            {key: ONE if key[1] == key[2] else ONE / 2, copy: -ONE} for key, copy in copies.items()
        ]
        c, members, b = program.c, [*program.A, *ties], [*program.b, *[ZERO] * len(ties)]
    return Program(tuple(cone), c, members, b, program.model, program.name)


def worst_case(second_order: Sequence[int], semidefinite: Sequence[int]) -> Program:
    """Proposition 24's instance, as a primal side: its A_i span L⊥, and are the directions it forces.

    Each A_i is a semidefinite term, and an entry that only the cut by the one before makes harmless.
    """
    cone = (*(Block("soc", n) for n in second_order), *(Block("psd", n) for n in semidefinite))
    members: list[Element] = []
    carried: Element = {}
    for k, (kind, size) in enumerate(cone):
        if kind == "soc":
            members.append(carried | {(k, 0, 0): ONE, (k, 1, 1): ONE})
            carried = {(k, 2, 2): ONE}
        else:
            members.append(carried | {(k, 0, 0): ONE})
            members += [{(k, i, i): ONE, (k, i - 1, i + 1): ONE} for i in range(1, size - 1)]
            carried = {(k, size - 2, size - 1): ONE}
    return Program(cone, {}, members, [ZERO] * len(members))
