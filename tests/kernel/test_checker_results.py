"""What the checker hands back: a result that only it can make, a trace, or a rejection with its evidence."""

import copy
import pickle
from dataclasses import replace
from fractions import Fraction

import pytest
from check_cases import certificate, chain, checked, problem, sparse, stored
from flint import fmpq

import exactfr
from exactfr._kernel.limits import DEFAULT_LIMITS
from exactfr._kernel.proof import Claim, Proof, SideProof, Witness
from exactfr._kernel.reading.documents import program_from_json
from exactfr._kernel.rules import Checked, check, check_same_problem
from exactfr._present.report.trace import trace


@pytest.mark.parametrize("kind", [Checked, exactfr.Result, exactfr.SideResult])
def test_a_verified_result_has_no_constructor(kind):
    with pytest.raises(TypeError, match="verified result"):
        kind()


@pytest.mark.parametrize("kind", [Checked, exactfr.Result])
def test_a_verified_result_has_no_subclass(kind):
    with pytest.raises(TypeError, match="verified result"):
        type("Other", (kind,), {})


@pytest.mark.parametrize("name", ["proof", "_proof", "_facts"])
def test_a_verified_result_cannot_be_changed(name):
    with pytest.raises(AttributeError):
        setattr(checked(stored("valid/gap-3x3")), name, None)


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, lambda r: pickle.loads(pickle.dumps(r))])
def test_a_copy_is_checked_again(duplicate):
    result = checked(stored("valid/irrational-sqrt2"))
    assert duplicate(result).facts.keys() == result.facts.keys()
    side, (claim, witness) = next(iter(result.proof.sides.items()))
    result.proof.sides[side] = SideProof(replace(claim, value=fmpq(7)), witness)
    with pytest.raises(exactfr.InvalidCertificateError):
        duplicate(result)


def test_nothing_claimed_is_no_result():
    program = program_from_json(problem([("free", 1)]))
    with pytest.raises(exactfr.InvalidCertificateError, match="nothing is claimed"):
        check(Proof(program, {"primal": SideProof(Claim(), Witness())}))


@pytest.mark.parametrize(
    "change",
    [
        {"cone": [{"type": "soc", "size": 2}]},
        {"c": [[1, "1e-400"]]},
        {"A": [[[0, 1]], [[1, 0]]]},
        {"b": [2, 1]},
        {"model": {"side": "primal", "sign": 1, "offset": 0}},
    ],
    ids=lambda change: next(iter(change)),
)
def test_a_certificate_is_bound_to_its_problem(change):
    data = problem([("nonneg", 2)], [[1, 0]], [[[1, 0]], [[0, 1]]], [1, 2])
    respelled = data | {"name": "other", "c": sparse([0, 0, "2/2"], [0, 1, "0.0"])}
    check_same_problem(program_from_json(data), program_from_json(respelled))
    with pytest.raises(exactfr.InvalidCertificateError, match=f"differs in {next(iter(change))}$"):
        check_same_problem(program_from_json(data), program_from_json(data | change))


def test_the_trace_has_every_cone_test_in_order():
    events = []
    trace(checked(stored("valid/degree-two")).proof, DEFAULT_LIMITS, events.append)
    assert [(e.witness, e.step, e.before.ranks, e.after.ranks) for e in events if e.side == "dual"] == [
        ("reduction", 0, [3], [2]),
        ("reduction", 1, [2], [1]),
        ("bound", None, [1], [1]),
        ("point", None, [3], [2]),
        ("maximal[0]", 0, [3], [2]),
        ("maximal[0]", 1, [2], [1]),
    ]


def test_a_rejection_names_its_place_and_a_vector_of_the_face_that_refutes():
    first = [[1, 1, 0], [1, 1, 0], [0, 0, 0]]
    second = [[3, 0, 2], [0, -2, 0], [2, 0, 3]]
    steps = chain([[0], first], [[1], second])
    cone = [("nonneg", 1), ("psd", 3)]
    with pytest.raises(exactfr.InvalidCertificateError) as caught:
        checked(certificate(problem(cone), "dual", {"status": "feasible"}, point=[], reduction=steps))
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.side, error.witness, error.step, error.block) == ("dual", "reduction", 1, 1)
    assert (
        str(error) == f"dual, reduction, step 1, block 1: {error.reason}, for v = ({', '.join(error.vector)})"
    )
    v = list(map(Fraction, error.vector))
    assert v[0] + v[1] == 0
    assert sum(v[i] * second[i][j] * v[j] for i in range(3) for j in range(3)) < 0


@pytest.mark.parametrize("kind", ["ranks", "one entry", "many entries"])
def test_a_rejection_is_short_however_large_the_problem(kind):
    size = 500
    if kind == "ranks":
        data, point, claim = problem([("nonneg", 1)] * size), [[1]] * size, {"face": [1] * (size - 1) + [0]}
    elif kind == "one entry":
        data, point, claim = problem([("nonneg", size)]), sparse([0, 7, -1]), {"status": "feasible"}
    else:
        data, point, claim = problem([("soc", size)]), [[1] * size], {"status": "feasible"}
    with pytest.raises(exactfr.InvalidCertificateError) as caught:
        checked(certificate(data, "primal", claim, point=point))
    said = {"ranks": "rank 1 in block 499", "one entry": "v[7] = 1", "many entries": "too long"}[kind]
    assert said in str(caught.value)
    assert len(str(caught.value)) < 200
    assert kind == "ranks" or len(caught.value.vector) == size


@pytest.mark.parametrize(("sign", "bounds"), [(1, (5, 7)), (-1, (3, 5))])
def test_the_kernel_gives_the_value_of_the_users_own_problem(sign, bounds):
    data = problem([("nonneg", 1)], [[1]]) | {"model": {"side": "primal", "sign": sign, "offset": 5}}
    assert (
        checked(certificate(data, "primal", {"bounds": [0, 2]}, point=[[2]], bound=[])).model_claim.bounds
        == bounds
    )
    one_end = checked(certificate(data, "primal", {"bounds": [None, 2]}, point=[[2]])).model_claim
    assert one_end.bounds == ((None, 7) if sign > 0 else (3, None))
    assert checked(certificate(data, "dual", {"status": "feasible"}, point=[])).model_claim == Claim()
