"""Statements that become Coq theorems: by exactfr, and by Coq's own tactics. And verdicts, beside z3's."""

from __future__ import annotations

import json
import os
import re
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from importlib.metadata import version
from math import ceil
from pathlib import Path
from statistics import median
from typing import Any

import click

from benchmarks.measure import Section, Target, markdown_table, seconds

Case = dict[str, Any]
_EXACTFR = [sys.executable, "-m", "exactfr"]
# A package that pip installed has its bytecode, so a checkout may write its own.
_ENVIRONMENT = os.environ | {"OPENBLAS_NUM_THREADS": "1", "PYTHONDONTWRITEBYTECODE": ""}
_PROVE, _ANSWERED, _STOCK = "`exactfr prove`, then `coqc`", "`psatz` with exactfr", "`psatz` with CSDP"


def _cpu_seconds(words: list[str], folder: Path, limit: float, first_on_path: str = "") -> float | None:
    """The CPU time of a command with its children. None if it fails, or outlasts the limit."""
    path = os.pathsep.join(filter(None, [first_on_path, os.environ["PATH"]]))
    child = subprocess.Popen(
        words,
        cwd=folder,
        env=_ENVIRONMENT | {"PATH": path, "TMPDIR": str(folder)},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )

    def stop() -> None:
        with suppress(ProcessLookupError):
            os.killpg(child.pid, signal.SIGKILL)

    timer = threading.Timer(limit, stop)
    timer.start()
    _, status, usage = os.wait4(child.pid, 0)
    timer.cancel()
    child.returncode = os.waitstatus_to_exitcode(status)
    return None if child.returncode else usage.ru_utime + usage.ru_stime


def _by_prove(case: Case, folder: Path, limit: float) -> float | None:
    given = [f"--given={hypothesis}" for hypothesis in case["hypotheses"]]
    words = [*_EXACTFR, "prove", *given, "--to", "coq", "-o", "Case.v", "--time-limit", str(limit)]
    if (search := _cpu_seconds([*words, "--", case["goal"]], folder, limit)) is None:
        return None
    checking = _cpu_seconds(["coqc", "Case.v"], folder, limit - search)
    return None if checking is None else search + checking


def _by_tactic(tactic: str, first_on_path: str, case: Case, folder: Path, limit: float) -> float | None:
    """A polynomial statement is in Coq's notation already, but for two words."""
    statement = " -> ".join([*case["hypotheses"], case["goal"]]).replace("!=", "<>")
    names = " ".join(sorted(set(re.findall(r"[A-Za-z_]\w*", statement)) - {"false"}))
    statement = re.sub(r"\bfalse\b", "False", statement)
    (folder / "Case.v").write_text(
        f"Require Import Reals Psatz.\nOpen Scope R_scope.\nGoal forall {names} : R, {statement}.\n"
        f"Proof. intros; unfold Rdiv in *; {tactic}. Qed.\n"
    )
    return _cpu_seconds(["coqc", "Case.v"], folder, limit, first_on_path)


def compare(cases: list[Case], limit: float, jobs: int) -> Section:
    """The ways take turns on each statement, each in a new folder, so that Coq has nothing cached."""
    with tempfile.TemporaryDirectory() as installed, ThreadPoolExecutor(jobs) as pool:
        install = [*_EXACTFR, "install-coq", installed, "--time-limit", str(limit)]
        subprocess.run(install, check=True, env=_ENVIRONMENT, stdout=subprocess.DEVNULL)
        # Given no degree, psatz raises it for as long as it is let.
        ways: dict[str, Callable[[Case, Path, float], float | None]] = {
            _PROVE: _by_prove,
            _ANSWERED: partial(_by_tactic, "psatz R", installed),
            _STOCK: partial(_by_tactic, "psatz R", ""),
            "`nra`": partial(_by_tactic, "nra", ""),
        }

        def attempt(case: Case) -> dict[str, float]:
            times = {}
            for name, way in ways.items():
                with tempfile.TemporaryDirectory() as folder:
                    if (time := way(case, Path(folder), limit)) is not None:
                        times[name] = time
            shown = (seconds(times[name]) if name in times else "-" for name in ways)
            click.echo(f"{case['name']}: {', '.join(shown)}", err=True)
            return times

        return _table(list(ways), list(pool.map(attempt, cases)), limit)


