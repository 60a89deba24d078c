"""Lemma 10 of "Solving SDP completely": a facial reduction step from one strictly feasible pair.

Let e lie inside the side's cone C, and e* inside C*. Over the side's own vectors, of weight λ:

    maximise δ  with  image - δ·e in C,  λ ≥ δ,  λ + <e*, image> ≤ 1.

If the maximum is positive, the vector over its weight is an interior point. Otherwise it is 0, and the
multipliers are a reducing direction or a Farkas ray.
"""

from __future__ import annotations

from exactfr._algebra.data import field_of
from exactfr._algebra.vectors import combine_vectors
from exactfr._kernel.arithmetic.elements import Element, combine, inner
from exactfr._kernel.arithmetic.matrices import dot
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Block
from exactfr._kernel.program import Program, SideName, Vector
from exactfr._search.oracles import Pair
from exactfr._search.oracles.fields import InOneField
from exactfr._search.questions.chain import Direction, Finder, Interior, pointed
from exactfr._search.recover.rational_points import rational_in_same_face


def auxiliary_pair(program: Program, side: SideName) -> Program:
    """A pair that is strictly feasible on both sides. Its cone is the program's, then two scalars.

    For the dual side it is the paper's: the scalars are (t, w), and y is (y1, y2, y3) = (λ, δ, own y).
    For the primal side the variables are the three slacks above, and δ = (1 - cost) / (1 + <e*, e>).
    """
    # e and e* coincide: each block is its own dual, or is a subspace, where both are 0.
    e = program.side(side).cone.interior()
    first, second = _scalars(program)
    cone = (*program.cone, Block("nonneg", 2))
    along_e = program.operator.apply(e)
    if side == "dual":
        t, w = first, second
        rows = [
            combine([(-ONE, program.c), (1 + inner(program.c, e), t), (-ONE, w)]),
            e | w,
            *(combine([(ONE, member), (-entry, t)]) for member, entry in zip(program.A, along_e)),
        ]
        return Program(cone, t, rows, [ZERO, ONE] + [ZERO] * len(program.A))
    total = e | first | second
    residual = [(entry - reached) / (1 + inner(e, e)) for entry, reached in zip(program.b, along_e)]
    rows = [
        combine([(ONE, member), (-entry, first), (share, total)])
        for member, entry, share in zip(program.A, program.b, residual)
    ]
    return Program(cone, total, rows, residual)


def interpret(program: Program, side: SideName, optimal: Pair) -> Interior | Direction:
    """What an optimal pair of `auxiliary_pair(program, side)` says of that side."""
    auxiliary, own = auxiliary_pair(program, side), program.side(side)
    value = dot(auxiliary.b, optimal.y)
    e = own.cone.interior()

    def original(x: Vector) -> Vector:
        return {key: q for key, q in x.items() if key[0] < len(program.cone)} if isinstance(x, dict) else x

    margin = value if side == "dual" else (1 - value) / (1 + inner(e, e))
    if margin > 0:
        if side == "dual":
            point = combine_vectors([(ONE / optimal.y[0], optimal.y[2:])])
        else:
            weight = inner(_scalars(program)[0], optimal.x) + margin
            point = combine_vectors([(ONE / weight, original(optimal.x)), (margin / weight, e)])
        return Interior(rational_in_same_face(own, point))
    multipliers: Vector = optimal.x if side == "dual" else optimal.y
    return Direction(original(rational_in_same_face(auxiliary.side(side).other, multipliers)))


def finder_from(common: InOneField) -> Finder:
    """Facial reduction's search, as one call of the oracle a step.

    The auxiliary optimum is usually irrational, and what is read off it rational. Only the latter is
    kept, so only the latter has to lie in the certificate's field.
    """

    def adopt(vector: Vector) -> Vector:
        if isinstance(vector, dict):
            return common.adopt(Pair(vector, [])).x
        return common.adopt(Pair({}, vector)).y

    def find(program: Program, side: SideName) -> Interior | Direction:
        oracle = common.oracle if field_of(program) is None else common
        answer = interpret(program, side, oracle.solve(auxiliary_pair(program, side)))
        if isinstance(answer, Interior):
            return Interior(adopt(answer.point))
        return Direction(adopt(answer.ray))

    return pointed(find)


def _scalars(program: Program) -> tuple[Element, Element]:
    block = len(program.cone)
    return {(block, 0, 0): ONE}, {(block, 1, 1): ONE}
