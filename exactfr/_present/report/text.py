"""A few plain lines on what holds and why. What holds comes from the claims, and why from the witnesses."""

from __future__ import annotations

from itertools import groupby

from exactfr._kernel.arithmetic.field import FieldNumber
from exactfr._kernel.program import OTHER, Program, SideName
from exactfr._kernel.proof import Claim, Proof, Witness
from exactfr._kernel.rules import Checked, Facts
from exactfr._present.report.numbers import DIGITS, decimal, show, show_interval
from exactfr._present.report.terms import duality_gap, enclosure, in_model_terms, is_feasible, model_of, sense


def harmless(text: object) -> str:
    """One line, with control characters and other unprintable ones spelled out."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(text))


def count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def describe(program: Program) -> str:
    """The name and the size of a problem."""
    runs = [(block, len(list(run))) for block, run in groupby(program.cone)]
    blocks = [f"{f'{times} x ' if times > 1 else ''}{kind} {size}" for (kind, size), times in runs]
    cone = ", ".join(blocks) if 0 < len(blocks) <= 6 else count(len(program.cone), "block")
    name = f"{harmless(program.name[:80])}: " if program.name else ""
    return f"{name}{cone}; {count(len(program.b), 'constraint')}"


def report(checked: Checked, names: tuple[str, str] | None = None, digits: int = DIGITS) -> list[str]:
    """The user's own side first. `names` are what the file's format calls that side and the other."""
    proof, program = checked.proof, checked.proof.program
    lines = []
    for side, title in titles(program, names).items():
        if side in proof.sides:
            claim, witness = proof.sides[side]
            lines.append(f"{title}: {verdict(in_model_terms(claim, program), digits)}")
            lines += [f"  {reason}" for reason in reasons(claim, witness, checked.facts[side])]
        elif program.model and side == program.model.side:
            lines.append(f"{title}: undecided")
    if gap := gap_text(proof, digits):
        lines.append(f"duality gap: {gap}")
    return lines


def brief(proof: Proof) -> str:
    """One line for a table, the user's own side first."""
    own, parts = model_of(proof.program).side, []
    for side in (own, OTHER[own]):
        if side in proof.sides:
            claim = in_model_terms(proof.sides[side].claim, proof.program)
            name = side if proof.program.model is None else "model" if side == own else "its dual"
            low, high = enclosure(claim)
            value = ", unbounded" if claim.unbounded else ""
            if low is not None and high is not None:
                exact = low == high and low.height_bits() < 20 and not isinstance(low, FieldNumber)
                near = decimal(low, 6) == decimal(high, 6)
                value = (
                    f", {low if exact else f'about {decimal(low, 6)}' if near else show_interval(low, high)}"
                )
            parts.append(f"{name} {(claim.status or 'undecided').replace('_', ' ')}{value}")
    return "; ".join(parts)


def titles(program: Program, names: tuple[str, str] | None = None) -> dict[SideName, str]:
    own = model_of(program).side
    found = {}
    for side, name in zip((own, OTHER[own]), names or ("the model", "the model's dual")):
        if program.model is None:
            found[side] = f"{side} ({sense(program, side)})"
        else:
            found[side] = f"{name} ({sense(program, side)}; the {side} side here)"
    return found


def verdict(claim: Claim, digits: int = DIGITS) -> str:
    feasible = is_feasible(claim)
    parts = [status_text(claim)]
    if claim.unbounded:
        parts.append("unbounded")
    elif feasible is not False:
        known = enclosure(claim) != (None, None)
        parts.append(f"value {value_text(claim, digits)}")
        if known or claim.attained is not None:
            parts.append(
                {True: "attained", False: "not attained", None: "attainment undecided"}[claim.attained]
            )
    if claim.singularity_degree is not None:
        parts.append(f"singularity degree {claim.singularity_degree}")
    return ", ".join(parts)


