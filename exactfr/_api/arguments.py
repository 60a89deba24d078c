"""From whatever a caller may give as a problem, a certificate or a solver's answer, to the thing itself."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeAlias

from exactfr._api.algebraic import to_rational
from exactfr._api.convert import items_of, to_element
from exactfr._api.problem import (
    Certificate,
    Path,
    Problem,
    Snap,
    certificate_from,
    problem_from,
    snap_tolerance,
    warn_about_data,
)
from exactfr._api.result import Result
from exactfr._errors import UsageError
from exactfr._formats.files import read_file
from exactfr._formats.json_write import element_to_json
from exactfr._formats.opening import display_name
from exactfr._formats.snap import snap_program
from exactfr._formats.solutions.solution import Solution
from exactfr._kernel.errors import InputError, located, prefixed
from exactfr._kernel.limits import DEFAULT_LIMITS, Limits
from exactfr._kernel.program import Program
from exactfr._kernel.proof import Proof
from exactfr._kernel.rules import Checked, check, check_same_problem
from exactfr._run.tasks import Source

CertificateLike: TypeAlias = Certificate | Result | Mapping[str, Any] | Path
ProblemLike: TypeAlias = Problem | CertificateLike  # a certificate serves as its problem


def load(path: Path, *, snap: Snap = False, limits: Limits = DEFAULT_LIMITS) -> Problem | Certificate:
    """Read a problem (JSON, SDPA, CBF, SeDuMi or MPS) or a certificate, exactly, but verify nothing.

    With `snap` (True, or a tolerance), a problem's rounded numbers become the fractions they stand for.
    """
    if not isinstance(path, str | os.PathLike):
        raise UsageError(f"expected a path, not {type(path).__name__}")
    if isinstance(path, str) and path.lstrip().startswith("{") and '"' in path and not os.path.exists(path):
        raise UsageError("expected a path: for JSON text, use Problem.from_json or Certificate")
    name, data = (path.path, path.data()) if isinstance(path, Source) else (path, None)
    loaded = read_file(name, snap=snap_tolerance(snap), limits=limits, data=data)
    for warning in loaded.warnings:
        warn_about_data(warning)
    if isinstance(loaded.content, Proof):
        return certificate_from(loaded.content)
    return problem_from(loaded.content, loaded.names, None if loaded.snapped is None else str(loaded.snapped))


def proof_of(certificate: CertificateLike, limits: Limits, problem: Problem | None = None) -> Proof:
    """Every way in leads through the reader, which alone settles questions of shape."""
    found: object = certificate
    if isinstance(found, Result):
        found = found.to_json()
    if isinstance(found, Mapping):
        found = Certificate(found, limits=limits)
    elif isinstance(found, str | os.PathLike):
        found = load(found, limits=limits)
    if not isinstance(found, Certificate):
        raise InputError(f"expected a certificate, not {type(found).__name__}")
    if problem is not None:
        check_same_problem(found._proof.program, problem._program)
    return found._proof


def problem_of(problem: object, limits: Limits, snap: Snap = False) -> Problem:
    if isinstance(problem, str | os.PathLike):
        problem = load(problem, snap=snap, limits=limits)
        if isinstance(problem, Problem):
            return problem
    elif isinstance(problem, Mapping):
        problem = Problem.from_json(problem, limits=limits)
    if isinstance(problem, Certificate | Result):
        problem = problem.problem
    if not isinstance(problem, Problem):
        raise InputError(f"expected a problem, not {type(problem).__name__}")
    problem._warn_if_relaxed()
    if (tolerance := snap_tolerance(snap)) is None:
        return problem
    program, moved = snap_program(problem._program, tolerance)
    return problem_from(program, problem._names, str(moved), problem._rounding)


def program_of(problem: ProblemLike, limits: Limits = DEFAULT_LIMITS) -> Program:
    return problem_of(problem, limits)._program


def checked_of(result: CertificateLike, limits: Limits = DEFAULT_LIMITS) -> Checked:
    """Anything but a Result is verified first."""
    with naming(result):
        return result._checked if isinstance(result, Result) else check(proof_of(result, limits), limits)


def solution_of(file: Path | None, x: Any, y: Any, program: Program, limits: Limits) -> Solution:
    """From the solver's file, or else from the vectors."""
    if file is not None:
        return (file if isinstance(file, Source) else Source(os.fsdecode(file), limits)).solution(program)
    from exactfr._formats.solutions.x_and_y import from_values

    def plain(value: Any, depth: int = 0) -> Any:
        if isinstance(value, float):
            return float(value)
        limits.enforce("nesting", depth, "the depth of the lists")
        if (items := items_of(value)) is not None:
            return [plain(item, depth + 1) for item in items]
        return None if value is None else to_rational(value)

    with located("y"):
        y = plain(y)
    with located("x"):
        x = element_to_json(to_element(x, program.cone), program.cone) if isinstance(x, Mapping) else plain(x)
    return from_values(x, y, program, limits)


def within_reach(given: Any, limits: Limits) -> Any:
    """An argument as a child process can use it: standard input and its kin are read here."""
    is_path = isinstance(given, str) or (isinstance(given, os.PathLike) and os.fspath(given) != "-")
    return (
        source.fetched() if is_path and (source := Source(os.fsdecode(given), limits)).is_private else given
    )


@contextmanager
def naming(given: object) -> Iterator[None]:
    """If the argument is a path, a refusal begins with its name, whichever stage it comes from."""
    try:
        yield
    except InputError as error:
        if not isinstance(given, str | os.PathLike) or isinstance(error, UsageError):
            raise
        if str(error).startswith(f"{(name := display_name(os.fspath(given)))}: "):
            raise
        raise prefixed(name, error) from None
