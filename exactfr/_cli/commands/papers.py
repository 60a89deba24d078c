"""exactfr papers"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import click

from exactfr._api.result import result_from
from exactfr._cli.destinations import make_folder
from exactfr._cli.options import json_option, time_limit_option
from exactfr._cli.output import emit_json, say, show_news
from exactfr._formats.json_write import claim_to_json
from exactfr._formats.saving import require_writable
from exactfr._kernel.proof import Claim
from exactfr._papers.audit import PAPERS, Audit, AuditFinding, audit, certificate_path, examples, prove
from exactfr._papers.worked_example import Example
from exactfr._present.report.text import count, harmless
from exactfr._run.tasks import Outcome, run_alone


@click.command("papers")
@click.argument("names", nargs=-1, metavar="[NAME]...")
@click.option("-v", "--verbose", is_flag=True, help="Also list the printed statements that hold.")
@click.option("--list", "only_list", is_flag=True, help="Only print the paths of the certificates.")
@click.option("--certificates", type=Path, metavar="DIR", help="Use this folder, not the shipped one.")
@click.option("--write", type=Path, metavar="DIR", help="First write fresh certificates to this folder.")
@time_limit_option
@json_option
def command(
    names: tuple[str, ...],
    verbose: bool,
    only_list: bool,
    certificates: Path | None,
    write: Path | None,
    time_limit: float | None,
    as_json: bool,
) -> None:
    """Reproduce the papers' worked examples exactly.

    Checks the vectors as printed, solves each example afresh, and verifies its stored certificate.
    A NAME keeps to the examples whose names contain it. Exits 0 only if all is as documented.
    """
    if certificates and write:
        raise click.UsageError("give --certificates or --write, not both")
    known, folder = list(examples()), write or certificates
    if unknown := [name for name in names if not any(name in example.name for example in known)]:
        raise click.UsageError(f"no example matches {unknown[0]!r:.40}: the papers are {', '.join(PAPERS)}")
    if write:
        make_folder(str(write))
        for example in _chosen(names):
            require_writable(certificate_path(example, write))
    outcome = run_alone(
        partial(_reproduce, names, folder, bool(write), only_list, verbose), time_limit, show_news
    )
    if outcome.error:
        raise outcome.error
    records = outcome.data["records"]
    for record in records if as_json else ():
        emit_json(record)
    if not as_json:
        say("\n".join(outcome.lines))
    if not all(record.get("as_documented", True) for record in records):
        raise SystemExit(1)


def _chosen(names: Sequence[str]) -> list[Example]:
    return [example for example in examples() if not names or any(name in example.name for name in names)]


def _reproduce(
    names: Sequence[str], folder: Path | None, write: bool, only_list: bool, verbose: bool
) -> Outcome:
    chosen = _chosen(names)
    for example in chosen if write else ():
        result_from(prove(example)).save(certificate_path(example, folder))
    if only_list:
        paths = {example.name: str(certificate_path(example, folder)) for example in chosen}
        records = [{"name": name, "certificate": path} for name, path in paths.items()]
        return Outcome(list(paths.values()), {"records": records})
    audits = [audit(example, folder) for example in chosen]
    lines = [*_table(audits), *_details(audits, verbose), "", _summary(audits)]
    return Outcome(lines, {"records": [_as_data(found, folder) for found in audits]})


def _words(claim: Claim, said: Claim) -> str:
    """The claim's status, and whatever else `said` speaks of."""
    words = {
        "value": f"value {claim.value}",
        "unbounded": "unbounded",
        "attained": "attained" if claim.attained else "not attained",
        "face": f"face {list(claim.face or ())}",
        "singularity_degree": f"degree {claim.singularity_degree}",
    }
    shown = [text for key, text in words.items() if None not in (getattr(claim, key), getattr(said, key))]
    return ", ".join(([claim.status.replace("_", " ")] if claim.status else []) + shown) or "nothing"


def _table(audits: Sequence[Audit]) -> Iterator[str]:
    rows = [("example", "side", "the paper says", "proved", "agree")]
    for paper in PAPERS:
        within = [found for found in audits if found.example.name.startswith(paper)]
        rows += [(paper, "", "", "", "")] * bool(within)
        for found in within:
            name = f"  {found.example.name.removeprefix(f'{paper}-')}"
            for side, said in found.example.says.items():
                agreed = "yes" if found.agrees(side) else "NO"
                rows.append((name, side, _words(said, said), _words(found.claim(side), said), agreed))
                name = ""
    widths = [max(map(len, column)) for column in zip(*(row for row in rows if row[1]))]
    return ("  ".join(cell.ljust(width) for cell, width in zip(row, widths)).rstrip() for row in rows)


def _details(audits: Sequence[Audit], verbose: bool) -> Iterator[str]:
    for found in audits:
        lines = [f"  FAULT:      {harmless(fault)}" for fault in found.faults]
        for finding in found.findings:
            if finding.refutation or finding.correction:
                lines.append(f"  printed:    {finding.statement}")
                lines += (f"    {line}" for line in _verdicts(finding))
            elif verbose:
                lines.append(f"  holds:      {finding.statement}")
        yield from ["", found.example.name, *lines] if lines else []


def _verdicts(finding: AuditFinding) -> Iterator[str]:
    yield f"refuted:  {finding.refutation}" if finding.refutation else "FAULT:    it holds after all"
    if finding.correction is None:
        yield "FAULT:    it is documented to hold"
    else:
        yield f"correct:  {finding.correction.statement}"
        if finding.correction.refutation:
            yield f"FAULT:    that fails too: {finding.correction.refutation}"


def _summary(audits: Sequence[Audit]) -> str:
    findings = [finding for found in audits for finding in found.findings]
    refuted = sum(finding.refutation is not None for finding in findings)
    wrong = sum(not found.as_documented for found in audits)
    ending = f"{wrong} NOT as documented" if wrong else "all as documented"
    totals = f"{count(len(audits), 'example')}, {count(len(findings), 'printed statement')}"
    return f"{totals}, {refuted} refuted: {ending}"


def _as_data(found: Audit, folder: Path | None) -> dict[str, Any]:
    def statement(finding: AuditFinding) -> dict[str, Any]:
        return finding._asdict() | {"correction": finding.correction and statement(finding.correction)}

    sides: dict[str, Any] = {
        side: {
            "paper": claim_to_json(said),
            "proved": claim_to_json(found.claim(side)),
            "agree": found.agrees(side),
        }
        for side, said in found.example.says.items()
    }
    return {
        "name": found.example.name,
        "certificate": str(certificate_path(found.example, folder)),
        **sides,
        "printed": list(map(statement, found.findings)),
        "faults": found.faults,
        "as_documented": found.as_documented,
    }
