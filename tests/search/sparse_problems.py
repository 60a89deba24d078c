"""Seeded sparse programs of the kinds that the public libraries hold, at any size."""

import random
from collections import defaultdict
from itertools import combinations, combinations_with_replacement, product
from math import cos, pi, sin

from flint import fmpq

from exactfr._kernel.cones import Block
from exactfr._kernel.program import Program


def exact(number):
    return fmpq(*number.as_integer_ratio()) if isinstance(number, float) else fmpq(number)


def element(terms):
    """From (block, i, value) and (block, i, j, value). Terms at one place add up."""
    total = defaultdict(fmpq)
    for block, *place, value in terms:
        total[block, min(place), max(place)] += exact(value)
    return {key: value for key, value in total.items() if value}


def program(cone, c, equations):
    rows = [element(terms) for terms, _ in equations]
    return Program(tuple(Block(*block) for block in cone), element(c), rows, [exact(b) for _, b in equations])


def random_graph(order, degree):
    rng = random.Random(order)
    return [edge for edge in combinations(range(order), 2) if rng.random() < degree / order]


def cycle(order):
    return [(i, (i + 1) % order) for i in range(order)]


def unit_diagonal(order):
    return [([(0, i, 1)], 1) for i in range(order)]


def max_cut(order, edges):
    return program([("psd", order)], [(0, i, j, 1) for i, j in edges], unit_diagonal(order))


def bisection(order, edges):
    """The entries add up to zero, so no feasible matrix is definite."""
    ones = [(0, i, j, 1) for i, j in combinations_with_replacement(range(order), 2)]
    return program([("psd", order)], [(0, i, j, -1) for i, j in edges], [(ones, 0), *unit_diagonal(order)])


def lovasz_theta(order, edges):
    """Its value is -θ."""
    c = [(0, i, j, -1) for i, j in combinations_with_replacement(range(order), 2)]
    trace = [(0, i, 1) for i in range(order)]
    return program([("psd", order)], c, [(trace, 1), *(([(0, i, j, 1)], 0) for i, j in edges)])


def assignment(n):
    """A relaxation of quadratic assignment. Its face has rank (n - 1)² + 1, and no constraint shows that."""
    rng, cells = random.Random(n), list(product(range(n), repeat=2))
    flow, distance = ({pair: rng.randint(0, 9) for pair in cells} for _ in range(2))
    at = {cell: k for k, cell in enumerate(cells, 1)}
    c = [(0, at[p], at[q], flow[p[0], q[0]] * distance[p[1], q[1]]) for p, q in combinations(cells, 2)]
    equations = [([(0, 0, 1)], 1), *(([(0, k, 2), (0, 0, k, -1)], 0) for k in at.values())]
    equations += [
        ([(0, at[p], at[q], 1)], 0) for p, q in combinations(cells, 2) if p[0] == q[0] or p[1] == q[1]
    ]
    equations += [([(0, at[p], 1) for p in cells if p[axis] == k], 1) for axis in (0, 1) for k in range(n)]
    return program([("psd", n * n + 1)], c, equations)


def control(n):
    """The largest t with -PA - AᵀP - CᵀDC ⪰ PBD⁻¹BᵀP, P ⪰ I and trace D ≤ -t, as the dual side."""
    rng = random.Random(n)
    a, b, c = ([[fmpq(rng.randint(-9999, 9999), 1000) for _ in range(n)] for _ in range(n)] for _ in range(3))
    for i in range(n):
        a[i][i] -= 150 * n
    equations = []
    for i, j in combinations_with_replacement(range(n), 2):
        terms = [(1, i, j, -1)]
        for p, q in {(i, j), (j, i)}:
            terms += [(0, p, k, a[q][k] * (1 + (p == k))) for k in range(n)]
            terms += [(0, p, n + k, b[q][k]) for k in range(n)]
        equations.append((terms, 0))
    for k in range(n):
        square = [(0, i, j, c[k][i] * c[k][j]) for i, j in combinations_with_replacement(range(n), 2)]
        equations.append(([*square, (0, n + k, -1)], -1))
    return program([("psd", 2 * n), ("psd", n)], [(1, i, -1) for i in range(n)], equations)


def copositive(n):
    """Parrilo's test of a matrix on the boundary of the copositive cone: n blocks, and the value 0."""
    horn = {(i, j): -1 if (i - j) % n in (1, n - 1) else 1 for i, j in product(range(n), repeat=2)}
    equations = [([(i, i, 1), (n + 1, 0, -1)], 1) for i in range(n)]
    equations += [([(i, j, 1), (j, i, j, 1)], 1 + 2 * horn[i, j]) for i, j in horn if i != j]
    triples = list(combinations(range(n), 3))
    for place, (i, j, k) in enumerate(triples):
        terms = [(i, j, k, 1), (j, i, k, 1), (k, i, j, 1), (n, place, 2)]
        equations.append((terms, 2 * (horn[i, j] + horn[j, k] + horn[i, k])))
    return program([*[("psd", n)] * n, ("nonneg", len(triples)), ("nonneg", 1)], [(n + 1, 0, 1)], equations)


