"""How large a solution must be, in words. Such a claim never says that there is none."""

from __future__ import annotations

from flint import fmpq

from exactfr._kernel.program import Program, SideName
from exactfr._kernel.proof import Claim
from exactfr._present.report.number_text import decimal

_FAR_OFF = 10**20  # beside a point of this size, doubles do not resolve data of size 1
_PARTS_OF_A_SIZE = {
    "psd": "the traces of its matrices",
    "nonneg": "its nonnegative entries",
    "soc": "the first entry of each second-order cone",
    "rsoc": "the first two entries of each rotated cone",
}


def is_far_off(claim: Claim) -> bool:
    """Whether the status is undecided, but any feasible point is too large to be of use."""
    return claim.status is None and claim.no_point_below is not None and claim.no_point_below >= _FAR_OFF


def size_name(program: Program) -> str:
    return "trace" if _parts(program) == [_PARTS_OF_A_SIZE["psd"]] else "size"


def size_text(size: fmpq) -> str:
    return decimal(size, 3, "down")


def size_claims(claim: Claim, name: str = "size") -> list[str]:
    sizes = {"feasible": claim.no_point_below, "optimal": claim.no_optimum_below}
    return [f"no {kind} point has a {name} below {size_text(size)}" for kind, size in sizes.items() if size]


def size_meaning(claim: Claim, program: Program, side: SideName) -> list[str]:
    if claim.no_point_below is None and claim.no_optimum_below is None:
        return []
    measured = "x" if side == "primal" else "the slack, c - A*y"
    if size_name(program) == "trace":
        lines = [f"That is the trace of {measured}."]
    else:
        lines = [f"The size is that of {measured}: the sum of {' and '.join(_parts(program)) or 'nothing'}."]
    if (claim.status if claim.no_point_below else claim.attained) is None:
        lines.append("It is not known whether there is a larger one, or none at all.")
    return lines


def _parts(program: Program) -> list[str]:
    kinds = {block.type for block in program.cone}
    return [text for kind, text in _PARTS_OF_A_SIZE.items() if kind in kinds]
