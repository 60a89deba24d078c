"""Seeded problems and matrices of any size."""

from __future__ import annotations

import random
from itertools import combinations
from operator import mul
from typing import Any

from flint import fmpz_mat

import exactfr


def _scrambler(order: int, rng: random.Random) -> fmpz_mat:
    """A dense unimodular matrix with small entries: a product of two unit triangles."""

    def triangle() -> fmpz_mat:
        return fmpz_mat(
            [
                [rng.choice((-1, 1)) * (rng.random() < 0.3) if j < i else int(i == j) for j in range(order)]
                for i in range(order)
            ]
        )

    return triangle() * triangle().transpose()


def staircase(order: int, seed: int = 0) -> exactfr.Problem:
    """Tunçel's pattern, X_00 = 0 and X_kk = -2·X_(k-1, last), under a congruence and row operations.

    Its singularity degree is order - 1.
    """
    rng = random.Random(seed)
    congruence, flat = _scrambler(order, rng), []
    for k in range(order - 1):
        member = fmpz_mat(order, order)
        member[k, k] = 1
        if k:
            member[k - 1, order - 1] = member[order - 1, k - 1] = 1
        flat.append((congruence * member * congruence.transpose()).entries())
    mixed = (_scrambler(order - 1, rng) * fmpz_mat(flat)).tolist()
    members = [[fmpz_mat(order, order, row)] for row in mixed]
    return exactfr.Problem([("psd", order)], None, members, [0] * len(members))


def _random_graph(order: int, density: float) -> list[tuple[int, int]]:
    rng = random.Random(order)
    return [edge for edge in combinations(range(order), 2) if rng.random() < density]


def max_cut(order: int) -> exactfr.Problem:
    c = {"sparse": [[0, i, j, 1] for i, j in _random_graph(order, 5 / order)]}
    return exactfr.Problem(
        [("psd", order)], c, [{"sparse": [[0, i, i, 1]]} for i in range(order)], [1] * order
    )


def lovasz_theta(order: int) -> exactfr.Problem:
    trace = {"sparse": [[0, i, i, 1] for i in range(order)]}
    edges = [{"sparse": [[0, i, j, 1]]} for i, j in _random_graph(order, 0.1)]
    return exactfr.Problem(
        [("psd", order)], [[[-1] * order] * order], [trace, *edges], [1] + [0] * len(edges)
    )


def over_vectors(kind: str, size: int, count: int) -> exactfr.Problem:
    """One `nonneg` or `soc` block and sparse equations. Both sides have the interior point c."""
    rng = random.Random(size)
    c = [size if kind == "soc" else 1] + [rng.randint(1, 2) for _ in range(size - 1)]
    rows = [[rng.randint(-9, 9) * (rng.random() < 0.05) for _ in c] for _ in range(count)]
    b = [sum(map(mul, row, c)) for row in rows]
    return exactfr.Problem([(kind, size)], [c], [[row] for row in rows], b)


def _random_matrix(rows: int, columns: int, bits: int, rng: random.Random) -> fmpz_mat:
    return fmpz_mat(rows, columns, [rng.randint(-(2**bits), 2**bits) for _ in range(rows * columns)])


def definite_matrix(order: int, bits: int = 70) -> fmpz_mat:
    factor = _random_matrix(order, order + 5, (bits - order.bit_length()) // 2 + 1, random.Random(order))
    return factor * factor.transpose()


def half_rank_matrix(order: int, bits: int = 70) -> fmpz_mat:
    """Bᵀ M B, where M is definite and B = [I, small integers] with its columns shuffled."""
    rank, rng = order // 2, random.Random(order)
    columns = [[int(i == j) for j in range(rank)] for i in range(rank)]
    columns += _random_matrix(order - rank, rank, 1, rng).tolist()
    rng.shuffle(columns)
    spread = fmpz_mat(columns)
    return spread * definite_matrix(rank, bits - order.bit_length()) * spread.transpose()


def _certificate(cone: list[Any], members: list[Any], b: list[str], primal: Any) -> dict[str, Any]:
    problem = {"format": "exactfr-problem", "version": 1, "cone": cone, "c": {"sparse": []}}
    problem |= {"A": [{"sparse": member} for member in members], "b": b}
    return {"format": "exactfr-certificate", "version": 1, "problem": problem, "primal": primal}


def many_blocks(count: int) -> dict[str, Any]:
    """A certificate for `count` copies of X_00 = 0, X_11 = 1."""
    members = [[[k, i, i, "1"]] for k in range(count) for i in (0, 1)]
    witness = {
        "reduction": {"steps": [["-1", "0"] * count]},
        "point": {"sparse": [[k, 1, 1, "1"] for k in range(count)]},
    }
    primal = {"claim": {"status": "weakly_feasible", "face": [1] * count}, "witness": witness}
    return _certificate([{"type": "psd", "size": 2}] * count, members, ["0", "1"] * count, primal)


def many_nonzeros(count: int, order: int = 30) -> dict[str, Any]:
    """A certificate that the identity meets count / 20 equations of 20 nonzeros each."""
    rng = random.Random(count)
    places = [(i, j) for j in range(order) for i in range(j + 1)]
    members = [
        [[0, i, j, str(rng.randint(1, 999))] for i, j in rng.sample(places, 20)] for _ in range(count // 20)
    ]
    b = [str(sum(int(value) for _, i, j, value in member if i == j)) for member in members]
    point = {"sparse": [[0, i, i, "1"] for i in range(order)]}
    primal = {"claim": {"status": "strongly_feasible"}, "witness": {"point": point}}
    return _certificate([{"type": "psd", "size": order}], members, b, primal)
