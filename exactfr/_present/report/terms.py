"""Claims restated in the terms of the user's own model."""

from __future__ import annotations

from dataclasses import replace
from typing import Literal

from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ZERO
from exactfr._kernel.program import Model, Program, SideName
from exactfr._kernel.proof import Claim, Proof


def model_of(program: Program) -> Model:
    return program.model or Model("primal", 1, ZERO)


def sense(program: Program, side: SideName) -> Literal["minimise", "maximise"]:
    return "minimise" if program.side(side).sign == model_of(program).sign else "maximise"


def in_model_terms(claim: Claim, program: Program) -> Claim:
    """The claim with each value v replaced by sign·v + offset."""
    _, sign, offset = model_of(program)
    if claim.value is not None:
        claim = replace(claim, value=sign * claim.value + offset)
    if claim.bounds is not None:
        low, high = [None if end is None else sign * end + offset for end in claim.bounds][::sign]
        claim = replace(claim, bounds=(low, high))
    return claim


def enclosure(claim: Claim) -> tuple[Scalar | None, Scalar | None]:
    """The tightest claimed ends of the value."""
    return (claim.value, claim.value) if claim.value is not None else claim.bounds or (None, None)


def is_feasible(claim: Claim) -> bool | None:
    return None if claim.status is None else not claim.status.endswith("infeasible")


def duality_gap(proof: Proof) -> tuple[Scalar, Scalar] | None:
    """Ends between which primal value - dual value lies, if both values are enclosed."""
    if len(proof.sides) < 2:
        return None
    primal_low, primal_high = enclosure(proof.sides["primal"].claim)
    dual_low, dual_high = enclosure(proof.sides["dual"].claim)
    if primal_low is None or primal_high is None or dual_low is None or dual_high is None:
        return None
    return max(primal_low - dual_high, ZERO), primal_high - dual_low