def _table(ways: list[str], results: list[dict[str, float]], limit: float) -> Section:
    def middle(way: str, among: list[dict[str, float]]) -> float | None:
        times = [each[way] for each in among if way in each]
        return median(times) if times else None

    shared = [each for each in results if {_PROVE, _ANSWERED, _STOCK} <= each.keys()]
    section = Section(
        f"{len(results)} true polynomial statements as Coq theorems, within {limit:g} s each",
        ["way", "proved", "median of those", f"median of the {len(shared)} that the first three all prove"],
    )
    for way in ways:
        medians = [middle(way, results), middle(way, shared) if all(way in each for each in shared) else None]
        proved = sum(way in each for each in results)
        section.rows.append([way, proved, *("" if time is None else seconds(time) for time in medians)])
    for way in (_PROVE, _ANSWERED):
        if (ours := middle(way, results)) and (theirs := middle(_STOCK, results)):
            section.targets.append(Target(f"statements, median time: {way} / {_STOCK}", ours / theirs, 1))
    return section


def _verdict_seconds(words: list[str], is_true: bool, limit: float) -> float | None:
    """The CPU time of the right verdict. The limit is on CPU time too, so the load does not decide."""
    confined = ["sh", "-c", f'ulimit -c 0; ulimit -t {ceil(limit)}; exec "$@"', "sh", *words]
    child = subprocess.Popen(confined, env=_ENVIRONMENT, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode, time = os.waitstatus_to_exitcode(status), usage.ru_utime + usage.ru_stime
    return time if child.returncode == (0 if is_true else 1) and time <= limit else None


def beside_z3(cases: list[Case], limit: float, jobs: int) -> Section:
    """The two take turns on each statement."""

    def attempt(case: Case) -> list[float | None]:
        ours = [*_EXACTFR, "prove", *(f"--given={text}" for text in case["hypotheses"]), "--", case["goal"]]
        theirs = [sys.executable, "-m", "benchmarks.z3_verdict", case["goal"], *case["hypotheses"]]
        times = [_verdict_seconds(words, case["true"], limit) for words in (ours, theirs)]
        click.echo(f"{case['name']}: {', '.join(seconds(time) if time else '-' for time in times)}", err=True)
        return times

    with ThreadPoolExecutor(jobs) as pool:
        results = list(pool.map(attempt, cases))
    shared = [times for times in results if all(times)]
    section = Section(
        f"{len(cases)} statements, true or false, within {limit:g} CPU seconds each",
        ["way", "settled", "by it alone", f"median of the {len(shared)} that both settle"],
    )
    for k, way in enumerate(["`exactfr prove`", f"z3 {version('z3-solver')}"]):
        settled, middle = sum(bool(times[k]) for times in results), [times[k] or 0 for times in shared]
        section.rows.append([way, settled, settled - len(shared), seconds(median(middle)) if shared else ""])
    return section


@click.command()
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--time-limit", default=8.0, show_default=True, help="Seconds for one attempt, Coq's included.")
@click.option("--every", type=click.IntRange(1), default=1, metavar="N", help="Take every Nth statement.")
@click.option("--jobs", type=click.IntRange(1), default=2, show_default=True)
@click.option("--z3", "with_z3", is_flag=True, help="Compare verdicts with z3's instead, on all statements.")
def main(file: Path, time_limit: float, every: int, jobs: int, with_z3: bool) -> None:
    """Prove the true polynomial statements of FILE in four ways, and print counts and CPU times."""
    cases = [c for c in json.loads(file.read_text()) if with_z3 or (c["true"] and not c.get("extended"))]
    section = (beside_z3 if with_z3 else compare)(cases[::every], time_limit, jobs)
    click.echo(f"### {section.title}\n\n{markdown_table(section.header, section.rows)}\n")
    if rows := [target.row() for target in section.targets]:
        click.echo(markdown_table(["figure", "target", "measured", ""], rows))


if __name__ == "__main__":
    main()
