"""Netlib's linear programs beside QSopt_ex, which is exact too: whole processes, from the MPS file on."""

from __future__ import annotations

import gzip
import json
import tempfile
from pathlib import Path
from statistics import geometric_mean

from benchmarks.large import EXACTFR, Run, answer_in, run_process
from benchmarks.measure import Section, Target, seconds

_TIME_LIMIT = 60


def _measured(path: Path) -> tuple[str, Run, Run]:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "lp.mps").write_bytes(gzip.decompress(path.read_bytes()))
        peer = run_process("esolver", "lp.mps", folder=folder)
        flags = ["-o", "lp.json", "--time-limit", _TIME_LIMIT]
        ours = run_process(EXACTFR, "solve", path, *flags, folder=folder)
        if not ours.succeeded:
            return "stopped", ours._replace(seconds=max(ours.seconds, _TIME_LIMIT)), peer
        return answer_in(json.loads(Path(folder, "lp.json").read_bytes())), ours, peer


def netlib(data: Path) -> Section:
    """The table has a row for each case that names the peer, and one for all the others."""
    section = Section("Netlib, as whole processes", ["problem", "proved", "exactfr", "QSopt_ex", "GB"])
    cases = json.loads((data / "netlib" / "answers.json").read_text(encoding="utf-8"))
    runs = {name: _measured((data / "netlib" / name).resolve()) for name in cases}
    named = {name: runs[name] for name, case in cases.items() if case.get("peer")}
    for name, (answer, ours, peer) in named.items():
        times = seconds(ours.seconds), seconds(peer.seconds)
        section.rows.append([name.removesuffix(".mps.gz"), answer, *times, f"{ours.gigabytes:.2f}"])
    if others := [run for name, run in runs.items() if name not in named]:
        means = [seconds(geometric_mean(run[k].seconds for run in others)) for k in (1, 2)]
        memory = max(ours.gigabytes for _, ours, _ in others)
        section.rows.append([f"the other {len(others)}, geometric mean", "", *means, f"{memory:.2f}"])
    ratio = geometric_mean(ours.seconds / peer.seconds for _, ours, peer in named.values())
    section.targets += [
        Target(f"Netlib, the {len(named)} listed: time / QSopt_ex's, geometric mean", ratio, 3),
        Target(f"Netlib: not exact, of {len(runs)}", sum(not run[1].succeeded for run in runs.values()), 0),
    ]
    return section
