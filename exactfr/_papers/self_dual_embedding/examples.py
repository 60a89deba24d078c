"""The paper's worked examples, as printed."""

from __future__ import annotations

from dataclasses import replace

from exactfr._algebra.matrices import identity
from exactfr._algebra.system import System, entry, moved
from exactfr._kernel.arithmetic.elements import Element, combine, matrix_part, part_matrix, parts
from exactfr._kernel.arithmetic.matrices import from_rows
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Block
from exactfr._kernel.program import ModelSide, Program
from exactfr._kernel.proof import Claim
from exactfr._kernel.rules.witnesses import require
from exactfr._papers.paper_notation import element, entries, equations, numbers
from exactfr._papers.worked_example import Example, Printed, Test, cuts, equal, proves, solved
from exactfr._present.report.terms import duality_gap
from exactfr._search.driver.goals import Options

_STRONG = Claim(status="strongly_infeasible")
_WEAK = Claim(status="weakly_infeasible")
_EXAMPLE_3 = equations(
    [Block("rsoc", 3), Block("nonneg", 1)],
    {},
    (element("1 0 0", "0"), 0),
    (element("0 0 1", "0"), 1),
    (element("0 0 0", "1"), 1),
)


def examples() -> list[Example]:
    return [_example_1(), _example_2(), _example_3(), _example_4(), _example_5(), _example_6()]


def _in_relative_interior(program: Program, x: Element, s: Element, y: str, kappa: int) -> Test:
    """(x, s, y, 0, κ) lies in the relative interior of the solutions of the homogeneous model (2)."""
    system = System()
    own, other = program.side("primal"), program.side("dual")
    of_x, of_s = ([system.add(block) for block in side.blocks] for side in (own, other))
    tau, gain = system.add(Block("nonneg", 1)), system.add(Block("nonneg", 1))
    costs = [
        system.require_image(own, lambda e: moved(e, of_x), entry(tau, 0, 0)),
        system.require_image(other, lambda e: moved(e, of_s), entry(tau, 0, 0)),
    ]
    system.equate(entry(gain, 0, 0), combine((-ONE, cost) for cost in costs))
    model = system.minimising({}, ModelSide("primal", 1, ZERO), None)
    point = moved(x, of_x) | moved(s, of_s) | moved(element(str(kappa), y), [gain, gain + 1])

    def test() -> None:
        proves(model, "primal", Claim(status="feasible"), point=point)()
        held = model.side("dual").cone.cut(point).conjugate().ranks
        largest = solved(model, Options(sides=["primal"], status_only=True)).facts["primal"].held.ranks
        short = [
            f"block {k} of {name} has rank {held[place]}, where some solution has {largest[place]}"
            for name, places in (("x", of_x), ("s", of_s), ("τ", [tau]), ("κ", [gain]))
            for k, place in enumerate(places)
            if held[place] != largest[place]
        ]
        require(not short, f"it solves the model, but on its boundary: {'; '.join(short)}")

    return test


def _example_1() -> Example:
    program = equations(
        [Block("soc", 3), Block("soc", 2)],
        element("0 0 1", "0 0"),
        (element("1 1 0", "1 1"), 0),
        (element("0 0 -1", "1 0"), 1),
    )
    x, s, y = element("1 -1 0", "0 0"), element("1 1 0", "1 1"), "-1 0"
    printed = [
        Printed("(x̂, ŝ, ŷ, 0, 0) is in relint H", _in_relative_interior(program, x, s, y, 0)),
        Printed("ŝ reduces the primal", cuts(program, "primal", [numbers(y)], [1, 1])),
        Printed("x̂ reduces the dual", cuts(program, "dual", [x], [1, 2])),
    ]
    primal, dual = (Claim(status="weakly_feasible", value=value) for value in (ZERO, -ONE))
    return Example("example-1", program, {"primal": primal, "dual": dual}, printed)


def _example_2() -> Example:
    program = equations([Block("nonneg", 2)], element("-1 0"), (element("1 -1"), 0), (element("-1 1"), 1))
    x = element("1 1")
    printed = [
        Printed("(x̂, ŝ, ŷ, 0, 2) is in relint H", _in_relative_interior(program, x, {}, "1 1", 2)),
        Printed("x̂ is an improving ray", proves(program, "dual", _STRONG, farkas=x)),
        Printed("ŷ is an improving ray", proves(program, "primal", _STRONG, farkas=numbers("1 1"))),
    ]
    for r, t in ((1, 0), (3, -2)):
        test = _in_relative_interior(program, element(f"{r} {r}"), {}, f"{t} {t}", r + t)
        printed.append(Printed(f"(x̃, s̃, ỹ, 0, r + t) is in relint H, at r = {r} and t = {t}", test))
    return Example("example-2", program, {"primal": _STRONG, "dual": _STRONG}, printed)


