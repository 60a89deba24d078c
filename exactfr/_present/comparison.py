"""Where a numerical solver's objectives lie against what is proved."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple, TypeAlias

from flint import fmpq

from exactfr._formats.names import FileNames
from exactfr._kernel.arithmetic.field import Scalar, approximate
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.program import SideName
from exactfr._kernel.proof import Claim, Proof
from exactfr._present.report.number_text import decimal
from exactfr._present.report.terms import enclosure, in_model_terms, is_feasible, model_of
from exactfr._present.report.text import titles

# A solver's usual accuracy, of 1 + |objective|, with a margin. It chooses words, and is part of no claim.
_TOLERANCE = fmpq(1, 10**6)
_DIGITS = 10

Denial: TypeAlias = Literal["infeasible", "unbounded", "infeasible or unbounded"]
_Rightness: TypeAlias = Literal["right", "wrong", "undecided"]


class Comparison(NamedTuple):
    """What the solver said, beside a proof."""

    objectives: Mapping[SideName, fmpq]  # of the pair
    searched: bool  # whether the proof was found without the solver's vectors
    denial: Denial | None = None  # what the solver called the model, where it gave no objective


class _Placement(NamedTuple):
    objective: Scalar  # in the model's terms
    verdict: _Rightness
    place: str
    least: Scalar | None  # of its distance from the value; None if that is infinite
    most: Scalar | None


def _placement(proof: Proof, side: SideName, objective: Scalar) -> _Placement:
    _, sign, offset = model_of(proof.embedded)
    objective = sign * objective + offset
    claim = in_model_terms(proof.sides[side].claim if side in proof.sides else Claim(), proof.embedded)
    if claim.unbounded or is_feasible(claim) is False:
        cause = "the problem is unbounded" if claim.unbounded else "no point is feasible"
        return _Placement(objective, "wrong", cause, None, None)
    low, high = enclosure(claim)
    below, above = ZERO if low is None else low - objective, ZERO if high is None else objective - high
    least = max(below, above, ZERO)
    most = None if low is None or high is None else max(high - objective, objective - low)
    if least:
        what = "value" if low == high else f"{'lower' if below > 0 else 'upper'} bound"
        place = f"it lies {decimal(least, 2, 'down')} {'below' if below > 0 else 'above'} the {what}"
    else:
        place = "it lies within the bounds" if most else "no bound rules it out"
    allowed = _TOLERANCE * (ONE + abs(approximate(objective, 8)))
    is_right = most is not None and most <= allowed
    return _Placement(
        objective, "wrong" if least > allowed else "right" if is_right else "undecided", place, least, most
    )


def _rightness(proof: Proof, denial: Denial) -> _Rightness:
    side = model_of(proof.program).side
    claim = proof.sides[side].claim if side in proof.sides else Claim()
    if claim.unbounded or is_feasible(claim) is False:
        return "right" if ("unbounded" if claim.unbounded else "infeasible") in denial else "wrong"
    is_bounded = None not in enclosure(claim)
    return "wrong" if is_bounded or (is_feasible(claim) and denial == "infeasible") else "undecided"


def comparison_lines(proof: Proof, comparison: Comparison, names: FileNames | None) -> list[str]:
    if comparison.denial:
        words = {"right": "right", "wrong": "WRONG", "undecided": "not confirmed"}
        return [f"the solver's status, {comparison.denial}, is {words[_rightness(proof, comparison.denial)]}"]
    lines = []
    for side, title in titles(proof.program, names).items():
        if side in comparison.objectives:
            objective, verdict, place, _, most = _placement(proof, side, comparison.objectives[side])
            if verdict == "wrong":
                text = f"is WRONG: {place}"
            elif most is None:
                text = f"is not confirmed: {place}"
            elif most:
                text = f"is off by at most {decimal(most, 2, 'up')}: {place}"
            else:
                text = "is exactly right"
            lines.append(f"  for {title.rpartition(' (')[0]}, {decimal(objective, _DIGITS)} {text}")
    if lines:
        lines.insert(0, "the solver's objective:")
    if comparison.searched:
        lines.append("  The solver's vectors prove little here, so exactfr solved the problem itself.")
    return lines


def comparison_to_json(proof: Proof, comparison: Comparison) -> dict[str, Any]:
    """Objectives are in the model's terms. The ends of `error` are rounded outwards."""
    found: dict[str, Any] = {}
    for side, given in comparison.objectives.items():
        objective, verdict, _, least, most = _placement(proof, side, given)
        found[side] = {"objective": decimal(objective, 17), "verdict": verdict}
        if least is not None:
            found[side]["error"] = [
                decimal(least, 3, "down"),
                None if most is None else decimal(most, 3, "up"),
            ]
    if (own := model_of(proof.program).side) in found:
        found = {"model": found[own]} | found
    if comparison.denial:
        found["model"] = {"status": comparison.denial, "verdict": _rightness(proof, comparison.denial)}
    return found | {"searched": comparison.searched}
