"""Multipliers. The model is the dual side, so they are read off a feasible point of the primal."""

from __future__ import annotations

from collections import defaultdict

from exactfr._kernel.arithmetic.elements import Element, inner
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ZERO
from exactfr._kernel.program import as_element
from exactfr._kernel.proof import Proof
from exactfr._models.model_record import ModelRecord
from exactfr._search.recover.optimality import face_exposed_by


def best_multipliers(proof: Proof) -> Element | None:
    """Those that prove the best bound. After a reduction, the model's `bound` may lie outside the cone."""
    primal, found = proof.embedded.side("primal"), []
    if "primal" in proof.sides:
        witness = proof.sides["primal"].witness
        found += [x for x in (witness.solution, witness.point) if x is not None]
    if "dual" in proof.sides:
        witness = proof.sides["dual"].witness
        bound, is_reduced = witness.bound, bool(witness.reduction.steps)
        if bound is not None and not (is_reduced and face_exposed_by(primal, bound) is None):
            found.append(bound)
    return as_element(min(found, key=primal.cost)) if found else None


def proved_multipliers(proof: Proof) -> Element | None:
    """Those that prove the value itself, or else that the model is infeasible."""
    if "dual" not in proof.sides:
        return None
    claim, witness = proof.sides["dual"]
    if witness.farkas is not None and not witness.reduction.steps:
        return as_element(witness.farkas)
    x = None if claim.value is None else best_multipliers(proof)
    return x if x is not None and inner(proof.embedded.c, x) == claim.value else None


def slopes(record: ModelRecord, x: Element) -> dict[int, Scalar]:
    """Of <x, slack>, in each nudge."""
    return defaultdict(lambda: ZERO, {k: inner(effect, x) for k, effect in record.effects.items()})
