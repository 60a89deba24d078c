"""Problems of real size: whole processes, from the file to a written certificate, beside a solver's guess."""

from __future__ import annotations

import gzip
import json
import subprocess
import sys
import sysconfig
import tempfile
from fractions import Fraction
from pathlib import Path
from statistics import geometric_mean
from typing import Any, NamedTuple

from benchmarks.measure import Section, Target, seconds

EXACTFR = Path(sysconfig.get_path("scripts"), "exactfr")
# For each job: its time limit, and the most that it may take as a multiple of the peer's time.
_JOBS = {"6 digits": (120, 8), "12 digits": (300, 30), "`certify`": (120, 6)}
# A child's peak memory starts at its parent's, so a small process stands between it and this large one.
_LAUNCHER = """
import os, subprocess, sys
child = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
_, status, usage = os.wait4(child.pid, 0)
print(status, usage.ru_utime + usage.ru_stime, usage.ru_maxrss)
"""


class Run(NamedTuple):
    succeeded: bool
    seconds: float
    gigabytes: float


def run_process(*words: object, folder: str) -> Run:
    command = [sys.executable, "-S", "-c", _LAUNCHER, *map(str, words)]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)
    status, time, kilobytes = map(float, done.stdout.split())
    return Run(not status, time, kilobytes / 1e6)


def _peer(name: str | None, path: Path, folder: str) -> Run | None:
    if name == "csdp":
        Path(folder, "problem.dat-s").write_bytes(gzip.decompress(path.read_bytes()))
        return run_process("csdp", "problem.dat-s", "csdp.sol", folder=folder)
    script = Path(__file__).with_name("clarabel_file.py")
    return run_process(sys.executable, script, path, folder=folder) if name else None


def _answer(certificate: dict[str, Any]) -> str:
    """The value of the file's own problem, or else its status."""
    model = certificate["problem"]["model"]
    claim = certificate.get(model["side"], {}).get("claim", {})
    if (end := claim.get("value", claim.get("bounds", [None])[0])) is None:
        return str(claim.get("status"))
    return f"{float(model['sign'] * Fraction(end) + Fraction(model['offset'])):.9g}"


def _measured(path: Path, case: dict[str, Any]) -> tuple[str, Run | None, dict[str, Run]]:
    commands: list[list[object]] = [["solve", path, "--digits", digits] for digits in (6, 12)]
    commands += [["certify", path, "csdp.sol"]] * (case.get("peer") == "csdp")
    with tempfile.TemporaryDirectory() as folder:
        peer, runs = _peer(case.get("peer"), path, folder), {}
        for number, ((job, (limit, _)), words) in enumerate(zip(_JOBS.items(), commands)):
            flags = ["-o", f"{number}.json", "--time-limit", limit, *case.get("flags", [])]
            run = run_process(EXACTFR, *words, *flags, folder=folder)
            runs[job] = run if run.succeeded else run._replace(seconds=max(run.seconds, limit))
        tightest = Path(folder, "1.json")
        answer = _answer(json.loads(tightest.read_bytes())) if runs["12 digits"].succeeded else "stopped"
    return answer, peer, runs


def large(data: Path) -> Section:
    section = Section("Large problems, as whole processes", ["problem", "proved", "peer", *_JOBS, "GB"])
    cases = json.loads((data / "large" / "answers.json").read_text(encoding="utf-8"))
    ratios: dict[str, list[float]] = {job: [] for job in _JOBS}
    everything: list[Run] = []
    for name, case in cases.items():
        answer, peer, runs = _measured((data / "large" / name).resolve(), case)
        cells = dict.fromkeys(_JOBS, "")
        for job, run in runs.items():
            cells[job] = seconds(run.seconds) if run.succeeded else "stopped"
            ratios[job] += [run.seconds / peer.seconds] if peer else []
        beside = f"{'CSDP' if case['peer'] == 'csdp' else 'Clarabel'} {seconds(peer.seconds)}" if peer else ""
        memory = max(run.gigabytes for run in runs.values())
        section.rows.append([name.partition(".")[0], answer, beside, *cells.values(), f"{memory:.2f}"])
        everything += runs.values()
    section.targets += [
        Target(f"large, {job}: time / the peer's, geometric mean", geometric_mean(ratios[job]), most)
        for job, (_, most) in _JOBS.items()
    ]
    section.targets.append(
        Target("large: runs that stop short", sum(not run.succeeded for run in everything), 0)
    )
    section.targets.append(Target("large: GB", max(run.gigabytes for run in everything), 2))
    return section
