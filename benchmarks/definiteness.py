"""Deciding that a dense integer matrix is semidefinite, beside exact libraries."""

from __future__ import annotations

import subprocess
import sys
from functools import partial
from pathlib import Path

import sympy
from flint import fmpz_mat

from benchmarks.generate import definite_matrix, half_rank_matrix
from benchmarks.measure import Section, Target, Timed, timed
from exactfr import linalg

# Past these orders a peer takes minutes.
_LARGEST_FOR_PARI, _LARGEST_FOR_SYMPY = 100, 20

_LARGE_RUN = """
import re
from benchmarks.generate import definite_matrix
from benchmarks.measure import timed
from exactfr import linalg
m = definite_matrix(1000)
print(*timed(lambda: linalg.is_definite(m), 1))
print(re.search("VmHWM:(.*)kB", open("/proc/self/status").read())[1])
"""


def _fflu(m: fmpz_mat) -> Timed[bool]:
    """The signs of the pivots. They decide these matrices, but not every one, since `fflu` swaps rows."""
    time, (_, _, _, upper) = timed(m.fflu, 1)
    return Timed(time, all(next(filter(None, row), 0) >= 0 for row in upper.tolist()))


def _pari(m: fmpz_mat) -> Timed[bool]:
    rows = ";".join(",".join(map(str, row)) for row in m.tolist())
    script = f'M = [{rows}]; t = getabstime(); s = qfsign(M); print(getabstime() - t, " ", s[2])'
    done = subprocess.run(["gp", "-qf", "-s", "1G"], input=script, capture_output=True, text=True, check=True)
    milliseconds, negatives = map(int, done.stdout.split())
    return Timed(milliseconds / 1000, negatives == 0)


def _sympy(m: fmpz_mat) -> Timed[bool]:
    converted = sympy.Matrix([list(map(int, row)) for row in m.tolist()])
    return timed(lambda: bool(converted.is_positive_semidefinite), 1)


def definiteness(_: Path) -> Section:
    header = ["order", "rank", "exactfr", "FLINT `fflu`", "PARI `qfsign`", "sympy"]
    section = Section("Is a dense matrix with 70-bit entries semidefinite?", header)
    cases = [(20, 20), (50, 50), (100, 100), (200, 200), (100, 50), (200, 100)]
    for order, rank in cases:
        m = definite_matrix(order) if rank == order else half_rank_matrix(order)
        ours, fflu = timed(partial(linalg.is_semidefinite, m)), _fflu(m)
        others = [
            peer(m) if order <= largest else "not run"
            for peer, largest in ((_pari, _LARGEST_FOR_PARI), (_sympy, _LARGEST_FOR_SYMPY))
        ]
        section.rows.append([order, rank, ours, fflu, *others])
        if order == 200:
            what = f"definiteness, order 200, rank {rank}: `fflu`'s time / ours"
            section.targets.append(
                Target(what, fflu.seconds / ours.seconds, 50 if rank == order else 10, at_least=True)
            )
    done = subprocess.run([sys.executable, "-c", _LARGE_RUN], capture_output=True, text=True, check=True)
    time, verdict, kibibytes = done.stdout.split()
    section.rows.append([1000, 1000, Timed(float(time), verdict), *["not run"] * 3])
    section.targets.append(Target("definiteness, order 1,000: GB", int(kibibytes) * 1024 / 1e9, 2))
    return section
