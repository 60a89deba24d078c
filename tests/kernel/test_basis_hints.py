"""`basis` never changes a verdict, and one that fits leaves nothing to derive."""

import random

import pytest
from check_cases import SQRT2, certificate, chain, checked, problem, sparse, verdict, weighted
from flint import fmpz_mat

from exactfr._kernel.limits import Limits


def texts(m):
    return [list(map(str, row)) for row in m.tolist()]


def staircase(rng, order, count, spoiled=None):
    """Steps of rank 1 under a random congruence, and the columns that undo it."""
    t = fmpz_mat(order, order, [int(i == j) for i in range(order) for j in range(order)])
    for _ in range(4 * order):
        i, j = rng.sample(range(order), 2)
        sign = rng.choice([-1, 1])
        for column in range(order):
            t[i, column] += sign * t[j, column]
    steps = []
    for k in range(count):
        s = fmpz_mat(order, order)
        for i in range(k):
            for j in range(order):
                s[i, j] = s[j, i] = rng.randint(-3, 3)
        s[k, k] = rng.randint(1, 3)
        if k == spoiled:
            s[k, order - 1] = s[order - 1, k] = 1
        steps.append([texts(t.transpose() * s * t)])
    return steps, texts(t.inv().transpose())


def hint(columns, ranks=(), block=0):
    return [
        {"block": block, "ranks": list(ranks), "columns": [list(map(list, enumerate(c))) for c in columns]}
    ]


def hostile_hints(rng, columns):
    order = len(columns)
    yield from (None, 7, "text", {}, [[]], [{"block": 0}], hint(columns, block=5), hint(columns[1:]))
    yield from (hint(columns, [-1, 99]), hint(columns) * 2, hint([[*c, 1] for c in columns]))
    yield hint(columns[::-1])
    yield hint([[0] * order] * order)
    yield hint([[1]] * order)
    yield hint([["1e999999999"]] * order)
    for kept in range(order):
        yield hint([*columns[:-1], columns[kept]])
        yield hint([*columns[:kept], *[[]] * (order - kept)])
    for entry in (0, 2**70, {"alpha": [1, 1]}):
        yield hint([[rng.choice([entry, 1, -1]) for _ in range(order)] for _ in range(order)])


def reducing(order, steps, basis, claim=None, **more):
    reduction = chain(*steps) | ({} if basis is ... else {"basis": basis})
    witness = {"point": [], "reduction": reduction} | more
    return certificate(problem([("psd", order)]), "dual", claim or {"status": "feasible"}, SQRT2, **witness)


@pytest.mark.parametrize("seed", range(12))
def test_no_hint_changes_a_verdict_or_a_face(seed):
    rng = random.Random(seed)
    order = rng.randint(3, 5)
    count = rng.randint(1, order - 1)
    spoiled = rng.randrange(count) if seed % 2 else None
    steps, columns = staircase(rng, order, count, spoiled)
    plain = verdict(reducing(order, steps, ...))
    assert (plain == "valid") if spoiled is None else (plain[1:4] == ("reduction", spoiled, 0))
    for basis in (hint(columns), *hostile_hints(rng, columns)):
        assert verdict(reducing(order, steps, basis)) == plain
        if spoiled is None:
            faces = checked(reducing(order, steps, basis)).facts["dual"].reduction
            assert [face.ranks for face in faces] == [[order - k] for k in range(count + 1)]


@pytest.mark.parametrize("columns", [[[1, 0], [1, 0]], [[1, 0], [2, 0]], [[1, 0], [0, 0]], [[2, 1], [4, 2]]])
def test_a_singular_hint_cannot_hide_a_negative_direction(columns):
    assert verdict(reducing(2, [[[[1, 0], [0, -1]]]], hint(columns)))[1:4] == ("reduction", 0, 0)


def test_a_hint_cannot_move_the_face_on_which_unattained_starts():
    # With X00 = 0 and X11 = 1, the step -E11 + E00 is negative on the face, but positive on the hint's.
    data = problem([("psd", 2)], None, [sparse([0, 0, 0, 1]), sparse([0, 1, 1, 1])], [0, 1])
    unattained = chain() | {"farkas": weighted(0, [-1, 1]), "basis": hint([[0, 1], [1, 0]])}
    witness = {"reduction": chain([-1, 0]), "point": sparse([0, 1, 1, 1]), "bound": [0, 0]}
    document = certificate(data, "primal", {"value": 0, "attained": False}, unattained=unattained, **witness)
    assert verdict(document)[1] == "unattained.farkas"


def test_a_hint_for_another_kind_of_block_is_ignored():
    reduction = chain([[1, -1]]) | {"basis": hint([[1, 0], [1, 0]])}
    document = certificate(problem([("nonneg", 2)]), "dual", {"status": "feasible"}, reduction=reduction)
    assert verdict(document)[1:4] == ("reduction", 0, 0)


def test_nothing_is_derived_in_a_fitting_basis():
    steps, columns = staircase(random.Random(1), 14, 13)
    nothing = Limits(face_bits=0)
    assert verdict(reducing(14, steps, hint(columns, [1] * 13)), nothing) == "valid"
    assert verdict(reducing(14, steps, ...), nothing) == "size_limit"


def test_a_bad_hint_does_not_push_a_face_past_the_limit():
    rng = random.Random(2)
    steps, columns = staircase(rng, 5, 4)
    least = next(n for n in range(99) if verdict(reducing(5, steps, ...), Limits(face_bits=n)) == "valid")
    for basis in hostile_hints(rng, columns):
        assert verdict(reducing(5, steps, basis), Limits(face_bits=least)) == "valid"
