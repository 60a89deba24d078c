"""The numerical solvers, each given the same problem in doubles. Only the solver's own run is timed."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path
from typing import Any

import clarabel
import numpy as np
import sdpap
from scipy import sparse

import exactfr
from benchmarks.measure import Timed, timed

_CSDP_VERDICTS = {0: "optimal", 1: "primal infeasible", 2: "dual infeasible", 3: "near optimal"}


def _entries(element: Any, problem: exactfr.Problem) -> Iterator[tuple[int, int, int, float]]:
    """The upper triangles of an element as the JSON format writes it."""
    if isinstance(element, dict):
        for block, *place, value in element["sparse"]:
            yield block, min(place), max(place), float(Fraction(value))
        return
    for block, ((kind, _), item) in enumerate(zip(problem.cone, element)):
        for i, row in enumerate(item):
            for j, value in enumerate(row[i:] if kind == "psd" else [row], i):
                if value != "0":
                    yield block, i, j, float(Fraction(value))


def _doubles(problem: exactfr.Problem) -> tuple[list[list[tuple[int, int, int, float]]], list[float]]:
    """c and then each A_i; and b."""
    if {kind for kind, _ in problem.cone} - {"psd", "nonneg"}:
        raise ValueError("the peers are given only psd and nonneg blocks")
    document = problem.to_json()
    elements = [list(_entries(element, problem)) for element in (document["c"], *document["A"])]
    return elements, list(map(float, problem.b))


def _rows(problem: exactfr.Problem, triangles: bool) -> tuple[sparse.csr_matrix, list[float]]:
    """c and A as rows, nonneg blocks first: whole matrices, or triangles with √2 off the diagonal."""
    elements, b = _doubles(problem)
    cone, starts, width = problem.cone, {}, 0
    for block, (kind, size) in sorted(enumerate(cone), key=lambda item: item[1][0] == "psd"):
        starts[block] = width
        width += size if kind == "nonneg" else size * (size + 1) // 2 if triangles else size * size
    rows = sparse.dok_matrix((len(elements), width))
    for row, element in enumerate(elements):
        for block, i, j, value in element:
            (kind, size), start = cone[block], starts[block]
            if kind == "nonneg":
                rows[row, start + i] = value
            elif triangles:
                rows[row, start + j * (j + 1) // 2 + i] = value if i == j else value * 2**0.5
            else:
                rows[row, start + i * size + j] = rows[row, start + j * size + i] = value
    return rows.tocsr(), b


def _sizes(problem: exactfr.Problem, kind: str) -> list[int]:
    return [size for found, size in problem.cone if found == kind]


@contextmanager
def _silenced() -> Iterator[None]:
    """SDPA writes to the process's standard output whatever it is told."""
    sys.stdout.flush()
    saved = os.dup(1)
    with open(os.devnull, "w") as nowhere:
        os.dup2(nowhere.fileno(), 1)
    try:
        yield
    finally:
        os.dup2(saved, 1)
        os.close(saved)


def sdpa_gmp(problem: exactfr.Problem) -> Timed[str]:
    rows, b = _rows(problem, triangles=False)
    cone = sdpap.SymCone(l=sum(_sizes(problem, "nonneg")), s=tuple(_sizes(problem, "psd")))
    settings = {"epsilonStar": 1e-30, "epsilonDash": 1e-30, "numThreads": 1}
    options = sdpap.param(settings | {"print": "no"}, gmp_backend=True)
    data = rows[1:].tocsc(), sparse.csc_matrix(np.array([b]).T), rows[0].T.tocsc()
    with _silenced():
        return timed(lambda: str(sdpap.sdpacall.solve_sdpa(*data, cone, options)[3]["phasevalue"]))


def csdp_has_openblas() -> bool:
    linked = subprocess.run(["ldd", shutil.which("csdp") or "csdp"], capture_output=True, text=True)
    return "openblas" in linked.stdout


def sdpa_text(problem: Any) -> str:
    """The problem in doubles, as CSDP reads it."""
    elements, b = _doubles(problem)
    sizes = [size if kind == "psd" else -size for kind, size in problem.cone]
    lines = [[len(b)], [len(sizes)], sizes, b]
    for number, element in enumerate(elements):  # CSDP maximises
        lines += [[number, k + 1, i + 1, j + 1, value if number else -value] for k, i, j, value in element]
    return "".join(" ".join(map(str, line)) + "\n" for line in lines)


def csdp(problem: exactfr.Problem) -> Timed[str]:
    """The whole process, with its reading of the file."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "problem.dat-s").write_text(sdpa_text(problem))
        time, done = timed(lambda: subprocess.run(["csdp", "problem.dat-s"], cwd=folder, capture_output=True))
    return Timed(time, _CSDP_VERDICTS.get(done.returncode, "failed"))


def clarabel_dual(problem: exactfr.Problem) -> Timed[str]:
    """Clarabel's primal is our dual, so its DualInfeasible says that our primal is infeasible."""
    rows, b = _rows(problem, triangles=True)
    cones = [clarabel.NonnegativeConeT(size) for size in _sizes(problem, "nonneg")]
    cones += [clarabel.PSDTriangleConeT(size) for size in _sizes(problem, "psd")]
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    data = sparse.csc_matrix((len(b), len(b))), -np.array(b), rows[1:].T.tocsc(), rows[0].toarray().ravel()
    return timed(lambda: str(clarabel.DefaultSolver(*data, cones, settings).solve().status))
