"""One side, rewritten over its minimal face: the same feasible set and objective, with an interior point."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeVar, cast

from flint import fmpq

from exactfr._algebra.span import Span, transposed
from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.elements import Element, combine, join, parts
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Block, Column, Face
from exactfr._kernel.errors import InputError
from exactfr._kernel.limits import DEFAULT_LIMITS, Limits
from exactfr._kernel.program import Model, Program, SideName, Vector, as_element, as_list
from exactfr._kernel.proof import Claim, SideProof, Witness
from exactfr._kernel.rules import Checked
from exactfr._present.report.terms import model_of
from exactfr._reformulation.faces import rational_face
from exactfr._reformulation.system import derived_name, with_right_sides
from exactfr._reformulation.variable_map import AnyMap, BlockBasis, DualMap, PrimalMap
from exactfr._search.guesses.lattice import short_basis
from exactfr._search.reduction.congruence import Congruence
from exactfr._search.reduction.eliminate import eliminate
from exactfr._search.reduction.restrict import restrict
from exactfr._search.route.certify import certify

_K = TypeVar("_K", bound=Hashable)


class Regularised(NamedTuple):
    checked: Checked  # about the reduced program: the side is strongly feasible
    map: AnyMap


def regularise(checked: Checked, side: SideName, limits: Limits = DEFAULT_LIMITS) -> Regularised:
    """The reduced problem, from a certificate that proves the side's minimal face, or that it has none."""
    program = checked.proof.program
    (claim, witness), facts = checked.proof.sides[side], checked.facts[side]
    if witness.point is None:
        status = (claim.status or "infeasible").replace("_", " ")
        raise InputError(f"the {side} side is {status}, so no strictly feasible problem is equivalent to it")
    face = rational_face(program.side(side), facts.reduction[-1])
    back: AnyMap
    point: Vector
    if side == "primal":
        reduced, back, point = _primal(program, face, as_element(witness.point))
        constant = ZERO
    else:
        reduced, back, point = _dual(program, face, as_list(witness.point))
        constant = -cast(fmpq, program.side(side).cost(back.lift([ZERO] * len(reduced.b))))
    _, sign, offset = model_of(program)
    model = Model(side, sign, offset + sign * constant)
    reduced = replace(reduced, model=model, name=derived_name(program, f"reduced {side} side"))
    ranks = reduced.side(side).cone.ranks
    proof = SideProof(Claim(status="strongly_feasible", face=ranks), Witness(point=point))
    return Regularised(certify(reduced, {side: proof}, limits=limits), back)


def _primal(program: Program, face: Face, x: Element) -> tuple[Program, PrimalMap, Element]:
    cone, bases = list[Block](), list[BlockBasis]()
    for k, (block, own) in enumerate(zip(program.cone, face.blocks)):
        if own.rank == block.size:
            cone.append(block)
            bases.append(BlockBasis(k, [{i: ONE} for i in range(block.size)]))
        elif own.rank:
            is_matrix = block.type == "psd"
            cone.append(Block("psd" if is_matrix else "nonneg", own.rank))
            bases.append(BlockBasis(k, short_basis(own.basis()) if is_matrix else own.basis()))
    back = PrimalMap(program.cone, bases)

    def mapped(element: Element, maps: dict[int, tuple[int, Congruence]]) -> Element:
        return join((maps[k][0], maps[k][1](part)) for k, part in parts(element).items() if k in maps)

    forward = {basis.into: (k, back.congruence(basis)) for k, basis in enumerate(bases)}
    inverse = {
        into: (k, Congruence(_dual_basis(columns), program.cone[into].size, cone[k].type == "psd"))
        for k, (into, columns) in enumerate(bases)
    }
    members = [mapped(member, forward) for member in program.A]
    kept = Span(members).independent
    c = mapped(program.c, forward)
    reduced = Program(tuple(cone), c, [members[i] for i in kept], [program.b[i] for i in kept])
    return reduced, back, mapped(x, inverse)


def _dual_basis(columns: Sequence[Column]) -> list[Column]:
    """W with Wᵀ V = I, for independent columns V."""
    rows = transposed(columns)
    indices, span = list(rows), Span(list(rows.values()))
    inverse = (_within(span, {a: ONE}) for a in range(len(columns)))
    return [{indices[k]: q for k, q in found.items()} for found in inverse]


def _dual(program: Program, face: Face, y: list[Scalar]) -> tuple[Program, DualMap, list[Scalar]]:
    eliminated = restrict(program, "dual", face).then(eliminate)
    smaller = eliminated.program
    count = len(smaller.A)

    def lifted(z: Column, weight: Scalar) -> Column:
        dense = eliminated.lift_dual([z.get(k, ZERO) for k in range(count)], weight)
        return {i: q for i, q in enumerate(dense) if q}

    origin, directions = lifted({}, ONE), [lifted({k: ONE}, ZERO) for k in range(count)]
    z = _within(Span(directions), combine([(ONE, dict(enumerate(y))), (-ONE, origin)]))
    # A variable goes if the others can make up both its slack and its objective.
    effects = with_right_sides(smaller)
    span = Span(effects)
    kept, point = span.independent, _within(span, combine((q, effects[k]) for k, q in z.items()))
    reduced = replace(smaller, A=[smaller.A[k] for k in kept], b=[smaller.b[k] for k in kept])
    back = DualMap(len(y), origin, [directions[k] for k in kept])
    return reduced, back, [point.get(k, ZERO) for k in kept]


def _within(span: Span[_K], target: dict[_K, Scalar]) -> Column:
    found = span.express(target)
    if found is None:
        raise UndecidedError("an unlucky prime hid the rank of the reduced problem")
    return found
