"""The paper's worked examples, as printed."""

from __future__ import annotations

from exactfr._algebra.faces import longest_chain
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Block
from exactfr._kernel.program import Vector
from exactfr._kernel.proof import Claim
from exactfr._papers.paper_notation import element, equations, inequality, numbers
from exactfr._papers.partial_polyhedrality.algorithms import distance_to_polyhedrality, worst_case
from exactfr._papers.worked_example import Example, Printed, cuts, equal, proves


def examples() -> list[Example]:
    return [_example_1(), _example_2(), _proposition_24()]


def _example_1() -> Example:
    """The example has only cones. Proposition 24 gives a problem that needs all ℓ_poly steps of each."""
    printed = []
    for block, distance, length in ((Block("psd", 4), 3, 5), (Block("soc", 4), 1, 3)):
        found = distance_to_polyhedrality([block]), longest_chain([block])
        statement = f"{block.type} {block.size} has ℓ_poly = {distance} and a longest chain of {length} faces"
        printed.append(Printed(statement, equal(found, (distance, length))))
    return Example("example-1", worst_case([4], [4]), {"primal": Claim(singularity_degree=1 + 3)}, printed)


def _example_2() -> Example:
    program = inequality([Block("nonneg", 2), Block("psd", 2)], "y1 y2 y3", "y1 -y1", "y1 y2; y2 y3")
    minimal = Claim(status="weakly_feasible", face=[0, 1])
    printed = [
        Printed(
            "d1 = (1, 2) × [1 0; 0 0] cuts to the minimal face",
            proves(program, "dual", minimal, reduction=[element("1 2", "1 0; 0 0")], point=numbers("0 0 1")),
        ),
        Printed(
            "with (0, 1) in place of (1, 2), a half-line is left in the first block",
            cuts(program, "dual", [element("0 1", "1 0; 0 0")], [1, 1]),
        ),
    ]
    says = Claim(status="weakly_feasible", face=[0, 1], singularity_degree=1)
    return Example("example-2", program, {"dual": says}, printed)


def _proposition_24() -> Example:
    """The remark's instance. Its matrices span L⊥, so L is the primal side's affine space."""
    cone = [Block("soc", 3)] * 2 + [Block("psd", 3)] * 2
    blocks = "y1 y1 y2", "y2 y2 y3", "y3 0 y4; 0 y4 y5; y4 y5 0", "y5 0 y6; 0 y6 0; y6 0 0"
    spanning = inequality(cone, "y1 y2 y3 y4 y5 y6", *blocks)
    program = equations(cone, {}, *((member, 0) for member in spanning.A))
    steps: list[Vector] = [[ONE if i == k else ZERO for i in range(6)] for k in range(6)]
    faces = [1, 3, 3, 3], [1, 1, 3, 3], [1, 1, 2, 3], [1, 1, 1, 3], [1, 1, 1, 2], [1, 1, 1, 1]
    printed = [
        Printed(
            f"direction {k} of the proof cuts to ranks {ranks}", cuts(program, "primal", steps[:k], ranks)
        )
        for k, ranks in enumerate(faces, 1)
    ]
    return Example("proposition-24", program, {"primal": Claim(singularity_degree=6)}, printed)