def plate(n, step=None):
    """The collapse load of a square plate: bending moments in cones of size 4, and a split load factor."""
    step = fmpq(1, n) if step is None else exact(step)
    nodes = {cell: k for k, cell in enumerate(product(range(n + 1), repeat=2), 1)}
    equations = [([(k, 0, 1)], 1) for k in nodes.values()]
    shear = exact(0.577350269189626)
    for i, j in product(range(1, n), repeat=2):
        terms = [(0, 0, step * step), (0, 1, -step * step)]
        for d, weight in ((-1, 1), (0, -2), (1, 1)):
            across, along = nodes[i + d, j], nodes[i, j + d]
            terms += [(across, 1, weight), (across, 2, weight * shear)]
            terms += [(along, 1, weight), (along, 2, -weight * shear)]
        terms += [(nodes[i + d, j + e], 3, d * e * shear / 2) for d, e in product((-1, 1), repeat=2)]
        equations.append((terms, 0))
    return program([("nonneg", 2), *[("soc", 4)] * len(nodes)], [(0, 0, -1), (0, 1, 1)], equations)


def antenna(count, angles, norm="largest"):
    """Weights that give gain 1 ahead, and the least side lobes in the largest, sum or root-square norm."""
    rng = random.Random(count)
    places = [rng.uniform(0, count) for _ in range(count)]
    directions = [cos(0.3 + (pi - 0.3) * k / angles) for k in range(angles)]
    cone = [("free", 2), ("soc", 2 * count + 1)]
    cone += [("soc", 2 * angles + 1)] if norm == "root-square" else [("soc", 3)] * angles
    equations = []
    for k, (place, turn) in enumerate(product(places, (0, pi / 2))):
        terms = [(0, 0, cos(place + turn)), (0, 1, sin(place + turn)), (1, 1 + k, 1)]
        for a, u in enumerate(directions):
            block, first = (2, 1 + 2 * a) if norm == "root-square" else (2 + a, 1)
            terms += [(block, first, cos(place * u + turn)), (block, first + 1, sin(place * u + turn))]
        equations.append((terms, 0))
    heads = [(block, 0, -1) for block in range(2, len(cone))]
    equations += [([head], -1) for head in heads] if norm == "sum" else [(heads, -1)]
    return program(cone, [(0, 0, 1), (1, 0, 10)], equations)


def schedule(jobs, machines, scale=1):
    """Fractional assignment with a convex quadratic cost, in one long rotated cone."""
    rng, cells = random.Random(jobs), list(product(range(jobs), range(machines)))
    times = [rng.randint(1, 100) * scale for _ in cells]
    equations = [([(0, job * machines + k, 1) for k in range(machines)], 1) for job in range(jobs)]
    for place, (job, _) in enumerate(cells):
        terms = [(0, place, times[place] ** 0.5), (1, 2 + place, -1)]
        equations.append((terms + [(0, place - machines, times[place] ** 0.5 / 3)] * (job > 0), 0))
    equations.append(([(1, 1, 1)], 1))
    c = [(1, 0, 1), *((0, place, time) for place, time in enumerate(times))]
    return program([("nonneg", len(cells)), ("rsoc", 2 + len(cells))], c, equations)


def flow(n, supply=1):
    """The cheapest flow across a grid, with a capacity of 2 on each arc. One equation is redundant."""
    rng, nodes = random.Random(n), list(product(range(n), repeat=2))
    arcs = [(p, q) for p in nodes for q in ((p[0] + 1, p[1]), (p[0], p[1] + 1), (p[0] - 1, p[1] - 1))]
    arcs = [(p, q) for p, q in arcs if min(q) >= 0 and max(q) < n]
    balance = defaultdict(list)
    for k, (p, q) in enumerate(arcs):
        balance[p].append((0, k, 1))
        balance[q].append((0, k, -1))
    equations = [(balance[p], supply * ((p == nodes[0]) - (p == nodes[-1]))) for p in nodes]
    equations += [([(0, k, 1), (1, k, 1)], 2) for k in range(len(arcs))]
    c = [(0, k, rng.randint(1, 9)) for k in range(len(arcs))]
    return program([("nonneg", len(arcs))] * 2, c, equations)
