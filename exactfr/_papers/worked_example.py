"""What a worked example consists of, and the tests that its printed vectors are put to."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from exactfr._kernel.arithmetic.elements import Element
from exactfr._kernel.arithmetic.numbers import ZERO
from exactfr._kernel.program import Program, SideName, Vector
from exactfr._kernel.proof import Chain, Claim, SideProof, Witness
from exactfr._kernel.rules import Checked
from exactfr._kernel.rules.witnesses import require
from exactfr._search.driver.checking import certify
from exactfr._search.driver.goals import Options
from exactfr._search.driver.order import solve_stages

# A test raises InvalidCertificateError, with the refutation, unless what it tests is true.
Test: TypeAlias = Callable[[], object]


class Printed(NamedTuple):
    """Something that the paper prints. With a `correction`, it is documented to be wrong."""

    statement: str
    test: Test
    correction: Printed | None = None


class Example(NamedTuple):
    name: str  # of its certificate, after the paper's
    program: Program
    says: Mapping[SideName, Claim]  # what the paper concludes
    printed: Sequence[Printed]


def proves(program: Program, side: SideName, claim: Claim, **witnesses: Any) -> Test:
    """The checker accepts the claim from these witnesses. A list under a chain's key is its steps."""
    chains: dict[str, Any] = {
        key: Chain(witnesses[key]) for key in witnesses.keys() & {"reduction", "recession"}
    }
    return lambda: certify(program, {side: SideProof(claim, Witness(**(witnesses | chains)))})


def cuts(program: Program, side: SideName, steps: Sequence[Vector], ranks: list[int]) -> Test:
    """These are reducing directions for the side, and leave a face of those ranks."""
    own = program.side(side)

    def test() -> None:
        face = own.cone
        for step in steps:
            require(own.other.broken_equation(step, ZERO) is None, "it is not a ray")
            require(own.other.cost(step) == 0, "its cost is not 0")
            face = face.cut(own.other.image(step, ZERO))
        require(face.ranks == ranks, f"the face has ranks {face.ranks}")

    return test


def same_matrix(found: Element, printed: Element) -> Test:
    def test() -> None:
        wrong = [
            f"entry ({i + 1}, {j + 1}) is {found.get((k, i, j), 0)}, not {printed.get((k, i, j), 0)}"
            for k, i, j in sorted(found.keys() | printed.keys())
            if found.get((k, i, j)) != printed.get((k, i, j))
        ]
        require(not wrong, "; ".join(wrong))

    return test


def equal(found: object, printed: object) -> Test:
    return lambda: require(found == printed, f"it is {found}, not {printed}")


def solved(program: Program, options: Options) -> Checked:
    """The default search's last result. Raises UndecidedError if that is not complete."""
    *_, checked = solve_stages(program, options)
    return checked
