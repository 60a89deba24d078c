"""From a certificate of one side to a certificate of its extended dual, with no search.

The side's reducing directions and its `bound` make the solution. Its points prove that optimal.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from flint import fmpq

from exactfr._algebra.faces import basis_of
from exactfr._algebra.span import Span
from exactfr._algebra.system import UNIT, Function, moved, with_right_sides
from exactfr._algebra.vectors import combine_vectors
from exactfr._kernel.arithmetic.elements import Element, combine, join, matrix_part, parts
from exactfr._kernel.arithmetic.field import Scalar, approximate
from exactfr._kernel.arithmetic.matrices import Matrix, dot
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Face
from exactfr._kernel.cones.psd import PsdFace
from exactfr._kernel.errors import InputError
from exactfr._kernel.limits import DEFAULT_LIMITS, Limits
from exactfr._kernel.program import Side, Vector, as_list
from exactfr._kernel.proof import Chain, Claim, SideProof, Witness
from exactfr._kernel.rules import Checked, Facts
from exactfr._papers.extended_duals.problems import ExtendedDual
from exactfr._papers.extended_duals.tangent import decompose, in_range
from exactfr._search.driver.checking import certify


class _DualTerm(NamedTuple):
    """An other vector with image u + v, where v is orthogonal to `face`."""

    vector: Vector
    u: Element
    v: Element
    face: Face


def certify_extended(extended: ExtendedDual, checked: Checked, limits: Limits = DEFAULT_LIMITS) -> Checked:
    """What a certificate of the side proves of the extended dual: its optimum, or that it is infeasible."""
    posed = extended.program
    if extended.own.program.field not in (None, checked.proof.field):  # the witnesses must meet the data
        extended = extended.over(checked.proof.embedded, limits)
    own = extended.own
    if own.name not in checked.proof.sides:
        raise InputError(f"the certificate says nothing of the {own.name} side")
    (claim, witness), facts = checked.proof.sides[own.name], checked.facts[own.name]
    if witness.farkas is not None:
        raise InputError(f"the {own.name} side is infeasible, and only a feasible one has a strong dual")
    if witness.point is None:
        raise InputError(f"the certificate has no feasible point of the {own.name} side, and one is needed")
    weak = _WeakDuality(extended, witness.point, witness)
    if witness.ray is not None:
        slack = extended.on_image(extended.depth, own.image(witness.ray, ZERO))
        farkas = weak.multipliers({}, slack, -own.cost(witness.ray))
        proof = SideProof(Claim(status="infeasible"), Witness(reduction=weak.chain(), farkas=farkas))
        return certify(posed, {"primal": proof}, limits=limits)
    if witness.bound is None:
        raise InputError(f"the certificate has no bound on the {own.name} side's value")
    if (steps := len(witness.reduction.steps)) > extended.depth:
        raise InputError(f"the certificate needs a depth of {steps} or more, not {extended.depth}")
    best = min((p for p in (witness.point, witness.solution, witness.limit) if p is not None), key=own.cost)
    slack = extended.on_image(extended.depth, own.image(best, ONE))
    bound = weak.multipliers(extended.program.c, slack, -own.cost(best))
    point = _solution(extended, _terms(extended, [*witness.reduction.steps, witness.bound], facts), limits)
    if own.cost(best) == facts.lower:
        claim = Claim(status="feasible", value=-own.cost(best), attained=True)
    else:
        low, high = [None if end is None else -own.sign * end for end in claim.bounds or (None, None)]
        ends = (high, low) if own.name == "primal" else (low, high)
        claim = Claim(status="feasible", bounds=None if claim.bounds is None else ends)
    proof = SideProof(claim, Witness(reduction=weak.chain(), bound=bound, point=point))
    return certify(posed, {"primal": proof}, limits=limits)


def _terms(extended: ExtendedDual, vectors: Sequence[Vector], facts: Facts) -> list[_DualTerm]:
    """The steps and then the bound, decomposed. Without sums, each step takes in the earlier ones."""
    other, terms = extended.own.other, list[_DualTerm]()
    for index, (vector, face) in enumerate(zip(vectors, facts.reduction, strict=True)):
        is_bound = index == len(vectors) - 1
        u, v = decompose(other.image(vector, ONE if is_bound else ZERO), face, extended.own.blocks)
        if terms and not is_bound and not extended.variant.sums:
            last = terms[-1]
            vector = combine_vectors([(ONE, vector), (ONE, last.vector)])
            u, v = combine([(ONE, u), (ONE, last.u)]), combine([(ONE, v), (ONE, last.v)])
        terms.append(_DualTerm(vector, u, v, face))
    return terms


def _solution(extended: ExtendedDual, terms: Sequence[_DualTerm], limits: Limits) -> Element:
    """The terms on the last levels, with zeros before them. Without β, they are scaled as in (5.32)."""
    point: Element = {}
    scale: Scalar = ONE
    for i in reversed(range(extended.depth + 1)):
        level, index = extended.levels[i], i + len(terms) - extended.depth - 1
        term = terms[max(index, 0)]
        scale = scale if index >= 0 else ZERO
        u, v = combine([(scale, term.u)]), combine([(scale, term.v)])
        point |= moved(u, level.u)
        point |= {(place, a, a): v[key] for key, place, a in extended.entries_of_v(i) if key in v}
        if extended.own.name == "primal":
            y = enumerate(as_list(term.vector))
            point |= {(extended.multipliers[i], a, a): scale * q for a, q in y if scale and q}
        earlier = terms[: max(index, 0)]
        base = combine((ONE, t.u) for t in (earlier if extended.variant.sums else earlier[-1:]))
        blocks = parts(v)
        pieces: list[tuple[Matrix, Matrix]] = []
        for border, _ in zip(extended.borders, level.bordered):
            stretched = combine([(fmpq(extended.stretch(border)), blocks.get(border.block, {}))])
            pieces.append((border.corner(base), border.factor(stretched, term.face.blocks[border.block])))
        # By the Schur complement, the bordered matrix is semidefinite if β ≥ trace(wᵀ M⁺ w).
        beta = _power_of_two_above([dot(w.entries(), in_range(m, w).entries()) for m, w in pieces])
        scale, beta = (ONE, beta) if extended.variant.has_beta else (beta, ONE)
        limits.enforce("digits", scale.height_bits() // 3, "the scaling of a level, squared at each step,")
        for (m, w), place in zip(pieces, level.bordered):
            n = m.nrows()
            part = combine([(scale, matrix_part(m))]) | {(n + a, n + a): beta for a in range(w.ncols())}
            part |= {(a, n + b): q for a, row in enumerate(w.tolist()) for b, q in enumerate(row) if q}
            point |= join([(place, part)])
    return point


def _power_of_two_above(numbers: Sequence[Scalar]) -> fmpq:
    """The least of 1, 2, 4, … that no number exceeds."""
    largest = max(numbers, default=ZERO)
    power = fmpq(2) ** (approximate(largest, 1).ceil().bit_length() + 1)
    while power > 1 and power / 2 >= largest:
        power /= 2
    return power


class _WeakDuality:
    """The paper's argument that each v_i is orthogonal to the feasible images, as reducing directions.

    Let s be a feasible image, in the relative interior of a face G. Level by level: v_i is orthogonal to
    G, so <s, u_i> = 0; then the next corner vanishes on G, and so do the next w and v.
    """

    def __init__(self, extended: ExtendedDual, point: Vector, witness: Witness) -> None:
        self.extended, self.witness = extended, witness
        if witness.solution is not None:
            point = combine_vectors([(ONE / 2, point), (ONE / 2, witness.solution)])
        self.image = extended.own.image(point, ONE)
        self.equations = Span(with_right_sides(extended.program.A, extended.program.b))

    def multipliers(self, objective: Function, slack: Function, value: Scalar) -> list[Scalar]:
        """A y with objective - A*y = slack and <b, y> = value. If A x = b is unsolvable, both matter."""
        found = self.equations.express(combine([(ONE, objective), (-ONE, slack), (value, UNIT)]))
        if found is None:
            raise ValueError("the function does not follow from the equations")
        return [found.get(i, ZERO) for i in range(len(self.extended.program.A))]

    def chain(self) -> Chain[Vector]:
        face, steps = Side(self.extended.program, "primal").cone, list[Vector]()
        for slack in self._slacks():
            if (smaller := face.cut(slack)).ranks != face.ranks:
                face = smaller
                steps.append(self.multipliers({}, slack, ZERO))
        return Chain(steps)

    def _slacks(self) -> Iterator[Function]:
        extended, own = self.extended, self.extended.own
        held = own.other.cone.cut(self.image).conjugate()
        squares = [
            PsdFace(border.order, border.rows_of(basis_of(held.blocks[border.block]))).interior()
            for border in extended.borders
        ]
        on_u = combine(
            (q if a == b else 2 * q, border.corner_entry(a, b))
            for border, square in zip(extended.borders, squares)
            for (a, b), q in square.items()
        )
        for i in range(1, extended.depth + 1):
            yield extended.on_image(i - 1, self.image)
            on_corners = join(zip(extended.levels[i].bordered, squares))
            yield combine([(ONE, on_corners), (-ONE, extended.on_base(i, on_u))])
        for ray in self.witness.recession.steps:
            yield extended.on_image(extended.depth, own.image(ray, ZERO))
