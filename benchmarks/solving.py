"""Solving with a proof, beside solvers that give none."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from statistics import geometric_mean, median

import exactfr
from benchmarks import generate, peers
from benchmarks.measure import Section, Target, Timed, seconds, timed

PEERS: dict[str, Callable[[exactfr.Problem], Timed[str]]] = {
    "SDPA-GMP": peers.sdpa_gmp,
    "CSDP": peers.csdp,
    "Clarabel": peers.clarabel_dual,
}


def load_problem(path: Path, snap: bool = False) -> exactfr.Problem:
    problem = exactfr.load(path, snap=snap)
    assert isinstance(problem, exactfr.Problem)
    return problem


def primal_status(problem: exactfr.Problem) -> Timed[str]:
    return timed(lambda: str(exactfr.solve(problem, side="primal", status_only=True).primal.status))


def _outcome(result: exactfr.Result) -> str:
    return "stopped" if result.stopped else "enclosed" if result.primal.value is None else "exact"


def _tally(verdicts: Iterable[str]) -> str:
    return ", ".join(f"{count} {verdict}" for verdict, count in Counter(verdicts).most_common())


def liu_pataki(data: Path) -> Section:
    problems = [load_problem(path, snap=True) for path in sorted(data.glob("liu-pataki/weak_*.mat"))]
    section = Section(f"Liu–Pataki, {len(problems)} weakly infeasible", ["solver", "median", "verdicts"])
    solvers = {"exactfr": primal_status, **PEERS}
    runs = [[solver(problem) for solver in solvers.values()] for problem in problems]
    medians = [median(run.seconds for run in column) for column in zip(*runs)]
    for name, middle, column in zip(solvers, medians, zip(*runs)):
        section.rows.append([name, seconds(middle), _tally(run.value for run in column)])
    section.targets.append(Target("Liu–Pataki: median time / SDPA-GMP's", medians[0] / medians[1], 0.5))
    return section


def enclosures(data: Path) -> Section:
    section, ratios = Section("Both sides to 25 digits", ["problem", "exactfr", *PEERS]), []
    for name in ("truss1", "control1", "theta1", "hinf2", "mcp100"):
        problem = load_problem(data / "sdplib" / f"{name}.dat-s")
        time, result = timed(partial(exactfr.solve, problem, digits=25))
        runs = [Timed(time, _outcome(result)), *(peer(problem) for peer in PEERS.values())]
        section.rows.append([name, *runs])
        ratios.append(float("inf") if result.stopped else time / runs[1].seconds)
    section.targets.append(Target("25 digits: time / SDPA-GMP's, geometric mean", geometric_mean(ratios), 2))
    return section


def sparse(data: Path) -> Section:
    section = Section("Sparse problems, primal status", ["problem", "exactfr", "CSDP"])
    for name in ("Example9size100", "CompactDim2R10"):
        problem = load_problem(data / "degenerate" / f"{name}.json")
        ours, theirs = primal_status(problem), peers.csdp(problem)
        section.rows.append([name, ours, theirs])
        section.targets.append(Target(f"{name}: seconds", ours.seconds, max(1, 3 * theirs.seconds)))
    return section


def larger(_: Path) -> Section:
    header = ["problem", "block size", "constraints", "solve", "verify", "certificate"]
    section = Section("Larger random problems, both sides to 12 digits", header)
    problems = [
        *(("max-cut", generate.max_cut(order)) for order in (200, 800)),
        *(("Lovász theta", generate.lovasz_theta(order)) for order in (100, 300)),
        *(("LP", generate.over_vectors("nonneg", size, size // 2)) for size in (500, 1500)),
        *(("second-order", generate.over_vectors("soc", size, size // 20)) for size in (1000, 10000)),
    ]
    for name, problem in problems:
        time, result = timed(partial(exactfr.solve, problem))
        checking = timed(partial(exactfr.verify, result.certificate)).seconds
        figures = (
            Timed(time, _outcome(result)),
            seconds(checking),
            f"{len(json.dumps(result.to_json())) / 1e6:.2g} MB",
        )
        section.rows.append([name, problem.cone[0][1], len(problem.b), *figures])
    return section
