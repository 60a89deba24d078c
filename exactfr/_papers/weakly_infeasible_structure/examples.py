"""The paper's worked examples, as printed."""

from __future__ import annotations

from collections.abc import Sequence

from exactfr._algebra.span import Span
from exactfr._kernel.arithmetic.elements import Element, combine
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Block
from exactfr._kernel.program import Program, SideName
from exactfr._kernel.proof import Claim
from exactfr._kernel.rules.witnesses import require
from exactfr._papers.paper_notation import entries, inequality, numbers
from exactfr._papers.worked_example import Example, Printed, Test, cuts, proves, same_matrix

_WEAK = Claim(status="weakly_infeasible")
_STRONG = Claim(status="strongly_infeasible")
_SAYS: dict[SideName, Claim] = {"dual": _WEAK}


def _space(unknowns: str, rows: str) -> Program:
    return inequality([Block("psd", rows.count(";") + 1)], unknowns, rows)


_EXAMPLE_7 = _space("t u v s z", "t v 1 u; v z+2 v+1 z+1; 1 v+1 u-1 s; u z+1 s 0")
_LAST = _space("z", "z+2 z+1; z+1 0")


def examples() -> list[Example]:
    return [_example_7(), _simplest(), _example_9(), _example_12()]


def _example_7() -> Example:
    at_zeros = _EXAMPLE_7.side("dual").image(numbers("0 0 0 0 -1"), ONE)
    weakly_feasible = Claim(status="weakly_feasible")
    printed = [
        Printed("the last subproblem is [z+2 z+1; z+1 0]", _same_space(_block(_EXAMPLE_7, [1, 3]), _LAST)),
        Printed(
            "it is weakly feasible",
            proves(_LAST, "dual", weakly_feasible, reduction=[entries("22=1")], point=numbers("-1")),
        ),
        Printed(
            "u = s = 0 and z = -1 leave a negative diagonal entry",
            lambda: require(at_zeros[0, 2, 2] < 0, "entry (3, 3) is not negative"),
        ),
    ]
    return Example("example-7", _EXAMPLE_7, _SAYS, printed)


def _simplest() -> Example:
    program = _space("t", "t 1; 1 0")
    refutation = {"reduction": [entries("22=1")], "farkas": entries("12=-1")}
    test = proves(program, "dual", _WEAK, recession=[numbers("1")], limit=numbers("0"), **refutation)
    return Example("section-3-4", program, _SAYS, [Printed("one direction approaches the cone", test)])


def _example_9() -> Example:
    program = _space("t s", "t 1 s; 1 s 1; s 1 0")
    direction = numbers("1 0")
    printed = [
        Printed("A1 lies in L", same_matrix(program.side("dual").image(direction, ZERO), entries("11=1"))),
        Printed("A1 is a hyper feasible direction of rank 1", cuts(program, "primal", [direction], [2])),
    ]
    for s in (0, 1, 1000):
        # The vector (1, -s - 1) gives the value -s - 2.
        farkas = entries(f"11=1 12={-s - 1} 22={(s + 1) ** 2}")
        test = proves(_space("", f"{s} 1; 1 0"), "dual", _STRONG, farkas=farkas)
        printed.append(
            Printed(f"the lower right block is strongly infeasible for a fixed s, at s = {s}", test)
        )
    return Example("example-9", program, _SAYS, printed)


def _example_12() -> Example:
    """P exchanges the second and third coordinates."""
    turned = _block(_EXAMPLE_7, [0, 2, 1, 3])
    fixed = turned.side("dual").image(numbers("0 0 0 0 -1"), ONE)
    within = Program(turned.cone, fixed, [turned.A[0], turned.A[2]], [ZERO, ZERO])
    smaller, last = _space("t v", "t 1 v; 1 -1 v+1; v v+1 1"), _space("v", "-1 v+1; v+1 1")
    printed = [
        Printed(
            "the last subproblem's only point is [1 0; 0 0]",
            same_matrix(_LAST.side("dual").image(numbers("-1"), ONE), entries("11=1")),
        ),
        Printed(
            "E ∩ Pᵀ(L + c)P", _same_space(within, _space("t v", "t 1 v 0; 1 -1 v+1 0; v v+1 1 0; 0 0 0 0"))
        ),
        Printed("its leading block of order 3", _same_space(_block(within, [0, 1, 2]), smaller)),
        Printed("A1 is a hyper feasible direction of rank 1", cuts(smaller, "primal", [numbers("1 0")], [2])),
        Printed("the next subproblem is [-1 v+1; v+1 1]", _same_space(_block(smaller, [1, 2]), last)),
        Printed("it is strongly infeasible", proves(last, "dual", _STRONG, farkas=entries("11=1"))),
    ]
    return Example("example-12", turned, _SAYS, printed)


def _block(program: Program, indices: Sequence[int]) -> Program:
    """The principal submatrices on these indices, in this order."""
    place = {index: k for k, index in enumerate(indices)}

    def taken(element: Element) -> Element:
        inside = ((place[i], place[j], q) for (_, i, j), q in element.items() if i in place and j in place)
        return {(0, min(i, j), max(i, j)): q for i, j, q in inside}

    cone = (Block("psd", len(indices)),)
    return Program(cone, taken(program.c), list(map(taken, program.A)), program.b, program.model)


def _same_space(found: Program, printed: Program) -> Test:
    def test() -> None:
        shift = combine([(ONE, found.c), (-ONE, printed.c)])
        spans = (found.A, printed.A, [*found.A, *printed.A, shift])
        require(len({len(Span(members).independent) for members in spans}) == 1, "the affine spaces differ")

    return test