def status_text(claim: Claim) -> str:
    if claim.status in ("feasible", "infeasible"):
        return f"{claim.status} (weakly or strongly is undecided)"
    return (claim.status or "status undecided").replace("_", " ")


def value_text(claim: Claim, digits: int = DIGITS) -> str:
    low, high = enclosure(claim)
    if low is not None and high is not None:
        return show(low, digits) if low == high else f"in {show_interval(low, high)}"
    if low is not None:
        return f"at least {decimal(low, digits, 'down')}"
    return "undecided" if high is None else f"at most {decimal(high, digits, 'up')}"


def gap_text(proof: Proof, digits: int = DIGITS) -> str | None:
    if (gap := duality_gap(proof)) is not None:
        low, high = gap
        if low == high:
            return show(low, digits)
        return f"in {show_interval(low, high)}" if low else f"at most {decimal(high, 2, 'up')}"
    claims = [claim for claim, _ in proof.sides.values()]
    infeasible = sum(is_feasible(claim) is False for claim in claims)
    finite = sum(None not in enclosure(claim) for claim in claims)
    return "infinite" if infeasible == 2 or infeasible == finite == 1 else None


def reasons(claim: Claim, witness: Witness, facts: Facts) -> list[str]:
    found = _status_reasons(claim, witness, facts) + _value_reasons(claim, witness, facts)
    if claim.singularity_degree is not None and claim.singularity_degree > 1:
        found.append("Each direction cuts as deep as any can, so no shorter chain exists.")
    if witness.samples:
        found.append(f"The certificate holds {count(len(witness.samples), 'approaching point')}.")
    return found


def _status_reasons(claim: Claim, witness: Witness, facts: Facts) -> list[str]:
    found = []
    if steps := len(witness.reduction.steps):
        whole, face = facts.reduction[0].ranks, facts.reduction[-1].ranks
        ranks = f"rank {sum(face)} (of {sum(whole)})"
        if 1 < len(face) <= 6:
            ranks = f"ranks {face} (of {whole})"
        directions = f"{count(steps, 'reducing direction')} confine{'s' if steps == 1 else ''}"
        found.append(f"{directions} any feasible point to a face of {ranks}.")
    where = "that face" if steps else "the cone"
    if witness.farkas is not None:
        found.append(f"A Farkas ray shows that no point of {where} meets the constraints.")
        if claim.status == "weakly_infeasible":
            found.append(f"Yet points come as near to the cone as wished{_along(witness)}.")
    elif witness.point is not None and facts.held.ranks == facts.reduction[-1].ranks:
        found.append(f"A feasible point lies in the relative interior of {where}.")
    elif witness.point is not None:
        found.append("A feasible point is given.")
    return found


def _value_reasons(claim: Claim, witness: Witness, facts: Facts) -> list[str]:
    if claim.unbounded:
        if witness.recession.steps:  # then `ray` need not lie in the cone, and perhaps no improving ray does
            return [f"Feasible points improve the objective without end{_along(witness)}."]
        return ["A ray improves the objective without end."]
    found = []
    low, high = enclosure(claim)
    # After a reduction, `bound` need not be feasible for the other side.
    bound = "A bound that holds on that face" if witness.reduction.steps else "A point of the other side"
    if low is not None and low == high:
        if facts.lower in facts.reached:
            return [f"{bound} gives that value, and a feasible point meets it."]
        found.append(f"{bound} gives that value, and feasible points approach it{_along(witness)}.")
    elif low is not None and high is not None:
        found.append(f"{bound} gives one end, and feasible points give the other.")
    if claim.attained is False:
        found.append("A Farkas ray shows that no feasible point has that value.")
    elif claim.attained and facts.lower not in facts.reached:
        found.append("The bound comes from an interior point, so an optimal point exists.")
    return found


def _along(witness: Witness) -> str:
    steps = len(witness.recession.steps)
    return f", along {count(steps, 'recession direction')}" if steps else ""
