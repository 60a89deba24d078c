"""Ten times the blocks or the nonzeros take at most 15 times the work. Work is counted, not timed."""

import gc
import sys
import tracemalloc

import pytest
from check_cases import certificate, chain, problem, sparse

from exactfr._kernel.cones import Face
from exactfr._kernel.errors import InvalidCertificateError
from exactfr._kernel.reading.documents import proof_from_json
from exactfr._kernel.rules import check


def many_blocks(n):
    entries = [[k, 0, 0, 1] if k % 2 else [k, 0, 1] for k in range(n)]
    data = problem([("soc", 3), ("psd", 2)] * (n // 2), sparse(*entries), map(sparse, entries), [1] * n)
    return certificate(data, "primal", {"value": n}, point=sparse(*entries), bound=[1] * n)


def long_chain(cone, steps):
    data = problem(cone, None, [sparse()] * len(steps), [0] * len(steps))
    reduction = chain(*(sparse(*step) for step in steps))
    return certificate(
        data, "dual", {"status": "weakly_feasible"}, point=[0] * len(steps), reduction=reduction
    )


def chain_over_blocks(n):
    return long_chain([("psd", 2)] * n, [[[k, 0, 0, 1], [k, 0, 1, 1], [k, 1, 1, 1]] for k in range(n)])


def chain_in_vectors(n):
    return long_chain([("nonneg", n), ("soc", n)], [[[0, k, 1], [1, 0, 1], [1, 1, 1]] for k in range(n)])


def chain_in_a_matrix(n):
    return long_chain([("psd", n + 1)], [[[0, k, k, 1]] + [[0, k - 1, n, 1]] * (k > 0) for k in range(n)])


def matrix_point(n, entries):
    point = sparse(*([0, i, j, value] for i, j, value in entries))
    return certificate(problem([("psd", n)]), "primal", {"status": "feasible"}, point=point, limit=point)


def tridiagonal(n):
    return matrix_point(n, [(i, i, 2) for i in range(n)] + [(i - 1, i, -1) for i in range(1, n)])


def singular_pairs(n):
    return matrix_point(n, [(k + i, k + j, 1) for k in range(0, n, 2) for i, j in ((0, 0), (0, 1), (1, 1))])


def calls_and_bytes(document):
    calls = 0

    def count(*_):
        nonlocal calls
        calls += 1

    proof, profiler = proof_from_json(document), sys.getprofile()
    sys.setprofile(count)
    try:
        check(proof)
    finally:
        sys.setprofile(profiler)
    gc.collect()  # empties the interpreter's free lists, which tracemalloc does not see
    tracemalloc.start()
    try:
        check(proof_from_json(document))
        return calls, tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    "family",
    [many_blocks, chain_over_blocks, chain_in_vectors, chain_in_a_matrix, tridiagonal, singular_pairs],
)
def test_work_grows_with_the_file(family):
    (calls, memory), (more_calls, more_memory) = (calls_and_bytes(family(n)) for n in (150, 1500))
    assert more_calls <= 15 * calls
    assert more_memory <= 15 * memory


def test_a_point_that_both_sides_share_is_tested_once(monkeypatch):
    x, y, claim = [[[2, 1], [1, 2]]], [0], {"bounds": [0, 4]}
    data = problem([("psd", 2)], [[[1, 0], [0, 1]]], [[[[0, 1], [1, 0]]]], [2])
    document = certificate(data, "primal", claim, point=x, bound=y)
    document["dual"] = {"claim": claim, "witness": {"point": y, "bound": x}}
    tested, cut = [], Face.cut
    monkeypatch.setattr(Face, "cut", lambda face, image: tested.append(image) or cut(face, image))
    check(proof_from_json(document))
    assert len(tested) == 2
    document["dual"]["witness"]["bound"] = [[[0, 1], [1, 2]]]
    with pytest.raises(InvalidCertificateError, match="dual, bound"):
        check(proof_from_json(document))
