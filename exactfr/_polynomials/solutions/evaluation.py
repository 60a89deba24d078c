"""Whether a fact holds at a point, exactly."""

from __future__ import annotations

from math import prod

from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.statements.proof import Fact


def holds_at(fact: Fact, point: list[Scalar]) -> bool:
    terms = fact.polynomial.terms()
    value = sum(q * prod(x for x, k in zip(point, powers) for _ in range(k)) for powers, q in terms)
    return {">=": value >= 0, ">": value > 0, "=": value == 0, "!=": value != 0}[fact.sign]
