"""What reports read off claims, beside the kernel's own restatement of them for the model."""

from __future__ import annotations

from typing import Literal, TypeAlias

from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ZERO
from exactfr._kernel.program import Program, SideName
from exactfr._kernel.proof import Claim, Proof
from exactfr._kernel.rules.model_terms import in_model_terms, model_of

__all__ = [
    "Sense",
    "duality_gap",
    "enclosure",
    "in_model_terms",
    "is_feasible",
    "is_settled_exactly",
    "model_of",
    "model_sense",
    "sense",
]

Sense: TypeAlias = Literal["minimise", "maximise"]


def sense(program: Program, side: SideName) -> Sense:
    """The primal minimises and the dual maximises, unless the model negates their objectives."""
    return "minimise" if program.side(side).sign == model_of(program).sign else "maximise"


def model_sense(program: Program) -> Sense:
    return sense(program, model_of(program).side)


def enclosure(claim: Claim) -> tuple[Scalar | None, Scalar | None]:
    """The tightest claimed ends of the value."""
    return (claim.value, claim.value) if claim.value is not None else claim.bounds or (None, None)


def is_feasible(claim: Claim) -> bool | None:
    return None if claim.status is None else not claim.status.endswith("infeasible")


def is_settled_exactly(claim: Claim) -> bool:
    """Whether the value is known exactly, be it finite or not."""
    return claim.value is not None or bool(claim.unbounded) or is_feasible(claim) is False


def duality_gap(proof: Proof) -> tuple[Scalar, Scalar] | None:
    """Ends between which primal value - dual value lies, if both values are enclosed."""
    if len(proof.sides) < 2:
        return None
    primal_low, primal_high = enclosure(proof.sides["primal"].claim)
    dual_low, dual_high = enclosure(proof.sides["dual"].claim)
    if primal_low is None or primal_high is None or dual_low is None or dual_high is None:
        return None
    return max(primal_low - dual_high, ZERO), primal_high - dual_low
