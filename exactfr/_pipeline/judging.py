"""Whether checked claims are all that a solve was asked. Search has no say in it."""

from __future__ import annotations

from flint import fmpq

from exactfr._kernel.program import Program
from exactfr._kernel.proof import Claim
from exactfr._kernel.rules import Checked
from exactfr._present.report.asked_bounds import asked_bounds
from exactfr._present.report.terms import enclosure, is_feasible, is_settled_exactly, model_sense
from exactfr._search.driver.accuracy import allowed_width
from exactfr._search.driver.goals import Options


def has_further_goal(options: Options) -> bool:
    return options.exact or options.attainment or asked_bounds(options.at_least, options.at_most) is not None


def shortfall(checked: Checked, options: Options) -> str | None:
    """What is missing, if anything is. A bound that is refuted leaves nothing to ask."""
    program, sides = checked.proof.embedded, checked.proof.sides
    bounds = asked_bounds(options.at_least, options.at_most)
    verdict = bounds and bounds.verdict(checked.model_claim, model_sense(program))
    if verdict == "refuted":
        return None
    if options.exact and not is_settled_exactly(checked.model_claim):
        return "no exact value was found"
    if verdict == "undecided":
        return "the bound is neither proved nor refuted"
    if (verdict or options.exact) and not (options.degree or options.attainment):
        return None
    for side in options.sides:
        if missing := _missing(sides[side].claim if side in sides else Claim(), options, program):
            return f"{side} {missing} is undecided"
    return None


def _missing(claim: Claim, options: Options, program: Program) -> str | None:
    if claim.status in (None, "feasible", "infeasible"):
        return "status"
    if not is_feasible(claim):
        return None
    if claim.face is None:
        return "face"
    if options.degree and claim.singularity_degree is None:
        return "singularity degree"
    if options.status_only or claim.unbounded:
        return None
    low, high = enclosure(claim)
    if low is None or high is None:
        return "value"
    if low != high and high - low > allowed_width(low, high, options.digits, program.model):
        return "value"
    if options.attainment and claim.attained is None:
        size = claim.no_optimum_below
        return "attainment" if size is None or size < fmpq(10) ** options.digits else None
    return None
