"""Netlib's linear programs beside QSopt_ex, which is exact too: whole processes, from the MPS file on."""

from __future__ import annotations

import gzip
import json
import tempfile
from pathlib import Path
from statistics import geometric_mean

from benchmarks.large import EXACTFR, Run, run_process
from benchmarks.measure import Section, Target, seconds

_TIME_LIMIT = 60


def _ours(path: Path) -> tuple[str, Run]:
    with tempfile.TemporaryDirectory() as folder:
        run = run_process(EXACTFR, "solve", path, "-o", "lp.json", "--time-limit", _TIME_LIMIT, folder=folder)
        if not run.succeeded:
            return "stopped", run._replace(seconds=max(run.seconds, _TIME_LIMIT))
        claim = json.loads(Path(folder, "lp.json").read_bytes())["dual"]["claim"]
    return "exact value" if "value" in claim else claim["status"].replace("_", " "), run


def _peer_seconds(path: Path) -> float:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "lp.mps").write_bytes(gzip.decompress(path.read_bytes()))
        return run_process("esolver", "lp.mps", folder=folder).seconds


def netlib(data: Path) -> Section:
    """The table has a row for each case that names the peer, and one for all the others."""
    section = Section("Netlib, as whole processes", ["problem", "proved", "exactfr", "QSopt_ex", "GB"])
    cases = json.loads((data / "netlib" / "answers.json").read_text(encoding="utf-8"))
    ratios, others, misses = [], [], 0
    for name, case in cases.items():
        answer, run = _ours(path := (data / "netlib" / name).resolve())
        misses += not run.succeeded
        if case.get("peer"):
            ratios.append(run.seconds / (peer := _peer_seconds(path)))
            times = seconds(run.seconds), seconds(peer)
            section.rows.append([name.removesuffix(".mps.gz"), answer, *times, f"{run.gigabytes:.2f}"])
        else:
            others.append(run)
    if others:
        mean, memory = geometric_mean(run.seconds for run in others), max(run.gigabytes for run in others)
        title = f"the other {len(others)}, geometric mean"
        section.rows.append([title, "", seconds(mean), "", f"{memory:.2f}"])
    section.targets += [
        Target("Netlib: time / QSopt_ex's, geometric mean", geometric_mean(ratios), 3),
        Target(f"Netlib: runs that stop short, of {len(cases)}", misses, 0),
    ]
    return section
