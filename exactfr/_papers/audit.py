"""Each example, checked as printed, solved afresh, and compared with its paper and its stored certificate."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from exactfr._formats.files import read_file
from exactfr._kernel.cones import OutsideError
from exactfr._kernel.errors import ExactfrError, InputError, InvalidCertificateError
from exactfr._kernel.program import SideName
from exactfr._kernel.proof import Claim, Proof
from exactfr._kernel.rules import Checked, check, check_same_problem
from exactfr._papers.extended_duals import examples as extended_duals
from exactfr._papers.partial_polyhedrality import examples as partial_polyhedrality
from exactfr._papers.self_dual_embedding import examples as self_dual_embedding
from exactfr._papers.solving_sdp_completely import examples as solving_sdp_completely
from exactfr._papers.weakly_infeasible_structure import examples as weakly_infeasible_structure
from exactfr._papers.worked_example import Example, Printed, Test, solved
from exactfr._search.driver.goals import Options

PAPERS = {
    "solving-sdp-completely": solving_sdp_completely.examples,
    "partial-polyhedrality": partial_polyhedrality.examples,
    "weakly-infeasible-structure": weakly_infeasible_structure.examples,
    "self-dual-embedding": self_dual_embedding.examples,
    "extended-duals": extended_duals.examples,
}


class AuditFinding(NamedTuple):
    """A printed statement after its test. `refutation` is None if it holds."""

    statement: str
    refutation: str | None
    correction: AuditFinding | None

    @property
    def as_documented(self) -> bool:
        if self.correction is None:
            return self.refutation is None
        return self.refutation is not None and self.correction.as_documented


class Audit(NamedTuple):
    example: Example
    findings: list[AuditFinding]
    proved: Checked | None  # afresh
    faults: list[str]  # why there is no fresh proof, or what is wrong with the stored one

    def claim(self, side: SideName) -> Claim:
        return self.proved.proof.sides[side].claim if self.proved else Claim()

    def agrees(self, side: SideName) -> bool:
        return _implies(self.claim(side), self.example.says[side])

    @property
    def as_documented(self) -> bool:
        agreed = all(map(self.agrees, self.example.says))
        return agreed and not self.faults and all(finding.as_documented for finding in self.findings)


def examples() -> Iterator[Example]:
    """Named by paper and example."""
    for paper, listed in PAPERS.items():
        for example in listed():
            name = f"{paper}-{example.name}"
            yield example._replace(name=name, program=replace(example.program, name=name))


def certificate_path(example: Example, folder: Path | None = None) -> Path:
    """By default among those shipped: inside an installed package, and beside it in a checkout."""
    if folder is None:
        package = Path(__file__).resolve().parent.parent
        folder = (package if (package / "certificates").is_dir() else package.parent) / "certificates"
    return folder / f"{example.name}.json"


def prove(example: Example) -> Checked:
    return solved(example.program, Options(degree=True, partial_results=False))


def audit(example: Example, folder: Path | None = None) -> Audit:
    proved, faults = None, []
    try:
        proved = prove(example)
    except ExactfrError as error:
        faults.append(f"not solved: {error}")
    try:
        _check_stored(example, certificate_path(example, folder))
    except ExactfrError as error:
        faults.append(f"stored certificate: {error}")
    return Audit(example, list(map(_finding, example.printed)), proved, faults)


def _check_stored(example: Example, path: Path) -> None:
    proof = read_file(path).content
    if not isinstance(proof, Proof):
        raise InputError("it is only a problem")
    check_same_problem(proof.program, example.program)
    claims: Mapping[SideName, Claim] = {side: claim for side, (claim, _) in check(proof).proof.sides.items()}
    if not all(_implies(claims.get(side, Claim()), said) for side, said in example.says.items()):
        raise InvalidCertificateError("it does not prove what the paper says")


def _implies(proved: Claim, said: Claim) -> bool:
    if said.status in ("feasible", "infeasible") and proved.status in (
        f"strongly_{said.status}",
        f"weakly_{said.status}",
    ):
        said = replace(said, status=None)
    return all(item is None or item == getattr(proved, key) for key, item in vars(said).items())


def _finding(printed: Printed) -> AuditFinding:
    correction = None if printed.correction is None else _finding(printed.correction)
    return AuditFinding(printed.statement, _refutation(printed.test), correction)


def _refutation(test: Test) -> str | None:
    try:
        test()
    except InvalidCertificateError as error:
        return str(InvalidCertificateError(error.reason, vector=error.vector))
    except OutsideError as error:
        return str(InvalidCertificateError(error.reason, vector=tuple(map(str, error.vector))))
    return None
