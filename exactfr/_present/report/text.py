"""A few plain lines on what is proved, and what that means."""

from __future__ import annotations

from itertools import groupby
from typing import Literal

from exactfr._algebra.polynomials import BLANK_LETTERS
from exactfr._formats.decimals import has_finite_decimal
from exactfr._formats.names import FileNames
from exactfr._kernel.arithmetic.field import FieldNumber, Scalar
from exactfr._kernel.program import OTHER, Program, SideName
from exactfr._kernel.proof import Claim, Proof
from exactfr._kernel.rules import Checked
from exactfr._present.report.named import named_lines
from exactfr._present.report.number_text import DIGITS, decimal, exponent, show, show_interval
from exactfr._present.report.sizes import size_claims, size_meaning, size_name
from exactfr._present.report.terms import duality_gap, enclosure, in_model_terms, is_feasible, model_of, sense

_SHORT_FRACTION = 13  # characters, as in 19211/1048576
_STATUS_MEANINGS = {
    "strongly_feasible": "The constraints can be met with room to spare.",
    "weakly_feasible": "The constraints can be met, but never with room to spare. "
    "That can mislead a numerical solver.",
    "weakly_infeasible": "No point meets the constraints, but some come as close as you like. "
    "That can mislead a numerical solver.",
    "strongly_infeasible": "No point meets the constraints: each misses them by at least a fixed amount.",
    "infeasible": "No point meets the constraints.",
}


def harmless(text: object) -> str:
    """One line, with control characters and other unprintable ones spelled out."""
    return "".join(c if c.isprintable() and c not in BLANK_LETTERS else ascii(c)[1:-1] for c in str(text))


def count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def describe(program: Program) -> str:
    """The name and the size of a problem."""
    runs = [(block, len(list(run))) for block, run in groupby(program.cone)]
    blocks = [f"{f'{times} x ' if times > 1 else ''}{kind} {size}" for (kind, size), times in runs]
    cone = ", ".join(blocks) if 0 < len(blocks) <= 6 else count(len(program.cone), "block")
    name = f"{harmless(program.name[:80])}: " if program.name else ""
    return f"{name}{cone}; {count(len(program.b), 'constraint')}"


def report(checked: Checked, names: FileNames | None = None, digits: int = DIGITS) -> list[str]:
    """The user's own side first. `names` are what the file's format calls that side and the other."""
    proof, program = checked.proof, checked.proof.embedded
    lines: list[str] = []
    for side, title in titles(program, names).items():
        if side in proof.sides:
            claim, witness = proof.sides[side]
            lines.append(f"{title}: {verdict(in_model_terms(claim, program), digits, size_name(program))}")
            lines += [f"  {line}" for line in meaning(claim) if f"  {line}" not in lines]
            lines += [f"  {line}" for line in size_meaning(claim, program, side)]
            if names and names.mps and side == "dual":
                lines += [f"  {harmless(line)}" for line in named_lines(proof, names.mps, digits)]
            if witness.samples:
                lines.append(f"  The certificate holds {count(len(witness.samples), 'approaching point')}.")
        elif program.model and side == program.model.side:
            lines.append(f"{title}: undecided")
    if gap := gap_text(proof, digits):
        lines.append(f"duality gap: {gap}")
    return lines


def interval_remark(claim: Claim, was_exact_sought: bool, option: str) -> str | None:
    """For the first line of a report. `option` is how the reader would ask for the exact value."""
    low, high = enclosure(claim)
    if low is None or high is None or claim.value is not None:
        return None
    if was_exact_sought:
        return f"only an interval is proved, and not the exact value that {option} asks for"
    return f"only an interval is proved; {option} searches on for the exact value"


def digits_known(claim: Claim) -> int:
    """The significant digits that an interval fixes; 0 for any other claim."""
    low, high = enclosure(claim)
    if low is None or high is None or low == high:
        return 0
    return max(exponent(max(-low, high)) - exponent(high - low) - 1, 0)


def brief(proof: Proof) -> str:
    """One line for a table, the user's own side first."""
    own, parts = model_of(proof.program).side, []
    for side in (own, OTHER[own]):
        if side in proof.sides:
            claim = in_model_terms(proof.sides[side].claim, proof.embedded)
            name = side if proof.program.model is None else "model" if side == own else "its dual"
            low, high = enclosure(claim)
            value = ", unbounded" if claim.unbounded else ""
            if low is not None and high is not None:
                exact = low == high and low.height_bits() < 20 and not isinstance(low, FieldNumber)
                near = decimal(low, 6) == decimal(high, 6)
                value = (
                    f", {low if exact else f'about {decimal(low, 6)}' if near else show_interval(low, high)}"
                )
            elif low is not None or high is not None:
                value = f", {value_text(claim, 6)}"
            value += "".join(f", {text}" for text in size_claims(claim, size_name(proof.program)))
            parts.append(f"{name} {(claim.status or 'undecided').replace('_', ' ')}{value}")
    return "; ".join(parts)


def titles(program: Program, names: FileNames | None = None) -> dict[SideName, str]:
    own = model_of(program).side
    sides = own, OTHER[own]
    called = sides if program.model is None else names[:2] if names else ("the model", "the model's dual")
    return {side: f"{name} ({sense(program, side)})" for side, name in zip(sides, called)}


def verdict(claim: Claim, digits: int = DIGITS, size: str = "size") -> str:
    feasible = is_feasible(claim)
    parts = [status_text(claim)]
    if claim.unbounded:
        parts.append("unbounded")
    elif feasible or (feasible is None and (claim.no_point_below is None or claim.bounds)):
        parts.append(f"value {value_text(claim, digits)}")
        if None not in enclosure(claim) or claim.attained is not None:
            parts.append(
                {True: "attained", False: "not attained", None: "attainment undecided"}[claim.attained]
            )
    parts += size_claims(claim, size)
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
        if low != high and (isinstance(low, FieldNumber) or isinstance(high, FieldNumber)):
            return f"between {_end_text(low, digits, 'down')} and {_end_text(high, digits, 'up')}"
        return show(low, digits) if low == high else f"in {show_interval(low, high)}"
    if low is not None:
        return f"at least {_end_text(low, digits, 'down')}"
    return "undecided" if high is None else f"at most {_end_text(high, digits, 'up')}"


def _end_text(end: Scalar, digits: int, towards: Literal["down", "up"]) -> str:
    """A long decimal is itself a rounding. Any other end may be sharp, and is given exactly."""
    if isinstance(end, FieldNumber) or not has_finite_decimal(end) or len(str(end)) <= _SHORT_FRACTION:
        return show(end, digits)
    return decimal(end, digits, towards)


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


def meaning(claim: Claim) -> list[str]:
    """What the verdict means, in words that need no theory. How it is proved is left to `explain`."""
    lines = [_value_meaning(claim), _STATUS_MEANINGS.get(claim.status or "")]
    return [line for line in lines if line]


def _value_meaning(claim: Claim) -> str | None:
    if claim.unbounded:
        return "There is no best point: feasible points improve the objective without end."
    low, high = enclosure(claim)
    if low is None or high is None:
        return None
    known = "The value is exact" if low == high else "The value is proved to lie in that interval"
    if claim.attained is None:
        return f"{known}. It is not known whether a feasible point reaches it."
    if claim.attained:
        return f"{known}, and a feasible point reaches it."
    return f"{known}. Feasible points come as close to it as you like, but none reaches it."
