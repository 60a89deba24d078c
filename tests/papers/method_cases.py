"""The textbook cases, and what the default route proves of them."""

from functools import cache
from pathlib import Path

import exactfr

TEXTBOOK = Path(__file__).parent.parent / "data" / "textbook"
NAMES = sorted(path.stem for path in TEXTBOOK.glob("*.json") if path.stem != "answers")
SIDES = ("primal", "dual")
WEAKLY_INFEASIBLE = [
    ("weak-2x2", "dual"),
    ("weak-4x4", "dual"),
    ("weak-two-directions", "dual"),
    ("rsoc-weakly-infeasible", "primal"),
]


@cache
def case(name):
    return exactfr.load(TEXTBOOK / f"{name}.json")


@cache
def default(name, side):
    return getattr(exactfr.solve(case(name), side=side), side)


def verdict(answer):
    return answer.status, answer.face, answer.value, answer.unbounded, answer.attained


def status_of(space):
    return exactfr.solve(space.problem, side="dual", status_only=True).dual.status


def directions_in(answer):
    """As Table 1 counts them: one that shows infeasibility is a direction too."""
    return len(answer.reducing_directions) + (answer.farkas is not None)


def cuts(run):
    return [step for step in run.steps if step.kind == "cut" and step.subject == "the problem"]
