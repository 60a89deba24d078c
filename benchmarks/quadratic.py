"""Exact optima of dense quadratic and linear programs in doubles, beside Clarabel's approximate ones."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

import cvxpy as cp
import numpy as np

import exactfr
from benchmarks.measure import Section, Target, seconds, timed


def dense_program(kind: str, size: int) -> cp.Problem:
    """Gaussian data, with twice as many inequalities as unknowns. Zero is feasible, and the value finite."""
    rng, x = np.random.default_rng(size), cp.Variable(size)
    factor, rows = rng.normal(size=(size, size)), rng.normal(size=(2 * size, size))
    linear = -(rng.random(2 * size) @ rows) @ x
    objectives = {
        "QP": cp.quad_form(x, factor @ factor.T) + linear,
        "least squares": cp.sum_squares(factor @ x - rng.normal(size=size)),
        "least norm": cp.norm(factor @ x - rng.normal(size=size)),
        "LP": linear,
    }
    return cp.Problem(cp.Minimize(objectives[kind]), [rows @ x <= rng.random(2 * size)])


def _exact_value(problem: cp.Problem) -> Any:
    return exactfr.from_cvxpy(problem).solve().value


def _numerical_value(problem: cp.Problem) -> float:
    return float(cp.Problem(problem.objective, problem.constraints).solve(solver=cp.CLARABEL))


def quadratic(_: Path) -> Section:
    header = ["problem", "unknowns", "exactfr", "Clarabel", "Clarabel's relative error"]
    section = Section("Dense programs in doubles, from a CVXPY model to its exact value", header)
    for kind, size in (
        ("QP", 50),
        ("QP", 100),
        ("least squares", 100),
        ("least norm", 50),
        ("LP", 50),
        ("LP", 200),
    ):
        problem = dense_program(kind, size)
        ours, theirs = (timed(partial(solver, problem)) for solver in (_exact_value, _numerical_value))
        is_exact = ours.value is not None
        error = f"{abs(theirs.value / float(ours.value) - 1):.0e}" if is_exact else "no exact value"
        section.rows.append([kind, size, seconds(ours.seconds), seconds(theirs.seconds), error])
        if (kind, size) == ("QP", 50):
            time = ours.seconds if is_exact else float("inf")
            section.targets.append(Target("dense QP of 50 unknowns, exactly: seconds", time, 5))
    return section
