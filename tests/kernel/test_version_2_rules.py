"""Each rule that version 2 adds has a certificate that breaks it, beside one that keeps it."""

import json
import pickle

import pytest
from check_cases import SQRT2, certificate, chain, changed, checked, problem, stored, verdict, weighted
from plain_checker import classify

import exactfr
from exactfr._kernel.limits import Limits

ALPHA = {"alpha": [0, 1]}
LARGER = stored("valid/answer-in-a-larger-field")
IN_A_FIELD = stored("valid/data-in-a-field")
NO_OPTIMUM = stored("valid/no-small-optimum")
# Minimise x0 with x0 + x1 = 5: every point has size 5.
FIVE = problem([("nonneg", 2)], [[1, 0]], [[[1, 1]]], [5])
# Minimise x0 with x0 + x1/100 = 1. The least point has size 1, and the optimal one has size 100.
TRADE = problem([("nonneg", 2)], [[1, 0]], [[[1, "1/100"]]], [1])
# x0 = 0 and x0 + x1/100 = 1: the only point has size 100.
PINNED = problem([("nonneg", 2)], None, [[[1, 0]], [[1, "1/100"]]], [0, 1])


def primal(data, claim, **witness):
    return certificate(data, "primal", claim, **witness) | {"version": 2}


def no_point(size, weight=0, y=1):
    return primal(FIVE, {"no_point_below": size}, far=weighted(weight, [y]))


def no_optimum(size, weight=1, **witness):
    return primal(TRADE, {"no_optimum_below": size}, far=weighted(weight, [1]), **witness)


def pinned(**witness):
    return primal(PINNED, {"no_point_below": 100}, far=weighted(0, [0, 1]), **witness)


def bounded(low, high):
    return changed(IN_A_FIELD, "dual", "claim", bounds=[low, high])


def without(document, key):
    return {k: item for k, item in document.items() if k != key}


def with_problem(document, **keys):
    return document | {"problem": document["problem"] | keys}


INSIDE, BEST = [["1/2", 50]], [[0, 100]]
VALID = {
    "the least size itself": no_point(5),
    "a smaller size": no_point("1/3"),
    "far on the reduced face": pinned(reduction=chain([-1, 0])),
    "the cost of the point": no_optimum(50, point=INSIDE),
    "the cost of the solution": no_optimum(100, point=INSIDE, solution=BEST),
    "the cost of the limit": no_optimum(100, point=INSIDE, limit=BEST),
    "a ray, for optimal points": no_optimum(1, weight=0, point=INSIDE),
    "an irrational far": no_point(5, y=ALPHA) | {"field": SQRT2},
    "algebraic ends": bounded(ALPHA, ALPHA),
    "a field that the data do not use": with_problem(no_point(5, y=ALPHA), version=2, field=SQRT2),
    "an irrational offset": with_problem(LARGER, model={"side": "dual", "sign": -1, "offset": ALPHA}),
    "the same field twice": IN_A_FIELD | {"field": SQRT2, "embedding": ALPHA},
    "version 2 with nothing new": stored("valid/degree-two") | {"version": 2},
}
INVALID = {
    "a size just too large": (no_point("5.000000000000000000001"), "far", "negative: <v, s>"),
    "a size of 0": (no_point(0), "far", "size is not positive"),
    "a negative size": (no_point(-1, y=-1), "far", "size is not positive"),
    "a weight, for all points": (no_point(1, weight="1/9"), "far", "weight is not 0"),
    "a level of 0": (no_point(1, y=0), "far", "level is not negative"),
    "a positive level": (no_point(1, y=-1), "far", "level is not negative"),
    "far off the reduced face": (pinned(), "far", "negative: <v, s>"),
    "no point": (no_optimum(1, limit=BEST), "far", "needs the witness point"),
    "a negative weight": (no_optimum(1, weight="-1/9", point=INSIDE), "far", "weight is negative"),
    "too costly a point": (no_optimum(51, point=INSIDE), "far", "negative: <v, s>"),
    "a broken equation": (
        changed(
            NO_OPTIMUM, "dual", "witness", far=weighted(2, NO_OPTIMUM["dual"]["witness"]["far"]["vector"])
        ),
        "far",
        "breaks equation",
    ),
    "too high a lower end": (bounded({"alpha": ["1e-99", 1]}, None), "claim", "does as well"),
    "too low an upper end": (bounded(None, {"alpha": ["-1e-99", 1]}), "claim", "proves as much"),
}
MALFORMED = {
    "far alone": changed(no_point(5), "primal", "claim", no_point_below=None, bounds=[0, None]),
    "a size alone": changed(no_point(5), "primal", "witness", far=None),
    "both sizes": changed(no_point(5), "primal", "claim", no_optimum_below=5),
    "an irrational size": no_point(ALPHA) | {"field": SQRT2},
    "a bare far": changed(no_point(5), "primal", "witness", far=[1]),
    "far in version 1": no_point(5) | {"version": 1},
    "an algebraic end in version 1": stored("valid/algebraic-bound") | {"version": 1},
    "a field in a problem of version 1": with_problem(no_point(5), field=SQRT2),
    "a problem of a later version": with_problem(stored("valid/degree-two"), version=2),
    "data in the certificate's field": with_problem(no_point(5), version=2, b=[ALPHA]) | {"field": SQRT2},
    "no embedding": without(LARGER, "embedding"),
    "the other root": LARGER | {"embedding": {"alpha": [0, 0, -1]}},
    "a number beside the root": LARGER | {"embedding": {"alpha": ["1e-99", 0, 1]}},
    "a rational embedding": LARGER | {"embedding": "1.5"},
    "nothing to embed": no_point(5) | {"field": SQRT2, "embedding": ALPHA},
}