def _example_3() -> Example:
    """The second iteration is over {0} × R+ × {0} × R+: one block a coordinate."""
    x, s, y = element("0 1 0", "0"), element("1 0 0", "0"), "-1 0 0"

    def spread(text: str) -> Element:
        return element(*text.split())

    rows = (spread("1 0 0 0"), 0), (spread("0 0 1 0"), 1), (spread("0 0 0 1"), 1)
    reduced = equations([Block("zero", 1), Block("nonneg", 1)] * 2, {}, *rows)
    refutation = {"reduction": [numbers(y)], "farkas": numbers("0 1 0")}
    printed = [
        Printed("(x̂, ŝ, ŷ, 0, 0) is in relint H", _in_relative_interior(_EXAMPLE_3, x, s, y, 0)),
        Printed("ŝ cuts to {0} × R+ × {0} × R+", cuts(_EXAMPLE_3, "primal", [numbers(y)], [1, 1])),
        Printed(
            "x = 0, s = (0, 0, -1, 0), y = (0, 1, 0), κ = 1 is in relint H of that face",
            _in_relative_interior(reduced, {}, spread("0 0 -1 0"), "0 1 0", 1),
            Printed(
                "x = (0, 1, 0, 0), s = (0, 0, -2, 1), y = (0, 2, -1), κ = 1",
                _in_relative_interior(reduced, spread("0 1 0 0"), spread("0 0 -2 1"), "0 2 -1", 1),
            ),
        ),
        Printed(
            "ỹ proves infeasibility", proves(_EXAMPLE_3, "primal", Claim(status="infeasible"), **refutation)
        ),
    ]
    return Example("example-3", _EXAMPLE_3, {"primal": _WEAK}, printed)


def _example_4() -> Example:
    program = equations([Block("rsoc", 3)], element("0 0 1"), (element("1 0 0"), 1))
    x, unbounded = element("0 1 0"), Claim(status="feasible", unbounded=True)
    printed = [
        Printed("(x̂, 0, 0, 0, 0) is in relint H", _in_relative_interior(program, x, {}, "0", 0)),
        Printed("x̂ cuts the dual to R+ × {0} × {0}", cuts(program, "dual", [x], [1])),
        Printed(
            "over R+ × R × R there is an improving ray",
            proves(
                program, "primal", unbounded, point=element("1 1 0"), recession=[x], ray=element("0 0 -1")
            ),
        ),
    ]
    # With no improving ray of the primal, the dual's infeasibility is weak.
    return Example("example-4", program, {"primal": unbounded, "dual": _WEAK}, printed)


def _example_5() -> Example:
    """Solutions with <b, y> = 0 have y2 = y3 = 0, so the one tested lies in the largest face of any."""
    program = replace(_EXAMPLE_3, c=element("0 -1 0", "0"))
    x = element("0 1 0", "0")
    printed = [
        Printed("x = (0, 1, 0, 0) is an improving ray", proves(program, "dual", _STRONG, farkas=x)),
        Printed(
            "Algorithm 1 returns a point of relint H with <b, y> = 0, such as y = (-1, 0, 0)",
            _in_relative_interior(program, x, element("1 0 0", "0"), "-1 0 0", 1),
            Printed(
                "<b, y> < 0, as at x = (0, 2, 0, 0), y = (-1, 0, -1); Algorithm 2 takes the same branch",
                _in_relative_interior(program, element("0 2 0", "0"), element("1 0 0", "1"), "-1 0 -1", 1),
            ),
        ),
    ]
    return Example("example-5", program, {"primal": _WEAK, "dual": _STRONG}, printed)


def _example_6() -> Example:
    """The paper's s and x are a solver's decimals. They approximate multiples of the matrices tested."""
    q = from_rows([[entry / 11 for entry in numbers(row)] for row in ("7 6 6", "6 -9 2", "-6 -2 9")], 3)

    def turned(text: str) -> Element:
        product = q * part_matrix(parts(entries(text))[0], range(3)) * q.transpose()
        return {(0, i, j): value for (i, j), value in matrix_part(product).items()}

    program = equations([Block("psd", 3)], turned("11=1"), (turned("11=1 23=1"), 1), (turned("22=1"), 0))

    def has_gap() -> None:
        gap = duality_gap(solved(program, Options()).proof)
        require(gap is not None and gap[0] > 0, "no such gap is proved")

    printed = [
        Printed("q is orthogonal", equal(q * q.transpose(), identity(3))),
        Printed(
            "x = q3 q3ᵀ and s = q2 q2ᵀ, for the columns of q, are in relint H",
            _in_relative_interior(program, turned("33=1"), turned("22=1"), "0 -1", 0),
        ),
        Printed("the duality gap is finite and not zero", has_gap),
    ]
    weak = Claim(status="weakly_feasible")
    return Example("example-6", program, {"primal": replace(weak, value=ONE), "dual": weak}, printed)
