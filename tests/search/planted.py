"""Problems with a known answer: direct sums of textbook cases, disguised by maps that change no answer."""

import json
from fractions import Fraction
from pathlib import Path

import numpy as np

import exactfr

DATA = Path(__file__).parent.parent / "data"
SIDES = ("primal", "dual")
# A direct sum has the last of its parts' statuses in this order.
STATUSES = ["strongly_feasible", "weakly_feasible", "weakly_infeasible", "strongly_infeasible"]


def answers(folder):
    return json.loads((DATA / folder / "answers.json").read_text())


def is_plain(name, answer):
    """Short data, and a rational answer with both statuses."""
    values = [answer[side].get("value", "0") for side in SIDES]
    return (
        all("status" in answer[side] for side in SIDES)
        and all(isinstance(value, str) and len(value) < 9 for value in values)
        and not name.startswith(("margin", "squares-only"))
    )


PARTS = {name: answer for name, answer in answers("textbook").items() if is_plain(name, answer)}


def zeros(kind, size):
    return np.full((size, size) if kind == "psd" else size, Fraction(0))


def direct_sum(problems):
    """The cone, then c and each A_i as lists of arrays, then b."""
    cone = [block for problem in problems for block in problem.cone]
    c, members, start = [], [], 0
    for problem in problems:
        c += [np.array(item) for item in problem.c]
        for member in problem.A:
            members.append([zeros(*block) for block in cone])
            members[-1][start : len(c)] = map(np.array, member)
        start = len(c)
    return cone, [c, *members], [entry for problem in problems for entry in problem.b]


def merged(cone, elements):
    """All psd blocks along the diagonal of one."""
    matrices = [k for k, (kind, _) in enumerate(cone) if kind == "psd"]
    if len(matrices) < 2:
        return cone, elements
    others = [k for k in range(len(cone)) if k not in matrices]
    ends = np.cumsum([cone[k][1] for k in matrices]).tolist()

    def merge(element):
        whole = zeros("psd", ends[-1])
        for k, start, end in zip(matrices, [0, *ends], ends):
            whole[start:end, start:end] = element[k]
        return [whole, *(element[k] for k in others)]

    return [("psd", ends[-1]), *(cone[k] for k in others)], list(map(merge, elements))


def unimodular(order, rng, rounds):
    m = np.identity(order, dtype=object)
    for _ in range(rounds * order if order > 1 else 0):
        i, j = rng.sample(range(order), 2)
        m[i] += rng.choice((-1, 1)) * m[j]
    return m


def automorphism(kind, size, rng, rounds):
    if kind == "psd":
        p = unimodular(size, rng, rounds)
        return lambda item: p @ item @ p.T
    p = np.identity(size, dtype=object)
    if kind == "nonneg":
        p = np.diag(np.array([rng.randint(1, 4) for _ in range(size)], dtype=object))
    elif kind in ("free", "zero"):
        p = unimodular(size, rng, rounds)
    elif kind == "soc" and size > 1:  # a Lorentz boost
        k, (a, b) = rng.randrange(1, size), rng.choice([(5, 3), (5, -4), (13, 5)])
        p *= round((a * a - b * b) ** 0.5)
        p[0, 0], p[0, k], p[k, 0], p[k, k] = a, b, b, a
    elif kind == "rsoc" and size > 2:  # a shear along the first axis
        k, t = rng.randrange(2, size), rng.choice((-2, 2))
        p[k, 0], p[1, k], p[1, 0] = t, t, t * t // 2
    return lambda item: p @ item


def disguised(problems, rng, rounds=2):
    """Their direct sum under congruences and row operations, and how much that adds to each value."""
    cone, elements, b = direct_sum(problems)
    if rng.random() < 0.8:
        cone, elements = merged(cone, elements)
    maps = [automorphism(*block, rng, rounds) for block in cone]
    c, *members = ([change(item) for change, item in zip(maps, element)] for element in elements)

    def combination(factors, start):
        return [sum((q * m[k] for q, m in zip(factors, members)), item) for k, item in enumerate(start)]

    mix, shift = unimodular(len(b), rng, rounds), [rng.randint(-2, 2) for _ in b]
    mixed = [combination(row, [zeros(*block) for block in cone]) for row in mix]
    problem = exactfr.Problem(cone, combination(shift, c), mixed, [row @ np.array(b) for row in mix])
    return problem, sum(q * entry for q, entry in zip(shift, b))


def mixture(rng, most_parts=3, rounds=2):
    """A problem, and its answer in the form of an `answers.json` entry."""
    names = rng.choices(sorted(PARTS), k=rng.randint(1, most_parts))
    problem, shift = disguised([exactfr.load(DATA / "textbook" / name) for name in names], rng, rounds)
    answer = {}
    for side in SIDES:
        parts = [PARTS[name][side] for name in names]
        answer[side] = {"status": max((part["status"] for part in parts), key=STATUSES.index)}
        if answer[side]["status"].endswith("infeasible"):
            continue
        if any(part.get("unbounded") for part in parts):
            answer[side]["unbounded"] = True
        else:
            answer[side]["value"] = str(shift + sum(Fraction(part["value"]) for part in parts))
            answer[side]["attained"] = all(part["attained"] for part in parts)
    return problem, answer