@pytest.mark.parametrize("name", VALID)
def test_a_valid_one_is_accepted_and_stays_so_when_written(name):
    assert classify(json.dumps(VALID[name])) == ("valid", "")
    written = exactfr.verify(VALID[name]).to_json()
    assert classify(json.dumps(written)) == ("valid", "")
    assert (
        exactfr.verify(written, problem=exactfr.Problem.from_json(VALID[name]["problem"])).to_json()
        == written
    )


@pytest.mark.parametrize("name", INVALID)
def test_an_invalid_one_is_rejected_for_its_own_reason(name):
    document, witness, reason = INVALID[name]
    _, found, _, _, said = verdict(document)
    assert (found, classify(json.dumps(document))[0]) == (witness, "invalid")
    assert reason in said


@pytest.mark.parametrize("name", MALFORMED)
def test_a_malformed_one_is_refused(name):
    assert verdict(MALFORMED[name]) == classify(json.dumps(MALFORMED[name]))[0] == "malformed"


@pytest.mark.parametrize(
    ("kind", "size", "least"),
    [("psd", 1, 1), ("nonneg", 2, 1), ("soc", 2, 1), ("rsoc", 3, 1), ("free", 1, 0)],
)
def test_the_size_is_the_product_with_e(kind, size, least):
    """The first entry is 1, and the rest are as they like."""
    first = {"sparse": [[0, 0, 0, 1] if kind == "psd" else [0, 0, 1]]}

    def is_proved(claimed):
        data = problem([(kind, size)], None, [first], [1])
        return verdict(primal(data, {"no_point_below": claimed}, far=weighted(0, [1]))) == "valid"

    assert is_proved(1) == bool(least)
    assert not is_proved("1.001")


@pytest.mark.parametrize(
    ("name", "versions"),
    [
        ("version 2 with nothing new", (1, 1)),
        ("the least size itself", (2, 1)),
        ("a field that the data do not use", (2, 1)),
        ("an irrational offset", (2, 2)),
    ],
)
def test_version_1_is_written_wherever_it_serves(name, versions):
    written = exactfr.verify(VALID[name]).to_json()
    assert (written["version"], written["problem"]["version"]) == versions


def test_a_model_is_restated_in_the_larger_field_and_the_problem_stays_in_its_own():
    found = pickle.loads(pickle.dumps(checked(VALID["an irrational offset"])))
    alpha = found.proof.field.generator
    assert found.model_claim.value == alpha * alpha - alpha
    assert found.proof.program.field.degree == 2


def test_a_problem_is_compared_by_its_values_and_not_by_their_spelling():
    def respelled(interval):
        """Its α is ±√8."""
        field = {"polynomial": [-8, 0, 1], "interval": interval}
        c = {"sparse": [[0, 0, 0, {"alpha": [0, "1/2"]}], [0, 1, 1, 1]]}
        return exactfr.Problem.from_json(LARGER["problem"] | {"field": field, "c": c})

    assert exactfr.verify(LARGER, problem=respelled([2, 3])).problem == respelled([2, 3])
    with pytest.raises(exactfr.InvalidCertificateError, match=r"differs in c$"):
        exactfr.verify(LARGER, problem=respelled([-3, -2]))


def test_the_test_of_an_embedding_is_paid_for():
    long = LARGER | {"embedding": {"alpha": ["7" * 20_000] * 4}}
    assert verdict(long) == "malformed"
    assert verdict(long, Limits(work=10**6)) == "size_limit"
