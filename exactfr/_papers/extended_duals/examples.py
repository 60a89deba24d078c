"""The paper's worked examples, as printed."""

from __future__ import annotations

from exactfr._kernel.arithmetic.numbers import ZERO
from exactfr._kernel.cones import Block
from exactfr._kernel.program import Program
from exactfr._kernel.proof import Chain, Claim, SideProof, Witness
from exactfr._kernel.rules.witnesses import require
from exactfr._papers.extended_duals.optimal_solution import certify_extended
from exactfr._papers.extended_duals.problems import VARIANTS, ExtendedDual, sufficient_depth
from exactfr._papers.extended_duals.tangent import decompose
from exactfr._papers.paper_notation import element, entries, inequality, numbers
from exactfr._papers.worked_example import Example, Printed, Test, cuts, equal, proves
from exactfr._search.driver.checking import certify

_Y1, _Y2 = element("0 0 0; 0 0 0; 0 0 1"), element("0 0 -1; 0 2 0; -1 0 0")


def examples() -> list[Example]:
    return [_example_1(), _example_2()]


def _example_1() -> Example:
    program = inequality([Block("nonneg", 5)], "x1 x2 x3", "-x1 x2-x3 -x2 x3 -x3")
    y1, y2, point = element("0 0 0 1 1"), element("0 1 1 0 -1"), numbers("-1 0 0")
    minimal = Claim(status="weakly_feasible", face=[1])
    printed = [
        Printed("y1 of (3.16) cuts to three coordinates", cuts(program, "dual", [y1], [3])),
        Printed(
            "y2 then cuts to the minimal cone, which holds the slack of x = (-1, 0, 0) inside",
            proves(program, "dual", minimal, reduction=[y1, y2], point=point),
        ),
        Printed(
            "(3.17) reaches it in one step",
            proves(program, "dual", minimal, reduction=[element("0 1 1 2 1")], point=point),
        ),
    ]
    return Example("example-1", program, {"dual": minimal}, printed)


def _example_2() -> Example:
    program = inequality([Block("psd", 3)], "x1 x2", "1 -x1 -x2; -x1 -x2 0; -x2 0 0", maximise="x1")
    own, minimal = program.side("dual"), Claim(status="weakly_feasible", face=[1])
    split = decompose(_Y2, own.cone.cut(_Y1), own.blocks)

    def sizes(m: int, depth: int) -> Test:
        def test() -> None:
            found = len(program.A), sufficient_depth(own)
            require(found == (m, depth), "(2.9) has m = {}, and ℓ = {}".format(*found))

        return test

    printed = [
        Printed("y1 of (3.18) cuts to rank 2", cuts(program, "dual", [_Y1], [2])),
        Printed(
            "y2 then cuts to the minimal cone (2.10)",
            proves(program, "dual", minimal, reduction=[_Y1, _Y2], point=numbers("0 0")),
        ),
        Printed("y2 = u2 + v2 as in (4.25)", equal(split, (entries("22=2"), entries("13=-1")))),
        Printed(
            "n = m = 3, so (4.24) gives ℓ = 2",
            sizes(3, 2),
            Printed("m = 2, so it gives ℓ = 3; depth 2 is still enough here", sizes(2, 3)),
        ),
        Printed(
            "(4.26) is optimal in each extended dual of depth 2, at y22 = 2, y23 = 3 and y33 = -5",
            lambda: _solves_extended_duals(program),
        ),
    ]
    says = Claim(status="weakly_feasible", value=ZERO, face=[1])
    return Example("example-2", program, {"primal": Claim(value=ZERO, attained=False), "dual": says}, printed)


def _solves_extended_duals(program: Program) -> None:
    bound = element("0 1/2 -1; 1/2 2 3; -1 3 -5")
    witness = Witness(reduction=Chain([_Y1, _Y2]), point=numbers("0 0"), bound=bound)
    checked = certify(program, {"dual": SideProof(Claim(value=ZERO), witness)})
    for variant in VARIANTS:
        converted = certify_extended(ExtendedDual(program.side("dual"), variant, 2), checked)
        claim = converted.proof.sides["primal"].claim
        require(claim.value == ZERO and claim.attained, f"{variant} does not attain 0")
