"""Problems from computer-assisted proofs, to their exact values: whole processes, beside CSDP's guess."""

from __future__ import annotations

import gzip
import json
import tempfile
from fractions import Fraction
from pathlib import Path
from statistics import geometric_mean
from typing import Any, NamedTuple

import exactfr
from benchmarks.large import EXACTFR, Run, run_process
from benchmarks.measure import Section, Target, seconds
from benchmarks.peers import sdpa_text

_TIME_LIMIT = 300
_LONGEST_VALUE = 24  # characters in a cell
_SHARE_EXACT_BY_DEFAULT = Fraction(40, 46)


class _Measured(NamedTuple):
    run: Run
    peer: Run | None
    value: str
    sizes: str
    is_exact_by_default: bool


def _solved(path: Path, flags: list[object], folder: str) -> tuple[Run, Path, Any]:
    """The run, its certificate, and the exact value that the checker finds in that, if any."""
    out = Path(folder, "certificate.json")
    out.unlink(missing_ok=True)
    run = run_process(EXACTFR, "solve", path, *flags, "-o", out, "--time-limit", _TIME_LIMIT, folder=folder)
    return run, out, exactfr.verify(out).model.value if out.exists() else None


def _shown(value: Any) -> str:
    if len(text := str(value)) <= _LONGEST_VALUE:
        return f"`{text}`"
    kind = "rational" if isinstance(value, Fraction) else f"degree {len(value.minimal_polynomial) - 1}"
    return f"{float(value):.9g}, {kind}"


def _sizes(certificate: Path) -> str:
    """Of the whole file, and of its proof without the problem, compressed."""
    document = json.loads(text := certificate.read_bytes())
    del document["problem"]
    proof = gzip.compress(json.dumps(document, separators=(",", ":")).encode())
    return f"{len(text) / 1000:,.0f} ({len(proof) / 1000:,.1f})"


def _measured(path: Path, case: dict[str, Any]) -> _Measured:
    with tempfile.TemporaryDirectory() as folder:
        peer, flags = None, case.get("flags", [])
        if case.get("peer") == "csdp":
            Path(folder, "problem.dat-s").write_text(sdpa_text(exactfr.load(path)))
            peer = run_process("csdp", "problem.dat-s", "csdp.sol", folder=folder)
        is_exact_by_default = _solved(path, ["--digits", 12, *flags], folder)[2] is not None
        run, certificate, value = _solved(path, ["--exact", *flags], folder)
        if value is None or not run.succeeded:
            stopped = Run(False, max(run.seconds, _TIME_LIMIT), run.gigabytes)
            return _Measured(stopped, peer, "stopped", "", is_exact_by_default)
        return _Measured(run, peer, _shown(value), _sizes(certificate), is_exact_by_default)


def sharp(data: Path) -> Section:
    header = ["problem", "value", "`--exact`", "CSDP", "exact by default", "kB (the proof, zipped)", "GB"]
    section = Section("Sharp bounds, as whole processes", header)
    cases = json.loads((data / "sharp" / "answers.json").read_text(encoding="utf-8"))
    found = {name: _measured((data / "sharp" / name).resolve(), case) for name, case in cases.items()}
    for name, (run, peer, value, sizes, is_exact_by_default) in found.items():
        times = seconds(run.seconds) if run.succeeded else "", seconds(peer.seconds) if peer else ""
        by_default = "yes" if is_exact_by_default else "no"
        section.rows.append(
            [name.partition(".")[0], value, *times, by_default, sizes, f"{run.gigabytes:.2f}"]
        )
    runs, total = [each.run for each in found.values()], len(found)
    ratios = [each.run.seconds / each.peer.seconds for each in found.values() if each.peer]
    by_default_count = sum(each.is_exact_by_default for each in found.values())
    section.targets += [
        Target("sharp: exact with `--exact`", sum(run.succeeded for run in runs), total, at_least=True),
        Target(
            "sharp: exact by default", by_default_count, int(_SHARE_EXACT_BY_DEFAULT * total), at_least=True
        ),
        Target("sharp, `--exact`: time / CSDP's, geometric mean", geometric_mean(ratios), 10),
        Target("sharp: GB", max(run.gigabytes for run in runs), 2),
    ]
    return section
