"""A proof in rational numbers alone, which is all that an export can hold.

An irrational witness is dropped, with what stands on it. A value that is lost that way becomes two
rational bounds. Each leaves some slack, so that its witness is a point of a feasibility problem.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import takewhile
from typing import Any, cast

from flint import fmpq

from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.elements import Element
from exactfr._kernel.arithmetic.field import FieldNumber, Scalar
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Block, Face
from exactfr._kernel.errors import InvalidCertificateError
from exactfr._kernel.limits import Limits
from exactfr._kernel.program import Model, Program, Side, SideName, Vector
from exactfr._kernel.proof import Chain, Claim, Proof, SideProof, Unattained, Witness
from exactfr._kernel.rules import Checked, check
from exactfr._present.report.numbers import exponent, round_to_digits
from exactfr._search.context import Context
from exactfr._search.oracles.guided import GuidedOracle
from exactfr._search.presolve.restrict import restrict
from exactfr._search.questions.chain import reduce_side

_DIGITS = 12


def in_rationals(checked: Checked, limits: Limits) -> Checked | None:
    """The claims that rational witnesses prove, checked afresh. None if there are none."""
    if checked.proof.field is None:
        return checked
    sides = {name: _RationalSide(checked, name, limits).proof() for name in checked.proof.sides}
    sides = {name: proof for name, proof in sides.items() if proof.claim != Claim()}
    return check(Proof(checked.proof.program, sides), limits) if sides else None


class _RationalSide:
    def __init__(self, checked: Checked, name: SideName, limits: Limits) -> None:
        self.side, self.limits = checked.proof.embedded.side(name), limits
        self.claim, self.given = checked.proof.sides[name]
        self.witness = _rational_part(self.given)
        self.face = checked.facts[name].reduction[len(self.witness.reduction.steps)]

    def proof(self) -> SideProof:
        claim, unattained = self.claim, self.given.unattained
        # Where `point` was dropped, a rational `solution` has taken its place, but may not be as interior.
        if self.witness.point is not self.given.point and (point := self._point(self.side, None)) is not None:
            self.witness = replace(self.witness, point=point, solution=self.witness.point)
        value = claim.value if isinstance(claim.value, fmpq) and self._follows(value=claim.value) else None
        low, high = (self._end(which, claim.value is not None and value is None) for which in (0, 1))
        kept: dict[str, Any] = {
            key: said
            for key in ("status", "unbounded", "attained")
            if (said := getattr(claim, key)) is not None and self._follows(**{key: said})
        }
        if claim.attained is False and value is not None and self._can_keep(unattained):
            kept["attained"], self.witness = False, replace(self.witness, unattained=unattained)
        bounds = None if low is None and high is None else (low, high)
        return SideProof(Claim(value=value, bounds=bounds, **kept), self.witness)

    def _can_keep(self, unattained: Unattained | None) -> bool:
        if unattained is None or self.witness.reduction is not self.given.reduction:
            return False
        steps = [*unattained.chain.steps, unattained.farkas]
        return all(_is_rational([weight]) and _is_rational(vector) for weight, vector in steps)

    def _follows(self, **claim: Any) -> bool:
        proof = Proof(self.side.program, {self.side.name: SideProof(Claim(**claim), self.witness)})
        try:
            check(proof, self.limits)
        except InvalidCertificateError:
            return False
        return True

    def _end(self, which: int, value_is_lost: bool) -> fmpq | None:
        """The lower (0) or upper (1) bound: the claimed one, else the value, else a decimal just past it."""

        def follows(end: fmpq) -> bool:
            return self._follows(bounds=(None, end) if which else (end, None))

        end = (self.claim.bounds or (None, None))[which]
        if isinstance(end, FieldNumber):
            end = _just_past(end, self.side, 1 if which else -1)
        if end is None and value_is_lost:
            value = cast(Scalar, self.claim.value)
            if isinstance(value, fmpq) and follows(value):
                return value
            end = _just_past(value, self.side, 1 if which else -1)
        if end is not None and not follows(end):
            self._add_witness(self.side.sign * end, is_reached=(self.side.name == "primal") == bool(which))
        return end if end is not None and follows(end) else None

    def _add_witness(self, cost: fmpq, is_reached: bool) -> None:
        """A feasible point that costs no more, or else a proof that none costs less."""
        witness = self.witness
        if not is_reached:
            if (bound := self._point(self.side.other, -cost)) is not None:
                self.witness = replace(witness, bound=bound)
        elif witness.point is not None and (solution := self._point(self.side, cost)) is not None:
            self.witness = replace(witness, solution=solution)

    def _point(self, side: Side, most: fmpq | None) -> Vector | None:
        return _rational_point(self.side, self.face, side.name, most)


def _is_rational(vector: Vector) -> bool:
    return FieldNumber not in map(type, vector.values() if isinstance(vector, dict) else vector)


def _rational_part(given: Witness) -> Witness:
    def kept(*keys: str) -> Iterator[tuple[str, Any]]:
        return ((key, v) for key in keys if (v := getattr(given, key)) is not None and _is_rational(v))

    steps = list(takewhile(_is_rational, given.reduction.steps))
    parts: dict[str, Any] = {"reduction": Chain(steps)}
    if len(steps) == len(given.reduction.steps):
        parts.update(kept("farkas", "bound"), reduction=given.reduction)
    parts.update(zip(("point", "solution"), (vector for _, vector in kept("point", "solution"))))
    if parts.get("point") is given.point and all(map(_is_rational, given.recession.steps)):
        parts.update(kept("limit", "ray"), recession=given.recession)
    return Witness(**parts)


def _just_past(value: Scalar, side: Side, direction: int) -> fmpq:
    """A rational about one unit of the last digit away, which is a short decimal in the model's terms."""
    model = side.program.model
    if model is None or model.side != side.name or not isinstance(model.offset, fmpq):
        model = Model(side.name, 1, ZERO)
    stated = model.sign * value + model.offset
    unit: fmpq = fmpq(10) ** (exponent(stated or ONE) + 1 - _DIGITS)
    return model.sign * (round_to_digits(stated, _DIGITS) - cast(fmpq, model.offset)) + direction * unit


def _rational_point(own: Side, face: Face, name: SideName, most: fmpq | None) -> Vector | None:
    """With `face` for the own cone: a point of the named side, as interior as a cost of `most` allows."""
    on_face = restrict(own.program, own.name, face)
    program = on_face.program if most is None else _with_cost_at_most(on_face.program, name, most)
    try:
        point = reduce_side(program, name, GuidedOracle(Context(max_degree=1), may_be_sparse=True).find).point
    except UndecidedError:
        return None
    if isinstance(point, dict):
        point = {key: entry for key, entry in point.items() if key[0] < len(on_face.program.cone)}
    return None if point is None else on_face.lift(name, point)


def _with_cost_at_most(program: Program, side: SideName, most: fmpq) -> Program:
    """A last block holds the slack, `most` less the cost."""

    def extended(element: Element, entry: Scalar) -> Element:
        return element | {(len(program.cone), 0, 0): entry} if entry else element

    cone = (*program.cone, Block("nonneg", 1))
    if side == "primal":
        return Program(cone, {}, [*program.A, extended(program.c, ONE)], [*program.b, most])
    members = [extended(member, -b) for member, b in zip(program.A, program.b)]
    return Program(cone, extended(program.c, most), members, [ZERO] * len(members))
