"""Random certificates with long recession chains, written without the solver and with no `basis`."""

from fractions import Fraction
from itertools import combinations_with_replacement
from typing import NamedTuple

from oracle_cases import any_block, combined, dual_cone, interior_block

from exactfr import Algebraic

ROOT = Algebraic([-2, 0, 1], (1, 2))
STEPS = 3


class Part(NamedTuple):
    """One block of the side's cone, with its share of each image."""

    block: tuple
    point: list
    limit: list
    steps: list


def psd_part(random, twist, whole):
    """A staircase in the first `rank` coordinates, under a congruence."""
    size = 5
    rank = size if whole else random.randint(2, size)
    ends = [0, *sorted(random.randint(0, rank) for _ in range(STEPS))]
    change = [
        [(i == j) + (i < j) * random.choice([0, 1, -2, twist]) for j in range(size)] for i in range(size)
    ]
    order = random.sample(range(size), size)

    def stair(start, end, noise=True):
        """Anything in the rows before `start`, definite up to `end`, and zero after."""
        wild, definite = any_block(random, "psd", rank, 50 * noise), interior_block(random, "psd", rank)
        entries = [
            (i, j, wild[i][j] if min(i, j) < start else definite[i][j] * (max(i, j) < end))
            for i in range(rank)
            for j in range(rank)
        ]
        return [[sum(change[i][a] * q * change[j][b] for i, j, q in entries) for b in order] for a in order]

    limit = stair(ends[-1], random.randint(ends[-1], rank))
    return Part(("psd", size), stair(0, rank), limit, list(map(stair, ends, ends[1:])))


def second_order_part(random, kind, twist, whole):
    edge = [1 + twist**2, 1 - twist**2, 2 * twist] if kind == "soc" else [1, 2 * twist**2, 2 * twist]
    inside, wild, zero = interior_block(random, kind, 3), any_block(random, kind, 3, 50), [0] * 3
    across = [2 * twist, -2 * twist, -2] if kind == "soc" else [0, 2 * twist, 1]
    shapes = [
        (inside, edge, [zero, zero, zero]),
        (inside, wild, [zero, inside, wild]),
        (inside, combined([-7, 9], [edge, across]), [edge, zero, across]),
        (inside, wild, [edge, combined([-9, 1], [edge, inside]), wild]),
        (edge, combined([-7], [edge]), [zero, edge, combined([-3], [edge])]),
    ]
    return Part((kind, 3), *random.choice(shapes[: 4 if whole else 5]))


def parts_of(random, twist, whole):
    """With `whole`, the point is interior. The last block is the cost."""
    stairs = [
        [random.randint(-50, 50) if i < k else Fraction(i == k, 7) for i in range(STEPS)]
        for k in range(STEPS)
    ]
    return [
        psd_part(random, twist, whole),
        second_order_part(random, "soc", twist, whole),
        second_order_part(random, "rsoc", twist, whole),
        Part(("nonneg", STEPS), [1] * STEPS, any_block(random, "nonneg", STEPS, 50), stairs),
        Part(("zero", 1), [0], [0], [[0]] * STEPS),
        Part(("free", 1), [3], [-4], [[-1]] * STEPS),
    ]


def text(item):
    if isinstance(item, list):
        return list(map(text, item))
    if isinstance(item, Algebraic):
        return {"alpha": [str(q) for q in item._number.polynomial.coeffs()]}
    return str(Fraction(item))


def certificate(random, side, kind, irrational):
    """Every element is an image of the side, and the cost is one more coordinate."""
    parts = parts_of(random, ROOT if irrational else 3, whole=kind == "feasibility")
    cone = [*(part.block for part in parts), ("free" if kind == "unbounded" else "nonneg", 1)]
    places = [
        [k, *index]
        for k, (name, size) in enumerate(cone)
        for index in combinations_with_replacement(range(size), 2 if name == "psd" else 1)
    ]

    def vector(blocks, cost):
        image = text([*blocks, [cost]])
        if side == "primal":
            return image
        return [image[k][at[0]] if len(at) == 1 else image[k][at[0]][at[1]] for k, *at in places]

    unit = {"sparse": [[*places[-1], "1"]]}
    if side == "primal":
        data, bound = {"c": unit, "A": [], "b": []}, []
    else:
        members = [{"sparse": [[*place, "-1"]]} for place in places]
        data, bound = {"c": {"sparse": []}, "A": members, "b": ["0"] * (len(places) - 1) + ["-1"]}, unit
    blocks = [{"type": name, "size": size} for name, size in (cone if side == "primal" else dual_cone(cone))]
    points, limits = [part.point for part in parts], [part.limit for part in parts]
    claim, witness = {
        "value": ({"value": "0"}, {"point": vector(points, 5), "limit": vector(limits, 0), "bound": bound}),
        "unbounded": ({"unbounded": True}, {"point": vector(points, 5), "ray": vector(limits, -3)}),
        "feasibility": (
            {"bounds": ["0", None] if side == "primal" else [None, "0"]},
            {"limit": vector(limits, 0), "bound": bound},
        ),
    }[kind]
    witness["recession"] = {"steps": [vector([part.steps[k] for part in parts], 0) for k in range(STEPS)]}
    return {
        "format": "exactfr-certificate",
        "version": 1,
        "problem": {"format": "exactfr-problem", "version": 1, "cone": blocks} | data,
        side: {"claim": claim, "witness": witness},
    } | ({"field": {"polynomial": ["-2", "0", "1"], "interval": ["1", "2"]}} if irrational else {})
