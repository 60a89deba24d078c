"""Random problems with planted answers, and a test of optimality that shares no code with the library."""

import json
from fractions import Fraction
from itertools import combinations
from pathlib import Path

import exactfr

DATA = Path(__file__).parent.parent / "data"


def textbook(name):
    return exactfr.load(DATA / "textbook" / f"{name}.json")


def answers(folder):
    return json.loads((DATA / folder / "answers.json").read_text())


def flat(element):
    return [q for block in element for row in block for q in (row if isinstance(row, list) else [row])]


def inner(left, right):
    return sum(a * b for a, b in zip(flat(left), flat(right), strict=True))


def combined(factors, items):
    if isinstance(items[0], list):
        return [combined(factors, entries) for entries in zip(*items, strict=True)]
    return sum(factor * item for factor, item in zip(factors, items, strict=True))


def slack(problem, y):
    return combined([1, *(-entry for entry in y)], [problem.c, *problem.A])


def dual_cone(cone):
    return [({"free": "zero", "zero": "free"}.get(kind, kind), size) for kind, size in cone]


def determinant(m):
    minors = ([row[:j] + row[j + 1 :] for row in m[1:]] for j in range(len(m)))
    return (
        sum((-1) ** j * m[0][j] * determinant(minor) for j, minor in enumerate(minors) if m[0][j]) if m else 1
    )


def in_block(kind, v):
    if kind == "psd":
        subsets = (s for size in range(len(v)) for s in combinations(range(len(v)), size + 1))
        return all(determinant([[v[i][j] for j in s] for i in s]) >= 0 for s in subsets)
    if kind == "soc":
        return v[0] >= 0 and v[0] * v[0] >= sum(q * q for q in v[1:])
    if kind == "rsoc":
        return min(v[:2]) >= 0 and 2 * v[0] * v[1] >= sum(q * q for q in v[2:])
    return {"nonneg": min(v) >= 0, "zero": not any(v), "free": True}[kind]


def in_cone(cone, element):
    return all(in_block(kind, block) for (kind, _), block in zip(cone, element, strict=True))


def optimal_value(problem, pair):
    x, y = pair
    assert [inner(member, x) for member in problem.A] == problem.b
    assert in_cone(problem.cone, x)
    assert in_cone(dual_cone(problem.cone), slack(problem, y))
    value = inner(problem.c, x)
    assert value == sum(a * b for a, b in zip(problem.b, y, strict=True))
    return value


def any_block(random, kind, size, reach=2):
    rows = [[random.randint(-reach, reach) for _ in range(size)] for _ in range(size)]
    if kind != "psd":
        return rows[0]
    return [[rows[min(i, j)][max(i, j)] for j in range(size)] for i in range(size)]


def interior_block(random, kind, size):
    v = any_block(random, kind, size)
    if kind == "psd":
        return [[sum(a * b for a, b in zip(v[i], v[j])) + (i == j) for j in range(size)] for i in range(size)]
    if kind == "soc":
        return [1 + sum(map(abs, v[1:])), *v[1:]]
    if kind == "rsoc":
        return [1, 1 + Fraction(sum(q * q for q in v[2:]) // 2), *v[2:]]
    return {"nonneg": [1 + abs(q) for q in v], "zero": [0] * size, "free": v}[kind]


def through(cone, A, x, y, s):
    """The problem in which x and y are feasible, with the slack s."""
    return exactfr.Problem(cone, combined([1, *y], [s, *A]), A, [inner(member, x) for member in A])


def strictly_feasible(random, cone, constraints):
    A = [[any_block(random, *block) for block in cone] for _ in range(constraints)]
    x, s = ([interior_block(random, *block) for block in blocks] for blocks in (cone, dual_cone(cone)))
    return through(cone, A, x, [random.randint(-2, 2) for _ in A], s)


def sparse_and_strictly_feasible(random, cone, constraints):
    """Few nonzeros, so that optima are often degenerate, or not unique, or not strictly complementary."""

    def sparse(kind, size):
        rows = [[random.choice([0, 0, 0, 0, 1, 1, -1]) for _ in range(size)] for _ in range(size)]
        if kind != "psd":
            return rows[0]
        return [[rows[min(i, j)][max(i, j)] for j in range(size)] for i in range(size)]

    def axis(kind, size):
        if kind == "psd":
            return [[random.choice([1, 1, 2]) * (i == j) for j in range(size)] for i in range(size)]
        ones = {"soc": 1, "rsoc": 2, "zero": 0}.get(kind, size)
        return [int(i < ones) for i in range(size)]

    A = [[sparse(*block) for block in cone] for _ in range(constraints)]
    x, s = ([axis(*block) for block in blocks] for blocks in (cone, dual_cone(cone)))
    return through(cone, A, x, [0] * constraints, s)


def assert_answers(result, expected):
    """`expected` is an entry of a folder's answers.json."""
    assert result.stopped is None
    for name in ("primal", "dual"):
        side, wanted = getattr(result, name), expected.get(name, {})
        for key in wanted.keys() & {"status", "attained", "unbounded", "face"}:
            assert getattr(side, key) == wanted[key], (name, key)
        if isinstance(value := wanted.get("value"), str):
            assert side.value == Fraction(value)
        elif value is not None:
            near = [Fraction(value["near"]) + Fraction(k, 1000) for k in (-1, 1)]
            assert side.value == exactfr.Algebraic(value["minimal_polynomial"], near)
